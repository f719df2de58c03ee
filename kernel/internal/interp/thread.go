package interp

import (
	"context"
	"maps"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Globals is what lasts from cell to cell: the top-level names and the variables.
type Globals struct {
	Variables Variables
	// Warn, if it is set, is told of what is probably a mistake. It must be safe for concurrent use.
	Warn func(doubt *Error)

	builtins map[string]Value
	names    map[string]Value
}

// NewGlobals returns an empty top level, under which lie the built-in names.
func NewGlobals(builtins map[string]Value) *Globals {
	return &Globals{builtins: builtins, names: map[string]Value{}}
}

// Set binds a top-level name.
func (g *Globals) Set(name string, v Value) { g.names[name] = v }

// Forget removes a top-level name, and reports whether there was one.
func (g *Globals) Forget(name string) bool {
	_, ok := g.names[name]
	delete(g.names, name)
	return ok
}

// Defined returns a copy of the user's top-level names.
func (g *Globals) Defined() map[string]Value { return maps.Clone(g.names) }

// A Thread is one line of evaluation. It belongs to one goroutine; Fork makes one for another.
type Thread struct {
	Context context.Context
	Globals *Globals
	// Forked is set on a thread that runs beside others, and so should not report its progress.
	Forked bool

	source       *syntax.Source
	at           Place // the latest call or statement, for the report of a panic
	depth, calls int
	lengths      []int  // what `end` stands for in each open index
	watch        *watch // the sides of the assertion being tested
	rehearsing   bool   // a line is being tried out, and nothing may act
}

// NewThread returns a thread that stops when ctx is done.
func NewThread(ctx context.Context, globals *Globals) *Thread {
	return &Thread{Context: ctx, Globals: globals}
}

// Fork returns a thread with the same top level, for another goroutine.
func (t *Thread) Fork(ctx context.Context) *Thread {
	return &Thread{Context: ctx, Globals: t.Globals, Forked: true, depth: t.depth, calls: t.calls}
}

// Check returns an error once the thread should stop. It is cheap enough for an inner loop.
func (t *Thread) Check() error {
	if t.Context.Err() == nil {
		return nil
	}
	return t.stopped()
}

func (t *Thread) stopped() error {
	// A copy, since every thread gives the cause a place of its own.
	return new(*AsError(context.Cause(t.Context)))
}

// Exec runs a top-level statement and returns its value: for an assignment, what was assigned.
// After an interrupt it may return both the value that the statement reached and an error.
func (t *Thread) Exec(source *syntax.Source, stmt syntax.Stmt) (Value, error) {
	return t.ExecLine(source, Line{Stmts: []syntax.Stmt{stmt}, Used: true})
}

// ExecLine is Exec for one of a program's statements, which refuses to lose a line of a model.
func (t *Thread) ExecLine(source *syntax.Source, line Line) (v Value, err error) {
	stmt := line.Stmts[line.Index]
	defer t.guard(*t, &err)
	t.source, t.at = source, Place{source, stmt.Where()}
	if v, _, err = t.run(line, nil); err != nil {
		return nil, err
	}
	return v, t.locate(stmt, t.Check())
}

// Call calls a function from Go, with arguments by position.
func (t *Thread) Call(f Callable, args ...Value) (Value, error) {
	return t.Invoke(f, Args{Positional: args})
}

// Invoke calls a function from Go. A panic in it becomes an error.
func (t *Thread) Invoke(f Callable, args Args) (v Value, err error) {
	defer t.guard(*t, &err)
	return t.call(f, args)
}

// guard turns a panic into an error, and puts the thread back as it was.
func (t *Thread) guard(before Thread, err *error) {
	if raised := recover(); raised != nil {
		failure := Recovered(raised)
		failure.Place = t.at
		*t, *err = before, failure
	}
}

// locate gives an error the place of node, unless it has one.
func (t *Thread) locate(node syntax.Node, err error) error {
	if err == nil {
		return nil
	}
	e := AsError(err)
	if e.Kind == Interrupt && e.Source == nil && t.Context.Err() != nil {
		e = AsError(t.stopped())
	}
	if e.Source == nil {
		e.Source = t.source
		if e.Span == (syntax.Span{}) {
			e.Span = node.Where()
		}
	}
	return e
}

// A scope holds the names of a call or of a comprehension. The top level is the nil scope.
// Scopes are small, so a search beats a map.
type scope struct {
	bindings []binding
	parent   *scope
	loop     bool // it is a comprehension's, and changes with each round
}

type binding struct {
	name  string
	value Value
}

func (s *scope) find(name string) (Value, bool) {
	for ; s != nil; s = s.parent {
		for i := range s.bindings {
			if s.bindings[i].name == name {
				return s.bindings[i].value, true
			}
		}
	}
	return nil, false
}

func (t *Thread) bind(s *scope, name string, v Value) {
	if s == nil {
		t.Globals.names[name] = v
		return
	}
	for i := range s.bindings {
		if s.bindings[i].name == name {
			s.bindings[i].value = v
			return
		}
	}
	s.bindings = append(s.bindings, binding{name, v})
}

// captured returns the scope that a function made in s keeps: each round of a comprehension
// gives its functions that round's values.
func (s *scope) captured() *scope {
	if s == nil || !s.loop {
		return s
	}
	return &scope{bindings: slices.Clone(s.bindings), parent: s.parent.captured()}
}

// find returns the value of a name, or nil.
func (t *Thread) find(name string, s *scope) Value {
	if v, ok := s.find(name); ok {
		return v
	}
	if v, ok := t.Globals.names[name]; ok {
		return v
	}
	return t.Globals.builtins[name]
}

func (t *Thread) lookup(name string, s *scope) (Value, error) {
	if v := t.find(name, s); v != nil {
		return v, nil
	}
	return nil, t.undefined(name, s)
}

func (t *Thread) undefined(name string, s *scope) *Error {
	known := slices.AppendSeq(slices.Collect(maps.Keys(t.Globals.names)), maps.Keys(t.Globals.builtins))
	for ; s != nil; s = s.parent {
		for _, b := range s.bindings {
			known = append(known, b.name)
		}
	}
	name = syntax.ClipName(name)
	err := Errorf("%s is not defined", name)
	if ours := translate(name); ours != "" {
		return err.Suggest("write %s", ours)
	}
	return err.Suggest("declare a variable with `var %s`, or give it a value with `%[1]s = ...`", name).
		SuggestName(name, append(known, "true", "false"))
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
		"tic": "r.seconds for the time of a solve", "clear": "forget(\"name\")", "who": "vars()", "whos": "vars()",
		"break": "`break` only inside a loop", "continue": "`continue` only inside a loop",
	}[name]
}
