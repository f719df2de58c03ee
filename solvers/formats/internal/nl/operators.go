package nl

import (
	"math"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// The arities of operators that are followed by a count: of their operands, or of the pieces of a
// piecewise linear term, each of which has two.
const listed, pieces = -1, -2

// An operator builds an expression from its operands.
type operator struct {
	arity int
	build func(p *parser, args []operand) operand
	// safe is for an operator that is not defined everywhere.
	safe *safeOperand
	// reaches is for an operator that does not evaluate all its operands. Given those before, it
	// returns what is 1 where the next is evaluated, and 0 elsewhere.
	reaches func(p *parser, before []operand) *expr.Expr
}

// A safeOperand is a value of one operand for which an operator is defined, whatever the other.
type safeOperand struct {
	operand int
	value   float64
}

func (op operator) definedAt(operand int, value float64) operator {
	op.safe = &safeOperand{operand, value}
	return op
}

func numeric(arity int, f func(p *parser, args []*expr.Expr) *expr.Expr) operator {
	return operator{arity: arity, build: func(p *parser, args []operand) operand {
		numbers := make([]*expr.Expr, len(args))
		for i, arg := range args {
			numbers[i] = arg.Expr
		}
		return operand{Expr: f(p, numbers)}
	}}
}

func unary(f func(*expr.Expr) *expr.Expr) operator {
	return operator{arity: 1, build: func(_ *parser, args []operand) operand { return operand{Expr: f(args[0].Expr)} }}
}

func dyadic(f func(a, b *expr.Expr) *expr.Expr) operator {
	return operator{arity: 2, build: func(_ *parser, args []operand) operand { return operand{Expr: f(args[0].Expr, args[1].Expr)} }}
}

func variadic(f func(...*expr.Expr) *expr.Expr) operator {
	return numeric(listed, func(_ *parser, args []*expr.Expr) *expr.Expr { return f(args...) })
}

// operators are those that Nadir has, by their codes (Gay, Writing .nl Files).
var operators = map[int]operator{
	0:  dyadic(expr.Add),
	1:  dyadic(expr.Sub),
	2:  dyadic(expr.Mul),
	3:  dyadic(expr.Div).definedAt(1, 1),
	4:  dyadic(remainder).definedAt(1, 1),
	5:  dyadic(expr.Power).definedAt(0, 1),
	6:  dyadic(less),
	11: variadic(expr.Min),
	12: variadic(expr.Max),
	13: unary(expr.Floor),
	14: unary(expr.Ceil),
	15: unary(expr.Abs),
	16: unary(expr.Neg),
	20: disjunction(2),
	21: conjunction(2),
	22: comparison(below),
	23: comparison(atMost),
	24: comparison(equal),
	28: comparison(opposite(below)),
	29: comparison(opposite(atMost)),
	30: comparison(opposite(equal)),
	34: {arity: 1, build: func(p *parser, args []operand) operand { return not(p.asCondition(args[0])) }},
	35: {arity: 3, build: ifThenElse, reaches: branchTaken},
	37: unary(expr.Tanh),
	38: unary(expr.Tan).definedAt(0, 0),
	39: unary(expr.Sqrt).definedAt(0, 1),
	40: unary(sinh),
	41: unary(expr.Sin),
	42: unary(log10).definedAt(0, 1),
	43: unary(expr.Log).definedAt(0, 1),
	44: unary(expr.Exp),
	45: unary(cosh),
	46: unary(expr.Cos),
	47: unary(atanh).definedAt(0, 0),
	48: dyadic(expr.Atan2),
	49: unary(expr.Atan),
	50: unary(expr.Asinh),
	51: unary(expr.Asin).definedAt(0, 0),
	52: unary(acosh).definedAt(0, 1),
	53: unary(expr.Acos).definedAt(0, 0),
	54: variadic(sum),
	55: dyadic(quotient).definedAt(1, 1),
	57: toPlaces(0.5), // round
	58: toPlaces(0),   // trunc
	59: {arity: listed, build: countHolding},
	60: {arity: listed, build: numberOf},
	62: comparison(atMost), // atleast k (count ...), and so on
	63: comparison(opposite(below)),
	64: numeric(pieces, piecewiseLinear),
	66: comparison(equal),
	67: comparison(opposite(atMost)),
	68: comparison(below),
	69: comparison(opposite(equal)),
	70: conjunction(listed),
	71: disjunction(listed),
	72: {arity: 3, build: impliesElse, reaches: branchTaken},
	73: {arity: 2, build: equivalent},
	74: {arity: listed, build: allDifferent},
	75: {arity: listed, build: func(p *parser, args []operand) operand { return not(allDifferent(p, args)) }},
	76: dyadic(expr.Power).definedAt(0, 1), // with a constant exponent
	77: unary(square),
	78: dyadic(expr.Power).definedAt(0, 1), // with a constant base
}

// erfName is that of the error function in AMPL's library of imported functions, as the format has no operator for it.
const erfName = "gsl_sf_erf"

// importable are the imported functions that Nadir has.
var importable = map[string]operator{erfName: unary(expr.Erf), "erf": unary(expr.Erf), "sign": unary(expr.Sign)}

// lackedName returns AMPL's name for an operator that Nadir lacks.
func lackedName(code int) string {
	if name, ok := map[int]string{56: "precision", 61: "numberof on text", 65: "if-then-else on text"}[code]; ok {
		return name + " (o" + strconv.Itoa(code) + ")"
	}
	return "o" + strconv.Itoa(code)
}

func square(x *expr.Expr) *expr.Expr       { return expr.Pow(x, 2) }
func log10(x *expr.Expr) *expr.Expr        { return expr.Scale(math.Log10E, expr.Log(x)) }
func positivePart(x *expr.Expr) *expr.Expr { return expr.Max(x, expr.Const(0)) }
func less(a, b *expr.Expr) *expr.Expr      { return positivePart(expr.Sub(a, b)) }

func sinh(x *expr.Expr) *expr.Expr {
	return expr.Scale(0.5, expr.Sub(expr.Exp(x), expr.Exp(expr.Neg(x))))
}

func cosh(x *expr.Expr) *expr.Expr {
	return expr.Scale(0.5, expr.Add(expr.Exp(x), expr.Exp(expr.Neg(x))))
}

func atanh(x *expr.Expr) *expr.Expr {
	one := expr.Const(1)
	return expr.Scale(0.5, expr.Sub(expr.Log(expr.Add(one, x)), expr.Log(expr.Sub(one, x))))
}

func acosh(x *expr.Expr) *expr.Expr {
	return expr.Log(expr.Add(x, expr.Sqrt(expr.Sub(square(x), expr.Const(1)))))
}

// towardsZero returns floor(|x| + shift) with the sign of x.
func towardsZero(x *expr.Expr, shift float64) *expr.Expr {
	size := func(x *expr.Expr) *expr.Expr { return expr.Floor(expr.Add(positivePart(x), expr.Const(shift))) }
	return expr.Sub(size(x), size(expr.Neg(x)))
}

func quotient(a, b *expr.Expr) *expr.Expr  { return towardsZero(expr.Div(a, b), 0) }
func remainder(a, b *expr.Expr) *expr.Expr { return expr.Sub(a, expr.Mul(b, quotient(a, b))) }

// toPlaces is the operator that cuts a number to some decimal places.
func toPlaces(shift float64) operator {
	return numeric(2, func(p *parser, args []*expr.Expr) *expr.Expr {
		if !args[1].IsConst() {
			p.failf("the number of decimal places must be a constant")
		}
		scale := expr.Pow(expr.Const(10), math.Trunc(args[1].Value()))
		return expr.Div(towardsZero(expr.Mul(scale, args[0]), shift), scale)
	})
}

// piecewiseLinear takes slope, breakpoint, slope, ..., slope, and then the argument. The function is 0 at 0,
// so each bend is measured on the side that is away from there.
func piecewiseLinear(p *parser, args []*expr.Expr) *expr.Expr {
	x, data := args[len(args)-1], args[:len(args)-1]
	if len(expr.Vars(data...)) > 0 {
		p.failf("the slopes and breakpoints of a piecewise linear term must be constants")
	}
	coefs, terms := []float64{data[0].Value()}, []*expr.Expr{x}
	for i := 1; i < len(data); i += 2 {
		before, at, after := data[i-1].Value(), data[i], data[i+1].Value()
		if i > 1 && at.Value() < data[i-2].Value() {
			p.failf("the breakpoints of a piecewise linear term must rise")
		}
		beyond := expr.Sub(x, at)
		if at.Value() < 0 {
			beyond, coefs[0] = expr.Neg(beyond), after
		}
		coefs, terms = append(coefs, after-before), append(terms, positivePart(beyond))
	}
	return expr.Linear(coefs, terms)
}
