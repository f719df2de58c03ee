package syntax

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// item is a token at its place, with its value if it has one.
type item struct {
	Span
	token  Token
	text   string
	number float64
}

// lexer cuts a source into items. It is a small value: the parser looks ahead on a copy.
// A mistake is raised as a panic with an *Error, which Parse recovers.
type lexer struct {
	source   *Source
	at       int
	brackets int
	previous Token
}

func (l *lexer) fail(span Span, hint, format string, args ...any) {
	panic(&Error{Source: l.source, Span: span, Message: fmt.Sprintf(format, args...), Hint: hint})
}

func (l *lexer) rest() string { return l.source.Text[l.at:] }

func (l *lexer) peek() (rune, int) { return utf8.DecodeRuneInString(l.rest()) }

func (l *lexer) next() item {
	it := item{token: newline}
	lineEnd := l.skipSpace()
	if lineEnd >= 0 && l.brackets == 0 && !l.continues() {
		it.Span = Span{lineEnd, lineEnd + 1}
	} else {
		it.Start = l.at
		l.scan(&it)
		it.End = l.at
	}
	switch it.token {
	case leftParen, leftBracket, leftBrace:
		l.brackets++
	case rightParen, rightBracket, rightBrace:
		l.brackets = max(0, l.brackets-1)
	}
	l.previous = it.token
	return it
}

// skipSpace passes white space and comments, and returns the offset of the first line end, or -1.
func (l *lexer) skipSpace() int {
	lineEnd := -1
	for {
		switch r, size := l.peek(); {
		case r == '#':
			comment, _, _ := strings.Cut(l.rest(), "\n")
			l.at += len(comment)
		case unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r):
			if r == '\n' && lineEnd < 0 {
				lineEnd = l.at
			}
			l.at += size
		default:
			return lineEnd
		}
	}
}

// continues reports whether the statement goes on past a line end.
func (l *lexer) continues() bool {
	switch t := l.previous; {
	case t == comma, t >= arrow && t <= Not, t >= kwMinimize && t <= kwUsing:
		return true
	}
	word := l.rest()[:nameLength(l.rest())]
	return word == "subject" || word == "using"
}

func (l *lexer) scan(it *item) {
	r, size := l.peek()
	switch {
	case size == 0:
		it.token = eof
	case isDigit(l.rest(), 0) || r == '.' && isDigit(l.rest(), 1):
		it.token, it.number = number, l.scanNumber()
	case r == '∞':
		l.at += size
		it.token, it.number = number, math.Inf(1)
	case isNameStart(r):
		it.text = l.rest()[:nameLength(l.rest())]
		l.at += len(it.text)
		if it.token, _ = keyword(it.text); l.previous == dot {
			it.token = name
		}
	case strings.ContainsRune(`"“”„‘`, r) || r == '\'' && !l.afterOperand():
		it.token, it.text = text, l.scanString()
	case strings.ContainsRune(superscripts, r):
		it.token, it.number = superscript, l.scanSuperscript()
	default:
		it.token = l.scanSign()
	}
}

func (l *lexer) afterOperand() bool {
	switch l.previous {
	case name, number, superscript, prime, rightParen, rightBracket:
		return true
	}
	return false
}

func isDigit(s string, i int) bool { return i < len(s) && '0' <= s[i] && s[i] <= '9' }

func isNameStart(r rune) bool { return r == '_' || unicode.IsLetter(r) && r != 'ᵀ' }

// IsNamePart reports whether r can stand in a name after its first character.
func IsNamePart(r rune) bool {
	return isNameStart(r) || unicode.IsDigit(r) || r > unicode.MaxASCII && ('₀' <= r && r <= '₉' || unicode.IsMark(r))
}

// IsName reports whether s can be written as a name.
func IsName(s string) bool {
	first, _ := utf8.DecodeRuneInString(s)
	_, reserved := keyword(s)
	return isNameStart(first) && nameLength(s) == len(s) && !reserved
}

func nameLength(s string) int {
	for i, r := range s {
		if !IsNamePart(r) {
			return i
		}
	}
	return len(s)
}

func (l *lexer) scanNumber() float64 {
	start := l.at
	l.scanDigits()
	if strings.HasPrefix(l.rest(), ".") && isDigit(l.rest(), 1) {
		l.at++
		l.scanDigits()
	}
	if rest := l.rest(); rest != "" && (rest[0] == 'e' || rest[0] == 'E') {
		for _, sign := range [...]string{"", "+", "-", "−"} {
			if strings.HasPrefix(rest[1:], sign) && isDigit(rest, 1+len(sign)) {
				l.at += 1 + len(sign)
				l.scanDigits()
				break
			}
		}
	}
	digits := strings.ReplaceAll(strings.ReplaceAll(l.source.Text[start:l.at], "_", ""), "−", "-")
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		l.fail(Span{start, l.at}, "the largest is about 1.8e308; write inf for infinity", "this number is too large")
	}
	return x
}

// scanDigits passes digits, which underscores may group.
func (l *lexer) scanDigits() {
	for isDigit(l.rest(), 0) || strings.HasPrefix(l.rest(), "_") && isDigit(l.rest(), 1) {
		l.at++
	}
}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"

func (l *lexer) scanSuperscript() float64 {
	start := l.at
	var plain []byte
	for {
		r, size := l.peek()
		i := strings.IndexRune(superscripts, r)
		if i < 0 {
			break
		}
		plain = append(plain, "0123456789-+"[utf8.RuneCountInString(superscripts[:i])])
		l.at += size
	}
	x, err := strconv.ParseFloat(string(plain), 64)
	if err != nil {
		l.fail(Span{start, l.at}, "write the exponent after ^", "this superscript is not a number")
	}
	return x
}

func (l *lexer) scanString() string {
	start := l.at
	open, size := l.peek()
	l.at += size
	closers := `”“"`
	switch open {
	case '"':
		closers = `"`
	case '\'', '‘':
		closers = `'’`
	}
	var b strings.Builder
	for {
		r, size := l.peek()
		if size == 0 || r == '\n' {
			l.fail(Span{start, l.at}, `close it on the same line; \n stands for a line break`, "this string has no closing quote")
		}
		l.at += size
		switch {
		case strings.ContainsRune(closers, r):
			return b.String()
		case r == '\\':
			b.WriteByte(l.scanEscape())
		default:
			b.WriteRune(r)
		}
	}
}

// scanEscape reads what follows a backslash. Before anything else the backslash stands for
// itself, so that "\alpha" is what it looks like.
func (l *lexer) scanEscape() byte {
	r, _ := l.peek()
	i := strings.IndexRune(`nt\"'`, r)
	if i < 0 {
		return '\\'
	}
	l.at++
	return "\n\t\\\"'"[i]
}

func (l *lexer) scanSign() Token {
	for _, sign := range &signs {
		if strings.HasPrefix(l.rest(), sign.spelling) {
			l.at += len(sign.spelling)
			return sign.token
		}
	}
	r, size := l.peek()
	span := Span{l.at, l.at + size}
	for _, sign := range &foreign {
		if strings.HasPrefix(l.rest(), sign.spelling) {
			l.fail(span, sign.hint, "unexpected `%s`", sign.spelling)
		}
	}
	if r == utf8.RuneError && size == 1 {
		l.fail(span, "save the file as UTF-8", "this is not valid text")
	}
	l.fail(span, "", "unexpected character %q", r)
	return eof
}
