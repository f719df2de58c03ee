package nl

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// maxDepth is the deepest nesting of an expression.
const maxDepth = 1_000_000

// An operand is a number, or a condition, which counts as 1 where it holds and 0 elsewhere.
type operand struct {
	*expr.Expr
	*condition // nil in a number
}

// A pending operator waits for its operands.
type pending struct {
	operator
	first int // the place of its first operand
}

// expression reads an expression in prefix order. It keeps its own stack, since
// some writers nest a long sum to the left.
func (p *parser) expression() operand {
	p.open, p.operands, p.choices = p.open[:0], p.operands[:0], 0
	for p.err() == nil {
		if letter := p.letter(); letter != 'o' && letter != 'f' {
			p.operands = append(p.operands, operand{Expr: p.leaf(letter)})
		} else if p.push(p.operator(letter)); len(p.open) > maxDepth {
			p.failf("an expression is nested deeper than the limit of %d", maxDepth)
		}
		for p.err() == nil && len(p.open) > 0 {
			top := p.open[len(p.open)-1]
			if len(p.operands)-top.first < top.arity {
				break
			}
			p.open, p.choices = p.open[:len(p.open)-1], p.choices-count(top.reaches != nil)
			p.operands = append(p.operands[:top.first], p.apply(top.operator, p.operands[top.first:]))
		}
		if len(p.open) == 0 && p.err() == nil {
			return p.operands[0]
		}
	}
	return operand{Expr: expr.Const(0)}
}

func (p *parser) push(op operator) {
	p.open, p.choices = append(p.open, pending{op, len(p.operands)}), p.choices+count(op.reaches != nil)
}

func (p *parser) apply(op operator, args []operand) operand {
	result := op.build(p, args)
	if result.IsConst() && (math.IsNaN(result.Value()) || math.IsInf(result.Value(), 0)) {
		p.failf("a constant part of the expression has the value %v", result.Value())
	}
	if op.safe == nil || p.choices == 0 || p.isDefined(result.Expr) {
		return result
	}
	// AMPL does not evaluate the branch that is not taken, while all of an expression must be defined
	// at a feasible point. So where this operator is not reached, it gets an operand that does no harm.
	reached := p.reached(len(p.operands) - len(args))
	args = slices.Clone(args)
	args[op.safe.operand].Expr = choose(reached, args[op.safe.operand].Expr, expr.Const(op.safe.value))
	return op.build(p, args)
}

// reached returns what is 1 where the open operators evaluate the operand that starts at the given place, and 0 elsewhere.
func (p *parser) reached(end int) *expr.Expr {
	var all []*expr.Expr
	for _, op := range slices.Backward(p.open) {
		if op.reaches != nil && end > op.first {
			all = append(all, op.reaches(p, p.operands[op.first:end]))
		}
		end = op.first
	}
	return expr.Min(append(all, expr.Const(1))...)
}

func (p *parser) operator(letter byte) operator {
	if letter == 'f' {
		op, declared := p.imported[p.count()]
		if p.count() != op.arity || !declared {
			p.failf("the function is not declared, or has the wrong number of arguments")
		}
		return op
	}
	code := p.count()
	op := operators[code]
	switch op.arity {
	case 0:
		p.failf("the problem uses the operator %s, which Nadir lacks", lackedName(code))
	case listed, pieces:
		p.record()
		n := p.integer(4, 1, math.MaxInt32/2, "the number of operands")
		op.arity = n * -op.arity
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
