package interp

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// A Builtin is a function that is not the user's.
type Builtin interface {
	Callable
	Traits() *Traits
}

// Traits is what the evaluator may know of a built-in function without calling it.
type Traits struct {
	// TakesConstraints says that `subject to` may follow a call.
	TakesConstraints bool
	// Acts says that a call may do more than give a value, or take long.
	Acts bool
	Shortcut
}

// A Shortcut gives the value of a built-in function's most common calls, without boxing any number.
// Each of its functions may be nil, and gives NaN to have the call made in full.
type Shortcut struct {
	OfNumber  func(x float64) float64
	OfNumbers func(x, y float64) float64
	OfValue   func(v Value) float64
}

// A site is a compiled call.
type site struct {
	node         *syntax.Call
	at, calleeAt *Place
	callee       input
	positional   []input
	named        []code
	constraints  func(*frame) []Value // may be nil, as may method
	method       code
	depth        int        // how deep it lies in its function
	includer     *namespace // for a call of include, the namespace that it is written in
}

func (c *compiler) call(n *syntax.Call) code {
	s := &site{node: n, at: c.place(n), calleeAt: c.place(n.Fn), callee: c.input(n.Fn), depth: c.depth}
	for _, arg := range n.Args {
		if arg.Name == nil {
			s.positional = append(s.positional, c.input(arg.Value))
		} else {
			s.named = append(s.named, c.expr(arg.Value))
		}
	}
	if n.Constraints != nil {
		s.constraints = c.constraints(n.Constraints)
	}
	if n.Method != nil {
		s.method = c.expr(n.Method)
	}
	if name, ok := n.Fn.(*syntax.Name); ok && name.Name == includeName && c.level == 0 {
		s.includer = c.space
	}
	if s.named != nil || s.constraints != nil || s.method != nil || n.Entrywise {
		return func(f *frame) operand { return s.callAny(f, s.callee.run(f).value()) }
	}
	run := s.plainCall()
	if name, ok := n.Fn.(*syntax.Name); ok {
		return s.withShortcut(c.resolve(name.Name), run)
	}
	return run
}

// withShortcut returns the code for a call of a name that, unless the user hides it, is a built-in with a shortcut.
func (s *site) withShortcut(name *reference, run code) code {
	if name.slots != nil || name.cell.isOwn || len(s.positional) != 1 && len(s.positional) != 2 {
		return run
	}
	b, ok := name.cell.value.other.(Builtin)
	if !ok {
		return run
	}
	short, cell, first, last := b.Traits().Shortcut, name.cell, &s.positional[0], &s.positional[len(s.positional)-1]
	if first == last && short.OfNumber == nil && short.OfValue == nil || first != last && short.OfNumbers == nil {
		return run
	}
	return func(f *frame) operand {
		if cell.isOwn {
			return run(f)
		}
		x, z := first.peek(f), math.NaN()
		if !x.isSet() {
			x = first.run(f)
		}
		y := x
		switch {
		case first != last:
			if y = last.peek(f); !y.isSet() {
				y = last.run(f)
			}
			if x.isNumber() && y.isNumber() {
				z = short.OfNumbers(x.number, y.number)
			}
		case x.isNumber() && short.OfNumber != nil:
			z = short.OfNumber(x.number)
		case !x.isNumber() && short.OfValue != nil:
			z = short.OfValue(x.other)
		}
		if math.IsNaN(z) {
			return s.finish(f, b, []operand{x, y}[:len(s.positional)])
		}
		return number(z)
	}
}

// plainCall returns the code for a call with all its arguments by position. Those of a function
// of the user's go straight into its frame.
func (s *site) plainCall() code {
	return func(f *frame) operand {
		o := s.callee.peek(f)
		if !o.isSet() {
			o = s.callee.run(f)
		}
		callee, isOwn := o.other.(*Function)
		if !isOwn || len(s.positional) < callee.required || len(s.positional) > len(callee.params) {
			return s.callAny(f, o.value())
		}
		t := f.thread
		inner := t.newFrame(callee.layout, callee.outer)
		for i := range s.positional {
			if o = s.positional[i].peek(f); !o.isSet() {
				o = s.positional[i].run(f)
			}
			inner.slots[i] = o
		}
		if t.isTooDeep() || t.Context.Err() != nil {
			s.at.fail(t, t.refusal())
		}
		t.enter(s.depth)
		t.sites = append(t.sites, s.at)
		for i := len(s.positional); i < len(callee.defaults); i++ {
			inner.slots[i] = callee.defaults[i](inner)
		}
		o = callee.body(inner)
		t.sites = t.sites[:len(t.sites)-1]
		t.leave(s.depth)
		t.release(inner, callee.layout)
		return o
	}
}

func (s *site) callAny(f *frame, v Value) operand {
	callee, ok := v.(Callable)
	if !ok {
		s.calleeAt.fail(f.thread, f.thread.notCallable(s.calleeAt.text(), v))
	}
	s.at.check(f.thread, f.thread.mayCall(callee)) // before the work on the arguments
	var room [shortKey]operand
	return s.finish(f, callee, readAll(f, s.positional, room[:0]))
}

// finish makes a call whose arguments by position are known.
func (s *site) finish(f *frame, callee Callable, positional []operand) operand {
	t, args, call := f.thread, s.arguments(f, positional), (*Thread).call
	if s.node.Entrywise {
		call = (*Thread).callEntrywise
	}
	t.at, t.includer, t.depth = s.at, s.includer, t.depth+s.depth
	v, err := call(t, callee, args)
	t.includer, t.depth = nil, t.depth-s.depth
	s.at.check(t, err)
	return unbox(v)
}

// arguments evaluates all that follows the arguments by position.
func (s *site) arguments(f *frame, positional []operand) Args {
	args := Args{Positional: make([]Value, len(positional)), Syntax: s.node, Source: s.at.Source}
	for i, o := range positional {
		args.Positional[i] = o.value()
	}
	for i, argument := range s.named {
		args.Named = append(args.Named, Named{s.node.Args[len(positional)+i].Name.Name, argument(f).value()})
	}
	if s.constraints != nil {
		args.Constraints = s.constraints(f)
	}
	if s.method != nil {
		args.Method = s.method(f).value()
	}
	return args
}

func (t *Thread) isTooDeep() bool { return t.calls >= MaxCalls || t.depth >= maxDepth }

// refusal returns why the thread may begin no call: it is interrupted, or too deep.
func (t *Thread) refusal() error {
	if err := t.Check(); err != nil {
		return err
	}
	return Limitf("the recursion is deeper than the limit of %d calls", t.calls).
		Suggest("see that it has a case that ends it, or write a loop")
}

// enter begins a call that lies at some depth in its caller.
func (t *Thread) enter(depth int) { t.calls, t.depth = t.calls+1, t.depth+depth }

func (t *Thread) leave(depth int) { t.calls, t.depth = t.calls-1, t.depth-depth }

func (t *Thread) call(f Callable, args Args) (Value, error) {
	if err := t.mayCall(f); err != nil {
		return nil, err
	}
	if t.isTooDeep() || t.Context.Err() != nil {
		return nil, t.refusal()
	}
	t.enter(1)
	v, err := f.Call(t, args)
	t.leave(1)
	return v, err
}

// callEntrywise calls f on matching entries of the lists among its arguments by position.
func (t *Thread) callEntrywise(f Callable, args Args) (Value, error) {
	var first *List
	for _, v := range args.Positional {
		l, ok := v.(*List)
		if first == nil {
			first = l
		} else if ok && (l.Len() != first.Len() || l.IsFlat() != first.IsFlat()) {
			return nil, Mismatch(first, l)
		}
	}
	if first == nil {
		return t.call(f, args)
	}
	values, err := t.Collect(first.Len(), func(i int) (Value, error) {
		entries := args
		entries.Positional = slices.Clone(args.Positional)
		for k, v := range args.Positional {
			if l, ok := v.(*List); ok {
				entries.Positional[k] = Entry(l, i)
			}
		}
		t.depth++
		defer func() { t.depth-- }()
		return t.callEntrywise(f, entries)
	})
	if err != nil {
		return nil, err
	}
	return values.oriented(first.row), nil
}

// notCallable returns the error for a call of a value that is written as text.
func (t *Thread) notCallable(text string, callee Value) error {
	err := Errorf("%s is %s, not a function", text, callee.Type())
	_, isList := Contents(callee).(*List)
	switch _, isScalar := AsExpr(callee); {
	case t.Globals.builtins[text] != nil:
		err.Suggest("your definition hides the built-in %s; give yours another name, and run forget(%[1]q)", text)
	case isList:
		err.Suggest("an index takes square brackets: %s[i]", text)
	case isScalar:
		err.Suggest("write `*` for a product; to put values into an expression, use subs(f, x, value)")
	}
	return err
}
