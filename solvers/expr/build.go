package expr

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Linear returns Σ coefs[i]·terms[i]. A term with coefficient zero stays in
// the sum: its variables are still mentioned, and its domain still applies.
func Linear(coefs []float64, terms []*Expr) *Expr {
	sum := &Expr{op: OpSum, args: make([]*Expr, 0, len(terms)), coefs: make([]float64, 0, len(terms))}
	for i, term := range terms {
		c := coefs[i]
		if term.op == OpSum && len(term.args) == 1 && exactProduct(c, term.coefs[0]) {
			c, term = c*term.coefs[0], term.args[0]
		}
		if term.op == OpConst && (term.value == 0 || c == 0) && finite(c) && finite(term.value) {
			continue
		}
		sum.args = append(sum.args, term)
		sum.coefs = append(sum.coefs, c)
	}
	if len(sum.args) == 1 && sum.coefs[0] == 1 {
		return sum.args[0]
	}
	return fold(sum)
}

// Sum returns the sum of the terms, which is 0 when there are none.
func Sum(terms ...*Expr) *Expr { return Linear(slices.Repeat([]float64{1}, len(terms)), terms) }

// Add returns a + b.
func Add(a, b *Expr) *Expr { return Linear([]float64{1, 1}, []*Expr{a, b}) }

// Sub returns a - b.
func Sub(a, b *Expr) *Expr { return Linear([]float64{1, -1}, []*Expr{a, b}) }

// Scale returns c·e.
func Scale(c float64, e *Expr) *Expr { return Linear([]float64{c}, []*Expr{e}) }

// Neg returns -e.
func Neg(e *Expr) *Expr { return Scale(-1, e) }

// Mul returns a·b.
func Mul(a, b *Expr) *Expr {
	switch {
	case a.op == OpConst:
		return Scale(a.value, b)
	case b.op == OpConst:
		return Scale(b.value, a)
	case a == b:
		return Pow(a, 2)
	}
	return &Expr{op: OpMul, args: []*Expr{a, b}}
}

// Div returns a/b, which is undefined where b is 0.
func Div(a, b *Expr) *Expr {
	if b.op == OpConst && b.value == 1 {
		return a
	}
	return fold(&Expr{op: OpDiv, args: []*Expr{a, b}})
}

// Pow returns e to the power p. It is undefined at 0 when p is negative, and
// below 0 unless p is an integer. The square of a Euclidean norm is a sum of squares.
func Pow(e *Expr, p float64) *Expr {
	switch p {
	case 0:
		return Add(Const(1), Scale(0, e))
	case 1:
		return e
	}
	if p == 2 && e.op == OpNorm && e.value == 2 {
		squares := make([]*Expr, len(e.args))
		for i, arg := range e.args {
			squares[i] = Pow(arg, 2)
		}
		return Sum(squares...)
	}
	return fold(&Expr{op: OpPow, value: p, args: []*Expr{e}})
}

// Power returns base to the power exponent, with the value that it has on numbers: a negative
// base has only whole powers, 0 has no negative ones, and 0^0 is 1.
func Power(base, exponent *Expr) *Expr {
	switch {
	case exponent.op == OpConst:
		return Pow(base, exponent.value)
	case base.op == OpConst && base.value == 1:
		return Pow(exponent, 0)
	case base.op == OpConst && base.value > 0:
		return &Expr{op: OpExpBase, value: base.value, args: []*Expr{exponent}}
	}
	return &Expr{op: OpPower, args: []*Expr{base, exponent}}
}

// Abs returns |e|.
func Abs(e *Expr) *Expr { return unary(OpAbs, e) }

// Sqrt returns the square root of e, which is undefined below 0.
func Sqrt(e *Expr) *Expr { return unary(OpSqrt, e) }

// Exp returns the exponential of e.
func Exp(e *Expr) *Expr { return unary(OpExp, e) }

// Log returns the natural logarithm of e, which is defined above 0.
func Log(e *Expr) *Expr { return unary(OpLog, e) }

// Sin returns the sine of e.
func Sin(e *Expr) *Expr { return unary(OpSin, e) }

// Cos returns the cosine of e.
func Cos(e *Expr) *Expr { return unary(OpCos, e) }

// Tan returns the tangent of e.
func Tan(e *Expr) *Expr { return unary(OpTan, e) }

// Tanh returns the hyperbolic tangent of e.
func Tanh(e *Expr) *Expr { return unary(OpTanh, e) }

// Asin returns the inverse sine of e, which is defined from -1 to 1.
func Asin(e *Expr) *Expr { return unary(OpAsin, e) }

// Acos returns the inverse cosine of e, which is defined from -1 to 1.
func Acos(e *Expr) *Expr { return unary(OpAcos, e) }

// Atan returns the inverse tangent of e.
func Atan(e *Expr) *Expr { return unary(OpAtan, e) }

// Atan2 returns the angle of the point (x, y), above -π and up to π. At the origin it is 0.
func Atan2(y, x *Expr) *Expr { return fold(&Expr{op: OpAtan2, args: []*Expr{y, x}}) }

// Asinh returns the inverse hyperbolic sine of e.
func Asinh(e *Expr) *Expr { return unary(OpAsinh, e) }

// Erf returns the error function of e.
func Erf(e *Expr) *Expr { return unary(OpErf, e) }

// Floor returns e rounded down.
func Floor(e *Expr) *Expr { return unary(OpFloor, e) }

// Ceil returns e rounded up.
func Ceil(e *Expr) *Expr { return unary(OpCeil, e) }

// Sign returns -1, 0 or 1, by the sign of e.
func Sign(e *Expr) *Expr { return unary(OpSign, e) }

// Piecewise returns the function of e that joins the points (xs[i], ys[i]) by straight lines.
// It is undefined below the first of xs and above the last.
func Piecewise(e *Expr, xs, ys []float64) (*Expr, error) {
	switch {
	case len(xs) != len(ys):
		return nil, fmt.Errorf("there are %d breakpoints but %d values", len(xs), len(ys))
	case len(xs) < 2:
		return nil, errors.New("a piecewise linear function needs at least two breakpoints")
	}
	for i := 1; i < len(xs); i++ {
		switch run := xs[i] - xs[i-1]; {
		case run <= 0:
			return nil, fmt.Errorf("the breakpoints must rise, but number %d is %v, after %v", i+1, xs[i], xs[i-1])
		case !finite(run) || !finite((ys[i]-ys[i-1])/run):
			return nil, fmt.Errorf("the piece from breakpoint %d to %d has no finite length and slope", i, i+1)
		}
	}
	return fold(&Expr{op: OpPiecewise, args: []*Expr{e}, coefs: slices.Concat(xs, ys)}), nil
}

// Min returns the least of args, which is +∞ when there are none.
func Min(args ...*Expr) *Expr { return extremum(OpMin, args) }

// Max returns the greatest of args, which is -∞ when there are none.
func Max(args ...*Expr) *Expr { return extremum(OpMax, args) }

// Norm returns the p-norm of args for p > 0, +∞ included.
func Norm(args []*Expr, p float64) *Expr {
	switch {
	case len(args) == 0:
		return Const(0)
	case len(args) == 1:
		return Abs(args[0])
	case 1 < p && finite(p):
		return fold(&Expr{op: OpNorm, value: p, args: slices.Clone(args)})
	}
	sizes := make([]*Expr, len(args))
	for i, arg := range args {
		sizes[i] = Abs(arg)
	}
	if math.IsInf(p, 1) {
		return Max(sizes...)
	}
	for i := range sizes {
		sizes[i] = Pow(sizes[i], p)
	}
	return Pow(Sum(sizes...), 1/p)
}

// Elementary returns the sum of all products of k distinct args, unexpanded.
func Elementary(args []*Expr, k int) *Expr {
	switch {
	case k == 0:
		return Const(1)
	case k < 0 || k > len(args):
		return Const(0)
	case k == 1:
		return Sum(args...)
	}
	return fold(&Expr{op: OpElementary, value: float64(k), args: slices.Clone(args)})
}

// With returns the operation at the root of e applied to other operands.
func (e *Expr) With(args []*Expr) *Expr {
	switch e.op {
	case OpConst, OpVar:
		return e
	case OpSum:
		return Linear(e.coefs, args)
	case OpMul:
		return Mul(args[0], args[1])
	case OpPower:
		return Power(args[0], args[1])
	}
	return fold(&Expr{op: e.op, value: e.value, coefs: e.coefs, args: slices.Clone(args)})
}

func unary(op Op, e *Expr) *Expr { return fold(&Expr{op: op, args: []*Expr{e}}) }

func extremum(op Op, args []*Expr) *Expr {
	if len(args) == 1 {
		return args[0]
	}
	return fold(&Expr{op: op, args: slices.Clone(args)})
}

// fold returns the value of e when all its operands are constants, else e.
func fold(e *Expr) *Expr {
	if slices.ContainsFunc(e.args, func(arg *Expr) bool { return arg.op != OpConst }) {
		return e
	}
	values := make([]float64, len(e.args))
	for i, arg := range e.args {
		values[i] = arg.value
	}
	return Const(e.apply(values))
}

func exactProduct(a, b float64) bool {
	const underflow = 0x1p-900 // near it, the error of a product need not be a float
	p := float64(a * b)
	return a == 0 || b == 0 || math.Abs(p) > underflow && math.FMA(a, b, -p) == 0
}

func finite(v float64) bool { return v-v == 0 }

// New builds a node of any operation but OpVar from its operands and from its Coefs, or else its Value.
func New(op Op, numbers []float64, args []*Expr) (*Expr, error) {
	hasValue := op == OpConst || op == OpPow || op == OpExpBase || op == OpNorm || op == OpElementary
	operands := map[Op]int{OpMul: 2, OpDiv: 2, OpPower: 2, OpAtan2: 2, OpSum: len(numbers)}[op]
	if op == OpMin || op == OpMax || op == OpNorm || op == OpElementary {
		operands = len(args)
	} else if op != OpConst && op != OpSum {
		operands = max(operands, 1)
	}
	if op == OpVar || int(op) >= len(opNames) || len(args) != operands || slices.Contains(args, nil) || hasValue && len(numbers) == 0 {
		return nil, errors.New("an operation lacks an operand or a number")
	}
	switch op {
	case OpConst:
		return Const(numbers[0]), nil
	case OpSum:
		return Linear(numbers, args), nil
	case OpMul:
		return Mul(args[0], args[1]), nil
	case OpDiv:
		return Div(args[0], args[1]), nil
	case OpPow:
		return Pow(args[0], numbers[0]), nil
	case OpExpBase:
		return Power(Const(numbers[0]), args[0]), nil
	case OpPower:
		return Power(args[0], args[1]), nil
	case OpPiecewise:
		return Piecewise(args[0], numbers[:len(numbers)/2], numbers[len(numbers)/2:])
	case OpMin, OpMax:
		return extremum(op, args), nil
	case OpNorm:
		return Norm(args, numbers[0]), nil
	case OpElementary:
		return Elementary(args, int(numbers[0])), nil
	}
	return fold(&Expr{op: op, args: slices.Clone(args)}), nil
}
