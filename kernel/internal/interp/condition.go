package interp

import "github.com/nadir-kernel/nadir/kernel/internal/syntax"

// comparison compiles a <= b <= c: each operand once, and no further than a plain false.
func (c *compiler) comparison(n *syntax.Comparison) code {
	if key, ok := n.First.(*syntax.List); ok && len(n.Links) == 1 && n.Links[0].Op >= syntax.NotIn && c.watched == nil {
		return c.membership(key, n.Links)
	}
	first, links := c.expr(n.First), c.links(n.Links)
	return func(f *frame) operand {
		left := first(f)
		var all Value = Bool(true)
		for i := range links {
			l := &links[i]
			right := l.operand.run(f)
			if _, plain := all.(Bool); plain && left.isNumber() && right.isNumber() && l.op <= syntax.NotEqual {
				all = ordered(l.op, left.number, right.number)
			} else {
				all = l.compare(f.thread, all, left.value(), right.value())
			}
			if holds, plain := all.(Bool); plain && !bool(holds) {
				break
			}
			left = right
		}
		return operand{other: all}
	}
}

// compare returns what a chain has found so far together with its next link.
func (l *link) compare(t *Thread, all, left, right Value) Value {
	for _, part := range l.relate(t, left, right, false) {
		if part != nil {
			var err error
			all, err = t.both(all, part)
			l.at.check(t, err)
		}
	}
	return all
}

// relate returns what the link says of two values: one thing, or two for an interval. For keep, see constrain.
func (l *link) relate(t *Thread, left, right Value, keep bool) (parts [2]Value) {
	var err error
	switch {
	case l.isInterval && HoldsVariable(left):
		ends := right.(*List)
		if parts[0], err = t.constrain(syntax.GreaterEqual, left, ends.At(0), keep); err == nil {
			parts[1], err = t.constrain(syntax.LessEqual, left, ends.At(1), keep)
		}
	case keep && (l.op == syntax.LessEqual || l.op == syntax.GreaterEqual || l.op == syntax.Equal):
		parts[0], err = t.constrain(l.op, left, right, keep)
	default:
		parts[0], err = t.compare(l.op, left, right)
	}
	l.at.check(t, err)
	return parts
}

// membership compiles `[a, b] in d`, which in a model is asked of every pair, so that it makes no list.
func (c *compiler) membership(key *syntax.List, written []syntax.Link) code {
	items, l := c.inputs(key.Items), &c.links(written)[0]
	return func(f *frame) operand {
		var room [shortKey]operand
		parts := readAll(f, items, room[:0])
		whole := l.operand.run(f).value()
		if keys := keysOf(whole); keys != nil {
			if i, isKey := keys.findList(parts, &f.thread.lastKey); isKey {
				return boolean(i >= 0 == (l.op == syntax.In))
			}
		}
		b := Builder{capacity: len(parts)}
		for _, part := range parts {
			l.at.check(f.thread, b.add(part))
		}
		return operand{other: l.compare(f.thread, Bool(true), b.List(), whole)}
	}
}

// logic compiles `and` and `or`, which stop early. Of constraints, `and` makes a list and `or` a disjunction.
func (c *compiler) logic(n *syntax.Logic) code {
	operands, places := []code{c.expr(n.First)}, []*Place{c.place(n.First)}
	for _, l := range n.Links {
		operands, places = append(operands, c.expr(l.X)), append(places, c.place(l.X))
	}
	at, decisive := c.place(n), n.Links[0].Op == syntax.Or
	return func(f *frame) operand {
		var constraints []Value
		for i, next := range operands {
			v := next(f).value()
			if _, plain := v.(Bool); !plain && HoldsConstraint(v) {
				constraints = append(constraints, v)
			} else if places[i].truth(f.thread, v) == decisive {
				return boolean(decisive)
			}
		}
		if constraints == nil {
			return boolean(!decisive)
		}
		v, err := f.thread.connect(constraints, decisive)
		at.check(f.thread, err)
		return operand{other: v}
	}
}

func (t *Thread) connect(constraints []Value, isDisjunction bool) (all Value, err error) {
	if isDisjunction {
		return Either(constraints)
	}
	all = Bool(true)
	for i := 0; i < len(constraints) && err == nil; i++ {
		all, err = t.both(all, constraints[i])
	}
	return all, err
}

// condition compiles an expression that must be true or false. Its common forms make no value on the way.
func (c *compiler) condition(e syntax.Expr) condition {
	c.depth++
	defer func() { c.depth-- }()
	switch n := e.(type) {
	case *syntax.Comparison:
		if len(n.Links) == 1 && n.Links[0].Op <= syntax.NotEqual {
			return c.relation(n)
		}
	case *syntax.Logic:
		parts, decisive := []condition{c.condition(n.First)}, n.Links[0].Op == syntax.Or
		for _, l := range n.Links {
			parts = append(parts, c.condition(l.X))
		}
		return func(f *frame) bool {
			for _, holds := range parts {
				if holds(f) == decisive {
					return decisive
				}
			}
			return !decisive
		}
	}
	run, at := c.expr(e), c.place(e)
	return func(f *frame) bool {
		o := run(f)
		if holds, ok := o.other.(Bool); ok {
			return bool(holds)
		}
		return at.truth(f.thread, o.value())
	}
}

// relation compiles a condition that compares two sides.
func (c *compiler) relation(n *syntax.Comparison) condition {
	first, l, at := c.input(n.First), &c.links(n.Links)[0], c.place(n)
	return func(f *frame) bool {
		left := first.peek(f)
		if !left.isSet() {
			left = first.run(f)
		}
		right := l.operand.peek(f)
		if !right.isSet() {
			right = l.operand.run(f)
		}
		if left.isNumber() && right.isNumber() {
			return bool(ordered(l.op, left.number, right.number))
		}
		return at.truth(f.thread, l.compare(f.thread, Bool(true), left.value(), right.value()))
	}
}

func (p *Place) truth(t *Thread, v Value) bool {
	holds, err := Truth(v)
	p.check(t, err)
	return holds
}

// Truth returns the value of a condition, which must be a boolean.
func Truth(v Value) (bool, error) {
	if b, ok := v.(Bool); ok {
		return bool(b), nil
	}
	err := Wrong("a condition", "true or false", v)
	for leaf := range Leaves(v) {
		switch leaf.(type) {
		case Constraint:
			err.Suggest("a variable has no value until a solve: use r[x] for its value, and min, max or abs for a choice")
		case Bool:
			err.Suggest("wrap a list of conditions in all(...) or any(...)")
		case Number:
			err.Suggest("compare it, as in x != 0")
		}
		break
	}
	return false, err
}
