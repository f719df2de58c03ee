package linear

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	name
	number
	phrase   // a heading that could not be a name
	relation // its text is <, > or =
	symbol
)

type token struct {
	kind tokenKind
	text string
	line int

	// A token that starts a line may be a heading.
	opens  lpSection
	indent int
	alone  bool // nothing follows it on its line
}

func (t token) is(kind tokenKind, text string) bool { return t.kind == kind && t.text == text }

// A lexer splits an LP file into tokens, and looks two of them ahead.
type lexer struct {
	lines         *source.Scanner
	rest          string // of the current line
	token, behind token  // the next token, and the one behind it
	previousLine  int    // of the token last taken
}

func newLexer(lines *source.Scanner) *lexer {
	l := &lexer{lines: lines}
	l.take()
	l.take()
	return l
}

// take returns the next token and moves past it.
func (l *lexer) take() token {
	t := l.token
	l.token, l.behind, l.previousLine = l.behind, l.scan(), t.line
	return t
}

// accept moves past the next token if it is the given symbol.
func (l *lexer) accept(text string) bool {
	found := l.token.is(symbol, text)
	if found {
		l.take()
	}
	return found
}

func (l *lexer) scan() token {
	indent := 0
	for l.rest = strings.TrimSpace(l.rest); l.rest == ""; l.rest = strings.TrimSpace(l.rest) {
		if !l.lines.Next() {
			return token{kind: endOfFile, line: l.lines.Number()}
		}
		l.rest, _, _ = strings.Cut(l.lines.Line(), `\`)
		indent = indentOf(l.rest)
		if t, rest, found := cutHeading(l.rest); found {
			l.rest, t.line, t.indent, t.alone = rest, l.lines.Number(), indent, strings.TrimSpace(rest) == ""
			return t
		}
	}
	kind, text, length := scanToken(l.rest)
	l.rest = l.rest[length:]
	return token{kind: kind, text: text, line: l.lines.Number(), indent: indent}
}

// scanToken reads the token at the start of s.
func scanToken(s string) (kind tokenKind, text string, length int) {
	r, size := utf8.DecodeRuneInString(s)
	switch {
	case r == '<' || r == '>' || r == '=':
		length = len(s) - len(strings.TrimLeft(s, "<>="))
		switch s[:length] {
		case "<", "<=", "=<":
			return relation, "<", length
		case ">", ">=", "=>":
			return relation, ">", length
		case "=", "==":
			return relation, "=", length
		}
		return symbol, s[:length], length
	case r == '≤':
		return relation, "<", size
	case r == '≥':
		return relation, ">", size
	case r == '−':
		return symbol, "-", size
	case strings.HasPrefix(s, "->"):
		return symbol, "->", 2
	case strings.ContainsRune("+-*^:[]/", r):
		return symbol, s[:1], 1
	case r == '.' || isDigit(s, 0):
		length = numberLength(s)
		return number, s[:length], length
	}
	length = nameLength(s)
	return name, s[:length], length
}

func isDigit(s string, i int) bool { return i < len(s) && '0' <= s[i] && s[i] <= '9' }

func numberLength(s string) int {
	n := len(s) - len(strings.TrimLeft(s, "0123456789."))
	if n+1 < len(s) && (s[n] == 'e' || s[n] == 'E') {
		digits := n + 1
		if s[digits] == '+' || s[digits] == '-' {
			digits++
		}
		if isDigit(s, digits) {
			return len(s) - len(strings.TrimLeft(s[digits:], "0123456789"))
		}
	}
	return n
}

// nameLength takes brackets that open inside a name, as in x[1,2], as part of it.
func nameLength(s string) int {
	depth := 0
	for i, r := range s {
		switch {
		case r == '[':
			depth++
		case r == ']' && depth > 0:
			depth--
		case unicode.IsSpace(r), depth == 0 && strings.ContainsRune("+-*^:]<>=≤≥−", r):
			return i
		}
	}
	return len(s)
}
