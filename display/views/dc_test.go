package views

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/dc"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/separation"
)

func TestEscapePictures(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	ripple := func(u *expr.Expr) *expr.Expr {
		return expr.Sub(expr.Pow(u, 2), expr.Scale(8, expr.Cos(expr.Scale(3, u))))
	}
	p := &solvers.Problem{
		Objective: expr.Add(ripple(expr.Add(x, y)), ripple(expr.Sub(x, y))),
		Vars:      []solvers.Variable{{Symbol: x, Lo: -4, Hi: 5}, {Symbol: y, Lo: -4, Hi: 5}},
	}
	r, err := dc.Solve(t.Context(), p, dc.Options{Options: solvers.Options{Start: []float64{4, 2}, Restarts: 2}, Directions: dc.Random})
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range []string{"region", "escapes"} {
		fig, err := Plot(t.Context(), Pictures(r), kind)
		if err != nil {
			t.Fatal(err)
		}
		look(t, "dc-"+kind, fig)
		lines := layersOf[display.Line](fig.Panels[0])
		end, want := lines[0].Y[len(lines[0].Y)-1], map[string]float64{"region": 0, "escapes": -16}[kind]
		if len(lines) != 1 || math.Abs(end-want) > 1e-6 {
			t.Errorf("in %s, the line ends at %v and not at %v", kind, end, want)
		}
	}
}

func TestSeparationPictures(t *testing.T) {
	ring := func(radius float64, dimension int) (points [][]float64) {
		for i := range 30 {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / 30)
			points = append(points, []float64{radius * cos, radius * sin, float64(i % 3)}[:dimension])
		}
		return points
	}
	for name, c := range map[string]struct {
		a, b    [][]float64
		corners int
	}{
		"polygon": {ring(1, 2), ring(3, 2), 3},
		"heights": {ring(1, 3), ring(3, 3), 4},
		"line":    {[][]float64{{1}, {2}}, [][]float64{{4}}, 4},
		"witness": {ring(3, 2), ring(1, 2), 0},
	} {
		r, err := separation.Solve(t.Context(), c.a, c.b, separation.Options{Options: solvers.Options{Restarts: 1}})
		if err != nil {
			t.Fatal(err)
		}
		fig, err := Plot(t.Context(), SeparationPictures(r), "")
		if err != nil {
			t.Fatal(err)
		}
		look(t, "separation-"+name, fig)
		corners := 0
		for _, polygon := range layersOf[display.Polygon](fig.Panels[0]) {
			corners += len(polygon.X)
		}
		if corners != c.corners || SeparationCard(r).Title != string(r.Status) {
			t.Errorf("%s: the polygon has %d corners, want %d", name, corners, c.corners)
		}
	}
}
