package interp

import (
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Args is everything that a call passes.
type Args struct {
	Positional  []Value
	Named       []Named
	Constraints []Value      // what follows `subject to`
	Method      Value        // what follows `using`, or nil
	Syntax      *syntax.Call // for pointing at an argument; nil in a call from Go
}

// Named is an argument that goes by name.
type Named struct {
	Name  string
	Value Value
}

// Blame points an error at argument i, counting those by position and then those by name.
func (a Args) Blame(i int, err *Error) *Error {
	if a.Syntax != nil && i >= 0 && i < len(a.Syntax.Args) {
		arg := a.Syntax.Args[i]
		if err.Span = arg.Value.Where(); arg.Name != nil {
			err.Span.Start = arg.Name.Start
		}
	}
	return err
}

// Match returns, for each parameter, the number of the argument that it gets, or -1.
// The first `positions` parameters can be given by position.
func (a Args) Match(function string, params []string, positions int) ([]int, error) {
	if len(a.Positional) > positions {
		return nil, a.Blame(positions, Errorf("%s takes %s, not %d", function, countArguments(positions, len(params)), len(a.Positional)))
	}
	given := make([]int, len(params))
	for i := range given {
		if given[i] = i; i >= len(a.Positional) {
			given[i] = -1
		}
	}
	for k, named := range a.Named {
		k += len(a.Positional)
		switch i := slices.Index(params, named.Name); {
		case i < 0:
			err := Errorf("%s has no argument called %s", function, syntax.ClipName(named.Name))
			if len(params) > 0 {
				err.Suggest("it takes %s", strings.Join(params, ", "))
			}
			return nil, a.Blame(k, err.SuggestName(named.Name, params))
		case given[i] >= 0:
			return nil, a.Blame(k, Errorf("%s gets its argument %s twice", function, named.Name))
		default:
			given[i] = k
		}
	}
	return given, nil
}

func countArguments(positions, all int) string {
	switch {
	case positions == 0 && all > 0:
		return "its arguments by name, and 0 by position"
	case positions == 1:
		return "1 argument"
	}
	return Number(positions).String() + " arguments"
}

// At returns argument i, counting as Blame does.
func (a Args) At(i int) Value {
	if i < len(a.Positional) {
		return a.Positional[i]
	}
	return a.Named[i-len(a.Positional)].Value
}

func (t *Thread) call(f Callable, args Args) (Value, error) {
	if err := t.Check(); err != nil {
		return nil, err
	}
	if err := t.mayCall(f); err != nil {
		return nil, err
	}
	if t.calls >= MaxCalls || t.depth >= maxDepth {
		return nil, Limitf("the recursion is deeper than the limit of %d calls", t.calls).
			Suggest("see that it has a case that ends it, or write a loop")
	}
	t.calls++
	v, err := f.Call(t, args)
	t.calls--
	return v, err
}

func (t *Thread) evalCall(n *syntax.Call, s *scope) (Value, error) {
	callee, err := t.eval(n.Fn, s)
	if err != nil {
		return nil, err
	}
	f, ok := callee.(Callable)
	if !ok {
		return nil, t.notCallable(n, callee)
	}
	if err := t.mayCall(f); err != nil { // before the work on its arguments
		return nil, err
	}
	args, err := t.arguments(n, s)
	if err != nil {
		return nil, err
	}
	t.at = Place{t.source, n.Span}
	if n.Entrywise {
		return t.callEntrywise(f, args)
	}
	return t.call(f, args)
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

func (t *Thread) arguments(n *syntax.Call, s *scope) (args Args, err error) {
	args = Args{Positional: make([]Value, 0, len(n.Args)), Syntax: n}
	for _, arg := range n.Args {
		v, err := t.eval(arg.Value, s)
		switch {
		case err != nil:
			return args, err
		case arg.Name == nil:
			args.Positional = append(args.Positional, v)
		default:
			args.Named = append(args.Named, Named{arg.Name.Name, v})
		}
	}
	for _, constraint := range n.Constraints {
		v, err := t.eval(constraint, s)
		if err != nil {
			return args, err
		}
		args.Constraints = append(args.Constraints, v)
	}
	if n.Method != nil {
		args.Method, err = t.eval(n.Method, s)
	}
	return args, err
}

func (t *Thread) notCallable(n *syntax.Call, callee Value) error {
	text := t.text(n.Fn)
	err := Errorf("%s is %s, not a function", text, callee.Type())
	_, isList := callee.(*List)
	switch _, isScalar := AsExpr(callee); {
	case t.Globals.builtins[text] != nil:
		err.Suggest("your definition hides the built-in %s; give yours another name, and run forget(%[1]q)", text)
	case isList:
		err.Suggest("an index takes square brackets: %s[i]", text)
	case isScalar:
		err.Suggest("write `*` for a product; to put values into an expression, use subs(f, x, value)")
	}
	return t.locate(n.Fn, err)
}

// text returns the start of a node as it was written.
func (t *Thread) text(node syntax.Node) string {
	const withSpaces = 400 // enough to fill shownCode, however it is indented
	return syntax.Clip(strings.Join(strings.Fields(syntax.Clip(t.source.Slice(node.Where()), withSpaces)), " "), shownCode)
}
