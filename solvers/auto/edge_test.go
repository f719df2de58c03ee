package auto_test

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func TestCurvesPolesAndCusps(t *testing.T) {
	x, y, k := e.Var("x"), e.Var("y"), e.Const
	free := []solvers.Variable{solvers.Free(x), solvers.Free(y)}
	within := []solvers.Variable{{Symbol: x, Lo: -1, Hi: 2}}
	type cs = []solvers.Constraint
	for name, c := range map[string]struct {
		vars        []solvers.Variable
		cost        *e.Expr
		constraints cs
		status      solvers.Status
	}{
		"a parabola":  {free, x, cs{solvers.Ge(y, e.Scale(0.3, e.Pow(x, 2)))}, solvers.Unbounded},
		"a hyperbola": {free, x, cs{solvers.Eq(e.Mul(x, y), k(3))}, solvers.Unbounded},
		"a logarithm": {within, e.Log(x), nil, solvers.Unbounded},
		"a pole":      {within, e.Div(k(1), e.Sub(x, k(0.3))), nil, solvers.Unbounded},
		"a point":     {free[:1], x, cs{solvers.Le(e.Pow(x, 2), k(0))}, solvers.Optimal},
	} {
		r, err := auto.Solve(t.Context(), &solvers.Problem{Objective: c.cost, Vars: c.vars, Constraints: c.constraints}, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if err := verify.Result(t.Context(), r); err != nil || r.Status != c.status || r.Status == solvers.Optimal && math.Abs(r.Value) > 1e-6 {
			t.Errorf("%s: %s, %v with the bound %v: %v", name, r.Status, r.Value, r.Bound, err)
		}
	}
}
