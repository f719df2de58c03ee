package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
)

// transport ships from each source to each sink. With few prices, its optimal face is large.
func transport(sources, sinks, prices int, supply float64) *presolve.Program {
	rng, n := rand.New(rand.NewPCG(1, 1)), sources*sinks
	p := &presolve.Program{Lower: make([]float64, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n)}
	for range n {
		p.Cost = append(p.Cost, float64(1+rng.IntN(prices)))
	}
	for i := range sources {
		for k := range sinks {
			p.Rows.Append(i*sinks+k, 1)
		}
		p.EndRow(math.Inf(-1), supply*float64(sinks))
	}
	for k := range sinks {
		for i := range sources {
			p.Rows.Append(i*sinks+k, 1)
		}
		p.EndRow(float64(sources), float64(sources))
	}
	return p
}

func TestSiftingEndsAtTheOptimalBasis(t *testing.T) {
	for supply, want := range map[float64]simplex.Status{1.1: simplex.Optimal, 0.9: simplex.Infeasible} {
		p := transport(120, 200, 1000, supply)
		r := &run{ctx: t.Context(), Reduction: presolve.Reduce(t.Context(), p)}
		if _, ok := r.sift(); !ok {
			t.Fatalf("supply %v: sifting gave up", supply)
		}
		basis, _ := Basis(t.Context(), p, Settings{})
		plain, s := Load(p), Load(p)
		s.LoadBasis(basis)
		if plain.Solve(t.Context()) != want || s.Solve(t.Context()) != want {
			t.Fatalf("supply %v is not %v", supply, want)
		}
		if want == simplex.Optimal && (s.Iterations() > 0 || math.Abs(s.Objective()-plain.Objective()) > 1e-6) {
			t.Errorf("%v after %d more pivots, want %v", s.Objective(), s.Iterations(), plain.Objective())
		}
	}
}

func TestCrossoverLeavesTheSimplexMethodNothingToDo(t *testing.T) {
	for _, prices := range []int{3, 20, 1000} {
		p := transport(20, 30, prices, 1)
		v := newInterior(&run{ctx: t.Context(), Reduction: presolve.Reduce(t.Context(), p)})
		plain, s := Load(v.Program), Load(v.Program)
		plain.Solve(t.Context())
		v.crossOver(s)
		if s.Solve(t.Context()) != simplex.Optimal || s.Iterations() > 0 || math.Abs(s.Objective()-plain.Objective()) > 1e-6 {
			t.Errorf("%d prices: %v after %d more pivots, want %v", prices, s.Objective(), s.Iterations(), plain.Objective())
		}
	}
}
