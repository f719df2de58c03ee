// Package ising holds a weighted graph in the form that the searches for a maximum
// cut need. A cut is a spin, +1 or -1, for each vertex. With W the matrix of
// weights and T their total, the cut x has the weight T/2 - x'Wx/4.
package ising

import (
	"math"
	"math/rand/v2"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// MaxWeight limits the sum of the absolute weights, so that their squares stay finite.
const MaxWeight = 1e150

// A Graph has no loops, no repeated edges and no edges of weight 0. It is immutable.
type Graph struct {
	start  []int
	to     []int32
	weight []float64
	// Dense is W when at least a quarter of it is filled, and otherwise has no rows.
	Dense dense.Matrix
}

// New returns the graph with the given edges on n vertices. Repeated edges add up,
// rounding upwards, so that a bound on its cuts holds for the edges as given.
func New(n int, edges []solvers.Edge) *Graph {
	g := &Graph{start: make([]int, n+2)}
	for _, e := range edges {
		if e.From != e.To {
			g.start[e.From+2]++
			g.start[e.To+2]++
		}
	}
	for v := range n {
		g.start[v+2] += g.start[v+1]
	}
	g.to, g.weight = make([]int32, g.start[n+1]), make([]float64, g.start[n+1])
	next := g.start[1:]
	for _, e := range edges {
		if e.From != e.To {
			g.to[next[e.From]], g.weight[next[e.From]] = e.To, e.Weight
			g.to[next[e.To]], g.weight[next[e.To]] = e.From, e.Weight
			next[e.From]++
			next[e.To]++
		}
	}
	g.start = g.start[:n+1]
	g.mergeRepeats()
	g.chooseLayout()
	return g
}

func (g *Graph) mergeRepeats() {
	sum := make([]float64, g.Len())
	kept, from := 0, 0
	for v := range g.Len() {
		end := g.start[v+1]
		for p := from; p < end; p++ {
			sum[g.to[p]] = interval.AddUp(sum[g.to[p]], g.weight[p])
		}
		for _, u := range g.to[from:end] {
			if sum[u] != 0 {
				g.to[kept], g.weight[kept], sum[u] = u, sum[u], 0
				kept++
			}
		}
		from, g.start[v+1] = end, kept
	}
	g.to, g.weight = g.to[:kept], g.weight[:kept]
}

func (g *Graph) chooseLayout() {
	const fewestVertices = 32
	if n := g.Len(); n >= fewestVertices && 4*len(g.to) >= n*n {
		g.Dense = g.Matrix()
	}
}

// Matrix returns a new copy of W.
func (g *Graph) Matrix() dense.Matrix {
	m := dense.New(g.Len(), g.Len())
	for v := range g.Len() {
		to, weight := g.Row(v)
		for p, u := range to {
			m.Set(v, int(u), weight[p])
		}
	}
	return m
}

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.start) - 1 }

// Edges returns the number of edges.
func (g *Graph) Edges() int { return len(g.to) / 2 }

// Size returns the number of steps in one pass over the graph; it is at least 1.
func (g *Graph) Size() int { return len(g.start) + len(g.to) }

// IsDense reports whether Dense holds the weights.
func (g *Graph) IsDense() bool { return g.Dense.Rows > 0 }

// Degree returns the number of neighbours of v.
func (g *Graph) Degree(v int) int { return g.start[v+1] - g.start[v] }

// Row returns the neighbours of v and the weights of the edges to them.
func (g *Graph) Row(v int) (to []int32, weight []float64) {
	from, end := g.start[v], g.start[v+1]
	return g.to[from:end], g.weight[from:end]
}

// All yields each edge once.
func (g *Graph) All(yield func(solvers.Edge) bool) {
	for v := range int32(g.Len()) {
		for p := g.start[v]; p < g.start[v+1]; p++ {
			if g.to[p] > v && !yield(solvers.Edge{From: v, To: g.to[p], Weight: g.weight[p]}) {
				return
			}
		}
	}
}

// Field returns entry v of W·x.
func (g *Graph) Field(v int, x []float64) float64 {
	if g.IsDense() {
		return dense.Dot(g.Dense.Row(v), x)
	}
	to, weight := g.Row(v)
	sum := 0.0
	for p, u := range to {
		sum += weight[p] * x[u]
	}
	return sum
}

// AddColumn adds a times column v of W to field.
func (g *Graph) AddColumn(a float64, v int, field []float64) {
	if g.IsDense() {
		dense.Axpy(a, g.Dense.Row(v), field)
		return
	}
	to, weight := g.Row(v)
	for p, u := range to {
		field[u] += a * weight[p]
	}
}

// Strength returns the length of row v of W, which is the size of its field at a random cut.
func (g *Graph) Strength(v int) float64 {
	_, weight := g.Row(v)
	return math.Sqrt(dense.Dot(weight, weight))
}

// Cut returns the weight of the edges between the two sides.
func (g *Graph) Cut(side []int8) float64 {
	total := 0.0
	for v, s := range side {
		to, weight := g.Row(v)
		sum := 0.0
		for p, u := range to {
			sum += weight[p] * float64(1-s*side[u])
		}
		total += sum
	}
	return total / 4
}

// Totals returns, rounded up, the sum of all weights and the sum of the positive ones.
func (g *Graph) Totals() (all, positive float64) {
	for e := range g.All {
		all, positive = interval.AddUp(all, e.Weight), interval.AddUp(positive, max(e.Weight, 0))
	}
	return all, positive
}

// A Unit is a number of which every cut is a whole multiple, or 0 if none is known.
type Unit float64

// Unit returns the greatest common divisor of the weights, or twice that if every
// vertex has an even number of odd edges. Remainders of floating-point numbers are exact.
func (g *Graph) Unit() Unit {
	const finest = 0x1p-40 // of a weight: a divisor below this comes from rounding, and would tighten no bound
	unit := 0.0
	for e := range g.All {
		for w := math.Abs(e.Weight); w != 0 && w != unit; {
			unit, w = w, math.Mod(unit, w)
		}
		if unit < finest*math.Abs(e.Weight) {
			return 0
		}
	}
	for v := range g.Len() {
		_, weight := g.Row(v)
		odd := false
		for _, w := range weight {
			odd = odd != (math.Mod(w, 2*unit) != 0)
		}
		if odd {
			return Unit(unit)
		}
	}
	return Unit(2 * unit)
}

// Floor lowers a bound on cuts to a multiple of u.
func (u Unit) Floor(bound float64) float64 {
	if u == 0 || math.IsInf(bound, 0) {
		return bound
	}
	return interval.AddUp(bound, -math.Mod(bound, float64(u)))
}

// Sign returns the side on which x lies; 0 counts as positive.
func Sign(x float64) int8 {
	if x < 0 {
		return -1
	}
	return 1
}

// Signs returns the side of each entry of x.
func Signs(x []float64) []int8 {
	side := make([]int8, len(x))
	for v := range side {
		side[v] = Sign(x[v])
	}
	return side
}

// RandomSide returns a cut of n vertices by coin tosses.
func RandomSide(n int, random *rand.Rand) []int8 {
	side := make([]int8, n)
	for v := range side {
		side[v] = int8(random.Uint64()&2) - 1
	}
	return side
}
