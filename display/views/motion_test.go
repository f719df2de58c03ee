package views

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
	"github.com/nadir-kernel/nadir/solvers/series"
)

func TestEachRunOfALineIsCutAtItsOwnTime(t *testing.T) {
	nan := math.NaN()
	line := display.Line{X: []float64{0, 4, nan, 10, 12, 20}, Y: []float64{0, 8, nan, 0, 0, 0}}
	var heads display.Points
	upTo(line, []float64{0, 1, 0, 0, 0.25, 0.75}, 0.5, &heads)
	if !slices.Equal(heads.X, []float64{2, 16}) || !slices.Equal(heads.Y, []float64{4, 0}) {
		t.Errorf("the heads are at %v, %v", heads.X, heads.Y)
	}
}

func TestKeptBoxesAreThoseThatWait(t *testing.T) {
	scenes := boxScenes([]series.Box{
		{X1: 4, Y1: 1}, {X1: 2, Y1: 1, Depth: 1}, {X1: 1, Y1: 1, Depth: 2}, {X0: 2, X1: 4, Y1: 1, Depth: 1},
	}, nil)
	for done, want := range []float64{4, 4, 3, 2, 0} {
		area := 0.0
		for _, b := range layersOf[display.Boxes](display.Panel{Layers: scenes(float64(done) / 4).Layers})[0].Boxes {
			area += b.X1 - b.X0
		}
		if area != want {
			t.Errorf("after %d boxes an area of %v is kept, want %v", done, area, want)
		}
	}
}

func TestAMethodKeepsItsColour(t *testing.T) {
	one, other := methodColors([]string{"dc", "mine", "branch"}), methodColors([]string{"branch", "dc(restarts = 2)", "dc", "mine"})
	if one[0] != other[1] || one[1] != other[3] || one[2] != other[0] || other[1] == other[2] {
		t.Errorf("the colours are %x and %x", one, other)
	}
}

func TestTheBallIsDeformedInTheUsersUnits(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	u, v := expr.Scale(1e-6, x), expr.Scale(1e3, y)
	r, err := homotopy.Solve(t.Context(), &solvers.Problem{
		Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)}, Objective: expr.Add(u, v),
		Constraints: []solvers.Constraint{solvers.Le(expr.Add(expr.Pow(u, 4), expr.Pow(v, 4)), expr.Const(1))},
	}, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	d, err := homotopy.Deform(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	rim := outlineAt(d, 1)
	for k, x := range append(rim.X, d.X[len(d.X)-1]) {
		y := append(rim.Y, d.Y[len(d.Y)-1])[k]
		if level := math.Pow(1e-6*x, 4) + math.Pow(1e3*y, 4); math.Abs(level-1) > 0.01 {
			t.Fatalf("(%v, %v) is not on the boundary", x, y)
		}
	}
}
