package interp

import (
	"fmt"
	"maps"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// The forms of compiled code.
type (
	code      func(*frame) operand // an expression
	condition func(*frame) bool
	action    func(*frame) flow // a statement
	target    func(*frame, operand)
)

// A compiler turns the tree of one function, or of one top-level statement, into closures.
type compiler struct {
	source  *syntax.Source
	globals *Globals
	space   *namespace // where the names are that no frame holds
	layout  *layout
	level   int                 // how many frames lie outside this one; at 0, assignments go to space
	names   *binding            // the innermost name in a frame
	depth   int                 // how deep the node at hand lies in its function
	watched map[syntax.Expr]int // the slots in which the assertion at hand keeps the values of its sides
}

// A binding is a name with its slot.
type binding struct {
	name        string
	level, slot int
	perRound    bool // it belongs to a comprehension: it always has a value, and a function keeps that of its round
	used        bool
	outer       *binding
}

func newCompiler(source *syntax.Source, globals *Globals, space *namespace) *compiler {
	return &compiler{source: source, globals: globals, space: space, layout: &layout{}}
}

func (c *compiler) place(node syntax.Node) *Place { return &Place{c.source, node.Where()} }

func (c *compiler) newSlot() int {
	c.layout.slots++
	return c.layout.slots - 1
}

func (c *compiler) bind(name string, perRound bool) *binding {
	c.names = &binding{name: name, level: c.level, slot: c.newSlot(), perRound: perRound, outer: c.names}
	return c.names
}

// slotsOf returns the slots that may hold a name, and whether the last of them must.
func (c *compiler) slotsOf(name string) (slots []slotAddress, certain bool) {
	for b := c.names; b != nil && !certain; b = b.outer {
		if b.name == name {
			slots, certain = append(slots, slotAddress{c.level - b.level, b.slot}), b.perRound
		}
	}
	return slots, certain
}

func (c *compiler) resolve(name string) *reference {
	for b := c.names; b != nil; b = b.outer {
		if b.name == name {
			b.used = true
			break
		}
	}
	slots, certain := c.slotsOf(name)
	if certain {
		return &reference{slots: slots}
	}
	return &reference{slots, c.space.cell(name)}
}

func (c *compiler) name(n *syntax.Name) code {
	ref, at, scope := c.resolve(n.Name), c.place(n), c.names
	return func(f *frame) operand {
		o := ref.read(f)
		if !o.isSet() {
			at.fail(f.thread, c.undefined(n.Name, scope))
		}
		return o
	}
}

// slotOf returns the slot of one name that is assigned in the frame, and otherwise -1.
func (c *compiler) slotOf(names []*syntax.Name) int {
	if slots, _ := c.slotsOf(names[0].Name); slots != nil && len(names) == 1 {
		return slots[0].slot
	}
	return -1
}

// target compiles the binding of one name, or the taking apart of a list over several.
func (c *compiler) target(names []*syntax.Name) target {
	if slot := c.slotOf(names); slot >= 0 {
		return func(f *frame, o operand) { f.slots[slot] = o }
	}
	if len(names) == 1 {
		cell := c.space.cell(names[0].Name)
		return func(_ *frame, o operand) { cell.set(o) }
	}
	parts, at := make([]target, len(names)), c.place(names[0])
	for i := range names {
		parts[i] = c.target(names[i : i+1])
	}
	return func(f *frame, o operand) {
		l, ok := o.other.(*List)
		if !ok || l.Len() != len(parts) {
			at.fail(f.thread, Errorf("%d names need a list of length %[1]d, not %s", len(parts), Describe(o.value())))
		}
		for i, assign := range parts {
			assign(f, l.operand(i))
		}
	}
}

func (c *compiler) expr(e syntax.Expr) code {
	c.depth++
	run := c.node(e)
	c.depth--
	slot, isWatched := c.watched[e]
	if !isWatched {
		return run
	}
	return func(f *frame) operand {
		f.slots[slot] = run(f)
		return f.slots[slot]
	}
}

func (c *compiler) exprs(list []syntax.Expr) []code {
	codes := make([]code, len(list))
	for i, e := range list {
		codes[i] = c.expr(e)
	}
	return codes
}

func (c *compiler) node(e syntax.Expr) code {
	if v := literal(e); v != nil {
		o := unbox(v)
		return func(*frame) operand { return o }
	}
	switch n := e.(type) {
	case *syntax.Name:
		return c.name(n)
	case *syntax.Arithmetic:
		return c.arithmetic(n)
	case *syntax.Comparison:
		return c.comparison(n)
	case *syntax.Logic:
		return c.logic(n)
	case *syntax.Unary:
		return c.unary(n)
	case *syntax.Call:
		return c.call(n)
	case *syntax.Index:
		return c.index(n)
	case *syntax.Last:
		return c.last(n)
	case *syntax.List:
		return c.list(n)
	case *syntax.Dictionary:
		return c.dictionary(n)
	case *syntax.Comprehension:
		return c.comprehension(n)
	case *syntax.Function:
		return c.function(n)
	case *syntax.Conditional:
		return c.conditional(n)
	case *syntax.Range:
		return c.integerList(n)
	case *syntax.Field:
		return c.apply(n.X, n.Name, func(t *Thread, v Value) (Value, error) { return FieldOf(t, v, n.Name.Name) })
	case *syntax.Transpose:
		return c.apply(n.X, n, (*Thread).Transpose)
	}
	panic(fmt.Sprintf("no rule compiles %T", e))
}

// literal returns the value of a number, a string, a boolean or `:` as it is written, or nil.
func literal(e syntax.Expr) Value {
	switch n := e.(type) {
	case *syntax.Number:
		return Number(n.Value)
	case *syntax.String:
		return String(n.Value)
	case *syntax.Bool:
		return Bool(n.Value)
	case *syntax.All:
		return Every{}
	case *syntax.Unary:
		if x, ok := n.X.(*syntax.Number); ok && n.Op == syntax.Minus {
			return Number(-x.Value)
		}
	}
	return nil
}

// apply compiles an operation on the value of x, whose errors point at blamed.
func (c *compiler) apply(x syntax.Expr, blamed syntax.Node, operation func(*Thread, Value) (Value, error)) code {
	argument, at := c.expr(x), c.place(blamed)
	return func(f *frame) operand {
		v, err := operation(f.thread, argument(f).value())
		at.check(f.thread, err)
		return unbox(v)
	}
}

func (c *compiler) list(n *syntax.List) code {
	if !slices.ContainsFunc(n.Items, func(e syntax.Expr) bool { return literal(e) == nil }) {
		constant := unbox(Tabulate(len(n.Items), func(i int) Value { return literal(n.Items[i]) }))
		return func(*frame) operand { return constant }
	}
	items, at := c.exprs(n.Items), c.place(n)
	return func(f *frame) operand {
		b := Builder{capacity: len(items)}
		for _, item := range items {
			at.check(f.thread, b.add(item(f)))
		}
		return unbox(b.List())
	}
}

func (c *compiler) conditional(n *syntax.Conditional) code {
	holds, branches := c.condition(n.Cond), c.inputs([]syntax.Expr{n.Then, n.Else})
	return func(f *frame) operand {
		chosen := &branches[1]
		if holds(f) {
			chosen = &branches[0]
		}
		if o := chosen.peek(f); o.isSet() {
			return o
		}
		return chosen.run(f)
	}
}

// undefined returns the error for a name without a value, which stands where scope is the innermost binding.
func (c *compiler) undefined(name string, scope *binding) *Error {
	known := slices.AppendSeq(slices.Collect(maps.Keys(c.globals.Defined())), maps.Keys(c.globals.builtins))
	for b := scope; b != nil; b = b.outer {
		if b.name != name && b.name != lastName {
			known = append(known, b.name)
		}
	}
	name = syntax.ClipName(name)
	err := Errorf("%s is not defined", name)
	if ours := translate(name); ours != "" {
		return err.Suggest("write %s", ours)
	}
	return err.Suggest("declare a variable with `var %s`, or give it a value with `%[1]s = ...`", name).
		SuggestName(name, append(known, "true", "false", "return", "assert", "break", "continue"))
}

// translate returns Nadir's word for one that other languages have.
func translate(name string) string {
	return map[string]string{
		"e": "exp(1), or exp(x) for e^x", "ln": "log", "pow": "x^p", "length": "len", "numel": "len", "shape": "size",
		"println": "print", "disp": "print", "display": "show", "maximum": "max", "minimum": "min",
		"eig": "eigvals", "tr": "trace", "I": "eye(n)", "identity": "eye(n)", "transpose": "A'",
		"vcat": "concat", "append": "concat(list, [item])", "push": "concat(list, [item])",
		"gradient": "grad", "derivative": "diff", "isapprox": "approx", "str": "string", "Infinity": "inf",
		"minimise": "minimize", "maximise": "maximize", "optimise": "optimize", "load": "read",
		"printf": "print(\"n =\", n)", "fprintf": "print(\"n =\", n)", "sprintf": "string(\"n = \", n)", "num2str": "string",
		"value": "r[x] for the value of x in a result r", "objective_value": "r.value", "jacobian": "grad(f, x)",
		"hcat": "[u, v]' for the matrix with columns u and v", "collect": "the list itself; 1..n is one", "abs2": "x^2",
		"fill": "c*ones(n)", "isempty": "len(list) == 0", "eachindex": "1..len(list)", "enumerate": "zip(1..len(list), list)",
		"readtable": "read", "csvread": "read", "readdlm": "read", "writetable": "save", "scatter": "plot",
		"fmincon": "minimize f subject to C, C", "linprog": "minimize c'*x subject to A*x <= b", "fsolve": "solve(equations)",
		"tic": "clock()", "clear": "forget(\"name\")", "who": "vars()", "whos": "vars()",
		"break": "`break` only inside a loop", "continue": "`continue` only inside a loop",
	}[name]
}
