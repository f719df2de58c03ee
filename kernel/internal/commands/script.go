package commands

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/notebook"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// epoch is when clock starts.
var epoch = time.Now()

func scriptFamily() builtin.Family {
	return builtin.Family{Section: builtin.ExperimentsSection, Acts: true, Commands: []builtin.Command{{
		Usage: "include(path)",
		Help: "Runs a script, or the code cells of a notebook, as if it stood here; inside a function its names are that function's. " +
			"A relative path starts at the folder of the file that is running. A sweep's stored rows are not used once it has changed.",
		Example: `setup() = include("lib.nadir")`,
		Run:     include,
	}, {
		Usage: "clock()", Help: "Seconds since Nadir started, on a clock that never goes back.",
		Example: "began = clock()\nclock() >= began  # true",
		Run:     func(*builtin.Call) (interp.Value, error) { return interp.Number(time.Since(epoch).Seconds()), nil },
	}}}
}

// includingKey finds in a context the files that are being included, outermost first.
type includingKey struct{}

func include(c *builtin.Call) (interp.Value, error) {
	open, _ := c.Context.Value(includingKey{}).([]string)
	c.Path("path")
	name := filepath.Clean(c.Text("path"))
	if len(open) > 0 && !filepath.IsAbs(name) {
		name = filepath.Join(filepath.Dir(open[len(open)-1]), name)
	}
	if slices.Contains(open, name) {
		return nil, c.Blame("path", interp.Errorf("%s includes itself", name))
	}
	builtin.RunOf(c.Context).Reads(name)
	sources, err := interp.Detached(c.Thread, func() ([]*syntax.Source, error) { return readSources(name, c.Env.Path(name)) })
	if err != nil {
		return nil, c.Blame("path", interp.AsError(err))
	}
	ctx := context.WithValue(c.Context, includingKey{}, append(slices.Clip(open), name))
	return interp.Nothing{}, c.Within(ctx, func() error { return c.Include(c.Args, sources) })
}

// readSources returns the text of a script, or that of each code cell of a notebook.
func readSources(name, path string) (sources []*syntax.Source, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	const longest = 4 * syntax.MaxSource // a notebook holds its outputs too
	text, err := io.ReadAll(io.LimitReader(file, longest))
	if err != nil || !strings.EqualFold(filepath.Ext(name), ".ipynb") {
		return []*syntax.Source{syntax.NewSource(name, string(text))}, err
	}
	nb, err := notebook.Parse(name, string(text))
	if err != nil {
		return nil, err
	}
	for i, code := range nb.Code() {
		if _, asksForHelp := HelpCell(code); !asksForHelp {
			sources = append(sources, syntax.NewSource(name+", cell "+strconv.Itoa(i+1), code))
		}
	}
	return sources, nil
}
