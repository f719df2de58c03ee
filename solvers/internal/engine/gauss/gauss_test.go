package gauss_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// The solutions of |x|² = 1 are not isolated, and the nearest is x/|x|.
func TestEquationsReachTheNearestPointOfASphere(t *testing.T) {
	sphere := gauss.Equations{Rows: 1, Iterations: 30, Goal: 1e-15, Eval: func(x []float64, jacobian *dense.Matrix) []float64 {
		for j := 0; j < len(x) && jacobian != nil; j++ {
			jacobian.Set(0, j, 2*x[j])
		}
		return []float64{dense.Dot(x, x) - 1}
	}}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		a, b := rng.NormFloat64(), rng.NormFloat64()
		x := []float64{a, b}
		if miss := sphere.Solve(t.Context(), x); miss > 1e-15 || math.Abs(x[0]-a/math.Hypot(a, b)) > 1e-9 {
			t.Errorf("from (%v, %v): %v, which misses by %g", a, b, x, miss)
		}
	}
}

// Where x = 1 and x = 3 cannot both hold, least squares takes their mean.
func TestEquationsWithoutASolution(t *testing.T) {
	clash := gauss.Equations{Rows: 2, Iterations: 50, Eval: func(x []float64, jacobian *dense.Matrix) []float64 {
		if jacobian != nil {
			jacobian.Set(0, 0, 1)
			jacobian.Set(1, 0, 1)
		}
		return []float64{x[0] - 1, x[0] - 3}
	}}
	x := []float64{-7}
	if miss := clash.Solve(t.Context(), x); math.Abs(x[0]-2) > 1e-7 || math.Abs(miss-math.Sqrt2) > 1e-12 {
		t.Errorf("got %v, which misses by %v", x, miss)
	}
}

// The circle x² + y² = 5 meets xy = 2 at (2, 1) alone once x ≥ y ≥ 0.
func TestSystemInAnyUnits(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	for _, unit := range []float64{1e-9, 1, 1e9} {
		circle := expr.Linear([]float64{unit, unit}, []*expr.Expr{expr.Mul(x, x), expr.Mul(y, y)})
		system := gauss.New(&solvers.Problem{
			Goal: solvers.Satisfy,
			Vars: []solvers.Variable{{Symbol: x, Hi: 10}, {Symbol: y, Hi: 10}},
			Constraints: []solvers.Constraint{
				solvers.Eq(circle, expr.Const(5*unit)), solvers.Eq(expr.Mul(x, y), expr.Const(2)), solvers.Le(y, x),
			},
		})
		if got, _ := system.Solve(t.Context(), []float64{9, -3}, gauss.Settings{}); math.Hypot(got[0]-2, got[1]-1) > 1e-12 {
			t.Errorf("unit %g: got %v", unit, got)
		}
	}
}
