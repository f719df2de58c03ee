// Package kernel runs Nadir's language: text goes in, and rich output comes out. The Jupyter
// kernel and `nadir run` are both thin layers over a Session.
package kernel

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/output"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Config is how a session is set up. The zero value is a notebook in the working directory.
type Config struct {
	// Dir is where relative paths start.
	Dir string
	// Script lets only print and show write.
	Script bool
	// Set replaces the first top-level assignment to each of its names by the code given.
	// Where a string was assigned, the replacement needs no quotes.
	Set map[string]string
}

// Output receives what a cell writes, as it happens. Calls never overlap, and none comes after
// Execute has returned.
type Output interface {
	// Print writes text, with its line ends, to standard output.
	Print(text string)
	// Display shows something. Its id is empty unless it will be updated.
	Display(b display.Bundle, id string)
	// Update replaces what was displayed under id.
	Update(b display.Bundle, id string)
	// Result shows the value of the cell's last statement.
	Result(b display.Bundle)
}

// A Warner is an Output that keeps warnings apart from what the program prints. Any other gets them by Print.
type Warner interface {
	// Warn writes text, with its line ends, to standard error.
	Warn(text string)
}

// An Error is why a cell failed.
type Error struct {
	// Name is SyntaxError, Error, AssertionError, LimitError, Interrupt or InternalError.
	Name string
	// Message is the cause and the hint, in one line.
	Message string
	// Report is "file:line:column: message", then the line with a caret, a hint, and the calls.
	Report string
}

func (e *Error) Error() string { return e.Report }

func public(err error) error {
	if err == nil {
		return nil
	}
	e := interp.AsError(err)
	message := e.Message
	if e.Hint != "" {
		message += "; " + e.Hint
	}
	return &Error{Name: string(e.Kind), Message: message, Report: e.Report()}
}

// A Session holds the names that cells define. An error, an interrupt or a panic ends a cell
// and leaves all that was defined before it. Cells run one at a time; Complete and Inspect may
// be called while one runs.
type Session struct {
	env     *builtin.Env
	screen  *screen
	defined atomic.Pointer[map[string]interp.Value] // the user's names after the latest cell

	mu       sync.Mutex // held while a cell runs
	globals  *interp.Globals
	settings map[string]*setting
}

// NewSession returns a session in which nothing is defined.
func NewSession(config Config) *Session {
	s := &Session{screen: newScreen(config.Script), settings: map[string]*setting{}}
	for name, code := range config.Set {
		s.settings[name] = &setting{code: code}
	}
	s.env = commands.New(host{s.screen, s}, config.Dir)
	s.globals = interp.NewGlobals(s.env.Names)
	s.globals.Warn = s.screen.warn
	s.defined.Store(&map[string]interp.Value{})
	return s
}

// Execute runs a cell, which errors will call name. Cancelling ctx interrupts it.
// The error is nil or an *Error.
func (s *Session) Execute(ctx context.Context, name, code string, out Output) error {
	if page, asked := commands.HelpCell(code); asked {
		code = page
	}
	return s.withThread(ctx, out, func(t *interp.Thread) error {
		defer s.markRenewed(false)
		program, err := syntax.Parse(syntax.NewSource(name, code))
		if err != nil {
			return err
		}
		for i := range program.Stmts {
			if err := s.step(t, program, i); err != nil {
				return err
			}
		}
		return nil
	})
}

// Evaluate returns the value of one expression, and shows nothing.
func (s *Session) Evaluate(ctx context.Context, expression string) (b display.Bundle, err error) {
	err = s.withThread(ctx, nil, func(t *interp.Thread) error {
		v, err := evaluate(t, "expression", expression)
		if err == nil {
			b, err = output.Render(t, v)
		}
		return err
	})
	return b, err
}

func evaluate(t *interp.Thread, name, expression string) (interp.Value, error) {
	program, err := syntax.Parse(syntax.NewSource(name, expression))
	if err != nil {
		return nil, err
	}
	if len(program.Stmts) != 1 || !syntax.IsExpr(program.Stmts[0]) {
		failure := interp.Errorf("expected one expression")
		failure.Source = program.Source
		return nil, failure
	}
	return t.Exec(program.Source, program.Stmts[0])
}

// withThread runs one cell's work under the memory guard, and keeps any panic inside it.
func (s *Session) withThread(ctx context.Context, out Output, work func(*interp.Thread) error) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	ctx, stop := interp.GuardMemory(ctx)
	s.screen.open(out)
	defer func() {
		if raised := recover(); raised != nil {
			err = public(interp.Recovered(raised))
		}
		s.screen.close()
		s.defined.Store(new(s.globals.Defined()))
		stop()
	}()
	return public(work(interp.NewThread(ctx, s.globals)))
}

// step runs a top-level statement and shows what is due.
func (s *Session) step(t *interp.Thread, program *syntax.Program, i int) error {
	stmt, last := program.Stmts[i], i == len(program.Stmts)-1
	v, err := s.run(t, program.Source, interp.Line{Stmts: program.Stmts, Index: i, Used: !s.screen.script})
	if err != nil {
		if rescued := s.screen.rescue(); rescued != nil {
			// The interrupt is the error to report, whatever becomes of the showing.
			_ = s.show(interp.NewThread(context.WithoutCancel(t.Context), s.globals), rescued, false)
		}
		return err
	}
	_, assigned := stmt.(*syntax.Assign)
	switch {
	case v == interp.Nothing{}, last && program.Quiet:
		return nil
	case assigned && values.IsResult(v), last && givesValue(stmt):
		return locate(s.show(t, v, last), program.Source, stmt)
	}
	return nil
}

// givesValue reports whether a statement's value is worth showing: not that of an assignment.
func givesValue(stmt syntax.Stmt) bool {
	if branches, ok := stmt.(*syntax.If); ok {
		return !slices.ContainsFunc([][]syntax.Stmt{branches.Then, branches.Else}, func(b []syntax.Stmt) bool {
			return len(b) > 0 && !givesValue(b[len(b)-1])
		})
	}
	return syntax.IsExpr(stmt)
}

func locate(err error, source *syntax.Source, stmt syntax.Stmt) error {
	if err == nil {
		return nil
	}
	e := interp.AsError(err)
	e.Place = interp.Place{Source: source, Span: stmt.Where()}
	return e
}

func (s *Session) show(t *interp.Thread, v interp.Value, last bool) error {
	if s.screen.script {
		return nil
	}
	if panel, ok := v.(*output.Panel); ok {
		return panel.Show(t)
	}
	b, err := output.Render(t, v)
	if err != nil {
		return err
	}
	return s.screen.present(b, last, values.IsResult(v))
}
