package commands

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// A method is a name that can follow `using`. One family declares it; any may give it solvers.
type method struct {
	name, help, example string // as for a command
}

// A solver is one method's way to do one command.
type solver struct {
	// command is a command's name; "optimize" also stands for minimize and maximize.
	command, method string
	// options lists what it takes besides time, tol, seed and threads: "start, restarts, order".
	options string
	// fits returns a *solvers.UnfitError for a task that run would refuse. Nil means that all fit.
	fits func(task) error
	run  func(ctx context.Context, t task, s settings) (*result, error)
}

// A task is what a command hands to a solver. It sets the fields of its kind.
type task struct {
	problem         *solvers.Problem
	game            *solvers.Game
	graph           *solvers.Graph
	inside, outside [][]float64 // points to separate
}

// settings is the options of a method: the shared ones parsed, and its own to be read by name,
// as in s.integer("order", 1, 50), which gives 0 when the user left it out.
type settings struct {
	solvers.Options
	*arguments
}

// fitsProblem adapts a package's Fits to a solver.
func fitsProblem(fits func(*solvers.Problem) error) func(task) error {
	return func(t task) error { return fits(t.problem) }
}

func sharedOptions() []string { return []string{"time", "tol", "seed", "threads"} }

func (s solver) ownOptions() []string { return strings.Fields(strings.ReplaceAll(s.options, ",", " ")) }

// A methodEntry is a method with all that its solvers say of it.
type methodEntry struct {
	method
	sig      signature
	commands []string
}

func newMethodEntry(m method, all []solver) *methodEntry {
	entry, options := &methodEntry{method: m}, sharedOptions()
	for _, s := range all {
		if s.method != m.name {
			continue
		}
		entry.commands = append(entry.commands, s.command)
		for _, option := range s.ownOptions() {
			if !slices.Contains(options, option) {
				options = append(options, option)
			}
		}
	}
	entry.sig = parseSignature(m.name + "(" + strings.Join(options, "?, ") + "?)")
	entry.sig.positions = 0
	return entry
}

// A methodValue is a method with options. Calling it gives one with more.
type methodValue struct {
	entry   *methodEntry
	options []interp.Named
}

func (*methodValue) Type() string { return "a method" }

func (m *methodValue) String() string {
	if len(m.options) == 0 {
		return m.entry.name
	}
	return callText(m.entry.name, m.options)
}

func callText(name string, named []interp.Named) string {
	options := make([]string, len(named))
	for i, o := range named {
		options[i] = o.Name + " = " + interp.Brief(o.Value)
	}
	return name + "(" + strings.Join(options, ", ") + ")"
}

func (m *methodValue) Fields() []interp.Field {
	fields := []interp.Field{field("name", interp.String(m.entry.name))}
	for _, o := range m.options {
		fields = append(fields, field(o.Name, o.Value))
	}
	return fields
}

func (m *methodValue) Equal(v interp.Value) bool {
	other, ok := v.(*methodValue)
	return ok && m.entry == other.entry && slices.EqualFunc(m.options, other.options, func(a, b interp.Named) bool {
		return a.Name == b.Name && interp.Equal(a.Value, b.Value)
	})
}

func (m *methodValue) Call(_ *interp.Thread, args interp.Args) (v interp.Value, err error) {
	if args.Constraints != nil || args.Method != nil {
		return nil, interp.Errorf("%s is a method, not a command", m.entry.name).Suggest("write: minimize f subject to ... using %s", m.entry.name)
	}
	var a arguments
	if err := a.match(&m.entry.sig, args); err != nil {
		return nil, err
	}
	defer catch(&err)
	readOptions(&a)
	kept := slices.DeleteFunc(slices.Clone(m.options), func(o interp.Named) bool { return a.has(o.Name) })
	return &methodValue{m.entry, append(kept, args.Named...)}, nil
}

// Limits of the shared options.
const (
	maxThreads = 4096
	maxSeconds = 1e9 // longer than anyone waits, and still a time.Duration
)

func readOptions(a *arguments) solvers.Options {
	o := solvers.Options{
		Time:     time.Duration(math.Ceil(min(a.positive("time"), maxSeconds) * float64(time.Second))),
		Tol:      a.positive("tol"),
		Seed:     1,
		Threads:  a.integer("threads", 1, maxThreads),
		Restarts: a.integer("restarts", 1, math.MaxInt32),
	}
	if math.IsInf(o.Tol, 0) {
		a.wrong("tol", "a finite number")
	}
	if a.has("seed") {
		o.Seed = uint64(a.integer("seed", 0, math.MaxInt))
	}
	if a.has("start") {
		o.Start = a.finite("start", interp.NewList(slices.Collect(interp.Leaves(a.value("start")))...), "")
	}
	return o
}

// solve hands a task to the solver that the call's `using` names, or else to auto.
func (c *call) solve(command string, t task) (*result, error) {
	m, err := c.method()
	if err != nil {
		return nil, err
	}
	s, err := c.solver(command, m, t)
	if err != nil {
		return nil, c.blameMethod(err)
	}
	options, err := c.settings(s, m, t)
	if err != nil {
		return nil, c.blameMethod(err)
	}
	r, err := s.run(c.Context, t, options)
	if _, unfit := errors.AsType[*solvers.UnfitError](err); unfit {
		return nil, c.blameMethod(c.misfit(command, m.entry.name, t, err.Error()))
	}
	if err != nil {
		return nil, err
	}
	if c.Context.Err() != nil && !c.Forked {
		c.library.host.Interrupted(r)
	}
	return r, nil
}

// answer is solve for a command that has nothing to add to the result.
func (c *call) answer(command string, t task) (interp.Value, error) {
	r, err := c.solve(command, t)
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (c *call) method() (*methodValue, error) {
	v := c.args.Method
	if v == nil {
		v = c.library.names["auto"]
	}
	if m, ok := v.(*methodValue); ok {
		return m, nil
	}
	err := interp.Wrong("what follows `using`", "a method", v)
	if name, ok := v.(interp.String); ok && c.library.names[string(name)] != nil {
		err.Suggest("write %s without quotes", string(name))
	} else {
		err.Suggest("if a name of yours hides the method, run forget(\"name\"); help() lists the methods")
	}
	return nil, c.blameMethod(err)
}

func (c *call) blameMethod(err error) error {
	e := interp.AsError(err)
	if c.args.Syntax != nil && c.args.Syntax.Method != nil {
		e.Span = c.args.Syntax.Method.Where()
	}
	return e
}

func (c *call) solver(command string, m *methodValue, t task) (solver, error) {
	for _, s := range c.library.solvers {
		if s.command == command && s.method == m.entry.name {
			return s, nil
		}
	}
	unfit := solvers.Unfit(m.entry.name, "it is not a method for %s", c.sig.name)
	return solver{}, c.misfit(command, m.entry.name, t, unfit.Error())
}

// misfit adds to the reason why a method does not fit the names of those that do.
func (c *call) misfit(command, method string, t task, reason string) error {
	fitting, err := detached(c.Thread, func() (names []string, _ error) {
		for _, s := range c.library.solvers {
			if s.command == command && s.method != method && (s.fits == nil || s.fits(t) == nil) {
				names = append(names, s.method)
			}
		}
		return names, nil
	})
	if err != nil {
		return err
	}
	if fitting == nil {
		return interp.Errorf("%s; no other method fits either", reason)
	}
	return interp.Errorf("%s; methods that fit: %s", strings.TrimSuffix(reason, "."), strings.Join(fitting, ", "))
}

func (c *call) settings(s solver, m *methodValue, t task) (settings, error) {
	takes := append(sharedOptions(), s.ownOptions()...)
	for _, o := range m.options {
		if !slices.Contains(takes, o.Name) {
			return settings{}, interp.Errorf("for %s, %s has no option %s", c.sig.name, s.method, o.Name).Suggest("it takes %s", strings.Join(takes, ", "))
		}
	}
	a := new(arguments)
	if err := a.match(&m.entry.sig, interp.Args{Named: m.options}); err != nil {
		return settings{}, err
	}
	options := readOptions(a)
	if a.has("start") && t.problem != nil && len(options.Start) != len(t.problem.Vars) {
		return settings{}, interp.Errorf("start has length %d, but the number of variables is %d", len(options.Start), len(t.problem.Vars)).
			Suggest("the variables are %v", interp.Exprs(t.problem.Symbols()))
	}
	if options.Threads == 0 {
		options.Threads = runThreads(c.Context)
	}
	if !c.Forked {
		options.Progress = func(p solvers.Progress) { c.progress(views.Progress(p)) }
	}
	return settings{options, a}, nil
}
