package nl

import (
	"math"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// maxDepth is the deepest nesting of an expression.
const maxDepth = 1_000_000

// listed is the arity of an operator whose number of operands follows it.
const listed = -1

// An operator builds an expression from its operands.
type operator struct {
	arity int
	build func(args ...*expr.Expr) *expr.Expr
}

func unary(f func(*expr.Expr) *expr.Expr) operator {
	return operator{1, func(args ...*expr.Expr) *expr.Expr { return f(args[0]) }}
}

func binaryOperator(f func(a, b *expr.Expr) *expr.Expr) operator {
	return operator{2, func(args ...*expr.Expr) *expr.Expr { return f(args[0], args[1]) }}
}

// operators are those that Nadir has, by their codes (Gay, Writing .nl Files).
var operators = map[int]operator{
	0:  binaryOperator(expr.Add),
	1:  binaryOperator(expr.Sub),
	2:  binaryOperator(expr.Mul),
	3:  binaryOperator(expr.Div),
	5:  binaryOperator(expr.Power),
	6:  binaryOperator(less),
	11: {listed, expr.Min},
	12: {listed, expr.Max},
	15: unary(expr.Abs),
	16: unary(expr.Neg),
	37: unary(expr.Tanh),
	38: unary(expr.Tan),
	39: unary(expr.Sqrt),
	40: unary(sinh),
	41: unary(expr.Sin),
	42: unary(log10),
	43: unary(expr.Log),
	44: unary(expr.Exp),
	45: unary(cosh),
	46: unary(expr.Cos),
	47: unary(atanh),
	50: unary(asinh),
	52: unary(acosh),
	54: {listed, expr.Sum},
	76: binaryOperator(expr.Power), // with a constant exponent
	77: unary(square),
	78: binaryOperator(expr.Power), // with a constant base
}

// lacked has AMPL's names for the other operators.
var lacked = map[int]string{
	4: "mod", 13: "floor", 14: "ceil", 20: "or", 21: "and", 22: "<", 23: "<=", 24: "=", 28: ">=", 29: ">", 30: "!=",
	34: "not", 35: "if-then-else", 48: "atan2", 49: "atan", 51: "asin", 53: "acos", 55: "div", 56: "precision",
	57: "round", 58: "trunc", 59: "count", 60: "numberof", 61: "numberof", 62: "atleast", 63: "atmost",
	64: "piecewise-linear term", 65: "if-then-else", 66: "exactly", 70: "forall", 71: "exists", 72: "==>", 73: "<==>", 74: "alldiff",
}

func square(x *expr.Expr) *expr.Expr { return expr.Pow(x, 2) }
func log10(x *expr.Expr) *expr.Expr  { return expr.Scale(math.Log10E, expr.Log(x)) }
func sinh(x *expr.Expr) *expr.Expr {
	return expr.Scale(0.5, expr.Sub(expr.Exp(x), expr.Exp(expr.Neg(x))))
}
func cosh(x *expr.Expr) *expr.Expr {
	return expr.Scale(0.5, expr.Add(expr.Exp(x), expr.Exp(expr.Neg(x))))
}
func asinh(x *expr.Expr) *expr.Expr { return areaFunction(x, 1) }
func acosh(x *expr.Expr) *expr.Expr { return areaFunction(x, -1) }

func less(a, b *expr.Expr) *expr.Expr { return expr.Max(expr.Sub(a, b), expr.Const(0)) }

func atanh(x *expr.Expr) *expr.Expr {
	one := expr.Const(1)
	return expr.Scale(0.5, expr.Sub(expr.Log(expr.Add(one, x)), expr.Log(expr.Sub(one, x))))
}

// areaFunction is asinh for c = 1 and acosh for c = -1.
func areaFunction(x *expr.Expr, c float64) *expr.Expr {
	return expr.Log(expr.Add(x, expr.Sqrt(expr.Add(expr.Pow(x, 2), expr.Const(c)))))
}

// lackedName returns AMPL's name for an operator that Nadir lacks.
func lackedName(code int) string {
	if name, ok := lacked[code]; ok {
		return name + " (o" + strconv.Itoa(code) + ")"
	}
	return "o" + strconv.Itoa(code)
}

// expression reads an expression in prefix order. It keeps its own stack, since
// some writers nest a long sum to the left.
func (p *parser) expression() *expr.Expr {
	type pending struct {
		operator
		first int // of its operands
	}
	var open []pending
	var operands []*expr.Expr
	for p.err() == nil {
		if letter := p.letter(); letter != 'o' {
			operands = append(operands, p.leaf(letter))
		} else if open = append(open, pending{p.operator(), len(operands)}); len(open) > maxDepth {
			p.failf("an expression is nested deeper than the limit of %d", maxDepth)
		}
		for p.err() == nil && len(open) > 0 {
			top := open[len(open)-1]
			if len(operands)-top.first < top.arity {
				break
			}
			e := top.build(operands[top.first:]...)
			if e.IsConst() && (math.IsNaN(e.Value()) || math.IsInf(e.Value(), 0)) {
				p.failf("a constant part of the expression has the value %v", e.Value())
			}
			open, operands = open[:len(open)-1], append(operands[:top.first], e)
		}
		if len(open) == 0 {
			return operands[0]
		}
	}
	return expr.Const(0)
}

func (p *parser) operator() operator {
	code := p.count()
	op := operators[code]
	switch op.arity {
	case 0:
		p.failf("the problem uses the operator %s, which Nadir lacks", lackedName(code))
	case listed:
		p.record()
		op.arity = p.count()
	}
	return op
}

func (p *parser) leaf(letter byte) *expr.Expr {
	switch letter {
	case 'v':
		return p.variable()
	case 'n':
		return expr.Const(p.finite())
	case 's':
		return expr.Const(float64(p.integer(2, math.MinInt16, math.MaxInt16, "a short constant")))
	case 'l':
		return expr.Const(float64(p.integer(4, math.MinInt32, math.MaxInt32, "a long constant")))
	case 0:
		p.failf("%s within an expression", cutOff)
	default:
		p.failf("expected an operator, a number or a variable, found %s", source.Quote(string(rune(letter))))
	}
	return expr.Const(0)
}
