package interp

import (
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// flow says where control goes after a statement.
type flow uint8

const (
	onward flow = iota
	breaking
	continuing
	returning
)

// block compiles statements. If it is valued, the last leaves its value in the frame; used is as in Line.
//
// Inside a function an interrupt is heard only at loops and calls. That lets the result of an
// interrupted solve be returned and assigned.
func (c *compiler) block(stmts []syntax.Stmt, valued, used bool) action {
	c.depth++
	actions := make([]action, len(stmts))
	for i, stmt := range stmts {
		actions[i] = c.line(Line{stmts, i, used}, valued && i == len(stmts)-1)
		if c.level == 0 && c.space == c.globals.names {
			actions[i] = interruptible(actions[i], c.place(stmt))
		}
	}
	c.depth--
	if len(actions) == 1 {
		return actions[0]
	}
	return func(f *frame) flow {
		for _, run := range actions {
			if next := run(f); next != onward {
				return next
			}
		}
		return onward
	}
}

func interruptible(run action, at *Place) action {
	return func(f *frame) flow {
		next := run(f)
		at.check(f.thread, f.thread.Check())
		return next
	}
}

// statement compiles one statement. A frame's result is nothing until a valued statement or a return sets it.
func (c *compiler) statement(l Line, valued bool) action {
	switch n := l.Stmts[l.Index].(type) {
	case *syntax.Assign:
		if items, ok := n.Value.(*syntax.List); ok && len(n.Names) > 1 && len(items.Items) == len(n.Names) && !valued {
			return c.parallelAssignment(n.Names, items.Items)
		}
		value, assign := c.expr(n.Value), c.target(n.Names)
		if slot := c.slotOf(n.Names); slot >= 0 && !valued {
			return func(f *frame) flow {
				f.slots[slot] = value(f)
				return onward
			}
		}
		return func(f *frame) flow {
			o := value(f)
			if assign(f, o); valued {
				f.result = o
			}
			return onward
		}
	case *syntax.Declare:
		return c.declaration(n)
	case *syntax.If:
		holds, then, otherwise := c.condition(n.Cond), c.block(n.Then, valued, l.isUsed()), c.block(n.Else, valued, l.isUsed())
		return func(f *frame) flow {
			if holds(f) {
				return then(f)
			}
			return otherwise(f)
		}
	case *syntax.For:
		return c.forLoop(n)
	case *syntax.While:
		return c.whileLoop(n)
	case *syntax.Return:
		if n.Value == nil {
			return func(*frame) flow { return returning }
		}
		return yielding(c.expr(n.Value), returning)
	case *syntax.Break:
		return func(*frame) flow { return breaking }
	case *syntax.Continue:
		return func(*frame) flow { return continuing }
	case *syntax.Assert:
		return c.assertion(n)
	}
	value := c.bareExpression(l)
	if valued {
		return yielding(value, onward)
	}
	return func(f *frame) flow {
		value(f)
		return onward
	}
}

// parallelAssignment compiles a, b = b, a without the list.
func (c *compiler) parallelAssignment(names []*syntax.Name, items []syntax.Expr) action {
	values, targets := c.inputs(items), make([]target, len(names))
	for i := range names {
		targets[i] = c.target(names[i : i+1])
	}
	return func(f *frame) flow {
		var room [shortKey]operand
		for i, o := range readAll(f, values, room[:0]) {
			if l, ok := o.other.(*List); ok {
				o.other = l.oriented(false) // as an item of a list would be
			}
			targets[i](f, o)
		}
		return onward
	}
}

func yielding(value code, next flow) action {
	return func(f *frame) flow {
		f.result = value(f)
		return next
	}
}

func (c *compiler) assertion(n *syntax.Assert) action {
	claims := c.claims(n.Cond)
	var message code
	if n.Message != nil {
		message = c.expr(n.Message)
	}
	return func(f *frame) flow {
		for _, one := range claims {
			if failure := one.test(f); failure != nil {
				if message != nil {
					failure.Message += ": " + syntax.Clip(message(f).value().String(), maxMessage)
				}
				one.at.fail(f.thread, failure)
			}
		}
		return onward
	}
}

// A claim is one of the conditions that an assertion joins by `and`. It keeps the values of its sides in slots.
type claim struct {
	holds condition
	at    *Place
	sides []*Place
	slots []int
}

func (c *compiler) claims(cond syntax.Expr) []claim {
	if n, ok := cond.(*syntax.Logic); ok && n.Links[0].Op == syntax.And {
		claims := c.claims(n.First)
		for _, l := range n.Links {
			claims = append(claims, c.claims(l.X)...)
		}
		return claims
	}
	const shownSides = 8
	one, sides := claim{at: c.place(cond)}, sidesOf(cond)
	c.watched = map[syntax.Expr]int{}
	for _, side := range sides[:min(len(sides), shownSides)] {
		c.watched[side] = c.newSlot()
		one.sides, one.slots = append(one.sides, c.place(side)), append(one.slots, c.watched[side])
	}
	one.holds, c.watched = c.condition(cond), nil
	return []claim{one}
}

// test evaluates the claim once, and returns nil if it holds.
func (one *claim) test(f *frame) *Error {
	for _, slot := range one.slots {
		f.slots[slot] = unset
	}
	if one.holds(f) {
		return nil
	}
	var sides []string
	for i, slot := range one.slots {
		if text, o := one.sides[i].text(), f.slots[slot]; o.isSet() && text != Brief(o.value()) {
			sides = append(sides, text+" is "+Brief(o.value()))
		}
	}
	failure := &Error{Kind: Assertion, Message: "assertion failed: " + one.at.text()}
	if len(sides) > 0 {
		failure.Message += " (" + strings.Join(sides, "; ") + ")"
	}
	return failure
}

func sidesOf(cond syntax.Expr) (sides []syntax.Expr) {
	switch n := cond.(type) {
	case *syntax.Comparison:
		sides = append(sides, n.First)
		for _, link := range n.Links {
			sides = append(sides, link.X)
		}
	case *syntax.Logic:
		sides = sidesOf(n.First)
		for _, link := range n.Links {
			sides = append(sides, sidesOf(link.X)...)
		}
	case *syntax.Unary:
		sides = sidesOf(n.X)
	case *syntax.Call:
		for _, arg := range n.Args {
			if comparison, ok := arg.Value.(*syntax.Comparison); ok {
				sides = append(sides, sidesOf(comparison)...)
			} else {
				sides = append(sides, arg.Value)
			}
		}
	}
	return sides
}
