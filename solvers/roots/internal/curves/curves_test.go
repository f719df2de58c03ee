package curves

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
)

var square = contract.Box{interval.New(-2, 2), interval.New(-2, 2)}

// atlas traces the curve f(x, p) = 0 from some seeds, at their values of p.
func atlas(t *testing.T, f func(x, p *expr.Expr) *expr.Expr, seeds ...[]float64) *Atlas {
	x, p := expr.Var("x"), expr.Var("p")
	a := New(&solvers.Problem{
		Vars: []solvers.Variable{solvers.Free(x), solvers.Free(p)}, Constraints: []solvers.Constraint{solvers.Eq(f(x, p), expr.Const(0))},
	}, 1, square, []float64{1, 1})
	a.MayCross = func([]float64) bool { return false }
	for _, seed := range seeds {
		if !a.Add(t.Context(), seed, 1) {
			t.Fatalf("there is no solution next to %v", seed)
		}
	}
	return a
}

func circle(x, p *expr.Expr) *expr.Expr {
	return expr.Sum(expr.Pow(x, 2), expr.Pow(p, 2), expr.Const(-1))
}

func TestACircleIsTracedOnceAndIsStableOnOneSide(t *testing.T) {
	chart := atlas(t, circle, []float64{1, 0}, []float64{-0.8, 0.6}).Chart(square, nil)
	if len(chart.Curves) != 1 || len(chart.Folds) != 2 {
		t.Fatalf("%d curves with the folds %v", len(chart.Curves), chart.Folds)
	}
	length, curve := 0.0, chart.Curves[0]
	for k, point := range curve[1:] {
		length += math.Hypot(point.X[0]-curve[k].X[0], point.X[1]-curve[k].X[1])
		if (point.Unstable == 1) != (point.X[0] > 0) {
			t.Errorf("%v has %d unstable directions", point.X, point.Unstable)
		}
	}
	if math.Abs(length-2*math.Pi) > 1e-4 {
		t.Errorf("the length is %v", length)
	}
}

func TestABoxCutsALoopIntoArcsThatEndOnItsSides(t *testing.T) {
	chart := atlas(t, circle, []float64{1, 0}).Chart(contract.Box{square[0], interval.New(-0.6, 0.6)}, nil)
	if len(chart.Curves) != 2 || chart.Folds != nil {
		t.Fatalf("%d curves with the folds %v", len(chart.Curves), chart.Folds)
	}
	for _, curve := range chart.Curves {
		if first, last := curve[0].X, curve[len(curve)-1].X; first[1] != -0.6 || last[1] != 0.6 || math.Abs(math.Abs(last[0])-0.8) > 1e-11 {
			t.Errorf("an arc runs from %v to %v", first, last)
		}
	}
}

// The branches of x² - p² = 10⁻¹⁰ look like two lines that cross, but each stays on its side.
func TestANarrowGapIsNotJumped(t *testing.T) {
	hyperbola := func(x, p *expr.Expr) *expr.Expr {
		return expr.Sub(expr.Pow(x, 2), expr.Add(expr.Pow(p, 2), expr.Const(1e-10)))
	}
	chart := atlas(t, hyperbola, []float64{1, -1}).Chart(square, nil)
	if curve := chart.Curves[0]; chart.Crossings != nil || curve[len(curve)-1].X[0] < 1.9 {
		t.Errorf("the curve ends at %v, past the crossings %v", curve[len(curve)-1].X, chart.Crossings)
	}
}

func TestAKinkIsAFold(t *testing.T) {
	chart := atlas(t, func(x, p *expr.Expr) *expr.Expr { return expr.Sub(expr.Abs(x), p) }, []float64{1, 1}).Chart(square, nil)
	if len(chart.Curves) != 1 || len(chart.Folds) != 1 || math.Abs(chart.Folds[0][1]) > 1e-8 {
		t.Errorf("%d curves with the folds %v", len(chart.Curves), chart.Folds)
	}
}
