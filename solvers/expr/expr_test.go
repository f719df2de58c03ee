package expr_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	e "github.com/nadir-kernel/nadir/solvers/expr"
)

func Example() {
	x := e.Var("x")
	f := e.Sub(e.Pow(e.Add(x, e.Const(2)), 2), e.Scale(3, e.Sin(x)))
	fmt.Println(f, "is", e.Eval(func(*e.Expr) float64 { return 0 }, f)[0], "at 0")
	// Output: (x + 2)^2 - 3*sin(x) is 4 at 0
}

func TestTextKeepsTheMeaning(t *testing.T) {
	x, y := e.Var("x"), e.Var("y")
	for want, f := range map[string]*e.Expr{
		"x - (y - 1)":     e.Sub(x, e.Sub(y, e.Const(1))),
		"x/(x*y)":         e.Div(x, e.Mul(x, y)),
		"(-x)^2":          e.Pow(e.Neg(x), 2),
		"(x^2)^0.5":       e.Pow(e.Pow(x, 2), 0.5),
		"y":               e.Linear([]float64{0, 1}, []*e.Expr{x, y}),
		"norm([x, y], 3)": e.Norm([]*e.Expr{x, y}, 3),
	} {
		if got := f.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestHugeGraphsPrintShort(t *testing.T) {
	x := e.Var("x")
	long, deep, shared := x, x, x
	for i := range 100_000 {
		long, deep, shared = e.Add(long, e.Scale(float64(i+2), x)), e.Sin(deep), e.Add(e.Cos(shared), shared)
	}
	for prefix, f := range map[string]*e.Expr{"x + 2*x + 3*x": long, "sin(sin(": deep, "cos(cos(": shared} {
		if text := f.String(); !strings.HasPrefix(text, prefix) || !strings.HasSuffix(text, "…") || len(text) > 500 {
			t.Errorf("got %s", text)
		}
	}
}

func TestOutsideTheDomainIsNaN(t *testing.T) {
	x := e.Var("x")
	log := e.Log(x)
	for _, f := range []*e.Expr{log, e.Div(e.Const(1), x), e.Pow(x, -2), e.Scale(0, log), e.Max(log, x), e.Pow(log, 0)} {
		if got := e.Eval(func(*e.Expr) float64 { return 0 }, f)[0]; !math.IsNaN(got) {
			t.Errorf("%v at 0 is %v", f, got)
		}
	}
}
