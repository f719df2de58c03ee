package explain_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/explain"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func TestPricesWithIntegersFixed(t *testing.T) {
	x, k := expr.Var("x"), expr.Var("k")
	for name, test := range map[string]struct {
		objective    *expr.Expr
		duals, costs []float64
	}{
		"linear":    {expr.Linear([]float64{3, 1}, []*expr.Expr{x, k}), []float64{3, 0}, []float64{0, -2}},
		"nonlinear": {expr.Add(expr.Pow(x, 2), k), []float64{1, 0}, []float64{0, 0}},
	} {
		p := &solvers.Problem{
			Objective:   test.objective,
			Vars:        []solvers.Variable{{Symbol: x, Lo: 0, Hi: 9}, {Symbol: k, Lo: 0, Hi: 2, Kind: solvers.Integer}},
			Constraints: []solvers.Constraint{solvers.Ge(expr.Add(x, k), expr.Const(2.5)), solvers.Le(x, expr.Const(7))},
		}
		r := &solvers.Result{Problem: p, Status: solvers.Optimal, X: []float64{0.5, 2}}
		r.Value = expr.Eval(func(v *expr.Expr) float64 { return map[*expr.Expr]float64{x: 0.5, k: 2}[v] }, p.Objective)[0]
		prices, err := explain.Duals(t.Context(), r)
		if err != nil {
			t.Fatal(name, err)
		}
		got, want := [][]float64{prices.Duals, prices.ReducedCosts()}, [][]float64{test.duals, test.costs}
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-6)); diff != "" {
			t.Error(name, diff)
		}
	}
}

func TestNoPricesAwayFromAnOptimum(t *testing.T) {
	x := expr.Var("x")
	p := &solvers.Problem{Objective: x, Vars: []solvers.Variable{solvers.Free(x)}, Constraints: []solvers.Constraint{solvers.Ge(x, expr.Const(1))}}
	r := &solvers.Result{Problem: p, Status: solvers.Feasible, X: []float64{5}, Value: 5}
	if prices, err := explain.Duals(t.Context(), r); err == nil {
		t.Errorf("the point 5 has the prices %v", prices)
	}
}

func TestPricesOfTheCaseThatHolds(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	atMost := func(e *expr.Expr, limit float64) solvers.Constraint { return solvers.Le(e, expr.Const(limit)) }
	for _, logic := range []solvers.Constraint{
		solvers.Or(atMost(x, 0), solvers.And(atMost(x, 9), atMost(y, 0))), solvers.Implies(x, atMost(y, 0)),
		solvers.SOS1([]*expr.Expr{y, x}), solvers.Complements(x, y),
	} {
		p := &solvers.Problem{
			Goal: solvers.Maximize, Objective: expr.Linear([]float64{3, 1}, []*expr.Expr{x, y}),
			Vars:        []solvers.Variable{{Symbol: x, Hi: 9}, {Symbol: y, Lo: -1, Hi: 2}},
			Constraints: []solvers.Constraint{logic, atMost(x, 4)},
		}
		prices, err := explain.Duals(t.Context(), &solvers.Result{Problem: p, Goal: p.Goal, Status: solvers.Optimal, X: []float64{4, 0}, Value: 12})
		if diff := cmp.Diff([]float64{1, 3}, prices.Duals, cmpopts.EquateApprox(0, 1e-9)); err != nil || diff != "" {
			t.Error(logic, err, diff)
		}
	}
}
