package split

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

func derive(t *testing.T, f *expr.Expr, vars []*expr.Expr, lo, hi float64) (*expr.Expr, Rules) {
	box := slices.Repeat([]interval.Interval{interval.New(lo, hi)}, len(vars))
	h, rules := Derive(t.Context(), tape.Compile(vars, []*expr.Expr{f}), vars, box)
	return h[0], rules
}

// checkConvex tests G and H at the midpoints of random segments, long and short.
func checkConvex(t *testing.T, f, h *expr.Expr, vars []*expr.Expr, lo, hi float64) {
	t.Helper()
	rng := par.Rand(1, 0)
	evaluator := tape.Compile(vars, []*expr.Expr{expr.Add(f, h), h}).Evaluator()
	for k := range 60 {
		a, b, middle := exprtest.Point(rng, len(vars), lo, hi), exprtest.Point(rng, len(vars), lo, hi), make([]float64, len(vars))
		for i := range a {
			b[i] = a[i] + (b[i]-a[i])/float64(1+k%2*20)
			middle[i] = (a[i] + b[i]) / 2
		}
		atA, atB := slices.Clone(evaluator.Eval(a)), slices.Clone(evaluator.Eval(b))
		for part, v := range evaluator.Eval(middle) {
			if v-(atA[part]+atB[part])/2 > 1e-9*(1+math.Abs(v)) {
				t.Fatalf("for %v, %c is not convex between %v and %v; H is %v", f, "GH"[part], a, b, h)
			}
		}
	}
}

func TestBothPartsAreConvex(t *testing.T) {
	const cases = 3000
	vars, derived := exprtest.Vars(3), 0
	for k := range cases {
		lo, hi := []float64{-1.5, 0.2}[k%2], 1.5
		f := exprtest.Random(par.Rand(7, k), exprtest.Partial, vars, 1+k%3)
		if h, rules := derive(t, f, vars, lo, hi); rules&LastResort == 0 {
			derived++
			checkConvex(t, f, h, vars, lo, hi)
		}
	}
	if derived < cases*3/4 {
		t.Errorf("only %d of %d splits did without the last resort", derived, cases)
	}
}

func TestRules(t *testing.T) {
	vars := exprtest.Vars(2)
	x, y := vars[0], vars[1]
	for _, c := range []struct {
		f     *expr.Expr
		rules Rules
		h     float64 // at (-1, 2)
	}{
		{expr.Add(expr.Exp(x), expr.Abs(y)), 0, 0},
		{expr.Sub(expr.Pow(x, 4), expr.Abs(y)), Signs, 2},
		{expr.Add(expr.Scale(4, expr.Mul(x, y)), x), Eigenvalues, 9},
		{expr.Mul(x, y), Products, 2.25},
		{expr.Pow(x, 3), OddPowers, 1},
		{expr.Sin(y), Bounds, 2},
		{expr.Abs(expr.Sub(expr.Pow(y, 2), x)), Kinks | Signs, 5},
		{expr.Div(x, y), LastResort, math.NaN()},
	} {
		h, rules := derive(t, c.f, vars, -3, 3)
		if got := exprtest.At(h, vars, []float64{-1, 2}); rules&c.rules != c.rules || math.Abs(got-c.h) > 1e-12 {
			t.Errorf("%v: H is %v with the value %v, by %v", c.f, h, got, rules.Names())
		}
	}
}

func TestLargeFormUsesTheDiagonal(t *testing.T) {
	vars := exprtest.Vars(maxEigenSize + 1)
	var products []*expr.Expr
	for i := 1; i < len(vars); i++ {
		products = append(products, expr.Mul(vars[i-1], vars[i]))
	}
	f := expr.Sum(products...)
	h, _ := derive(t, f, vars, -1, 1)
	checkConvex(t, f, h, vars, -1, 1)
}
