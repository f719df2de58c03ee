package phc

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// The kinds of token. Any other is the character itself.
const (
	endOfFile rune = -1 - iota
	number
	name
)

type token struct {
	kind   rune
	text   string
	offset int
}

type lexer struct {
	file   *source.File
	offset int
	token  token
}

func (l *lexer) next() {
	rest := strings.TrimLeftFunc(l.file.Text[l.offset:], unicode.IsSpace)
	kind, length := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		l.token = token{kind: endOfFile, offset: l.token.offset}
		return
	case isDigit(kind) || kind == '.':
		kind, length = number, numberLength(rest)
	case unicode.IsLetter(kind):
		kind, length = name, span(rest, isNamePart)
	case strings.HasPrefix(rest, "**"):
		kind, length = '^', 2
	case kind == '−':
		kind = '-'
	}
	l.token = token{kind, rest[:length], len(l.file.Text) - len(rest)}
	l.offset = l.token.offset + length
}

// numberLength takes an e into a number only before digits, since e may also
// be an unknown.
func numberLength(s string) int {
	mantissa := span(s, func(r rune) bool { return isDigit(r) || r == '.' })
	rest := s[mantissa:]
	if rest == "" || rest[0] != 'e' && rest[0] != 'E' {
		return mantissa
	}
	rest = rest[1:]
	if sign, size := utf8.DecodeRuneInString(rest); strings.ContainsRune("+-−", sign) {
		rest = rest[size:]
	}
	if digits := span(rest, isDigit); digits > 0 {
		return len(s) - len(rest) + digits
	}
	return mantissa
}

// span returns the length of the longest start of s whose characters all belong.
func span(s string, belongs func(rune) bool) int {
	return len(s) - len(strings.TrimLeftFunc(s, belongs))
}

func isDigit(r rune) bool    { return '0' <= r && r <= '9' }
func isNamePart(r rune) bool { return unicode.IsLetter(r) || isDigit(r) || r == '_' }

func (l *lexer) errorf(format string, args ...any) error {
	return l.file.Errorf(l.file.LineAt(l.token.offset), format, args...)
}

func (l *lexer) unexpected(wanted string) error {
	if l.token.kind == endOfFile {
		return l.errorf("the file ends in the middle of a polynomial, where %s should follow", wanted)
	}
	return l.errorf("expected %s, found %s", wanted, source.Quote(l.token.text))
}
