package limit

import (
	"testing"

	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/tape"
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
		tails := Along(t.Context(), tape.Compile([]*e.Expr{x}, []*e.Expr{f}), []float64{0}, []float64{1})
		if got := tails != nil && tails[0].FallsForever(); got != want {
			t.Errorf("%v: got %v", f, got)
		}
	}
}
