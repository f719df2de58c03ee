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

// operator builds an expression from its operands.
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

// operatorOf returns the operator with the given code; its arity is 0 if Nadir lacks it.
func operatorOf(code int) operator {
	switch code {
	case 0:
		return binaryOperator(expr.Add)
	case 1:
		return binaryOperator(expr.Sub)
	case 2:
		return binaryOperator(expr.Mul)
	case 3:
		return binaryOperator(expr.Div)
	case 5, 76, 78:
		return binaryOperator(expr.Power)
	case 6:
		return binaryOperator(less)
	case 11:
		return operator{listed, expr.Min}
	case 12:
		return operator{listed, expr.Max}
	case 54:
		return operator{listed, expr.Sum}
	}
	if f := functionOf(code); f != nil {
		return unary(f)
	}
	return operator{}
}

func functionOf(code int) func(*expr.Expr) *expr.Expr {
	switch code {
	case 15:
		return expr.Abs
	case 16:
		return expr.Neg
	case 37:
		return expr.Tanh
	case 38:
		return expr.Tan
	case 39:
		return expr.Sqrt
	case 40:
		return func(x *expr.Expr) *expr.Expr { return expr.Scale(0.5, expr.Sub(expr.Exp(x), expr.Exp(expr.Neg(x)))) }
	case 41:
		return expr.Sin
	case 42:
		return func(x *expr.Expr) *expr.Expr { return expr.Scale(math.Log10E, expr.Log(x)) }
	case 43:
		return expr.Log
	case 44:
		return expr.Exp
	case 45:
		return func(x *expr.Expr) *expr.Expr { return expr.Scale(0.5, expr.Add(expr.Exp(x), expr.Exp(expr.Neg(x)))) }
	case 46:
		return expr.Cos
	case 47:
		return atanh
	case 50:
		return func(x *expr.Expr) *expr.Expr { return areaFunction(x, 1) }
	case 52:
		return func(x *expr.Expr) *expr.Expr { return areaFunction(x, -1) }
	case 77:
		return func(x *expr.Expr) *expr.Expr { return expr.Pow(x, 2) }
	}
	return nil
}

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
	names := map[int]string{
		4: "mod", 13: "floor", 14: "ceil", 20: "or", 21: "and", 22: "<", 23: "<=", 24: "=", 28: ">=", 29: ">", 30: "!=",
		34: "not", 35: "if-then-else", 48: "atan2", 49: "atan", 51: "asin", 53: "acos", 55: "div", 56: "precision",
		57: "round", 58: "trunc", 59: "count", 60: "numberof", 61: "numberof", 62: "atleast", 63: "atmost",
		64: "piecewise-linear term", 65: "if-then-else", 66: "exactly", 70: "forall", 71: "exists", 72: "==>", 73: "<==>", 74: "alldiff",
	}
	if name, ok := names[code]; ok {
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
	op := operatorOf(code)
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
