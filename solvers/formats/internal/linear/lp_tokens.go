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
	keyword  // its text is the section's usual name
	relation // its text is <, > or =
	symbol
)

type token struct {
	kind tokenKind
	text string
	line int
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
	for l.rest = strings.TrimSpace(l.rest); l.rest == ""; l.rest = strings.TrimSpace(l.rest) {
		if !l.lines.Next() {
			return token{endOfFile, "", l.lines.Number()}
		}
		l.rest, _, _ = strings.Cut(l.lines.Line(), `\`)
		if section, rest := cutKeyword(l.rest); section != "" {
			l.rest = rest
			return token{keyword, section, l.lines.Number()}
		}
	}
	kind, text, length := scanToken(l.rest)
	l.rest = l.rest[length:]
	return token{kind, text, l.lines.Number()}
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

// cutKeyword returns the section that a line opens, if any, and the rest of
// the line. The same word before a colon or a relation is a name.
func cutKeyword(line string) (section, rest string) {
	first, rest := cutWord(line)
	second, afterSecond := cutWord(rest)
	switch first + " " + second {
	case "subject to", "such that", "subject to:", "lazy constraints", "user cuts":
		return "subject to", afterSecond
	case "general constraints":
		return "general constraints", afterSecond
	}
	if second != "" && strings.ContainsRune(":<>=", rune(second[0])) || second == "free" {
		return "", line
	}
	switch first {
	case "min", "minimize", "minimise", "minimum":
		return "minimize", rest
	case "max", "maximize", "maximise", "maximum":
		return "maximize", rest
	case "st", "st.", "s.t.":
		return "subject to", rest
	case "bounds", "bound":
		return "bounds", rest
	case "general", "generals", "gen", "integer", "integers":
		return "general", rest
	case "binary", "binaries", "bin":
		return "binary", rest
	case "semi-continuous", "semis", "semi":
		return "semi-continuous", rest
	case "sos", "end":
		return first, rest
	}
	return "", line
}

// cutWord returns the first word of s in lower case, and what follows it.
func cutWord(s string) (word, rest string) {
	s = strings.TrimSpace(s)
	end := strings.IndexFunc(s, unicode.IsSpace)
	if end < 0 {
		end = len(s)
	}
	return strings.ToLower(s[:end]), s[end:]
}
