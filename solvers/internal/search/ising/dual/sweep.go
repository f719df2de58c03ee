package dual

import (
	"math"
	"math/rand/v2"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// A relaxation gives each vertex a unit vector, a hypercomplex number, and lowers
// Σ wᵢⱼ vᵢ·vⱼ by the coordinate sweep of Mori's algorithm 1 at ε = 1. That is the
// low-rank form of Burer and Monteiro, and the sweep is also known as the mixing method.
type relaxation struct {
	graph   *ising.Graph
	vectors dense.Matrix
	fields  dense.Matrix // rows of W·vectors, for a block of vertices
	// multipliers are those of the constraints |vᵢ| = 1: the length of each vertex's field when it last moved.
	multipliers []float64
}

// blockRows is the number of fields of a dense graph that one matrix product gives.
const blockRows = 48

// RandomVectors returns n random unit vectors as rows.
func RandomVectors(n, rank int, random *rand.Rand) dense.Matrix {
	vectors := dense.Matrix{Rows: n, Cols: rank, Stride: rank, Data: make([]float64, n*rank)}
	for k := range vectors.Data {
		vectors.Data[k] = random.NormFloat64()
	}
	for v := range n {
		Normalize(vectors.Row(v))
	}
	return vectors
}

// Normalize scales x to the length 1, unless it has none.
func Normalize(x []float64) {
	if squares := dense.Dot(x, x); squares > 0 {
		dense.Scale(1/math.Sqrt(squares), x)
	}
}

func newRelaxation(g *ising.Graph, rank int, random *rand.Rand) *relaxation {
	return &relaxation{
		graph: g, vectors: RandomVectors(g.Len(), rank, random),
		fields: dense.New(blockRows, rank), multipliers: make([]float64, g.Len()),
	}
}

// sweepCost returns about the nanoseconds that a sweep of g takes at a rank.
func sweepCost(g *ising.Graph, rank int) float64 {
	const productsPerNanosecond = 20 // in the dense kernel
	n, k := float64(g.Len()), float64(rank)
	if g.IsDense() {
		return n*n*k/productsPerNanosecond + n*(blockRows/2+8)*(4+k/10)
	}
	return (2*float64(g.Edges()) + 8*n) * (4 + k/8)
}

// sweep turns each vector against its field, and past that by the share overshoot of
// the way. As in successive over-relaxation, that takes many times fewer sweeps.
func (r *relaxation) sweep(overshoot float64) {
	if r.graph.IsDense() {
		r.sweepDense(overshoot)
		return
	}
	field := r.fields.Row(0)
	for v := range r.multipliers {
		clear(field)
		to, weight := r.graph.Row(v)
		for p, u := range to {
			dense.Axpy(weight[p], r.vectors.Row(int(u)), field)
		}
		r.turn(v, field, overshoot)
	}
}

// sweepDense takes the fields of a block from one product, and corrects them as its vectors move.
func (r *relaxation) sweepDense(overshoot float64) {
	n, rank, w := r.graph.Len(), r.vectors.Cols, r.graph.Dense
	change := make([]float64, rank)
	for first := 0; first < n; first += blockRows {
		rows := min(blockRows, n-first)
		dense.Threads(1).Gemm(1, w.View(first, 0, rows, n).N(), r.vectors.N(), 0, r.fields.View(0, 0, rows, rank))
		for k := range rows {
			v := first + k
			copy(change, r.vectors.Row(v))
			r.turn(v, r.fields.Row(k), overshoot)
			dense.Axpy(-1, r.vectors.Row(v), change)
			for later := k + 1; later < rows; later++ {
				dense.Axpy(-w.At(v, first+later), change, r.fields.Row(later))
			}
		}
	}
}

func (r *relaxation) turn(v int, field []float64, overshoot float64) {
	r.multipliers[v] = math.Sqrt(dense.Dot(field, field))
	if r.multipliers[v] > 0 {
		x := r.vectors.Row(v)
		dense.Scale(-overshoot, x)
		dense.Axpy(-(1+overshoot)/r.multipliers[v], field, x)
		Normalize(x)
	}
}

// lowestEigenvalue estimates, from above, the smallest eigenvalue of W + Diag(multipliers).
func (r *relaxation) lowestEigenvalue() float64 {
	const steps = 40
	apply := func(x, y []float64) {
		for v := range y {
			y[v] = r.graph.Field(v, x) + r.multipliers[v]*x[v]
		}
	}
	return dense.NewLanczos(len(r.multipliers), steps).Min(apply, func(float64, float64) bool { return false })
}

// Hyperplane returns the side of a random hyperplane on which each vector lies.
func Hyperplane(vectors dense.Matrix, random *rand.Rand) []int8 {
	normal := RandomVectors(1, vectors.Cols, random).Data
	side := make([]int8, vectors.Rows)
	for v := range side {
		side[v] = ising.Sign(dense.Dot(vectors.Row(v), normal))
	}
	return side
}
