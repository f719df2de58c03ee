package notebook

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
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
	displays, count := map[string]*output{}, 0
	for _, c := range nb.cells {
		if !c.runs() {
			continue
		}
		count++
		c.count, c.outputs = count, nil
		if r.Parameters != nil && (c.tagged("parameters") || c.tagged("injected-parameters")) { // papermill's tags
			r.Parameters()
		}
		out := &recorder{cell: c, displays: displays}
		err := r.Handler.Execute(ctx, jupyter.CellName(count), string(c.Source), out)
		r.echo(c)
		if err != nil {
			out.add(&output{kind: errorOutput, err: jupyter.AsError(err)})
			if ctx.Err() != nil || !c.tagged("raises-exception") {
				return err
			}
		}
	}
	return nil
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
	for _, o := range c.outputs {
		switch o.stream {
		case stdout:
			io.WriteString(r.Echo, o.text.String())
		case stderr:
			io.WriteString(r.Warnings, o.text.String())
		default:
			fmt.Fprintln(r.Echo, strings.TrimSuffix(o.as("text/plain"), "\n"))
		}
	}
}
