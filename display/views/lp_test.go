package views

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/lp"
)

func TestLinearProgramPictures(t *testing.T) {
	a, b := expr.Var("a"), expr.Var("b")
	sum := func(u, v float64) *expr.Expr { return expr.Linear([]float64{u, v}, []*expr.Expr{a, b}) }
	r, err := lp.Solve(t.Context(), &solvers.Problem{
		Goal: solvers.Maximize, Objective: sum(3, 5),
		Vars: []solvers.Variable{{Symbol: a, Hi: math.Inf(1)}, {Symbol: b, Hi: math.Inf(1)}},
		Constraints: []solvers.Constraint{
			solvers.Le(a, expr.Const(4)), solvers.Le(sum(0, 2), expr.Const(12)), solvers.Le(sum(3, 2), expr.Const(18)),
		},
	}, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	figures := map[string]display.Figure{}
	for _, p := range lpPictures(r) {
		if figures[p.Kind], err = p.Draw(t.Context()); err != nil {
			t.Fatal(err)
		}
		look(t, "lp-"+p.Kind, figures[p.Kind])
	}
	if prices := layersOf[display.Bars](figures["duals"].Panels[1])[0].Y; !slices.Equal(prices, []float64{0, 1.5, 1}) {
		t.Errorf("dual values %v", prices)
	}
	if objective := layersOf[display.Line](figures["pivots"].Panels[0])[0].Y; objective[0] != 0 || objective[len(objective)-1] != 36 {
		t.Errorf("objective along the pivots %v", objective)
	}
}
