package sdp_test

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
)

// With a large y, the least eigenvalue is within the tolerance even at x = -1.
// This is the duality gap of Vandenberghe and Boyd (1996).
func TestAZeroOnTheDiagonalClearsItsRow(t *testing.T) {
	zero, one := num(0), num(1)
	p := &solvers.Problem{
		Objective: x, Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)},
		Constraints: []solvers.Constraint{psd(zero, x, y, zero, zero, expr.Add(x, one))},
	}
	if r := solve(t, p); r.Status != solvers.Optimal || math.Abs(r.Value) > 1e-7 || len(r.Duals) != 1 {
		t.Errorf("%s, %v, with the duals %v", r.Status, r.Value, r.Duals)
	}
	if feasible.New(p).Judge([]float64{-1, 1e9}, solvers.DefaultTol).Accepted {
		t.Error("x = -1 passes as feasible")
	}
	p.Constraints = []solvers.Constraint{psd(expr.Add(x, y), one, zero)}
	if r := solve(t, p); r.Status != solvers.Infeasible {
		t.Errorf("%s, want infeasible", r.Status)
	}
}
