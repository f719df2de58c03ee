// Package syntax turns the text of a cell into a tree, and points at places in that text.
package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Source is a cell or a script, with the name that errors call it by.
type Source struct {
	Name string
	Text string
}

// NewSource drops a byte-order mark and makes every line end in \n.
func NewSource(name, text string) *Source {
	text = strings.TrimPrefix(text, "\ufeff")
	text = strings.ReplaceAll(text, "\r\n", "\n")
	return &Source{Name: name, Text: strings.ReplaceAll(text, "\r", "\n")}
}

// Span is the bytes from Start up to End of a source.
type Span struct{ Start, End int }

// Where lets every node that embeds a Span report it.
func (s Span) Where() Span { return s }

// Slice returns the text of a span.
func (s *Source) Slice(span Span) string { return s.Text[span.Start:span.End] }

// OneLine returns the code of a span without its comments, and with one space for each run of white space.
func (s *Source) OneLine(span Span) string {
	var b strings.Builder
	l := lexer{source: &Source{Text: s.Text[:span.End]}, at: span.Start, brackets: 1}
	for it, end := l.next(), span.Start; it.token != eof; it, end = l.next(), it.End {
		if it.Start > end {
			b.WriteByte(' ')
		}
		b.WriteString(s.Slice(it.Span))
	}
	return b.String()
}

// Locate returns "name:line:column" for an offset. Columns count characters, from 1.
func (s *Source) Locate(offset int) string {
	before := s.Text[:offset]
	line := strings.Count(before, "\n") + 1
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Sprintf("%s:%d:%d", s.Name, line, column)
}

// excerptReach is how many characters an excerpt shows on each side of its caret.
const excerptReach = 80

// Excerpt returns the line on which a span starts, and under it a line with a caret.
func (s *Source) Excerpt(span Span) string {
	before := s.Text[strings.LastIndexByte(s.Text[:span.Start], '\n')+1 : span.Start]
	after, _, _ := strings.Cut(s.Text[span.Start:], "\n")
	before, after = printable(lastCharacters(before, excerptReach)), Clip(after, excerptReach)
	marked := printable(after[:min(len(after), span.End-span.Start)])
	return "    " + before + printable(after) + "\n    " +
		strings.Repeat(" ", columns(before)) + "^" + strings.Repeat("~", max(0, columns(marked)-1))
}

// How many characters of the user's text a message repeats.
const (
	ShownToken = 30
	ShownName  = 60
)

// MB is the unit in which limits on size are stated.
const MB = 1 << 20

// ClipName shortens a name for a message.
func ClipName(name string) string { return Clip(name, ShownName) }

// Clip shortens text to n characters, so that a message never echoes a huge input.
func Clip(text string, n int) string {
	for i := range text {
		if n == 0 {
			return text[:i] + "..."
		}
		n--
	}
	return text
}

func lastCharacters(text string, n int) string {
	start := len(text)
	for ; n > 0 && start > 0; n-- {
		_, size := utf8.DecodeLastRuneInString(text[:start])
		start -= size
	}
	if start == 0 {
		return text
	}
	return "..." + text[start:]
}

// printable replaces what would move a terminal's cursor away from the caret.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// columns is the width of text in a terminal.
func columns(text string) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// Error is a mistake in the text.
type Error struct {
	Source     *Source
	Span       Span
	Message    string
	Hint       string // what to write instead; may be empty
	Incomplete bool   // more text could make it right
}

func (e *Error) Error() string { return e.Source.Locate(e.Span.Start) + ": " + e.Message }
