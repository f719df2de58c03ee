// Package maths holds the functions of numbers, matrices and expressions.
package maths

import (
	"math"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Entrywise returns the functions that take numbers and expressions alike.
func Entrywise() builtin.Family {
	logTo := func(base float64) func(*expr.Expr) *expr.Expr {
		return func(e *expr.Expr) *expr.Expr { return expr.Div(expr.Log(e), expr.Const(math.Log(base))) }
	}
	halfExp := func(sign float64) func(*expr.Expr) *expr.Expr {
		return func(e *expr.Expr) *expr.Expr {
			return expr.Linear([]float64{0.5, sign / 2}, []*expr.Expr{expr.Exp(e), expr.Exp(expr.Neg(e))})
		}
	}
	return builtin.Family{Section: "Entry by entry, on numbers and expressions", Commands: []builtin.Command{
		entrywise("abs", "The absolute value.", "abs([-2, 3])  # [2, 3]", math.Abs, expr.Abs),
		entrywise("sqrt", "The square root. A point where its argument is negative is infeasible.", "sqrt(9)  # 3", math.Sqrt, expr.Sqrt),
		entrywise("exp", "The exponential function.", "exp(0)  # 1", numeric(expr.OpExp), expr.Exp),
		entrywise("log", "The natural logarithm. A point where its argument is not positive is infeasible.",
			"log(1)  # 0", numeric(expr.OpLog), expr.Log),
		entrywise("log2", "The logarithm to base 2.", "log2(8)  # 3", math.Log2, logTo(2)),
		entrywise("log10", "The logarithm to base 10.", "log10(1000)  # 3", log10, logTo(10)),
		entrywise("sin", "The sine, of radians.", "sin(pi/2)  # 1", math.Sin, expr.Sin),
		entrywise("cos", "The cosine.", "cos(pi)  # -1", math.Cos, expr.Cos),
		entrywise("tan", "The tangent.", "tan(0)  # 0", math.Tan, expr.Tan),
		entrywise("sinh", "The hyperbolic sine.", "sinh(0)  # 0", hyperbolic(math.Sinh), halfExp(-1)),
		entrywise("cosh", "The hyperbolic cosine.", "cosh(0)  # 1", hyperbolic(math.Cosh), halfExp(1)),
		entrywise("tanh", "The hyperbolic tangent.", "tanh(inf)  # 1", math.Tanh, expr.Tanh),
		entrywise("asin", "The inverse of the sine. A point where its argument is outside [-1, 1] is infeasible.",
			"asin(1) == pi/2  # true", numeric(expr.OpAsin), expr.Asin),
		entrywise("acos", "The inverse of the cosine, with the same domain as `asin`.", "acos(1)  # 0", numeric(expr.OpAcos), expr.Acos),
		entrywise("atan", "The inverse of the tangent.", "4atan(1) == pi  # true", math.Atan, expr.Atan),
		{
			Usage: "atan2(y, x)", Help: "The angle of the point `(x, y)`, above `-pi` and up to `pi`. At the origin it is 0.",
			Example: "atan2(0, -1) == pi  # true",
			Run: func(c *builtin.Call) (interp.Value, error) {
				return zipExprs(c, "y", "x", func(y, x *expr.Expr) interp.Value { return interp.FromExpr(expr.Atan2(y, x)) })
			},
		},
		entrywise("asinh", "The inverse of the hyperbolic sine.", "asinh(0)  # 0", math.Asinh, expr.Asinh),
		entrywise("erf", "The error function. The normal distribution function is `(1 + erf(x/sqrt(2)))/2`.",
			"erf(inf)  # 1", math.Erf, expr.Erf),
		entrywise("floor", "Rounds each entry down.", "floor(-2.5)  # -3", math.Floor, expr.Floor),
		entrywise("ceil", "Rounds each entry up.", "ceil(2.1)  # 3", math.Ceil, expr.Ceil),
		entrywise("sign", "-1, 0 or 1 for each entry.", "sign([-4, 0, 2])  # [-1, 0, 1]", numeric(expr.OpSign), expr.Sign),
	}}
}

// Numbers returns the functions that take only numbers.
func Numbers() builtin.Family {
	return builtin.Family{Section: "Numbers", Commands: []builtin.Command{
		{
			Usage: "round(x, digits = 0)", Help: "Rounds each entry to some digits after the point. Halves go away from 0.",
			Example: "round([2.5, pi], digits = 2)  # [2.5, 3.14]", Run: round, Shortcut: interp.Shortcut{OfNumber: math.Round},
		},
		entrywise("factorial", "The product 1·2·…·x.", "factorial(5)  # 120", factorial, nil),
		pairwise("binomial(a, b)", "The number of ways to choose `b` of `a` things.", "binomial(5, 2)  # 10", binomial),
		pairwise("mod(a, b)", "The remainder of `a` divided by `b`, with the sign of `b`.", "mod(-1, 3)  # 2", mod),
		{
			Usage:   "approx(a, b, tol = 1e-6)",
			Help:    "True when every entry has `abs(a - b) <= tol*max(1, abs(b))`. An infinity is near only to itself.",
			Example: "approx([0.1 + 0.2, 1], [0.3, 1])  # true", Run: approx,
		},
		{
			Usage: "isfinite(x)", Help: "For each entry, whether it is a number other than `inf`, `-inf` and `nan`.",
			Example: "isfinite([1, inf, missing])  # [true, false, false]",
			Run: func(c *builtin.Call) (interp.Value, error) {
				return c.Map(c.Value("x"), func(v interp.Value) (interp.Value, error) {
					x, ok := v.(interp.Number)
					return interp.Bool(ok && interp.IsFinite(float64(x))), nil
				})
			},
		},
	}}
}

// entrywise returns the command for a function of one number. symbolic is nil when the
// function cannot take an expression.
func entrywise(name, help, example string, numeric func(float64) float64, symbolic func(*expr.Expr) *expr.Expr) builtin.Command {
	apply := func(v interp.Value) (interp.Value, error) {
		if e, ok := v.(interp.Expr); ok && symbolic != nil {
			return interp.FromExpr(symbolic(e.Expr)), nil
		}
		x, err := plainNumber(name, v)
		if err != nil {
			return nil, err
		}
		y := numeric(x)
		if math.IsNaN(y) && !math.IsNaN(x) {
			return nil, interp.Errorf("%s(%v) is not a real number", name, v)
		}
		return interp.Number(y), nil
	}
	return builtin.Command{
		Usage: name + "(x)", Help: help, Example: example, Shortcut: interp.Shortcut{OfNumber: numeric},
		Run: func(c *builtin.Call) (interp.Value, error) { return c.Map(c.Value("x"), apply) },
	}
}

// pairwise returns the command for a function of two numbers, which gives NaN where it is undefined.
func pairwise(usage, help, example string, f func(a, b float64) float64) builtin.Command {
	run := func(c *builtin.Call) (interp.Value, error) {
		return zipNumbers(c, func(a, b float64) (interp.Value, error) {
			y := f(a, b)
			if math.IsNaN(y) {
				return nil, interp.Errorf("%s(%v, %v) is not defined", c.Signature.Name, interp.Number(a), interp.Number(b))
			}
			return interp.Number(y), nil
		})
	}
	return builtin.Command{Usage: usage, Help: help, Example: example, Shortcut: interp.Shortcut{OfNumbers: f}, Run: run}
}

// zipNumbers applies f to matching entries of the arguments a and b.
func zipNumbers(c *builtin.Call, f func(a, b float64) (interp.Value, error)) (interp.Value, error) {
	return c.Zip(c.Value("a"), c.Value("b"), func(a, b interp.Value) (interp.Value, error) {
		x, err := plainNumber(c.Signature.Name, a)
		if err != nil {
			return nil, err
		}
		y, err := plainNumber(c.Signature.Name, b)
		if err != nil {
			return nil, err
		}
		return f(x, y)
	})
}

func plainNumber(function string, v interp.Value) (float64, error) {
	if x, ok := interp.AsNumber(v); ok {
		return x, nil
	}
	err := interp.Wrong("each entry given to "+function, "a number", v)
	if interp.HoldsVariable(v) {
		err.Suggest("r[x] is the value of x in a result; a variable that takes whole numbers is declared as var k in 0..10")
	}
	return 0, err
}

func round(c *builtin.Call) (interp.Value, error) {
	const mostDigits = 300 // their power of ten must be finite
	digits := c.Integer("digits", -mostDigits, mostDigits)
	scale := math.Pow10(max(digits, -digits))
	return c.Map(c.Value("x"), func(v interp.Value) (interp.Value, error) {
		x, err := plainNumber("round", v)
		switch {
		case digits < 0:
			x = math.Round(x/scale) * scale
		case math.Abs(x*scale) < interp.MaxInteger/2: // beyond that x has no such digits to lose
			x = math.Round(x*scale) / scale
		}
		return interp.Number(x), err
	})
}

func approx(c *builtin.Call) (interp.Value, error) {
	tol, near := c.Number("tol"), true
	if tol < 0 {
		c.Wrong("tol", "0 or more")
	}
	_, err := zipNumbers(c, func(a, b float64) (interp.Value, error) {
		near = near && (a == b || interp.IsFinite(b) && math.Abs(a-b) <= tol*max(1, math.Abs(b)))
		return interp.Number(0), nil
	})
	return interp.Bool(near), err
}

// log10 is exact at the powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	y := expr.OpLog.Apply(x) * (1 / math.Ln10)
	if k := math.Round(y); interp.IsFinite(y) && math.Pow10(int(k)) == x {
		return k
	}
	return y
}

// numeric returns an operation on numbers. Unlike package math, it is right to the ends of the range of floats.
func numeric(op expr.Op) func(float64) float64 {
	return func(x float64) float64 { return op.Apply(x) }
}

// hyperbolic keeps sinh or cosh from overflowing with exp(x), which is twice as large.
func hyperbolic(f func(float64) float64) func(float64) float64 {
	const nearOverflow = 709
	return func(x float64) float64 {
		if math.Abs(x) > nearOverflow {
			return f(x/2) * math.Exp(math.Abs(x)/2)
		}
		return f(x)
	}
}

func mod(a, b float64) float64 {
	var r float64
	if i, j := int64(a), int64(b); math.Abs(a)+math.Abs(b) < interp.MaxInteger && float64(i) == a && float64(j) == b && j != 0 {
		r = float64(i % j) // many times faster than math.Mod
	} else {
		r = math.Mod(a, b)
	}
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return r
}

func factorial(n float64) float64 {
	if n < 0 || n != math.Trunc(n) {
		return math.NaN()
	}
	product := 1.0
	for k := 2.0; k <= n && interp.IsFinite(product); k++ {
		product *= k
	}
	return product
}

func binomial(n, k float64) float64 {
	switch {
	case n < 0 || n != math.Trunc(n) || k != math.Trunc(k) || !interp.IsFinite(n):
		return math.NaN()
	case k < 0 || k > n:
		return 0
	}
	ways := 1.0
	for i := 0.0; i < min(k, n-k) && interp.IsFinite(ways); i++ {
		ways = math.Round(ways * (n - i) / (i + 1))
	}
	return ways
}
