// Package mathml converts the mathematics of LaTeX and amsmath to MathML Core,
// which browsers draw without scripts or downloads.
package mathml

import (
	"fmt"
	"html"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxDepth = 200

// Convert returns a <math> element for a formula without its $ signs. A command
// that it does not know is an error, never left out.
func Convert(tex string, display bool) (string, error) {
	p := &parser{rest: tex}
	body := p.lines()
	if token := p.next(); token != "" {
		p.fail("unexpected %s", token)
	}
	if p.err != nil {
		return "", p.err
	}
	if display {
		return `<math display="block">` + body + "</math>", nil
	}
	return "<math>" + body + "</math>", nil
}

// An atom is one MathML element, with what TeX needs to know to space it.
type atom struct {
	markup string
	class  class
	limits bool // scripts go above and below
}

type class int

const (
	ordinary class = iota
	infix          // operators, relations and punctuation
	opening
	function
	space
)

// A parser stops at its first error: from then on, the input seems to have ended.
type parser struct {
	rest  string
	font  font
	depth int
	err   error
}

func (p *parser) fail(format string, args ...any) atom {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.rest = ""
	return atom{}
}

// peek returns the next command or character, or "" at the end.
func (p *parser) peek() string {
	p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	for strings.HasPrefix(p.rest, "%") {
		_, p.rest, _ = strings.Cut(p.rest, "\n")
		p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	}
	return firstToken(p.rest)
}

func firstToken(s string) string {
	name, isCommand := strings.CutPrefix(s, `\`)
	n := 0
	for isCommand && n < len(name) && isLatin(rune(name[n])) {
		n++
	}
	if n == 0 {
		_, n = utf8.DecodeRuneInString(name)
	}
	return s[:len(s)-len(name)+n]
}

func isLatin(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }
func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func (p *parser) next() string {
	token := p.peek()
	p.rest = p.rest[len(token):]
	return token
}

func (p *parser) accept(token string) bool { return p.peek() == token && p.next() != "" }

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.fail("missing %s", token)
	}
}

func element(name, attributes string, children ...string) string {
	if attributes != "" {
		attributes = " " + attributes
	}
	return "<" + name + attributes + ">" + strings.Join(children, "") + "</" + name + ">"
}

func leaf(name, attributes, text string) string {
	return element(name, attributes, html.EscapeString(text))
}

func gap(width string) string { return element("mspace", `width="`+width+`"`) }

// row parses up to the end of the group, cell or fence, and leaves that end unread.
func (p *parser) row() string { return p.rowAfter(infix) }

func (p *parser) rowAfter(previous class, row ...string) string {
	defer func(outer font) { p.font = outer }(p.font)
	for {
		switch p.peek() {
		case "", "}", "&", `\\`, `\right`, `\end`:
			return element("mrow", "", row...)
		}
		a := p.scripted(previous)
		if previous == function && (a.class == ordinary || a.class == function) || previous == ordinary && a.class == function {
			row = append(row, gap("0.1667em"))
		}
		if row = append(row, a.markup); a.markup != "" && (a.class != space || previous == function) {
			previous = a.class
		}
	}
}

// scripted parses an atom with its subscript, superscript and primes.
func (p *parser) scripted(previous class) atom {
	base := atom{markup: "<mrow></mrow>"}
	switch token := p.peek(); {
	case token == "^" || token == "_" || token == "'":
	case (token == "-" || token == "+") && previous != ordinary:
		base = atom{markup: leaf("mo", `form="prefix" lspace="0" rspace="0"`, operators[p.next()]), class: opening}
	case isDigit(rune(token[0])):
		base = p.number()
	default:
		base = p.atom()
	}
	var below, above, primes string
	for {
		switch {
		case p.accept(`\limits`):
			base.limits = true
			base.markup = strings.Replace(base.markup, `movablelimits="true"`, `movablelimits="false"`, 1)
		case p.accept(`\nolimits`):
			base.limits = false
		case p.accept("'"):
			primes += "′"
		case below == "" && p.accept("_"):
			below = p.argument()
		case above == "" && p.accept("^"):
			above = p.argument()
		default:
			if primes != "" { // the glyph is raised already, and Chromium would raise it again
				base.markup = element("mrow", "", base.markup, leaf("mo", `lspace="0" rspace="0"`, primes))
			}
			return base.with(below, above)
		}
	}
}

func (a atom) with(below, above string) atom {
	if below == "" && above == "" {
		return a
	}
	names := [3]string{"msubsup", "msub", "msup"}
	if a.limits {
		names = [3]string{"munderover", "munder", "mover"}
	}
	name := names[0]
	if above == "" {
		name = names[1]
	} else if below == "" {
		name = names[2]
	}
	if a.markup == "" {
		a.markup = "<mrow></mrow>"
	}
	return atom{markup: element(name, "", a.markup, below, above), class: a.class}
}

func (p *parser) number() atom {
	n := 0
	for n < len(p.rest) && (isDigit(rune(p.rest[n])) || p.rest[n] == '.' && n+1 < len(p.rest) && isDigit(rune(p.rest[n+1]))) {
		n++
	}
	digits := p.rest[:n]
	p.rest = p.rest[n:]
	return atom{markup: leaf("mn", "", strings.Map(p.font.letter, digits))}
}

// argument parses a group or a single token into exactly one element.
func (p *parser) argument() string {
	if markup := p.atom().markup; markup != "" {
		return markup
	}
	return "<mrow></mrow>"
}

func (p *parser) atom() atom {
	if p.depth++; p.depth > maxDepth {
		return p.fail("nested more than %d deep", maxDepth)
	}
	defer func() { p.depth-- }()

	token := p.next()
	if a, ok := symbol(token, p.font); ok {
		return a
	}
	switch r, _ := utf8.DecodeRuneInString(token); {
	case token == "":
		return p.fail("missing argument")
	case r == '{':
		defer p.expect("}")
		return atom{markup: p.row()}
	case r == '\\':
		return p.command(token[1:])
	case strings.ContainsRune("}&^_#$", r):
		return p.fail("unexpected %s", token)
	case isDigit(r):
		return atom{markup: leaf("mn", "", string(p.font.letter(r)))}
	case unicode.IsLetter(r):
		return p.font.identifier(r)
	default:
		return atom{markup: leaf("mo", `stretchy="false"`, token), class: infix}
	}
}
