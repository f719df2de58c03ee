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
		got, want := [][]float64{prices.Duals, explain.ReducedCosts(p, r.X, prices)}, [][]float64{test.duals, test.costs}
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
