package dual

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/isingtest"
)

func effort(accuracy, work float64) Effort {
	return Effort{Accuracy: accuracy, Work: work, Until: time.Now().Add(time.Hour)}
}

// circulant joins each of n vertices to the next reach ones.
func circulant(n, reach int) *ising.Graph {
	var edges []solvers.Edge
	for v := range n {
		for d := 1; d <= reach; d++ {
			edges = append(edges, solvers.Edge{From: int32(v), To: int32((v + d) % n), Weight: 1})
		}
	}
	return ising.New(n, edges)
}

// On a vertex-transitive graph the relaxation's value is n/4 times the largest eigenvalue of the
// Laplacian (Delorme and Poljak). The sizes take the sparse, the mixed and the dense factorisation.
func TestCirculantsMeetTheirEigenvalueBound(t *testing.T) {
	const accuracy = 1e-4
	for _, c := range [][2]int{{3, 1}, {5, 1}, {13, 2}, {41, 20}, {64, 9}, {150, 2}} {
		n, reach := c[0], c[1]
		want := 0.0
		for k := range n {
			eigenvalue := 0.0
			for d := 1; d <= reach; d++ {
				eigenvalue += 2 - 2*math.Cos(2*math.Pi*float64(k*d)/float64(n))
			}
			want = max(want, float64(n)*eigenvalue/4)
		}
		s := Prove(t.Context(), circulant(n, reach), effort(accuracy, 1e10), rand.New(rand.NewPCG(1, 1)))
		if !s.Converged || s.Bound < want || s.Bound > want*(1+2*accuracy) {
			t.Errorf("%d vertices, reach %d: the bound is %v (converged: %v), want %v", n, reach, s.Bound, s.Converged, want)
		}
	}
}

// definite reports whether W + Diag(diagonal), in the given order, has positive pivots in exact arithmetic.
func definite(g *ising.Graph, order []int32, diagonal []float64) bool {
	w, a := g.Matrix(), make([][]big.Rat, g.Len())
	for i, v := range order {
		a[i] = make([]big.Rat, i+1)
		for j, u := range order[:i] {
			a[i][j].SetFloat64(w.At(int(v), int(u)))
		}
		a[i][i].SetFloat64(diagonal[i])
	}
	for k := range a {
		if a[k][k].Sign() <= 0 {
			return false
		}
		for i := k + 1; i < len(a); i++ {
			ratio := new(big.Rat).Quo(&a[i][k], &a[k][k])
			for j := k + 1; j <= i; j++ {
				a[i][j].Sub(&a[i][j], new(big.Rat).Mul(ratio, &a[j][k]))
			}
		}
	}
	return true
}

func TestBoundsHoldExactlyAtAnyEffortAndScale(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 80 {
		scale := math.Pow(10, float64(random.IntN(25)-12))
		g := isingtest.Random(random, 3+random.IntN(8), 0.3+random.Float64(), func() float64 { return scale * random.NormFloat64() })
		s := Prove(t.Context(), g, effort(1e-12, []float64{1e4, 1e5, 1e7}[trial%3]), random)
		if s == nil || math.IsInf(s.Bound, 1) {
			if g.Edges() > 0 && trial%3 > 0 {
				t.Errorf("trial %d: no bound", trial)
			}
			continue
		}
		if best := isingtest.MaxCut(g); s.Bound < best || !definite(g, s.Order, s.Diagonal) {
			t.Errorf("trial %d: the bound %v is below the cut %v, or its matrix is not definite", trial, s.Bound, best)
		}
	}
}

func TestHyperplanesCutTheShareOfGoemansAndWilliamson(t *testing.T) {
	const rounds, share = 400, 0.878
	random := rand.New(rand.NewPCG(3, 3))
	g := isingtest.Random(random, 60, 0.2, random.Float64)
	s, mean := Prove(t.Context(), g, effort(1e-5, 1e10), random), 0.0
	for range rounds {
		mean += g.Cut(Hyperplane(s.Vectors, random)) / rounds
	}
	if mean < share*s.Bound || mean > s.Bound {
		t.Errorf("the mean cut is %v under the bound %v", mean, s.Bound)
	}
}
