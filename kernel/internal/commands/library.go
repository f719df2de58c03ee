// Package commands is the table of built-in names: functions, commands and methods. Calls, help,
// completion and the reference page all come from it. It alone ties the language to the solvers.
//
// Each family of methods has one file here, whose entry is listed in families.
package commands

import (
	"math"
	"path/filepath"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// A family is what one file adds to the language.
type family struct {
	section  string // the heading under which help lists its commands
	commands []command
	methods  []method
	solvers  []solver
}

// The sections that several families add to.
const (
	solvingSection     = "Solving"
	dataSection        = "Data"
	outputSection      = "Output"
	experimentsSection = "Experiments"
)

// families lists the table, in the order of the reference page.
func families() []family {
	return []family{
		solveFamily(), autoFamily(), sphaFamily(), momentFamily(), branchFamily(), dcFamily(),
		homotopyFamily(), rootsFamily(), gamesFamily(), separationFamily(), maxcutFamily(),
		sdpFamily(), lpFamily(), localFamily(),
		entrywiseFamily(), numberFamily(), listFamily(), statisticsFamily(), linearFamily(), symbolicFamily(),
		readFamily(), tableFamily(), outputFamily(), plotFamily(), helpFamily(), sweepFamily(), verifyFamily(),
	}
}

// A command is a built-in function.
type command struct {
	// usage is the call with its parameters, such as "norm(x, p = 2)". A parameter is `name`,
	// `name = literal`, `name?` (optional, without a default), `name...` (all further arguments
	// by position), or `name = ...` (all further arguments by name).
	usage string
	// help is a sentence or a few, in Markdown.
	help string
	// example is a cell that the tests run. A comment on its last line gives the value shown.
	example string
	// subjectTo and using say which clauses may follow the call.
	subjectTo, using bool

	run func(c *call) (interp.Value, error)
}

// A Host is where commands write. It must be safe for concurrent use.
type Host interface {
	Print(text string) error
	Show(b display.Bundle) error
	// Progress offers the state of a long computation. The host decides whether and when to show it.
	Progress(p display.Progress)
	// Interrupted hands over the result of a solve that was cut short, so that it is not lost.
	Interrupted(result interp.Value)
}

// A Library is the table, bound to one session.
type Library struct {
	host     Host
	dir      string
	names    map[string]interp.Value
	builtins []*builtin
	methods  []*methodEntry
	solvers  []solver
}

// New returns the table for a session whose relative paths start at dir.
func New(host Host, dir string) *Library {
	l := &Library{host: host, dir: dir, names: constants()}
	all := families()
	for _, f := range all {
		l.solvers = append(l.solvers, f.solvers...)
		for _, c := range f.commands {
			b := &builtin{command: c, signature: parseSignature(c.usage), section: f.section, library: l}
			l.builtins, l.names[b.name] = append(l.builtins, b), b
		}
	}
	for _, f := range all {
		for _, m := range f.methods {
			entry := newMethodEntry(m, l.solvers)
			l.methods, l.names[m.name] = append(l.methods, entry), &methodValue{entry: entry}
		}
	}
	return l
}

func constants() map[string]interp.Value {
	inf, nan, pi := interp.Number(math.Inf(1)), interp.Number(math.NaN()), interp.Number(math.Pi)
	return map[string]interp.Value{
		"inf": inf, "Inf": inf, "nan": nan, "NaN": nan, "pi": pi, "π": pi,
		"missing": interp.Missing{}, "nothing": interp.Nothing{},
	}
}

// Names returns every built-in name with its value. The caller must not change the map.
func (l *Library) Names() map[string]interp.Value { return l.names }

// Path returns where a user's path leads.
func (l *Library) Path(name string) string {
	if filepath.IsAbs(name) || l.dir == "" {
		return name
	}
	return filepath.Join(l.dir, name)
}

// A builtin is a command as a value.
type builtin struct {
	command
	signature
	section string
	library *Library
}

func (*builtin) Type() string     { return "a function" }
func (b *builtin) String() string { return b.name }

func (b *builtin) Call(t *interp.Thread, args interp.Args) (v interp.Value, err error) {
	switch {
	case args.Constraints != nil && !b.subjectTo:
		return nil, interp.Errorf("%s takes no `subject to`", b.name)
	case args.Method != nil && !b.using:
		return nil, interp.Errorf("%s takes no `using`", b.name)
	}
	c := &call{Thread: t, library: b.library}
	if err := c.match(&b.signature, args); err != nil {
		return nil, err
	}
	defer catch(&err)
	return b.run(c)
}

// A call is one use of a command: its thread and its arguments.
type call struct {
	*interp.Thread
	arguments
	library *Library
}

// progress reports the state of a long computation, unless it is one of many in a sweep.
func (c *call) progress(p display.Progress) {
	if !c.Forked {
		c.library.host.Progress(p)
	}
}

// detached runs work that cannot hear an interrupt, and leaves it behind when one comes.
func detached[T any](t *interp.Thread, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() {
			if raised := recover(); raised != nil {
				o.err = interp.Recovered(raised)
			}
			done <- o
		}()
		o.value, o.err = work()
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-t.Context.Done():
		var none T
		return none, t.Check()
	}
}

// detachedIfLong is detached for work on many entries, and a plain call for a few.
func detachedIfLong[T any](t *interp.Thread, entries int, work func() (T, error)) (T, error) {
	if entries < 10_000 {
		return work()
	}
	return detached(t, work)
}
