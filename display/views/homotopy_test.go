package views

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

func TestDeformationEndsAtTheOptimum(t *testing.T) {
	x, y, one := expr.Var("x"), expr.Var("y"), expr.Const(1)
	triangle := expr.Elementary([]*expr.Expr{expr.Sub(one, expr.Add(x, y)), expr.Add(one, x), expr.Add(one, y)}, 3)
	r, err := homotopy.Solve(t.Context(), &solvers.Problem{
		Goal: solvers.Maximize, Objective: expr.Add(x, expr.Scale(0.3, y)), Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)},
		Constraints: []solvers.Constraint{{Relation: solvers.Hyperbolic, Left: triangle}},
	}, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range []string{"deformation", "stages"} {
		f, err := Plot(t.Context(), Pictures(r), kind)
		if err != nil {
			t.Fatal(err)
		}
		look(t, "homotopy-"+kind, f)
		marks := layersOf[display.Points](f.Panels[len(f.Panels)-1])
		if star := marks[len(marks)-1]; math.Hypot(star.X[0]-2, star.Y[0]+1) > 1e-6 {
			t.Errorf("%s: the optimum is marked at %v, %v", kind, star.X, star.Y)
		}
	}
}

func TestRootPathsMarkEveryRoot(t *testing.T) {
	x := expr.Var("x")
	r, err := roots.Solve(t.Context(), &solvers.Problem{
		Goal: solvers.Satisfy, Vars: []solvers.Variable{solvers.Free(x)},
		Constraints: []solvers.Constraint{solvers.Eq(expr.Pow(x, 5), expr.Add(x, expr.Const(1)))},
	}, roots.Options{})
	if err != nil {
		t.Fatal(err)
	}
	f, err := Plot(t.Context(), RootsPictures(r), "")
	if err != nil {
		t.Fatal(err)
	}
	look(t, "roots-paths", f)
	if marks := layersOf[display.Points](f.Panels[0]); len(marks[0].X) != 5 || len(marks[1].X) != 4 || len(marks[2].X) != 1 {
		t.Errorf("the starts, complex roots and real roots are %+v", marks)
	}
	if got := RootsCard(r).Subtitle; got != "5 isolated solutions, 1 real" {
		t.Errorf("the card says %q", got)
	}
}
