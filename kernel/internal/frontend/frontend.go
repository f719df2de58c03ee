// Package frontend presents a Session as the language behind a Jupyter kernel or
// a notebook run.
package frontend

import (
	"context"
	"errors"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
)

// Version is the release of Nadir.
const Version = "0.2.0"

// Info describes Nadir to Jupyter. A client without our extension highlights the language as Julia.
func Info() jupyter.Info {
	return jupyter.Info{
		Name:        "nadir",
		DisplayName: "Nadir",
		Version:     Version,
		Banner:      "Nadir " + Version + ": global optimisation. Type help() to begin.",
		Language: jupyter.Language{
			Name:           "nadir",
			Version:        Version,
			FileExtension:  ".nadir",
			MIMEType:       "text/x-nadir",
			CodeMirrorMode: "julia",
			PygmentsLexer:  "julia",
		},
	}
}

// Handler returns the session in the protocol's terms.
func Handler(session *kernel.Session) jupyter.Handler { return handler{session} }

type handler struct{ *kernel.Session }

func (h handler) Execute(ctx context.Context, name, code string, out jupyter.Output) error {
	return protocolError(h.Session.Execute(ctx, name, code, adapt(out)))
}

func (h handler) Evaluate(ctx context.Context, expression string) (jupyter.Bundle, error) {
	value, err := h.Session.Evaluate(ctx, expression)
	return bundle(value), protocolError(err)
}

func (h handler) Inspect(code string, cursor int) (jupyter.Bundle, bool) {
	help, found := h.Session.Inspect(code, cursor)
	return bundle(help), found
}

func (handler) IsComplete(code string) (status, indent string) { return kernel.IsComplete(code) }

type output struct{ jupyter.Output }

func (o output) Display(b display.Bundle, id string) { o.Output.Display(bundle(b), id) }
func (o output) Update(b display.Bundle, id string)  { o.Output.Update(bundle(b), id) }
func (o output) Result(b display.Bundle)             { o.Output.Result(bundle(b)) }

func adapt(out jupyter.Output) kernel.Output {
	if widgets, ok := out.(jupyter.Interactor); ok {
		return interactive{output{out}, widgets}
	}
	return output{out}
}

type interactive struct {
	output
	widgets jupyter.Interactor
}

func (o interactive) Interact(controls []builtin.Control, draw func(context.Context, []int, kernel.Output) error) {
	converted := make([]jupyter.Control, len(controls))
	for i, c := range controls {
		converted[i] = jupyter.Control(c)
	}
	o.widgets.Interact(converted, func(ctx context.Context, choices []int, out jupyter.Output) error {
		return protocolError(draw(ctx, choices, output{out}))
	})
}

func bundle(b display.Bundle) jupyter.Bundle {
	converted := jupyter.Bundle{Data: b.Data(), Metadata: b.Metadata()}
	if draw := b.Narrow; draw != nil {
		converted.Narrow = func(ctx context.Context) (jupyter.Bundle, error) {
			narrow, err := draw(ctx)
			return bundle(narrow), err
		}
	}
	return converted
}

func protocolError(err error) error {
	if e, ok := errors.AsType[*kernel.Error](err); ok {
		return &jupyter.Error{Name: e.Name, Message: e.Message, Traceback: strings.Split(e.Report, "\n")}
	}
	return err
}
