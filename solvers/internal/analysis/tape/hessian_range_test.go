package tape_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// By the mean value theorem, the enclosure holds a difference quotient of the gradient.
func TestHessianProductEnclosesDifferenceQuotients(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	u := expr.Add(expr.Mul(x, y), x)
	const step = 1e-4
	from, direction := []float64{0.4, 0.9}, []float64{1, 0.5}
	to := []float64{from[0] + step*direction[0], from[1] + step*direction[1]}
	for _, f := range []*expr.Expr{
		expr.Div(u, expr.Exp(y)), expr.Pow(u, 3), expr.Pow(u, -1.3), expr.Sqrt(u), expr.Log(u), expr.Sin(u),
		expr.Cos(u), expr.Tan(u), expr.Tanh(u), expr.Abs(expr.Neg(u)), expr.Min(u, expr.Exp(y)),
		expr.Power(u, y), expr.Power(expr.Const(3), u), expr.Atan2(u, expr.Neg(y)), expr.Asin(u), expr.Acos(u), expr.Atan(u), expr.Erf(u),
	} {
		program := tape.Compile([]*expr.Expr{x, y}, []*expr.Expr{f})
		gradient := func(at []float64) []float64 {
			ev, g := program.Evaluator(), make([]float64, 2)
			ev.Eval(at)
			ev.Gradient([]float64{1}, g)
			return g
		}
		ranges, h := program.Intervals(), make([]interval.Interval, 2)
		ranges.Eval([]interval.Interval{interval.New(from[0], to[0]), interval.New(from[1], to[1])})
		ranges.HessianProduct(0, direction, h)
		for i, r := range h {
			quotient := (gradient(to)[i] - gradient(from)[i]) / step
			if !r.Add(interval.New(-1e-9, 1e-9)).Contains(quotient) || r.Width() > 0.1 {
				t.Errorf("%v: entry %d is %v, and the quotient %v", f, i, r, quotient)
			}
		}
	}
}
