package interp

import (
	"cmp"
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
			err := Errorf("%s has no argument called %s", function, syntax.Clip(named.Name, 60))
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

// A Function is one that the user defined. It keeps its text and the names round it,
// so that it can be rebuilt in another process: see Text, Captured and Thread.Define.
type Function struct {
	node   *syntax.Function
	source *syntax.Source
	scope  *scope
	params []string
}

func (t *Thread) function(node *syntax.Function, s *scope) *Function {
	f := &Function{node: node, source: t.source, scope: s.captured()}
	for _, p := range node.Params {
		f.params = append(f.params, p.Name)
	}
	return f
}

// Type is "a function".
func (*Function) Type() string { return "a function" }

func (f *Function) String() string {
	if f.node.Name == "" {
		return syntax.Clip(f.Text(), 200)
	}
	return f.node.Name + "(" + strings.Join(f.params, ", ") + ")"
}

// Params returns the names of the parameters. The caller must not change the slice.
func (f *Function) Params() []string { return f.params }

// Text returns the definition as it was written.
func (f *Function) Text() string { return f.source.Slice(f.node.Span) }

// Captured returns, in order of name, the user's values that f refers to outside itself.
// Functions among them refer to more, and may refer back to f.
func (f *Function) Captured(globals *Globals) []Named {
	var captured []Named
	for _, name := range syntax.FreeNames(f.node) {
		v, ok := f.scope.find(name)
		if !ok {
			v, ok = globals.names[name]
		}
		if ok {
			captured = append(captured, Named{name, v})
		}
	}
	return captured
}

// Define rebuilds a function from its Text. Before its first call, give it each of its captured
// values through capture, which comes apart so that functions can refer to one another.
func (t *Thread) Define(sourceName, text string) (f *Function, capture func(Named), err error) {
	program, err := syntax.Parse(syntax.NewSource(sourceName, text))
	if err != nil {
		return nil, nil, err
	}
	var node syntax.Node
	if len(program.Stmts) == 1 {
		node = program.Stmts[0]
	}
	if assign, ok := node.(*syntax.Assign); ok {
		node = assign.Value
	}
	definition, ok := node.(*syntax.Function)
	if !ok {
		return nil, nil, Errorf("%s is not the definition of a function", sourceName)
	}
	f = t.function(definition, &scope{})
	f.source = program.Source
	return f, func(n Named) { t.bind(f.scope, n.Name, n.Value) }, nil
}

// Call runs the function. Its value is what it returns, or else that of its last statement.
func (f *Function) Call(t *Thread, args Args) (Value, error) {
	if args.Constraints != nil || args.Method != nil {
		return nil, Errorf("%s is your own function, and takes no `subject to` or `using`", f.name()).
			Suggest("pass constraints and methods to it as arguments")
	}
	frame := &scope{bindings: make([]binding, 0, len(f.params)), parent: f.scope}
	caller := t.source
	t.source = f.source
	var v Value
	err := f.bindArguments(t, frame, args)
	if err == nil {
		v, _, err = t.block(f.node.Body, frame)
	}
	t.source = caller
	if e, ok := err.(*Error); ok && e.Source != nil && args.Syntax != nil {
		e.Calls = append(e.Calls, Place{caller, args.Syntax.Span})
	}
	return v, err
}

func (f *Function) name() string { return cmp.Or(syntax.Clip(f.node.Name, 60), "the function") }

func (f *Function) bindArguments(t *Thread, frame *scope, args Args) error {
	if len(args.Positional) == len(f.params) && args.Named == nil {
		for i, v := range args.Positional {
			frame.bindings = append(frame.bindings, binding{f.params[i], v})
		}
		return nil
	}
	given, err := args.Match(f.name(), f.params, len(f.params))
	if err != nil {
		return err
	}
	for i, p := range f.node.Params {
		var v Value
		switch {
		case given[i] >= 0:
			v = args.At(given[i])
		case p.Default == nil:
			return Errorf("%s needs its argument %s", f.name(), p.Name).Suggest("it is defined as %v", f)
		default:
			if v, err = t.eval(p.Default, frame); err != nil {
				return err
			}
		}
		frame.bindings = append(frame.bindings, binding{p.Name, v})
	}
	return nil
}

func (t *Thread) call(f Callable, args Args) (Value, error) {
	if err := t.Check(); err != nil {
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
	args, err := t.arguments(n, s)
	if err != nil {
		return nil, err
	}
	t.at = Place{t.source, n.Span}
	return t.call(f, args)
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
	return syntax.Clip(strings.Join(strings.Fields(syntax.Clip(t.source.Slice(node.Where()), 400)), " "), 120)
}
