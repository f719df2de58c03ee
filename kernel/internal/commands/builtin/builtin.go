// Package builtin says what a command is: its usage line, its call, and the readers of its arguments.
package builtin

import (
	"path/filepath"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// A Family is a set of commands that belong together.
type Family struct {
	Section  string // the heading under which help lists its commands
	Commands []Command
	// Acts says that its commands write, or touch files.
	Acts bool
}

// The sections that several families add to.
const (
	SolvingSection     = "Solving"
	ListSection        = "Lists"
	DataSection        = "Data"
	OutputSection      = "Output"
	ExperimentsSection = "Experiments"
)

// A Command is a built-in function.
type Command struct {
	// Usage is the call with its parameters, such as "norm(x, p = 2)". A parameter is `name`,
	// `name = literal`, `name?` (optional, without a default), `name...` (all further arguments
	// by position), or `name = ...` (all further arguments by name).
	Usage string
	// Help is a sentence or a few, in Markdown.
	Help string
	// Example is a cell that the tests run. A comment on its last line gives the value shown.
	Example string
	// SubjectTo and Using say which clauses may follow the call.
	SubjectTo, Using bool
	// Shortcut, which is optional, must agree with Run.
	Shortcut interp.Shortcut

	Run func(c *Call) (interp.Value, error)
}

// A Host is where commands write. It must be safe for concurrent use.
type Host interface {
	Print(text string) error
	Show(b display.Bundle) error
	// Progress offers the state of a long computation. The host decides whether and when to show it.
	Progress(p display.Progress)
	// Interrupted hands over the result of a solve that was cut short, so that it is not lost.
	Interrupted(result interp.Value)
	// Waiting says why nothing moves. A script, which shows no progress, writes it to standard error.
	Waiting(reason string)
	// Interact calls draw for the first label of each control. Where there are widgets, it calls it again whenever one moves.
	Interact(t *interp.Thread, controls []Control, draw func(t *interp.Thread, choices []int) error) error
}

// A Control chooses one of its labels, by a slider or else by a menu.
type Control struct {
	Name   string
	Labels []string
	Slider bool
}

// An Env is what commands know of their session.
type Env struct {
	Host Host
	// Dir is where relative paths start.
	Dir string
	// Names holds every built-in name with its value. It never changes once the session has begun.
	Names map[string]interp.Value
}

// Path returns where a user's path leads.
func (e *Env) Path(name string) string {
	if filepath.IsAbs(name) || e.Dir == "" {
		return name
	}
	return filepath.Join(e.Dir, name)
}

// A Function is a command as a value.
type Function struct {
	Command
	Signature
	env    *Env
	traits interp.Traits
}

// Define adds the commands of a family to the built-in names.
func (e *Env) Define(family Family) {
	for _, c := range family.Commands {
		f := e.Function(c, family.Acts || c.Using)
		e.Names[f.Name] = f
	}
}

// Function returns a command as a value. For acts, see interp.Traits.
func (e *Env) Function(c Command, acts bool) *Function {
	traits := interp.Traits{TakesConstraints: c.SubjectTo, Acts: acts, Shortcut: c.Shortcut}
	return &Function{Command: c, Signature: ParseSignature(c.Usage), env: e, traits: traits}
}

// IsBuiltIn reports whether f is the value of its name, and not one that a command made.
func (f *Function) IsBuiltIn() bool { return f.env.Names[f.Name] == f }

func (*Function) Type() string     { return "a function" }
func (f *Function) String() string { return f.Name }

// Traits makes f an interp.Builtin.
func (f *Function) Traits() *interp.Traits { return &f.traits }

func (f *Function) Call(t *interp.Thread, args interp.Args) (v interp.Value, err error) {
	switch {
	case args.Constraints != nil && !f.SubjectTo:
		return nil, interp.Errorf("%s takes no `subject to`", f.Name)
	case args.Method != nil && !f.Using:
		return nil, interp.Errorf("%s takes no `using`", f.Name)
	}
	c := &Call{Thread: t, Env: f.env}
	if err := c.Match(&f.Signature, args); err != nil {
		return nil, err
	}
	defer Catch(&err)
	return f.Run(c)
}

// A Call is one use of a command: its thread and its arguments.
type Call struct {
	*interp.Thread
	Arguments
	Env *Env
}

// Progress reports the state of a long computation, unless it is one of many in a sweep.
func (c *Call) Progress(p display.Progress) {
	if !c.Forked {
		c.Env.Host.Progress(p)
	}
}

// CallText writes a call whose arguments all have names.
func CallText(name string, named []interp.Named) string {
	options := make([]string, len(named))
	for i, o := range named {
		options[i] = o.Name + " = " + interp.Brief(o.Value)
	}
	return name + "(" + strings.Join(options, ", ") + ")"
}

// Limits on arguments that several commands take.
const (
	MaxThreads = 4096
	MaxSeconds = 1e9 // longer than anyone waits, and still a time.Duration
)

// BlameMethod points an error at what follows `using`.
func (c *Call) BlameMethod(err error) error {
	e := interp.AsError(err)
	if c.Args.Syntax != nil && c.Args.Syntax.Method != nil {
		e.Span = c.Args.Syntax.Method.Where()
	}
	return e
}

// Path returns an argument that names a file.
func (c *Call) Path(param string) string {
	path := c.Text(param)
	if strings.ContainsAny(path, "\n\t") {
		c.Reject(param, interp.Errorf(`in this path, \n or \t stands for a line break or a tab`).Suggest(`write / or \\ between folders`))
	}
	return c.Env.Path(path)
}
