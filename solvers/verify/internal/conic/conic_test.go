package conic_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/conic"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// No change to the multipliers of any kind of cone makes the checker confirm a bound above the optimum.
func TestForgedMultipliersProveNothing(t *testing.T) {
	x, y, rng := e.Var("x"), e.Var("y"), rand.New(rand.NewPCG(1, 2))
	for _, term := range []*e.Expr{
		e.Norm([]*e.Expr{x, y}, 3), e.Norm([]*e.Expr{x, y}, 2), e.Exp(x), e.Neg(e.Log(x)), e.Mul(x, e.Log(e.Div(x, y))),
		e.Log(e.Add(e.Exp(x), e.Exp(y))), e.Pow(x, 1.5), e.Neg(e.Sqrt(e.Mul(x, y))), e.Div(e.Pow(x, 2), y),
	} {
		p := &solvers.Problem{
			Objective:   e.Sub(term, e.Scale(0.5, x)),
			Vars:        []solvers.Variable{{Symbol: x, Lo: 0.5, Hi: 4}, {Symbol: y, Lo: 0.5, Hi: 4}},
			Constraints: []solvers.Constraint{solvers.Eq(e.Add(x, y), e.Const(3))},
		}
		r, err := conic.Solve(t.Context(), p, solvers.Options{})
		if err != nil || r.Status != solvers.Optimal || verify.Result(t.Context(), r) != nil {
			t.Fatalf("%v: %v, %v", term, r, err)
		}
		honest := *r.Proof.Certificate.(*cert.ConeDual)
		r.Bound, r.Tol = r.Value+1e-4, 1
		for range 40 {
			forged := honest
			forged.Values, forged.Offsets = slices.Clone(honest.Values), slices.Clone(honest.Offsets)
			forged.Values[rng.IntN(len(forged.Values))] += 0.02 * rng.NormFloat64()
			forged.Offsets[0] -= 0.02 * float64(rng.IntN(2))
			if r.Proof.Certificate = &forged; verify.Result(t.Context(), r) == nil {
				t.Fatalf("%v: the multipliers %v confirm a false bound", term, forged.Values)
			}
		}
	}
}
