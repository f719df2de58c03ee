package dc_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/dc"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func boxed(vars []*expr.Expr, lo, hi float64) []solvers.Variable {
	variables := make([]solvers.Variable, len(vars))
	for i, v := range vars {
		variables[i] = solvers.Variable{Symbol: v, Lo: lo, Hi: hi}
	}
	return variables
}

func restarts(n int) dc.Options { return dc.Options{Options: solvers.Options{Seed: 1, Restarts: n}} }

// solve also has every claim of the result checked.
func solve(t *testing.T, p *solvers.Problem, options dc.Options) *solvers.Result {
	t.Helper()
	r, err := dc.Solve(t.Context(), p, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), r); r.Status != solvers.Unknown && err != nil {
		t.Fatalf("%v under %v is %s, but %v", p.Objective, p.Constraints, r.Status, err)
	}
	return r
}

func TestNoGridPointIsBetter(t *testing.T) {
	vars := exprtest.Vars(2)
	for k := range 80 {
		rng := par.Rand(3, k)
		p := &solvers.Problem{Objective: exprtest.Random(rng, exprtest.Nonsmooth, vars, 3), Vars: boxed(vars, -2, 2)}
		limit := expr.Const(-1)
		if k%2 == 1 {
			limit = exprtest.Random(rng, exprtest.Smooth, vars, 2)
			limit = expr.Sub(limit, expr.Const(exprtest.At(limit, vars, []float64{0.3, 0.4})+0.1))
			p.Constraints = []solvers.Constraint{solvers.Le(limit, expr.Const(0))}
		}
		r := solve(t, p, restarts(3))
		for i := range 21 * 21 {
			x := []float64{float64(i/21)/5 - 2, float64(i%21)/5 - 2}
			if v := exprtest.At(p.Objective, vars, x); v < r.Value-1e-6*(1+math.Abs(v)) && exprtest.At(limit, vars, x) <= 0 {
				t.Errorf("case %d, %v under %v: got %v at %v, but it is %v at %v", k, p.Objective, p.Constraints, r.Value, r.X, v, x)
				break
			}
		}
	}
}

func TestPlantedSystemsOfEveryShape(t *testing.T) {
	for k := range 90 {
		rng := par.Rand(4, k)
		vars := exprtest.Vars(2 + k%3)
		root := exprtest.Point(rng, len(vars), 0.5, 2)
		p := &solvers.Problem{Goal: solvers.Satisfy, Vars: boxed(vars, math.Inf(-1), math.Inf(1))}
		for range 1 + k%5 {
			f := exprtest.Random(rng, exprtest.Partial, vars, 2)
			if v := exprtest.At(f, vars, root); math.Abs(v) < 1e3 {
				p.Constraints = append(p.Constraints, solvers.Eq(f, expr.Const(v)))
			}
		}
		if r := solve(t, p, dc.Options{}); r.Status != solvers.Solved {
			t.Errorf("case %d, %v: %s with the residual %v", k, p.Constraints, r.Status, r.Value)
		}
	}
}

// Over two boxes, a bilinear function is greatest at a pair of vertices.
func TestBilinearAgainstVertices(t *testing.T) {
	const n = 5
	vars := exprtest.Vars(2 * n)
	for k := range 20 {
		rng := par.Rand(5, k)
		terms := slices.Clone(vars)
		for i := range n * n {
			terms = append(terms, expr.Mul(vars[2*(i/n)], vars[2*(i%n)+1]))
		}
		f := expr.Linear(exprtest.Point(rng, len(terms), -1, 1), terms)
		want := math.Inf(-1)
		for corner := range 1 << len(vars) {
			x := make([]float64, len(vars))
			for i := range x {
				x[i] = float64(corner>>i&1)*3 - 1
			}
			want = max(want, exprtest.At(f, vars, x))
		}
		r := solve(t, &solvers.Problem{Goal: solvers.Maximize, Objective: f, Vars: boxed(vars, -1, 2)}, dc.Options{})
		if math.Abs(r.Value-want) > 1e-9 || !strings.Contains(r.Note, "bilinear") {
			t.Errorf("case %d: got %v, want %v. %s", k, r.Value, want, r.Note)
		}
	}
}

func TestClaimsAreChecked(t *testing.T) {
	x := expr.Var("x")
	free := []solvers.Variable{solvers.Free(x)}
	shifted := func(c float64) *expr.Expr { return expr.Add(expr.Pow(x, 2), expr.Const(c)) }
	equation := func(c float64) *solvers.Problem {
		return &solvers.Problem{Goal: solvers.Satisfy, Vars: free, Constraints: []solvers.Constraint{solvers.Eq(shifted(c), expr.Const(0))}}
	}

	r := solve(t, &solvers.Problem{Objective: expr.Abs(shifted(-2)), Vars: free}, dc.Options{})
	if r.Status != solvers.Optimal {
		t.Errorf("|x² - 2| reached %v, and is %s", r.Value, r.Status)
	}
	if r.Bound = 1e-7; verify.Result(t.Context(), r) == nil {
		t.Error("a raised bound was confirmed")
	}
	if r = solve(t, &solvers.Problem{Objective: expr.Abs(shifted(2)), Vars: free}, dc.Options{}); r.Status != solvers.Feasible {
		t.Errorf("|x² + 2| is %s", r.Status)
	}
	if r = solve(t, equation(1), dc.Options{}); r.Status != solvers.Infeasible {
		t.Errorf("x² + 1 = 0 is %s", r.Status)
	}
	if r.Problem = equation(-1); verify.Result(t.Context(), r) == nil {
		t.Error("x² - 1 = 0 was confirmed to have no solution")
	}
}

func TestSeedDecides(t *testing.T) {
	vars := exprtest.Vars(4)
	p := &solvers.Problem{Objective: exprtest.Random(par.Rand(6, 0), exprtest.Nonsmooth, vars, 4), Vars: boxed(vars, -2, 2)}
	first, second := solve(t, p, restarts(2)), solve(t, p, restarts(2))
	if !slices.Equal(first.X, second.X) || first.Iterations != second.Iterations {
		t.Errorf("got %v, and then %v", first.X, second.X)
	}
}

func TestInterruptKeepsTheStart(t *testing.T) {
	x := expr.Var("x")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := &solvers.Problem{Objective: expr.Sin(x), Vars: []solvers.Variable{solvers.Free(x)}}
	r, err := dc.Solve(ctx, p, dc.Options{Options: solvers.Options{Start: []float64{4}}})
	if err != nil || r.Stopped != solvers.StopInterrupt || r.Value > math.Sin(4) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestDegenerateProblems(t *testing.T) {
	x := expr.Var("x")
	for name, c := range map[string]struct {
		problem solvers.Problem
		want    solvers.Status
	}{
		"no variables":    {solvers.Problem{Objective: expr.Const(3)}, solvers.Feasible},
		"no equations":    {solvers.Problem{Goal: solvers.Satisfy}, solvers.Solved},
		"fixed":           {solvers.Problem{Objective: expr.Sin(x), Vars: boxed([]*expr.Expr{x}, 2, 2)}, solvers.Feasible},
		"huge bounds":     {solvers.Problem{Objective: expr.Sin(x), Vars: boxed([]*expr.Expr{x}, -1e308, 1e308)}, solvers.Feasible},
		"empty domain":    {solvers.Problem{Objective: x, Vars: boxed([]*expr.Expr{x}, 2, 1)}, solvers.Infeasible},
		"nowhere defined": {solvers.Problem{Objective: expr.Log(x), Vars: boxed([]*expr.Expr{x}, -2, -1)}, solvers.Infeasible},
		"no whole value": {
			solvers.Problem{Objective: x, Vars: []solvers.Variable{{Symbol: x, Lo: 0.2, Hi: 0.8, Kind: solvers.Integer}}}, solvers.Unknown,
		},
	} {
		if r := solve(t, &c.problem, restarts(2)); r.Status != c.want {
			t.Errorf("%s: got %s", name, r.Status)
		}
	}
}
