package auto_test

import (
	"math"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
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

// Far from the origin, floating point makes 0 of both left sides, which are constant.
func TestCancellationSolvesNothing(t *testing.T) {
	x, k := e.Var("x"), e.Const
	up, down := e.Exp(x), e.Exp(e.Neg(x))
	for _, left := range []*e.Expr{
		e.Sub(e.Sub(e.Pow(e.Add(x, k(1)), 2), e.Pow(x, 2)), e.Scale(2, x)),
		e.Sub(e.Pow(e.Add(up, down), 2), e.Pow(e.Sub(up, down), 2)),
	} {
		p := &solvers.Problem{Goal: solvers.Satisfy, Vars: []solvers.Variable{solvers.Free(x)}, Constraints: []solvers.Constraint{solvers.Eq(left, k(0))}}
		r, err := auto.Solve(t.Context(), p, solvers.Options{Time: time.Second / 2})
		if err != nil || r.Status == solvers.Solved {
			t.Errorf("%v == 0: %+v, %v", left, r, err)
		}
		forged := &solvers.Result{Problem: p, Goal: p.Goal, Status: solvers.Solved, Tol: 1e-6, Bound: math.Inf(-1)}
		for _, at := range []float64{300, 0x1p60} {
			if forged.X = []float64{at}; verify.Result(t.Context(), forged) == nil {
				t.Errorf("%v == 0 is confirmed at %v", left, at)
			}
		}
	}
}

func TestCancellationLowersNoValue(t *testing.T) {
	x, y := e.Var("x"), e.Var("y")
	valley, err := symbolic.Expand(t.Context(), e.Add(e.Pow(e.Sub(e.Const(1), x), 2), e.Scale(100, e.Pow(e.Sub(y, e.Pow(x, 2)), 2))))
	if err != nil {
		t.Fatal(err)
	}
	p := &solvers.Problem{Objective: valley, Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)}}
	if r, err := auto.Solve(t.Context(), p, solvers.Options{}); err != nil || math.Abs(r.Value) > 1e-9 {
		t.Errorf("Rosenbrock's function, expanded: %+v, %v", r, err)
	}
}
