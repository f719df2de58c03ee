// Package display turns tables, formulas, cards and figures into what a
// notebook shows and into files. It knows no solver.
//
// Every string given to it, except the LaTeX of a Formula and what Maths returns, is plain
// text and comes out as that text in each format.
package display

import (
	"context"
	"encoding/base64"
)

// A Bundle is one thing to show, in each form that suits it. Text is always set.
type Bundle struct {
	Text, HTML, LaTeX, Markdown string

	PNG           []byte
	Width, Height int // at which to show PNG, in CSS pixels

	// Narrow, if set, draws the same for a phone.
	Narrow func(context.Context) (Bundle, error)
}

// Text returns a Bundle of plain text.
func Text(s string) Bundle { return Bundle{Text: s} }

// Data returns the forms by MIME type, as Jupyter's messages and notebooks hold them.
func (b Bundle) Data() map[string]any {
	data := map[string]any{"text/plain": b.Text}
	for mime, content := range map[string]string{
		"text/html":     b.HTML,
		"text/latex":    b.LaTeX,
		"text/markdown": b.Markdown,
		"image/png":     base64.StdEncoding.EncodeToString(b.PNG),
	} {
		if content != "" {
			data[mime] = content
		}
	}
	return data
}

// Metadata returns what accompanies Data. It is never nil.
func (b Bundle) Metadata() map[string]any {
	metadata := map[string]any{}
	if len(b.PNG) > 0 {
		metadata["image/png"] = map[string]any{"width": b.Width, "height": b.Height}
	}
	return metadata
}

// A Formula is mathematics, as LaTeX without delimiters and as plain text.
type Formula struct {
	LaTeX, Text string
}

// Bundle returns the formula for a notebook.
func (f Formula) Bundle() Bundle {
	return Bundle{Text: f.Text, LaTeX: `$\displaystyle ` + f.LaTeX + `$`}
}
