package notebook

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
)

// settingsKey is where the metadata records the values that a run replaced, which
// the cells' own text does not show.
const settingsKey = "nadir_settings"

// A Runner executes notebooks.
type Runner struct {
	Handler    jupyter.Handler
	Info       jupyter.Info
	Settings   map[string]string // the assignments that Handler replaces, for the record
	Echo       io.Writer         // gets each cell's output as plain text
	Warnings   io.Writer         // gets the warnings among it, in place of Echo
	Parameters func()            // if set, is called before each cell of parameters
}

// Run executes the code cells in order, up to the first that fails. The notebook
// then holds the outputs of all that ran. As in nbclient, a cell tagged
// skip-execution does not run, and one tagged raises-exception may fail.
func (r Runner) Run(ctx context.Context, nb *Notebook) error {
	r.describe(nb.metadata)
	count := 0
	for _, c := range nb.cells {
		if !c.runs() {
			continue
		}
		count++
		c.count, c.outputs = count, jupyter.Transcript{}
		if r.Parameters != nil && (c.tagged("parameters") || c.tagged("injected-parameters")) { // papermill's tags
			r.Parameters()
		}
		code := strings.Repeat("\n", c.line) + string(c.Source)
		err := r.Handler.Execute(ctx, cmp.Or(c.file, jupyter.CellName(count)), code, &c.outputs)
		r.echo(c)
		if err != nil {
			c.outputs.Fail(err)
			if ctx.Err() != nil || !c.tagged("raises-exception") {
				return err
			}
		}
	}
	if count == 0 && slices.ContainsFunc(nb.cells, (*cell).quotesCode) {
		return errors.New(" the notebook has no code cell, only Nadir's code inside its text, as Jupytext's plain Markdown leaves it\n" +
			"hint: pair the notebook with the format md:myst, which keeps code cells")
	}
	return nil
}

func (c *cell) quotesCode() bool {
	return c.Kind == "markdown" && strings.Contains(string(c.Source), "```nadir")
}

func (r Runner) describe(metadata fields) {
	set := func(key string, value any) {
		metadata[key], _ = json.Marshal(value) // strings only, which cannot fail
	}
	var spec struct{ Name string }
	if json.Unmarshal(metadata["kernelspec"], &spec) != nil || spec.Name == "" {
		set("kernelspec", map[string]string{"name": r.Info.Name, "display_name": r.Info.DisplayName, "language": r.Info.Language.Name})
	}
	set("language_info", r.Info.Language)
	delete(metadata, settingsKey)
	if len(r.Settings) > 0 {
		set(settingsKey, r.Settings)
	}
}

func (r Runner) echo(c *cell) {
	for _, o := range c.outputs.Entries {
		switch o.Stream {
		case jupyter.Stdout:
			io.WriteString(r.Echo, o.Text.String())
		case jupyter.Stderr:
			io.WriteString(r.Warnings, o.Text.String())
		default:
			fmt.Fprintln(r.Echo, strings.TrimSuffix(o.As("text/plain"), "\n"))
		}
	}
}
