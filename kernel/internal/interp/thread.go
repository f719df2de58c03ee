package interp

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Globals is what lasts from cell to cell: the top-level names and the variables.
type Globals struct {
	Variables Variables
	// Warn, if it is set, is told of what is probably a mistake. It must be safe for concurrent use.
	Warn func(doubt *Error)

	builtins map[string]Value
	names    *namespace
}

// NewGlobals returns an empty top level, under which lie the built-in names.
func NewGlobals(builtins map[string]Value) *Globals {
	return &Globals{builtins: builtins, names: newNamespace(func(name string) Value { return builtins[name] })}
}

// Set binds a top-level name.
func (g *Globals) Set(name string, v Value) { g.names.cell(name).set(unbox(v)) }

// Forget removes a top-level name, and reports whether there was one.
func (g *Globals) Forget(name string) bool {
	c := g.names.cells[name]
	if c == nil || !c.isOwn {
		return false
	}
	*c = g.names.unassigned(name)
	return true
}

// Defined returns a copy of the user's top-level names.
func (g *Globals) Defined() map[string]Value {
	defined := map[string]Value{}
	for name, c := range g.names.cells {
		if c.isOwn {
			defined[name] = c.value.value()
		}
	}
	return defined
}

// A Thread is one line of evaluation. It belongs to one goroutine; Fork makes one for another.
type Thread struct {
	Context context.Context
	Globals *Globals
	// Forked is set on a thread that runs beside others, and so should not report its progress.
	Forked bool

	position
	lastKey int                   // the place of the latest key that was looked up; see Keys.find
	sites   []*Place              // the open calls of the user's functions, outermost first
	spare   *frame                // the first of the frames that no function kept, to be used again
	streams map[*Stream]*rand.PCG // a forked thread's own state of each stream that it has drawn from
}

// A position is how far a thread has gone into calls. An error leaves it there, and guard puts it back.
type position struct {
	at           *Place     // the latest call or statement, for the report of a panic
	includer     *namespace // where the call that is being made was written, if it is one of include
	depth, calls int
	rehearsing   bool // a line is being tried out, and nothing may act
}

// NewThread returns a thread that stops when ctx is done.
func NewThread(ctx context.Context, globals *Globals) *Thread {
	return &Thread{Context: ctx, Globals: globals}
}

// Fork returns a thread with the same top level, for another goroutine.
func (t *Thread) Fork(ctx context.Context) *Thread {
	return &Thread{
		Context: ctx, Globals: t.Globals, Forked: true,
		position: position{depth: t.depth, calls: t.calls}, streams: t.copyStreams(),
	}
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
	c := newCompiler(source, t.Globals, t.Globals.names)
	at := c.place(line.Stmts[line.Index])
	defer t.guard(t.position, len(t.sites), &err)
	t.at = at
	run := c.line(line, true)
	result := t.runOnce(run, c.layout).value()
	if err := t.Check(); err != nil {
		return result, at.locate(t, err)
	}
	return result, nil
}

// Call calls a function from Go, with arguments by position.
func (t *Thread) Call(f Callable, args ...Value) (Value, error) {
	return t.Invoke(f, Args{Positional: args})
}

// Invoke calls a function from Go. A panic in it becomes an error.
func (t *Thread) Invoke(f Callable, args Args) (v Value, err error) {
	defer t.guard(t.position, len(t.sites), &err)
	return t.call(f, args)
}

// Within calls work with ctx in place of the thread's context.
func (t *Thread) Within(ctx context.Context, work func() error) error {
	outer := t.Context
	defer func() { t.Context = outer }()
	t.Context = ctx
	return work()
}

// guard, when deferred, turns a panic into an error, and puts the thread back as it was with that many open calls.
func (t *Thread) guard(before position, sites int, err *error) {
	switch raised := recover().(type) {
	case nil:
		return
	case thrown:
		for _, site := range slices.Backward(t.sites[sites:]) {
			raised.err.Calls = append(raised.err.Calls, *site)
		}
		*err = raised.err
	default:
		failure := Recovered(raised)
		if t.at != nil {
			failure.Place = *t.at
		}
		*err = failure
	}
	t.position, t.sites = before, t.sites[:sites]
}
