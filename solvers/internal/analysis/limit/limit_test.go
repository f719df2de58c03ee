package limit

import (
	"testing"

	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
)

func TestWhatFallsForever(t *testing.T) {
	x, one := e.Var("x"), e.Const(1)
	for f, want := range map[*e.Expr]bool{
		e.Sub(x, e.Pow(x, 2)):                           true,
		e.Neg(e.Log(x)):                                 true,
		e.Sub(e.Sin(x), e.Sqrt(x)):                      true,
		e.Min(e.Cos(x), e.Neg(e.Exp(x))):                true,
		e.Max(e.Const(-1e200), e.Neg(x)):                false,
		e.Neg(e.Tanh(x)):                                false,
		e.Div(e.Neg(x), e.Add(x, one)):                  false,
		e.Mul(e.Neg(x), e.Exp(e.Neg(x))):                false,
		e.Sub(e.Abs(x), x):                              false,
		e.Sub(e.Pow(e.Sub(x, one), 2), e.Pow(x, 2)):     true,
		e.Add(e.Neg(x), e.Scale(0, e.Log(e.Neg(x)))):    false,
		e.Add(e.Neg(x), e.Scale(0, e.Div(x, e.Sin(x)))): false,
	} {
		tails := Along(t.Context(), tape.Compile([]*e.Expr{x}, []*e.Expr{f}), []float64{0}, []float64{1}, []int{1})
		if got := tails != nil && tails[0].FallsForever(); got != want {
			t.Errorf("%v: got %v", f, got)
		}
	}
}

func TestWhatFallsNearAPole(t *testing.T) {
	x, y, one := e.Var("x"), e.Var("y"), e.Const(1) // x = 1/t and y = t
	for f, want := range map[*e.Expr]bool{
		e.Log(x):                         true,
		e.Log(e.Sqrt(e.Abs(e.Neg(x)))):   true,
		e.Div(one, e.Neg(x)):             true,
		e.Neg(e.Pow(x, -0.5)):            true,
		e.Mul(e.Neg(x), e.Pow(y, 2)):     true,
		e.Mul(e.Neg(x), y):               false,
		e.Div(one, x):                    false,
		e.Log(e.Neg(x)):                  false,
		e.Log(e.Sqrt(e.Neg(x))):          false,
		e.Log(e.Add(x, e.Const(1e-200))): false,
		e.Log(e.Sub(e.Mul(x, y), one)):   false,
		e.Mul(x, e.Log(x)):               false,
		e.Div(e.Neg(e.Sin(x)), x):        false,
		e.Neg(e.Pow(e.Neg(x), -0.5)):     false,
	} {
		tails := Along(t.Context(), tape.Compile([]*e.Expr{x, y}, []*e.Expr{f}), []float64{0, 0}, []float64{1, 1}, []int{-1, 1})
		if got := tails != nil && tails[0].FallsForever(); got != want {
			t.Errorf("%v: got %v", f, got)
		}
	}
}

func TestWhatFallsAcrossAZero(t *testing.T) {
	x, one := e.Var("x"), e.Const(1) // x runs from 1 to 2
	d, step := e.Sub(e.Pow(x, 2), e.Const(2)), e.Sub(e.Floor(e.Scale(1.5, x)), e.Const(1.5))
	for _, c := range []struct {
		f, zero *e.Expr
		falls   bool
	}{
		{e.Div(one, d), d, true},
		{e.Log(e.Abs(d)), d, true},
		{e.Div(e.Neg(x), e.Pow(d, 2)), d, true},
		{e.Neg(e.Power(e.Neg(d), e.Neg(x))), d, true},
		{e.Neg(e.Tan(x)), e.Tan(x), true},
		{e.Tan(x), e.Tan(x), false},
		{e.Div(e.Neg(one), d), d, false},
		{e.Log(d), d, false},
		{e.Div(e.Sin(d), d), d, false},
		{e.Div(e.Neg(one), x), x, false},
		{e.Div(one, step), step, false},
		{e.Add(e.Div(one, d), e.Sqrt(d)), d, false},
		{e.Div(one, e.Div(one, d)), e.Div(one, d), false},
	} {
		program := tape.Compile([]*e.Expr{x}, []*e.Expr{c.f, c.zero})
		tails := Across(program, []float64{1}, []float64{2}, program.Outputs[1])
		if got := tails != nil && tails[0].FallsForever(); got != c.falls {
			t.Errorf("%v: got %v", c.f, got)
		}
	}
}
