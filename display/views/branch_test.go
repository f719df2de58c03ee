package views

import (
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func TestBoxesPicture(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	camel := expr.Linear([]float64{4, -2.1, 1.0 / 3, 1, -4, 4},
		[]*expr.Expr{expr.Pow(x, 2), expr.Pow(x, 4), expr.Pow(x, 6), expr.Mul(x, y), expr.Pow(y, 2), expr.Pow(y, 4)})
	p := &solvers.Problem{Objective: camel, Vars: []solvers.Variable{{Symbol: x, Lo: -2, Hi: 2}, {Symbol: y, Lo: -1.2, Hi: 1.2}}}
	for name, nodes := range map[string]int{"boxes": 0, "boxes-open": 3} {
		r, err := branch.Solve(t.Context(), p, branch.Options{Nodes: nodes})
		if err != nil {
			t.Fatal(err)
		}
		f, err := Plot(t.Context(), Pictures(r), "")
		if err != nil {
			t.Fatal(err)
		}
		kept := layersOf[display.Boxes](f.Panels[0])
		discarded := layersOf[display.Segments](f.Panels[0])
		if len(kept) != 1 || (len(kept[0].Boxes) == 1) != (r.Status == solvers.Optimal) || len(discarded[0].Segments) == 0 {
			t.Errorf("%s: the status is %s, and the kept boxes are %v", name, r.Status, kept)
		}
		look(t, name, f)
	}
}
