package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/frontend"
	"github.com/nadir-kernel/nadir/kernel/internal/notebook"
	"github.com/nadir-kernel/nadir/solvers/formats"
)

// A job is the command line of "run", with the text of its file.
type job struct {
	path, text string
	output     string
	settings   map[string]string
}

func run(args []string) error {
	j, err := parseJob(args)
	if err != nil {
		return err
	}
	ctx, stop := interruptible()
	defer stop()

	inCells := j.isNotebook() || j.output != ""
	session := kernel.NewSession(kernel.Config{Dir: filepath.Dir(j.path), Script: !inCells, Set: j.settings})
	if inCells {
		return j.runNotebook(ctx, session)
	}
	out := new(terminal)
	return cmp.Or(session.Execute(ctx, j.path, j.text, out), j.checkSettings(session), out.err)
}

func parseJob(args []string) (job, error) {
	j := job{settings: map[string]string{}}
	flags := newFlags("run")
	flags.StringVar(&j.output, "o", "", "")
	flags.StringVar(&j.output, "output", "", "")
	flags.Func("set", "", func(setting string) error {
		name, value, _ := strings.Cut(setting, "=")
		if name = strings.TrimSpace(name); name == "" || strings.TrimSpace(value) == "" {
			return errors.New("expected NAME=VALUE")
		}
		j.settings[name] = value
		return nil
	})
	files, err := parse(flags, args, 1, 1)
	if err != nil {
		return j, err
	}
	if j.path = files[0]; j.path == "-" {
		j.path = "stdin"
		j.text, err = formats.DecodeText(j.path, os.Stdin)
	} else {
		j.text, err = formats.ReadText(j.path)
		if info, statErr := os.Stat(j.path); err != nil && (statErr != nil || info.IsDir()) {
			err = usageError{err}
		}
	}
	return j, cmp.Or(err, j.checkOutput())
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func (j job) isNotebook() bool {
	return extension(strings.TrimSuffix(strings.ToLower(j.path), ".gz")) == ".ipynb" ||
		strings.HasPrefix(strings.TrimSpace(j.text), "{") && strings.Contains(j.text, `"nbformat"`)
}

// checkOutput finds a mistake in -o now, and not after a long run.
func (j job) checkOutput() error {
	if j.output == "" {
		return nil
	}
	if ext := extension(j.output); ext != ".ipynb" && ext != ".html" && ext != ".htm" {
		return usagef("run: the output %q must end in .ipynb or .html", j.output)
	}
	if info, err := os.Stat(filepath.Dir(j.output)); err != nil || !info.IsDir() {
		return usagef("run: the folder of the output %q does not exist", j.output)
	}
	return nil
}

func (j job) checkSettings(session *kernel.Session) error {
	for _, name := range session.UndoneSettings() {
		fmt.Fprintf(os.Stderr, "warning: --set replaced the first assignment to %s, but %s assigns it again\n", name, j.path)
	}
	if unused := session.UnusedSettings(); len(unused) > 0 {
		return usagef("--set: %s has no top-level assignment to %s", j.path, strings.Join(unused, " or "))
	}
	return nil
}

func (j job) notebook() (*notebook.Notebook, error) {
	if j.isNotebook() {
		return notebook.Parse(j.path, j.text)
	}
	return notebook.FromScript(j.path, j.text), nil
}

func (j job) runNotebook(ctx context.Context, session *kernel.Session) error {
	nb, err := j.notebook()
	if err != nil {
		return err
	}
	out := new(terminal)
	runner := notebook.Runner{Handler: frontend.Handler(session), Info: frontend.Info(), Settings: j.settings, Echo: out}
	runner.Parameters, runner.Warnings = session.RenewSettings, os.Stderr
	if j.output != "" {
		runner.Echo = io.Discard
	}
	if err := runner.Run(ctx, nb); err != nil {
		if j.isNotebook() { // a script's errors name it already
			err = fmt.Errorf("%s:%w", j.path, err)
		}
		return errors.Join(err, j.write(ctx, nb))
	}
	// The output would record a setting that had no effect.
	if err := j.checkSettings(session); err != nil {
		return err
	}
	return cmp.Or(j.write(ctx, nb), out.err)
}

func (j job) write(ctx context.Context, nb *notebook.Notebook) error {
	switch extension(j.output) {
	case "":
		return nil
	case ".ipynb":
		file, err := nb.JSON()
		if err != nil {
			return err
		}
		return display.WriteFile(j.output, file)
	}
	return display.WriteFile(j.output, nb.HTML(ctx, j.path))
}

// A terminal writes plain text to standard output, and keeps the first failure.
type terminal struct{ err error }

func (t *terminal) Write(text []byte) (int, error) {
	n, err := os.Stdout.Write(text)
	t.err = cmp.Or(t.err, err)
	return n, err
}

func (t *terminal) Print(text string)                  { io.WriteString(t, text) }
func (t *terminal) Warn(text string)                   { io.WriteString(os.Stderr, text) }
func (t *terminal) Result(b display.Bundle)            { t.Print(strings.TrimSuffix(b.Text, "\n") + "\n") }
func (t *terminal) Display(b display.Bundle, _ string) { t.Result(b) }
func (t *terminal) Update(b display.Bundle, _ string)  { t.Result(b) }
