package interp

import (
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A link is a compiled operator with the operand on its right.
type link struct {
	op      syntax.Token
	operand input
	at      *Place
	// isInterval says that it is spelt `in [a, b]`, which for a variable means two constraints.
	isInterval bool
}

func (c *compiler) links(written []syntax.Link) []link {
	links := make([]link, len(written))
	for i, w := range written {
		ends, isList := w.X.(*syntax.List)
		links[i] = link{w.Op, c.input(w.X), c.place(w), w.Op == syntax.In && isList && len(ends.Items) == 2}
	}
	return links
}

func (c *compiler) arithmetic(n *syntax.Arithmetic) code {
	first, links := c.input(n.First), c.links(n.Links)
	return func(f *frame) operand {
		left := first.peek(f)
		if !left.isSet() {
			left = first.run(f)
		}
		for i := range links {
			l := &links[i]
			right := l.operand.peek(f)
			if !right.isSet() {
				right = l.operand.run(f)
			}
			z, isReal := 0.0, left.isNumber() && right.isNumber()
			switch { // the commonest operators are spared a call
			case !isReal:
			case l.op == syntax.Plus:
				z = left.number + right.number
			case l.op == syntax.Minus:
				z = left.number - right.number
			case l.op == syntax.Times:
				z = left.number * right.number
			default:
				z, isReal = calculate(l.op, left.number, right.number)
			}
			if !isReal {
				return finishChain(f, left.value(), right.value(), links[i:], len(links) > 1)
			}
			left.number = z
		}
		return left
	}
}

// finishChain applies links to values of any kind; right is the operand of the first.
func finishChain(f *frame, left, right Value, links []link, isLong bool) operand {
	// Terms that are added to an expression wait here, so that a + b - c is one flat sum.
	var pending terms
	for i := range links {
		l := &links[i]
		if i > 0 {
			right = l.operand.run(f).value()
		}
		if isLong && l.op <= syntax.Minus && pending.extend(left, l.op, right) {
			continue
		}
		if left = pending.flush(left); l.isInnerProduct(left, right) {
			left = left.(*List).oriented(true)
		}
		var err error
		left, err = f.thread.Binary(l.op, left, right)
		l.at.check(f.thread, err)
	}
	return unbox(pending.flush(left))
}

// isInnerProduct reports whether l is a raised dot between two vectors, as in c·x.
func (l *link) isInnerProduct(a, b Value) bool {
	left, leftIsList := a.(*List)
	right, rightIsList := b.(*List)
	return l.op == syntax.Times && leftIsList && rightIsList && left.IsFlat() && right.IsFlat() && !right.row &&
		strings.ContainsAny(l.at.Source.Slice(l.at.Span), "·⋅")
}

// terms is a sum that is being collected.
type terms struct {
	coefs []float64
	exprs []*expr.Expr
}

// extend adds or subtracts a scalar, if the sum holds a variable. The sum starts with first.
func (ts *terms) extend(first Value, op syntax.Token, next Value) bool {
	if ts.exprs == nil && !HoldsVariable(first) && !HoldsVariable(next) {
		return false
	}
	term, ok := AsExpr(next)
	if !ok {
		return false
	}
	if ts.exprs == nil {
		start, ok := AsExpr(first)
		if !ok {
			return false
		}
		ts.coefs, ts.exprs = []float64{1}, []*expr.Expr{start}
	}
	coef := 1.0
	if op == syntax.Minus {
		coef = -1
	}
	ts.coefs, ts.exprs = append(ts.coefs, coef), append(ts.exprs, term)
	return true
}

// flush returns the sum and starts afresh; with nothing collected it returns otherwise.
func (ts *terms) flush(otherwise Value) Value {
	if ts.exprs == nil {
		return otherwise
	}
	sum := expr.Linear(ts.coefs, ts.exprs)
	*ts = terms{}
	return FromExpr(sum)
}

func (c *compiler) unary(n *syntax.Unary) code {
	if n.Op == syntax.Not {
		holds := c.condition(n.X)
		return func(f *frame) operand { return boolean(!holds(f)) }
	}
	x, at, sign := c.expr(n.X), c.place(n), 1.0
	if n.Op == syntax.Minus {
		sign = -1
	}
	signed := func(v Value) (Value, error) {
		if x, ok := AsNumber(v); ok {
			return Number(sign * x), nil
		}
		if e, ok := v.(Expr); ok {
			return FromExpr(expr.Scale(sign, e.Expr)), nil
		}
		return nil, Wrong("what follows a sign", "a number or an expression", v)
	}
	return func(f *frame) operand {
		o := x(f)
		if o.isNumber() {
			return number(sign * o.number)
		}
		v, err := f.thread.Map(o.other, signed)
		at.check(f.thread, err)
		return unbox(v)
	}
}
