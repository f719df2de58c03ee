package interp

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// A Function is one that the user defined. It keeps its text and the names round it,
// so that it can be rebuilt in another process: see Text, Captured and Thread.Define.
type Function struct {
	*definition
	outer *frame // where it was made
}

// A definition is a compiled function. Its parameters have the first slots.
type definition struct {
	node     *syntax.Function
	source   *syntax.Source
	params   []string
	defaults []code // nil where there is none
	required int    // the parameters after this many all have defaults
	layout   *layout
	body     code

	free       []string     // the names that it may read from outside
	references []*reference // where they are, from the frame in which it was made
}

func (c *compiler) function(n *syntax.Function) code {
	// A function that is made in a comprehension keeps the values of its round, in a frame of their own.
	round := *c
	round.level, round.layout = c.level+1, &layout{}
	var copied []int
	for b := c.names; b != nil && b.level == c.level && b.perRound; b = b.outer {
		if round.names == c.names || !round.bindsHere(b.name) {
			copied, b.used = append(copied, b.slot), true
			round.bind(b.name, true)
		}
	}
	c.layout.kept = true
	isTopLevel := c.level == 0
	if copied == nil && !isTopLevel {
		d := c.define(n)
		return func(f *frame) operand { return unbox(&Function{d, f}) }
	}
	d := round.define(n)
	return func(f *frame) operand {
		outer := &frame{slots: make([]operand, len(copied))}
		for i, slot := range copied {
			outer.slots[i] = f.slots[slot]
		}
		if !isTopLevel {
			outer.outer = f
		}
		return unbox(&Function{d, outer})
	}
}

func (c *compiler) bindsHere(name string) bool {
	slots, _ := c.slotsOf(name)
	return slots != nil && slots[0].framesOut == 0
}

// define compiles a function that is made in c's frame.
func (c *compiler) define(n *syntax.Function) *definition {
	d := &definition{node: n, source: c.source, layout: &layout{}, free: syntax.FreeNames(n)}
	for _, name := range d.free {
		d.references = append(d.references, c.resolve(name))
	}
	inner := &compiler{source: c.source, globals: c.globals, space: c.space, layout: d.layout, level: c.level + 1, names: c.names}
	for _, p := range n.Params {
		d.params = append(d.params, inner.bind(p.Name, false).name)
	}
	d.defaults = make([]code, len(n.Params))
	for i, p := range n.Params {
		if p.Default != nil {
			d.defaults[i] = inner.expr(p.Default)
		} else {
			d.required = i + 1
		}
	}
	if slices.Contains(d.free, includeName) {
		d.body = inner.openBody(n.Body)
		return d
	}
	for _, local := range syntax.Assigned(n.Body) {
		if !inner.bindsHere(local.Name) {
			inner.bind(local.Name, false)
		}
	}
	d.body = inner.body(n.Body)
	return d
}

// body compiles the statements of a function to its value.
func (c *compiler) body(stmts []syntax.Stmt) code {
	if len(stmts) == 1 {
		only := stmts[0]
		if returned, ok := only.(*syntax.Return); ok && returned.Value != nil {
			only = returned.Value
		}
		if syntax.IsExpr(only) {
			return c.expr(only)
		}
	}
	run := c.block(stmts, true, true)
	return func(f *frame) operand {
		f.result = nothing
		run(f)
		return f.result
	}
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
	for i, name := range f.free {
		ref := *f.references[i]
		if ref.cell != nil && ref.cell.isBuiltin(globals.builtins[name]) {
			ref.cell = nil
		}
		if o := ref.read(f.outer); o.isSet() {
			captured = append(captured, Named{name, o.value()})
		}
	}
	return captured
}

// isBuiltin reports whether the cell has no value but the built-in one, which may be NaN.
func (c *cell) isBuiltin(builtin Value) bool {
	v := c.value.value()
	return !c.isOwn && (v == builtin || c.value.isNumber() && math.IsNaN(c.value.number) && builtin != nil)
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
	written, ok := node.(*syntax.Function)
	if !ok {
		return nil, nil, Errorf("%s is not the definition of a function", sourceName)
	}
	space := newNamespace(t.Globals.names.find)
	f = &Function{newCompiler(program.Source, t.Globals, space).define(written), &frame{}}
	return f, func(n Named) { space.cell(n.Name).set(unbox(n.Value)) }, nil
}

// Call runs the function. Its value is what it returns, or else that of its last statement.
func (f *Function) Call(t *Thread, args Args) (v Value, err error) {
	if args.Constraints != nil || args.Method != nil {
		return nil, Errorf("%s is your own function, and takes no `subject to` or `using`", f.name()).
			Suggest("pass constraints and methods to it as arguments")
	}
	given, err := f.match(args)
	if err != nil {
		return nil, err
	}
	sites := len(t.sites)
	defer t.guard(t.position, sites, &err)
	if args.Syntax != nil {
		t.sites = append(t.sites, &Place{args.Source, args.Syntax.Span})
	}
	inner := t.newFrame(f.layout, f.outer)
	for i, k := range given {
		if k >= 0 {
			inner.slots[i] = unbox(args.At(k))
		} else {
			inner.slots[i] = f.defaults[i](inner)
		}
	}
	v, t.sites = f.body(inner).value(), t.sites[:sites]
	t.release(inner, f.layout)
	return v, nil
}

// Accepts returns the error that a call of f with arguments of these names is bound to give, or nil.
func (f *Function) Accepts(named []Named) error {
	_, err := f.match(Args{Named: named})
	return err
}

// match is Args.Match, and also refuses to leave out a parameter that has no default.
func (f *Function) match(args Args) ([]int, error) {
	given, err := args.Match(f.name(), f.params, len(f.params))
	for i, k := range given {
		if k < 0 && f.defaults[i] == nil {
			return nil, Errorf("%s needs its argument %s", f.name(), f.params[i]).Suggest("it is defined as %v", f)
		}
	}
	return given, err
}

func (f *Function) name() string { return cmp.Or(syntax.ClipName(f.node.Name), "the function") }
