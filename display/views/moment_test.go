package views

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/saddle"
)

func drawKind(t *testing.T, r *solvers.Result, err error, kind string) display.Figure {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	f, err := Plot(t.Context(), Pictures(r), kind)
	if err != nil {
		t.Fatal(err)
	}
	look(t, "moment-"+kind, f)
	return f
}

// Three spins cannot all disagree. The first order does not see that, and there are six minimisers.
func TestMomentPictures(t *testing.T) {
	p := &solvers.Problem{}
	for _, name := range []string{"a", "b", "c"} {
		p.Vars = append(p.Vars, solvers.Variable{Symbol: expr.Var(name), Lo: -1, Hi: 1, Kind: solvers.Spin})
	}
	s := p.Symbols()
	p.Objective = expr.Sum(expr.Mul(s[0], s[1]), expr.Mul(s[1], s[2]), expr.Mul(s[0], s[2]))
	r, err := moment.Solve(t.Context(), p, moment.Options{})
	f := drawKind(t, r, err, "moment")
	if counted := layersOf[display.Points](f.Panels[1])[0]; len(counted.X) != 6 {
		t.Errorf("%d eigenvalues are counted, want one for each of 6 minimisers", len(counted.X))
	}
}

func TestSlicesStayOnTheirSideOfTheSaddleValue(t *testing.T) {
	x, y, u := expr.Var("x"), expr.Var("y"), expr.Var("u")
	p := &solvers.Problem{
		Goal: solvers.Saddle, Maximizers: []int{2},
		Objective:   expr.Sum(expr.Scale(2, x), expr.Mul(y, u), expr.Neg(expr.Pow(u, 2)), u),
		Vars:        []solvers.Variable{solvers.Free(x), solvers.Free(y), {Symbol: u, Lo: -1, Hi: 1}},
		Constraints: []solvers.Constraint{solvers.Eq(expr.Add(expr.Pow(x, 2), expr.Pow(y, 2)), expr.Const(1))},
	}
	r, err := saddle.Solve(t.Context(), p, saddle.Options{})
	for k, panel := range drawKind(t, r, err, "slices").Panels {
		for _, line := range layersOf[display.Line](panel) {
			values := slices.DeleteFunc(slices.Clone(line.Y), math.IsNaN)
			if len(values) < 50 || slices.ContainsFunc(values, func(v float64) bool { return (v-r.Value)*float64(1-2*k) < -1e-5 }) {
				t.Errorf("%s, %s: the values %v do not keep to one side of %v", panel.Title, line.Label, values, r.Value)
			}
		}
	}
}
