package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	builtins "github.com/nadir-kernel/nadir/kernel/internal/commands"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// interruptible returns a context that the first signal ends, so that results are kept. A second one kills the program.
func interruptible() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// A request is how a problem from a file is to be solved.
type request struct {
	method  string
	options []interp.Named // of the method
	output  string         // where the result is saved, if anywhere
}

// set gives the method an option, which is a number or a truth value if it reads as one. A later value replaces an earlier.
func (r *request) set(name, text string) {
	var value interp.Value = interp.String(text)
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		value = interp.Number(x)
	} else if text == "true" || text == "false" {
		value = interp.Bool(text == "true")
	}
	for i := range r.options {
		if r.options[i].Name == name {
			r.options[i].Value = value
			return
		}
	}
	r.options = append(r.options, interp.Named{Name: name, Value: value})
}

// A batch calls the language's commands without a script, so that the command line has their methods, checks and messages.
type batch struct {
	request
	env     *builtin.Env
	globals *interp.Globals
	using   interp.Value
}

// newBatch finds a mistake in the request now, and not after a long run.
func newBatch(ctx context.Context, r request) (b *batch, err error) {
	env := builtins.New(taskLog{}, "")
	b = &batch{request: r, env: env, globals: interp.NewGlobals(env.Names)}
	if !methods.IsMethod(env.Names[r.method]) {
		return nil, usagef("there is no method %q; \"nadir help\" lists the methods", r.method)
	}
	if b.using, err = b.call(ctx, r.method, interp.Args{Named: r.options}); err != nil {
		return nil, usageError{err}
	}
	if r.output == "" {
		return b, nil
	}
	if ext := extension(strings.TrimSuffix(r.output, ".gz")); ext != ".proof" && extension(r.output) != ".json" {
		return nil, usagef("the output %q must end in .proof or .json", r.output)
	}
	if info, err := os.Stat(filepath.Dir(r.output)); err != nil || !info.IsDir() {
		return nil, usagef("the folder of the output %q does not exist", r.output)
	}
	return b, nil
}

func (b *batch) call(ctx context.Context, command string, args interp.Args) (interp.Value, error) {
	ctx, stop := interp.GuardMemory(ctx)
	defer stop()
	v, err := b.env.Names[command].(interp.Callable).Call(interp.NewThread(ctx, b.globals), args)
	if err == nil {
		return v, nil
	}
	e := interp.AsError(err)
	if e.Hint != "" {
		return nil, errors.New(e.Message + "; " + e.Hint)
	}
	return nil, errors.New(e.Message)
}

// solve runs the command that suits what a file holds.
func (b *batch) solve(ctx context.Context, content interp.Value) (*values.Result, error) {
	var command string
	switch content.(type) {
	case *values.Problem:
		command = "optimize"
	case *values.Graph:
		command = "maxcut"
	case *values.Game:
		command = "nash"
	case *interp.List:
		command = "roots"
	default:
		return nil, fmt.Errorf("the file holds %s, and no problem to solve", content.Type())
	}
	r, err := b.call(ctx, command, interp.Args{Positional: []interp.Value{content}, Method: b.using})
	if err != nil {
		return nil, err
	}
	return r.(*values.Result), nil
}

// keep saves a result where the request says, even after an interrupt.
func (b *batch) keep(r *values.Result) error {
	if b.output == "" {
		return nil
	}
	_, err := b.call(context.Background(), "save", interp.Args{Positional: []interp.Value{r, interp.String(b.output)}})
	return err
}

// solve is "solve FILE", which reads a problem, solves it and prints the result.
func solve(args []string) error {
	var r request
	flags := newFlags("solve")
	flags.StringVar(&r.method, "method", "auto", "")
	flags.StringVar(&r.output, "o", "", "")
	flags.StringVar(&r.output, "output", "", "")
	for _, name := range []string{"time", "tol", "seed", "threads"} {
		flags.Func(name, "", func(text string) error { r.set(name, text); return nil })
	}
	files, err := parse(flags, args, 1, 1)
	if err != nil {
		return err
	}
	if _, err := os.Stat(files[0]); err != nil {
		return usagef("solve: %s: %v", files[0], errors.Unwrap(err))
	}
	ctx, stop := interruptible()
	defer stop()
	b, err := newBatch(ctx, r)
	if err != nil {
		return err
	}
	content, err := b.call(ctx, "read", interp.Args{Positional: []interp.Value{interp.String(files[0])}})
	if err != nil {
		return err
	}
	result, err := b.solve(ctx, content)
	if err != nil {
		return fmt.Errorf("%s: %w", files[0], err)
	}
	out := new(terminal)
	out.Result(result.Card().Bundle())
	return errors.Join(b.keep(result), out.err)
}
