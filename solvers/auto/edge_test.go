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
		wrongValue := r.Status == solvers.Optimal && math.Abs(r.Value) > 1e-6
		if err := verify.Result(t.Context(), r); err != nil || r.Status != c.status || wrongValue {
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
		equation := []solvers.Constraint{solvers.Eq(left, k(0))}
		p := &solvers.Problem{Goal: solvers.Satisfy, Vars: []solvers.Variable{solvers.Free(x)}, Constraints: equation}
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

func TestFreeVariablesAreConfined(t *testing.T) {
	x, y, k := e.Var("x"), e.Var("y"), e.Const
	free := []solvers.Variable{solvers.Free(x), solvers.Free(y)}
	squares := e.Add(e.Pow(x, 2), e.Pow(y, 2))
	for _, c := range []struct {
		gain *e.Expr
		want float64
	}{
		{e.Mul(x, e.Exp(e.Neg(x))), 1 / math.E},
		{e.Mul(x, e.Exp(e.Neg(squares))), 1 / math.Sqrt(2*math.E)},
		{e.Div(e.Add(x, y), e.Add(k(1), squares)), math.Sqrt2 / 2},
		{e.Sub(e.Scale(math.Exp(4)/48, e.Pow(x, 3)), e.Exp(x)), math.Exp(4) / 3},
		{e.Add(e.Sin(x), e.Cos(x)), math.Sqrt2},
		{e.Sum(e.Sin(x), e.Sin(y), e.Sin(e.Add(x, y))), 1.5 * math.Sqrt(3)},
	} {
		p := &solvers.Problem{Goal: solvers.Maximize, Objective: c.gain, Vars: free[:len(e.Vars(c.gain))]}
		r, err := auto.Solve(t.Context(), p, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if err := verify.Result(t.Context(), r); err != nil || r.Status != solvers.Optimal || math.Abs(r.Value-c.want) > 1e-9 {
			t.Errorf("%v: %s, %v with the bound %v, want %v: %v", c.gain, r.Status, r.Value, r.Bound, c.want, err)
		}
		// The same proof must not pass for a function that grows.
		p.Objective = e.Add(c.gain, e.Max(k(0), e.Sub(x, k(1e6))))
		if verify.Result(t.Context(), r) == nil {
			t.Errorf("%v: the proof is accepted for %v", c.gain, p.Objective)
		}
	}
}

// Each of these is met to any tolerance by a point that lies far enough out.
func TestAnAsymptoteIsNoSolution(t *testing.T) {
	x, y, k := e.Var("x"), e.Var("y"), e.Const
	for _, constraints := range [][]solvers.Constraint{
		{solvers.Eq(e.Exp(x), k(0))},
		{solvers.Eq(e.Div(k(1), x), k(0))},
		{solvers.Eq(e.Mul(x, y), k(1)), solvers.Eq(x, k(0))},
		{solvers.PSD([][]*e.Expr{{x, k(1)}, {k(1), y}}), solvers.Le(y, k(0))},
	} {
		for _, goal := range []solvers.Goal{solvers.Satisfy, solvers.Minimize} {
			plane := []solvers.Variable{solvers.Free(x), solvers.Free(y)}
			p := &solvers.Problem{Goal: goal, Objective: y, Vars: plane, Constraints: constraints}
			for name, solve := range methods() {
				r, err := solve(t.Context(), p, solvers.Options{Time: time.Second / 10})
				if err != nil || r.Status == solvers.Unknown {
					continue
				}
				if err := verify.Result(t.Context(), r); err != nil || r.Status != solvers.Infeasible {
					t.Errorf("%s on %v: %s at %v (%v)", name, constraints, r.Status, r.X, err)
				}
			}
		}
	}
}
