package methods

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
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
	run  func(ctx context.Context, t task, s settings) (*values.Result, error)
	// quantifiers lists the kinds of constraint with variables of their own that it takes.
	quantifiers []solvers.Relation
}

// refusal returns why s does not take a constraint with variables of its own in a task, or nil.
func (s solver) refusal(t task) error {
	for k := 0; t.problem != nil && k < len(t.problem.Constraints); k++ {
		if c := t.problem.Constraints[k]; c.Quantified() && !slices.Contains(s.quantifiers, c.Relation) {
			return solvers.Unfit(s.method, "it cannot handle %v", c.Cite())
		}
	}
	return nil
}

// A task is what a command hands to a solver. It sets the fields of its kind.
type task struct {
	problem         *solvers.Problem
	parameter       int // the place of the variable along which to follow
	game            *solvers.NormalForm
	graph           *solvers.Graph
	inside, outside [][]float64 // points to separate
}

// settings is the options of a method: the shared ones parsed, and its own to be read by name,
// as in s.integer("order", 1, 50), which gives 0 when the user left it out.
type settings struct {
	solvers.Options
	*builtin.Arguments
	call *builtin.Call // the command that is being done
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
	sig      builtin.Signature
	commands []string
	all      []solver         // of every method, to name those that fit when this one does not
	function *interp.Function // what does the work, for a method of the user's
}

func newMethodEntry(m method, all []solver) *methodEntry {
	entry, options := &methodEntry{method: m, all: all}, sharedOptions()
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
	entry.sig = builtin.ParseSignature(m.name + "(" + strings.Join(options, "?, ") + "?)")
	entry.sig.Positions = 0
	return entry
}

// A Method is a method with options. Calling it gives one with more.
type Method struct {
	entry   *methodEntry
	options []interp.Named
}

func (*Method) Type() string { return "a method" }

// Name returns the method's name, without its options.
func (m *Method) Name() string { return m.entry.name }

// Options returns the options that the user gave.
func (m *Method) Options() []interp.Named { return m.options }

// Function returns the user's function behind the method, or nil for a built-in one.
func (m *Method) Function() *interp.Function { return m.entry.function }

// Params returns the names of the options that the method takes.
func (m *Method) Params() []string { return m.entry.sig.Params }

// Manual returns the method's usage line, its help and its example.
func (m *Method) Manual() (usage, help, example string) {
	e := m.entry
	commands := strings.Replace(strings.Join(e.commands, "`, `"), "optimize", "minimize`, `maximize`, `optimize", 1)
	return strings.ReplaceAll(e.sig.Line, "?", ""), e.help + "\n\nA method for `" + commands + "`.", e.example
}

func (m *Method) String() string {
	if len(m.options) == 0 {
		return m.entry.name
	}
	return builtin.CallText(m.entry.name, m.options)
}

func (m *Method) Fields() []interp.Field {
	fields := []interp.Field{values.Field("name", interp.String(m.entry.name))}
	for _, o := range m.options {
		fields = append(fields, values.Field(o.Name, o.Value))
	}
	return fields
}

func (m *Method) Equal(v interp.Value) bool {
	other, ok := v.(*Method)
	isSame := ok && m.Name() == other.Name() && m.Function() == other.Function()
	return isSame && slices.EqualFunc(m.options, other.options, func(a, b interp.Named) bool {
		return a.Name == b.Name && interp.Equal(a.Value, b.Value)
	})
}

func (m *Method) Call(_ *interp.Thread, args interp.Args) (v interp.Value, err error) {
	if args.Constraints != nil || args.Method != nil {
		return nil, interp.Errorf("%s is a method, not a command", m.entry.name).
			Suggest("write: minimize f subject to ... using %s", m.entry.name)
	}
	var a builtin.Arguments
	if err := a.Match(&m.entry.sig, args); err != nil {
		return nil, err
	}
	defer builtin.Catch(&err)
	readOptions(&a)
	kept := slices.DeleteFunc(slices.Clone(m.options), func(o interp.Named) bool { return a.Has(o.Name) })
	return &Method{m.entry, append(kept, args.Named...)}, nil
}

func readOptions(a *builtin.Arguments) solvers.Options {
	o := solvers.Options{
		Time:     time.Duration(math.Ceil(min(a.Positive("time"), builtin.MaxSeconds) * float64(time.Second))),
		Tol:      a.Positive("tol"),
		Seed:     1,
		Threads:  a.Integer("threads", 1, builtin.MaxThreads),
		Restarts: a.Integer("restarts", 1, math.MaxInt32),
	}
	if math.IsInf(o.Tol, 0) {
		a.Wrong("tol", "a finite number")
	}
	if a.Has("seed") {
		o.Seed = uint64(a.Integer("seed", 0, math.MaxInt))
	}
	if a.Has("start") && !values.NamesVariables(a.Value("start")) {
		o.Start = flatVector(a, "start")
	}
	return o
}

// IsMethod reports whether v can follow `using`.
func IsMethod(v interp.Value) bool {
	_, ok := v.(*Method)
	return ok
}
