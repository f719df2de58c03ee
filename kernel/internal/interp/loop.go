package interp

import (
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// MaxInteger is where float64 stops holding every whole number.
const MaxInteger = 1 << 53

// rounds is what a loop runs over. A range a..b has neither list nor sequence, and so takes no memory.
type rounds struct {
	first, count int
	list         *List
	sequence     Sequence
}

func (r *rounds) at(i int) operand {
	switch {
	case r.list != nil:
		return r.list.operand(i)
	case r.sequence != nil:
		return unbox(r.sequence.At(i))
	}
	return number(float64(r.first + i))
}

func (c *compiler) integers(n *syntax.Range) func(*frame) rounds {
	end := func(e syntax.Expr) func(*frame) int {
		value, at := c.expr(e), c.place(e)
		return func(f *frame) int {
			o := value(f)
			if i := int(o.number); o.isNumber() && float64(i) == o.number && -MaxInteger <= i && i <= MaxInteger {
				return i
			}
			err := Wrong("an end of a..b", "a whole number", o.value()).Suggest("round it with floor or ceil, or use linspace(a, b, n)")
			if _, whole := AsInt(o.value()); whole {
				err = Limitf("an end of a..b is past the limit of 2^53")
			}
			panic(thrown{at.locate(f.thread, err)})
		}
	}
	from, to := end(n.From), end(n.To)
	return func(f *frame) rounds {
		first := from(f)
		return rounds{first: first, count: max(0, to(f)-first+1)}
	}
}

func (c *compiler) integerList(n *syntax.Range) code {
	span, at := c.integers(n), c.place(n)
	return func(f *frame) operand {
		r := span(f)
		at.check(f.thread, CheckEntries(float64(r.count)))
		numbers := make([]float64, r.count)
		for i := range numbers {
			numbers[i] = float64(r.first + i)
		}
		return unbox(Numbers(numbers))
	}
}

func (c *compiler) rounds(e syntax.Expr) func(*frame) rounds {
	if n, ok := e.(*syntax.Range); ok {
		return c.integers(n)
	}
	value, at := c.expr(e), c.place(e)
	return func(f *frame) rounds {
		v := value(f).value()
		switch v := v.(type) {
		case *List:
			return rounds{count: v.Len(), list: v}
		case *Dict:
			return rounds{count: v.Len(), list: v.keys.List()}
		case Sequence:
			return rounds{count: v.Len(), sequence: v}
		}
		wrong := Wrong("what a loop runs over", "a list", v)
		if _, isNumber := v.(Number); isNumber {
			wrong.Suggest("write 1..%s", at.text())
		}
		panic(thrown{at.locate(f.thread, wrong)})
	}
}

// A clause is a compiled `for` or `if`.
type clause struct {
	rounds func(*frame) rounds
	assign target
	slot   int       // where assign puts the item, if that is all it does; or -1
	filter condition // in place of the other two
	at     *Place
}

// A nest is clauses, each inside the one before.
type nest []clause

// nest compiles clauses. If they own their names, those stay bound until the caller unbinds them.
func (c *compiler) nest(written []syntax.Clause, ownNames bool) (n nest) {
	for _, w := range written {
		one := clause{at: c.place(w.X)}
		if c.depth++; w.Names == nil {
			one.filter = c.condition(w.X)
		} else {
			one.rounds = c.rounds(w.X)
			for i := 0; ownNames && i < len(w.Names); i++ {
				c.bind(w.Names[i].Name, true)
			}
			one.assign, one.slot = c.target(w.Names), c.slotOf(w.Names)
		}
		n = append(n, one)
	}
	return n
}

// leave, when deferred with the compiler's state before a nest, ends that nest.
func (c *compiler) leave(names *binding, depth int) { c.names, c.depth = names, depth }

// run does the body for each combination that the clauses give, until it breaks or returns.
func (n nest) run(f *frame, body action) flow {
	for ; len(n) > 0 && n[0].filter != nil; n = n[1:] {
		if !n[0].filter(f) {
			return onward
		}
	}
	if len(n) == 0 {
		return body(f)
	}
	items := n[0].rounds(f)
	for i := range items.count {
		n[0].enter(f, items.at(i))
		var next flow
		if len(n) == 1 {
			next = body(f)
		} else {
			next = n[1:].run(f, body)
		}
		if next == breaking || next == returning {
			return next
		}
	}
	return onward
}

func (one *clause) enter(f *frame, item operand) {
	if f.thread.Context.Err() != nil {
		one.at.fail(f.thread, f.thread.stopped())
	}
	if one.slot >= 0 {
		f.slots[one.slot] = item
	} else {
		one.assign(f, item)
	}
}

func (c *compiler) forLoop(n *syntax.For) action {
	defer c.leave(c.names, c.depth)
	clauses, body := c.nest(n.Clauses, false), c.block(n.Body, false, false)
	return func(f *frame) flow {
		if clauses.run(f, body) == returning {
			return returning
		}
		return onward
	}
}

func (c *compiler) whileLoop(n *syntax.While) action {
	holds, body, at := c.condition(n.Cond), c.block(n.Body, false, false), c.place(n.Cond)
	return func(f *frame) flow {
		for {
			if at.check(f.thread, f.thread.Check()); !holds(f) {
				return onward
			}
			switch body(f) {
			case returning:
				return returning
			case breaking:
				return onward
			}
		}
	}
}

func (c *compiler) comprehension(n *syntax.Comprehension) code {
	defer c.leave(c.names, c.depth)
	innerRounds, review := c.innerRounds(n.Clauses), c.reviewGenerator(n.Clauses, n.Item)
	clauses, item, at := c.nest(n.Clauses, true), c.expr(n.Item), c.place(n)
	return func(f *frame) operand {
		items := clauses[0].rounds(f)
		var b Builder
		if inner, known := innerRounds(f); known {
			at.check(f.thread, CheckEntries(inner*float64(items.count)))
			b.capacity = int(inner) * items.count
		}
		add := func(f *frame) flow {
			at.check(f.thread, b.add(item(f)))
			return onward
		}
		growth := forecast{rounds: items.count}
		for i := range items.count {
			clauses[0].enter(f, items.at(i))
			clauses[1:].run(f, add)
			at.check(f.thread, growth.check(i+1, b.list.entries))
		}
		made := b.List()
		review(f, made)
		return unbox(made)
	}
}

// innerRounds compiles how many rounds the clauses after the first make together, if that is
// plain before they run: each is a range between numbers or names from outside.
func (c *compiler) innerRounds(clauses []syntax.Clause) func(*frame) (count float64, known bool) {
	fixed := func(end syntax.Expr) code {
		switch n := end.(type) {
		case *syntax.Number:
			return c.expr(n)
		case *syntax.Name:
			isOwn := func(own *syntax.Name) bool { return own.Name == n.Name }
			if !slices.ContainsFunc(clauses, func(c syntax.Clause) bool { return slices.ContainsFunc(c.Names, isOwn) }) {
				return c.resolve(n.Name).read
			}
		}
		return nil
	}
	var spans [][2]code
	for _, w := range clauses[1:] {
		var ends [2]code
		if span, ok := w.X.(*syntax.Range); ok && w.Names != nil {
			ends = [2]code{fixed(span.From), fixed(span.To)}
		}
		if ends[0] == nil || ends[1] == nil {
			return func(*frame) (float64, bool) { return 0, false }
		}
		spans = append(spans, ends)
	}
	return func(f *frame) (float64, bool) {
		count := 1.0
		for _, ends := range spans {
			from, fromIsWhole := AsInt(ends[0](f).value())
			to, toIsWhole := AsInt(ends[1](f).value())
			if !fromIsWhole || !toIsWhole {
				return 0, false // the loop reports it, if it gets that far
			}
			count = min(count*max(0, float64(to)-float64(from)+1), MaxInteger)
		}
		return count, true
	}
}

// A forecast refuses a comprehension early, when a long run of equal rounds shows that it is
// a rectangle past the limit.
type forecast struct {
	rounds, perRound int
	uneven           bool
}

func (f *forecast) check(done, entries int) error {
	const longRun = 500_000 // entries
	if done == 1 {
		f.perRound = entries
	}
	f.uneven = f.uneven || entries != done*f.perRound
	if f.uneven || done < 2 || entries < longRun || f.perRound < 2 {
		return nil
	}
	return checkCount(float64(f.rounds) * float64(f.perRound))
}
