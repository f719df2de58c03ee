package moment_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func variables(n int, lo, hi float64) ([]*expr.Expr, []solvers.Variable) {
	x, vars := make([]*expr.Expr, n), make([]solvers.Variable, n)
	for i := range x {
		x[i] = expr.Var("x")
		vars[i] = solvers.Variable{Symbol: x[i], Lo: lo, Hi: hi}
	}
	return x, vars
}

// solve also has the result checked again.
func solve(t *testing.T, p *solvers.Problem, o moment.Options) *solvers.Result {
	t.Helper()
	r, err := moment.Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != solvers.Unknown {
		if err := verify.Result(t.Context(), r); err != nil {
			t.Fatalf("%v on %v: the status %s is not confirmed: %v", p.Objective, p.Constraints, r.Status, err)
		}
	}
	return r
}

// chain returns Rosenbrock's chain multiplied out, so that no square can be seen in it.
func chain(t *testing.T, n int) *solvers.Problem {
	x, vars := variables(n, math.Inf(-1), math.Inf(1))
	terms := []*expr.Expr{expr.Const(1)}
	for i := 1; i < n; i++ {
		terms = append(terms, expr.Scale(100, expr.Pow(expr.Sub(x[i], expr.Pow(x[i-1], 2)), 2)), expr.Pow(expr.Sub(expr.Const(1), x[i]), 2))
	}
	f, err := symbolic.Expand(t.Context(), expr.Sum(terms...))
	if err != nil {
		t.Fatal(err)
	}
	return &solvers.Problem{Objective: f, Vars: vars}
}

func TestChainNeedsCorrelativeSparsity(t *testing.T) {
	p := chain(t, 60)
	size, err := moment.FirstSize(t.Context(), p)
	if want := (moment.Size{Order: 2, Cliques: 59, Moments: 15, Block: 6}); err != nil || size != want {
		t.Errorf("the first relaxation is %+v (%v), want %+v", size, err, want)
	}
	r := solve(t, p, moment.Options{Options: solvers.Options{Tol: 1e-4}})
	if r.Status != solvers.Optimal || r.Bound > 1 || len(r.Points) != 2 {
		t.Errorf("got %s with the bound %v at %d points, want the minimum 1 at two", r.Status, r.Bound, len(r.Points))
	}
}

// Every pair of variables shares a term, so only term sparsity makes this fit.
// With s = Σx², it is Σx⁴ + s² - 2s, which is least where every x² is 1/(n+1).
func TestTermSparsity(t *testing.T) {
	const n = 24
	x, vars := variables(n, math.Inf(-1), math.Inf(1))
	var squares, fourths []*expr.Expr
	for _, v := range x {
		squares, fourths = append(squares, expr.Pow(v, 2)), append(fourths, expr.Pow(v, 4))
	}
	s := expr.Sum(squares...)
	p := &solvers.Problem{Objective: expr.Sum(expr.Sum(fourths...), expr.Pow(s, 2), expr.Scale(-2, s)), Vars: vars}
	r := solve(t, p, moment.Options{Order: 2})
	if want := -float64(n) / (n + 1); r.Status != solvers.Optimal || math.Abs(r.Value-want) > 1e-9 {
		t.Errorf("got %s with %v, want the minimum %v", r.Status, r.Value, want)
	}
}

// Propagation bounds x above. The rows that this bound adds must not spoil the proof in y.
func TestHalfBoundedVariableBesideAFreeOne(t *testing.T) {
	v, vars := variables(2, math.Inf(-1), math.Inf(1))
	well := func(at float64) *expr.Expr { return expr.Pow(expr.Sub(v[0], expr.Const(at)), 2) }
	f := expr.Sum(expr.Mul(well(1000), well(1001)), expr.Scale(1e-3, v[0]), expr.Pow(v[1], 2))
	r := solve(t, &solvers.Problem{Objective: f, Vars: vars}, moment.Options{})
	if r.Status != solvers.Optimal || math.Abs(r.Value-(1-2.5e-7)) > 1e-9 {
		t.Errorf("got %s with %v, want the minimum 1 - 2.5e-7", r.Status, r.Value)
	}
}

// At x = -1e-9 and y = -1e9 all three constraints hold to the tolerance.
func TestSignsConflictExactly(t *testing.T) {
	v, vars := variables(2, math.Inf(-1), math.Inf(1))
	zero := expr.Const(0)
	p := &solvers.Problem{Objective: v[0], Vars: vars, Constraints: []solvers.Constraint{
		solvers.Ge(expr.Mul(v[0], v[1]), expr.Const(1)), solvers.Ge(v[0], zero), solvers.Le(v[1], zero),
	}}
	if r := solve(t, p, moment.Options{}); r.Status != solvers.Infeasible {
		t.Errorf("got %s at %v", r.Status, r.X)
	}
}

func TestSizeIsRefusedWithTheOrderThatFits(t *testing.T) {
	x, vars := variables(12, -1, 1)
	p := &solvers.Problem{Objective: expr.Neg(expr.Pow(expr.Sum(append(x, expr.Const(1))...), 4)), Vars: vars}
	_, err := moment.Solve(t.Context(), p, moment.Options{Order: 9})
	if err == nil || !strings.Contains(err.Error(), "would fit") || !strings.Contains(err.Error(), "limit of 6000") {
		t.Errorf("got %v, want the limit and an order that fits", err)
	}
	if _, err := moment.Solve(t.Context(), p, moment.Options{Order: 1}); err == nil || !strings.Contains(err.Error(), "at least 2") {
		t.Errorf("got %v, want the least order", err)
	}
}

func TestUnfit(t *testing.T) {
	x, vars := variables(1, 1, 2)
	for _, f := range []*expr.Expr{expr.Sin(x[0]), expr.Div(expr.Const(1), x[0]), expr.Pow(x[0], 1.5), expr.Abs(x[0])} {
		var unfit *solvers.UnfitError
		if err := moment.Fits(&solvers.Problem{Objective: f, Vars: vars}); !errors.As(err, &unfit) {
			t.Errorf("%v: got %v, want it not to fit", f, err)
		}
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := moment.Solve(ctx, chain(t, 20), moment.Options{})
	if err != nil || r.Stopped != solvers.StopInterrupt || r.Status == solvers.Optimal {
		t.Errorf("got %+v, %v, want an interrupted result", r, err)
	}
}

func TestThreadsDoNotMatter(t *testing.T) {
	p := chain(t, 30)
	one := solve(t, p, moment.Options{Options: solvers.Options{Threads: 1}})
	many := solve(t, p, moment.Options{Options: solvers.Options{Threads: 4}})
	if one.Bound != many.Bound || !slices.EqualFunc(one.Points, many.Points, slices.Equal) {
		t.Errorf("one thread gives %v at %v, and four give %v at %v", one.Bound, one.X, many.Bound, many.X)
	}
}
