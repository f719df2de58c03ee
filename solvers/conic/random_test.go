package conic_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/conic"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/local"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var problems = flag.Int("problems", 60, "how many problems TestRandomCompositions solves")

// convexTerm returns a random convex function of x, y and z that is defined everywhere.
func convexTerm(rng *rand.Rand, depth int) *e.Expr {
	digit := func() float64 { return float64(rng.IntN(21)-10) / 10 }
	affine := func() *e.Expr { return lin(digit(), digit(), digit(), digit()) }
	if depth == 0 {
		return affine()
	}
	inner := func() *e.Expr { return convexTerm(rng, rng.IntN(depth)) }
	switch rng.IntN(10) {
	case 0:
		return e.Sum(sq(affine()), form(1.1, digit(), 0.7))
	case 1:
		return norm([]float64{1.5, 2, 3}[rng.IntN(3)], affine(), affine(), e.Max(inner(), k(0)))
	case 2:
		return e.Max(inner(), inner())
	case 3:
		return e.Exp(e.Scale(0.3, inner()))
	case 4:
		return e.Log(e.Sum(e.Exp(inner()), e.Exp(affine()), k(0.5)))
	case 5:
		return e.Pow(e.Abs(affine()), 1+rng.Float64())
	case 6:
		return e.Sqrt(e.Sum(form(1.1, digit(), 0.7), sq(affine()), k(0.1)))
	case 7:
		return sq(e.Max(inner(), k(0)))
	}
	return e.Add(inner(), e.Div(inner(), k(3)))
}

// The origin is strictly feasible, and a norm holds the variables, which have no bounds. No point that a descent finds may lie below the bound.
func TestRandomCompositions(t *testing.T) {
	open := 0
	for seed := range *problems {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		limited, cost := convexTerm(rng, 2), e.Add(convexTerm(rng, 3), e.Scale(0.1, norm(2, x, y, z)))
		room := exprtest.At(limited, []*e.Expr{x, y, z}, make([]float64, 3)) + 0.5
		p := minimise(free, cost, le(limited, k(room)), le(norm(2, x, y, z), k(5)))
		r, err := conic.Solve(t.Context(), p, solvers.Options{Threads: 1})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if r.Status != solvers.Optimal {
			open++
			t.Logf("seed %d: %s at %v with the bound %v", seed, r.Status, r.Value, r.Bound)
		}
		if err := verify.Result(t.Context(), r); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		other, err := local.Solve(t.Context(), p, solvers.Options{Threads: 1, Restarts: 1, Start: r.X})
		if err == nil && other.Value < r.Bound-1e-8*max(1, math.Abs(r.Bound)) {
			t.Errorf("seed %d: a descent reaches %v, below the bound %v", seed, other.Value, r.Bound)
		}
	}
	if open > *problems/30 {
		t.Errorf("%d of %d problems are not proved", open, *problems)
	}
}
