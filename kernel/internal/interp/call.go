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

// try returns the value for some arguments by position, or NaN.
func (s *Shortcut) try(args []operand) float64 {
	switch {
	case len(args) == 1 && args[0].isNumber() && s.OfNumber != nil:
		return s.OfNumber(args[0].number)
	case len(args) == 1 && !args[0].isNumber() && s.OfValue != nil:
		return s.OfValue(args[0].other)
	case len(args) == 2 && args[0].isNumber() && args[1].isNumber() && s.OfNumbers != nil:
		return s.OfNumbers(args[0].number, args[1].number)
	}
	return math.NaN()
}

// A site is a compiled call.
type site struct {
	node              *syntax.Call
	at, calleeAt      *Place
	callee            code
	positional, named []code
	constraints       func(*frame) []Value // may be nil, as may method
	method            code
	depth             int        // how deep it lies in its function
	includer          *namespace // for a call of include, the namespace that it is written in
}

func (c *compiler) call(n *syntax.Call) code {
	s := &site{node: n, at: c.place(n), calleeAt: c.place(n.Fn), callee: c.expr(n.Fn), depth: c.depth}
	for _, arg := range n.Args {
		if arg.Name == nil {
			s.positional = append(s.positional, c.expr(arg.Value))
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
	isPlain := s.named == nil && s.constraints == nil && s.method == nil && !n.Entrywise
	return func(f *frame) operand {
		callee := s.callee(f)
		if own, ok := callee.other.(*Function); ok && isPlain && len(own.params) == len(s.positional) {
			return s.callOwn(f, own)
		}
		return s.callAny(f, callee.value(), isPlain)
	}
}

// callOwn calls a function of the user's that gets all its arguments by position.
func (s *site) callOwn(f *frame, callee *Function) operand {
	t := f.thread
	inner := t.newFrame(callee.layout, callee.outer)
	for i, argument := range s.positional {
		inner.slots[i] = argument(f)
	}
	s.at.check(t, t.enter(s.depth))
	t.sites = append(t.sites, s.at)
	result := callee.run(inner)
	t.sites = t.sites[:len(t.sites)-1]
	t.leave(s.depth)
	return result
}

func (s *site) callAny(f *frame, v Value, isPlain bool) operand {
	t := f.thread
	b, isBuiltin := v.(Builtin)
	if t.rehearsing { // before the work on the arguments
		s.at.check(t, t.mayCall(v))
	} else if _, ok := v.(Callable); !isBuiltin && !ok {
		s.calleeAt.fail(t, t.notCallable(s.calleeAt.text(), v))
	}
	var room [2]operand
	given := room[:0]
	for _, argument := range s.positional {
		given = append(given, argument(f))
	}
	if isBuiltin && isPlain {
		if x := b.Traits().try(given); !math.IsNaN(x) {
			return number(x)
		}
	}
	args := s.arguments(f, given)
	t.at, t.includer, t.depth = s.at, s.includer, t.depth+s.depth
	var err error
	if s.node.Entrywise {
		v, err = t.callEntrywise(v.(Callable), args)
	} else {
		v, err = t.call(v.(Callable), args)
	}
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

// enter begins a call that lies at some depth in its caller, unless the thread must stop.
func (t *Thread) enter(depth int) error {
	if err := t.Check(); err != nil {
		return err
	}
	if t.calls >= MaxCalls || t.depth >= maxDepth {
		return Limitf("the recursion is deeper than the limit of %d calls", t.calls).
			Suggest("see that it has a case that ends it, or write a loop")
	}
	t.calls, t.depth = t.calls+1, t.depth+depth
	return nil
}

func (t *Thread) leave(depth int) { t.calls, t.depth = t.calls-1, t.depth-depth }

func (t *Thread) call(f Callable, args Args) (Value, error) {
	if err := t.mayCall(f); err != nil {
		return nil, err
	}
	if err := t.enter(1); err != nil {
		return nil, err
	}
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
