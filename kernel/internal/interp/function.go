package interp

import (
	"cmp"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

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
		return syntax.Clip(f.Text(), shownValue)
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
		v, _, err = t.block(f.node.Body, frame, true)
	}
	t.source = caller
	if e, ok := err.(*Error); ok && e.Source != nil && args.Syntax != nil {
		e.Calls = append(e.Calls, Place{caller, args.Syntax.Span})
	}
	return v, err
}

func (f *Function) name() string { return cmp.Or(syntax.ClipName(f.node.Name), "the function") }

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
