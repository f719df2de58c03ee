package display

import (
	"html"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// noMath is the class that keeps MathJax 2 and 3 from reading "$" in HTML as mathematics.
const noMath = `class="tex2jax_ignore mathjax_ignore"`

// oneLine replaces what would break a line, steer a terminal or spoil XML.
func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == '\t' || r == '\r' || r == '\u2028' || r == '\u2029':
			return ' '
		case unicode.IsControl(r) || r == 0xfffe || r == 0xffff:
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// shorten cuts s to at most limit characters, the last of them an ellipsis.
func shorten(s string, limit int) string {
	count, cut := 0, 0
	for i := range s {
		if count++; count == limit {
			cut = i
		} else if count > limit {
			return s[:cut] + "…"
		}
	}
	return s
}

// textWidth returns the number of terminal columns that s takes.
func textWidth(s string) int {
	columns := 0
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		case !unicode.Is(unicode.Mn, r):
			columns++
		}
	}
	return columns
}

func escapeHTML(s string) string { return html.EscapeString(oneLine(s)) }

// escapeMarkdown returns Markdown that reads as s, on one line.
func escapeMarkdown(s string) string {
	var b strings.Builder
	for _, r := range oneLine(s) {
		switch {
		case strings.ContainsRune(`<>&"`, r):
			b.WriteString(html.EscapeString(string(r)))
		case strings.ContainsRune("\\`*_[]|$~#", r):
			b.WriteString(`\` + string(r))
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// escapeLaTeX returns LaTeX in text mode that reads as s, on one line.
func escapeLaTeX(s string) string {
	var b strings.Builder
	previous := ' '
	for _, r := range oneLine(s) {
		switch name, isText := textSymbols[r]; {
		case strings.ContainsRune("#$%&_{}", r):
			b.WriteString(`\` + string(r))
		case isText:
			b.WriteString(`\` + name + "{}")
		case strings.ContainsRune("[]*", r), r == previous && r == '-':
			// These would be an argument of the \\ before them, or join into a dash.
			b.WriteString("{" + string(r) + "}")
		case MathSymbol(r) != "":
			b.WriteString(`\ensuremath{` + MathSymbol(r) + "}")
		default:
			b.WriteRune(r)
		}
		previous = r
	}
	return b.String()
}

var textSymbols = map[rune]string{
	'\\': "textbackslash", '^': "textasciicircum", '~': "textasciitilde", '|': "textbar",
	'<': "textless", '>': "textgreater", '`': "textasciigrave", '…': "ldots",
}

// MathSymbol returns the LaTeX in math mode for a Greek letter, a raised or
// lowered digit or a mathematical sign, and "" for any other character.
func MathSymbol(r rune) string {
	if plain, shift := script(r); shift > 0 {
		return "{}^{" + string(plain) + "}"
	} else if shift < 0 {
		return "{}_{" + string(plain) + "}"
	}
	return mathSymbols[r]
}

var mathSymbols = map[rune]string{
	'α': `\alpha`, 'β': `\beta`, 'γ': `\gamma`, 'δ': `\delta`, 'ε': `\varepsilon`, 'ζ': `\zeta`,
	'η': `\eta`, 'θ': `\theta`, 'ι': `\iota`, 'κ': `\kappa`, 'λ': `\lambda`, 'μ': `\mu`, 'ν': `\nu`,
	'ξ': `\xi`, 'π': `\pi`, 'ρ': `\rho`, 'σ': `\sigma`, 'τ': `\tau`, 'υ': `\upsilon`, 'φ': `\varphi`,
	'χ': `\chi`, 'ψ': `\psi`, 'ω': `\omega`, 'ϕ': `\phi`, 'ϵ': `\epsilon`,
	'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`,
	'Σ': `\Sigma`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`,
	'≤': `\le`, '≥': `\ge`, '≠': `\ne`, '≈': `\approx`, '−': `-`, '×': `\times`, '·': `\cdot`,
	'±': `\pm`, '∈': `\in`, '∞': `\infty`, '∇': `\nabla`, '∂': `\partial`, '→': `\to`,
	'⪰': `\succeq`, '‖': `\|`, '⋮': `\vdots`, '√': `\surd`, '∑': `\sum`,
}

// script returns the ordinary form of a superscript (shift 1) or subscript (-1).
func script(r rune) (plain rune, shift int) {
	const ordinary = "0123456789+-()ni"
	if r < '²' {
		return r, 0
	}
	for side, set := range [...]string{"₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙᵢ", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ"} {
		if before, _, found := strings.Cut(set, string(r)); found {
			return rune(ordinary[len([]rune(before))]), 2*side - 1
		}
	}
	return r, 0
}
