// Package exprtest makes random expressions for property tests.
package exprtest

import (
	"fmt"
	"math/rand/v2"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Vars returns the variables x1 to xn.
func Vars(n int) []*expr.Expr {
	vars := make([]*expr.Expr, n)
	for i := range vars {
		vars[i] = expr.Var(fmt.Sprint("x", i+1))
	}
	return vars
}

// A Class is a set of operations; each holds those before it.
type Class int

// The classes, valued as the number of their operations.
const (
	Polynomial Class = 6
	Smooth     Class = 10
	Nonsmooth  Class = 14
	Partial    Class = 19 // with operations that are not defined everywhere
	Any        Class = 25 // with the remaining functions, some of which jump
)

// partialPowers are exponents with a pole at 0, or undefined below it, or both.
var partialPowers = []float64{-2, -1, -0.5, 0.3, 1.5}

// Inverses are inverse functions and erf, and Steps are the step functions.
var (
	Inverses = []func(*expr.Expr) *expr.Expr{expr.Asin, expr.Acos, expr.Atan, expr.Asinh, expr.Erf}
	Steps    = []func(*expr.Expr) *expr.Expr{expr.Floor, expr.Ceil, expr.Sign}
)

var breakpoints = []float64{-6, -1.3, 0, 0.5, 2, 9}

// Zigzag returns a piecewise linear function of e whose values at the breakpoints are drawn from height.
func Zigzag(e *expr.Expr, height func() float64) *expr.Expr {
	heights := make([]float64, len(breakpoints))
	for i := range heights {
		heights[i] = height()
	}
	f, _ := expr.Piecewise(e, breakpoints, heights) // the breakpoints rise
	return f
}

// Random returns an expression of the class in vars, at most depth operations deep.
func Random(rng *rand.Rand, class Class, vars []*expr.Expr, depth int) *expr.Expr {
	const tenths = 30 // coefficients are decimals up to ±3, few of them floats
	coef := func() float64 { return float64(rng.IntN(2*tenths+1)-tenths) / 10 }
	if depth == 0 {
		v := vars[rng.IntN(len(vars))]
		if rng.IntN(2) == 0 {
			return v
		}
		return expr.Add(v, expr.Const(coef()))
	}
	sub := func() *expr.Expr { return Random(rng, class, vars, max(0, depth-1-rng.IntN(3)/2)) }
	mix := func() *expr.Expr { return expr.Linear([]float64{coef(), coef()}, []*expr.Expr{sub(), sub()}) }
	return []func() *expr.Expr{
		mix,
		func() *expr.Expr { return expr.Add(sub(), sub()) },
		func() *expr.Expr { return expr.Mul(sub(), sub()) },
		func() *expr.Expr { return expr.Pow(sub(), float64(2+rng.IntN(4)/3)) },
		func() *expr.Expr { return expr.Div(mix(), expr.Const(3)) },
		func() *expr.Expr { return expr.Elementary([]*expr.Expr{sub(), vars[0], sub()}, 2) },
		func() *expr.Expr { return expr.Exp(expr.Scale(0.5, sub())) },
		func() *expr.Expr { return expr.Sin(sub()) },
		func() *expr.Expr { return expr.Cos(sub()) },
		func() *expr.Expr { return expr.Tanh(sub()) },
		func() *expr.Expr { return expr.Abs(sub()) },
		func() *expr.Expr { return expr.Max(sub(), sub()) },
		func() *expr.Expr { return expr.Min(sub(), sub()) },
		func() *expr.Expr { return expr.Norm([]*expr.Expr{sub(), sub()}, float64(2+rng.IntN(2))) },
		func() *expr.Expr { return expr.Log(sub()) },
		func() *expr.Expr { return expr.Sqrt(sub()) },
		func() *expr.Expr { return expr.Div(sub(), sub()) },
		func() *expr.Expr { return expr.Pow(sub(), partialPowers[rng.IntN(len(partialPowers))]) },
		func() *expr.Expr { return expr.Tan(sub()) },
		func() *expr.Expr { return expr.Power(sub(), sub()) },
		func() *expr.Expr { return expr.Power(expr.Const(coef()), sub()) },
		func() *expr.Expr { return expr.Atan2(sub(), sub()) },
		func() *expr.Expr { return Inverses[rng.IntN(len(Inverses))](sub()) },
		func() *expr.Expr { return Steps[rng.IntN(len(Steps))](sub()) },
		func() *expr.Expr { return Zigzag(sub(), coef) },
	}[rng.IntN(int(class))]()
}

// Point returns a point whose n coordinates lie between lo and hi.
func Point(rng *rand.Rand, n int, lo, hi float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = lo + (hi-lo)*rng.Float64()
	}
	return x
}

// At returns the value of e at the point x of vars, straight from the graph.
func At(e *expr.Expr, vars []*expr.Expr, x []float64) float64 {
	values := make(map[*expr.Expr]float64, len(vars))
	for i, v := range vars {
		values[v] = x[i]
	}
	return expr.Eval(func(v *expr.Expr) float64 { return values[v] }, e)[0]
}
