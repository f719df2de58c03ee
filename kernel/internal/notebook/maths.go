package notebook

import (
	"html"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/display/mathml"
)

// A formula stands in the Markdown as its number between these private-use characters.
const formulaOpen, formulaClose = "\ue000", "\ue001"

// maxFormulaBytes bounds the search for a closing delimiter, which keeps a text
// full of unclosed ones from taking quadratic time.
const maxFormulaBytes = 32 << 10

type formula struct {
	source  string // with its delimiters
	tex     string
	display bool
}

func (f formula) html() string {
	markup, err := mathml.Convert(f.tex, f.display)
	if err != nil {
		return `<code class="tex" title="` + html.EscapeString(err.Error()) + `">` + html.EscapeString(f.source) + "</code>"
	}
	if f.display {
		return `<span class="formula">` + markup + "</span>"
	}
	return markup
}

// liftFormulas takes the maths out of a text, as Jupyter does, so that Markdown
// does not read its *, _, | and \ as its own.
func liftFormulas(text string) (rest string, formulas []formula) {
	text = strings.ReplaceAll(text, formulaOpen, "")
	var out strings.Builder
	for text != "" {
		ahead := text[:min(len(text), maxFormulaBytes)]
		if f, ok := leadingFormula(ahead); ok {
			out.WriteString(formulaOpen + strconv.Itoa(len(formulas)) + formulaClose)
			formulas, text = append(formulas, f), text[len(f.source):]
			continue
		}
		n := literalLength(ahead)
		out.WriteString(text[:n])
		text = text[n:]
	}
	return out.String(), formulas
}

// literalLength measures the start of a text in which no formula can begin: an
// escape, a piece of code, or one byte.
func literalLength(text string) int {
	switch {
	case text[0] == '\\':
		return min(2, len(text))
	case text[0] == '`' || strings.HasPrefix(text, "~~~"):
		fence := text[:len(text)-len(strings.TrimLeft(text, text[:1]))]
		code, _, closed := strings.Cut(text[len(fence):], fence)
		if closed && (len(fence) >= 3 || !strings.Contains(code, "\n\n")) {
			return len(code) + 2*len(fence)
		}
		return len(fence)
	}
	return 1
}

func leadingFormula(text string) (f formula, ok bool) {
	between := func(open, close string, display bool) (formula, bool) {
		for i := len(open); i < len(text); i++ {
			if strings.HasPrefix(text[i:], close) {
				return formula{text[:i+len(close)], text[len(open):i], display}, true
			}
			if text[i] == '\\' {
				i++
			} else if text[i] == '`' || strings.HasPrefix(text[i:], "\n\n") {
				break
			}
		}
		return formula{}, false
	}
	switch {
	case strings.HasPrefix(text, "$$"):
		return between("$$", "$$", true)
	case text[0] == '$':
		f, ok = between("$", "$", false)
		isPrice := ok && strings.IndexAny(text[len(f.source):min(len(text), len(f.source)+1)], "0123456789") == 0
		return f, ok && !isPrice
	case strings.HasPrefix(text, `\\(`):
		return between(`\\(`, `\\)`, false)
	case strings.HasPrefix(text, `\\[`):
		return between(`\\[`, `\\]`, true)
	case strings.HasPrefix(text, `\begin{`):
		name, _, _ := strings.Cut(text[len(`\begin`):], "}")
		f, ok = between(`\begin`, `\end`+name+"}", true)
		f.tex = f.source
	}
	return f, ok
}

// restoreFormulas replaces each formula in a text by what show makes of it.
func restoreFormulas(text string, formulas []formula, show func(formula) string) string {
	parts := strings.Split(text, formulaOpen)
	var out strings.Builder
	out.WriteString(parts[0])
	for _, part := range parts[1:] {
		number, rest, _ := strings.Cut(part, formulaClose)
		if i, err := strconv.Atoi(number); err == nil && 0 <= i && i < len(formulas) {
			out.WriteString(show(formulas[i]))
		}
		out.WriteString(rest)
	}
	return out.String()
}
