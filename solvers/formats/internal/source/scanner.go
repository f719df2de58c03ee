package source

import (
	"context"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ItemsPerCheck is the number of lines or tokens that a reader takes between two looks at its context.
const ItemsPerCheck = 1024

// A Scanner walks over the lines of a file that are not blank. The strings it
// returns share the memory of the file: clone those that a result keeps.
type Scanner struct {
	ctx    context.Context
	file   *File
	rest   string
	line   string
	number int
	fields []string
	err    error
}

// Scan returns a Scanner that stands before the first line.
func (f *File) Scan(ctx context.Context) *Scanner {
	return &Scanner{ctx: ctx, file: f, rest: f.Text}
}

// Next moves to the next line that is not blank. It returns false at the end
// of the file and when the context has ended, which Err tells apart.
func (s *Scanner) Next() bool {
	for s.rest != "" {
		if s.number%ItemsPerCheck == 0 {
			if s.err = s.ctx.Err(); s.err != nil {
				break
			}
		}
		s.number++
		s.line, s.rest, _ = strings.Cut(s.rest, "\n")
		if s.line = strings.TrimRightFunc(s.line, unicode.IsSpace); s.line != "" {
			return true
		}
	}
	s.line = ""
	return false
}

// Err returns the error of the context if that is what stopped Next.
func (s *Scanner) Err() error { return s.err }

// Line returns the current line with its indentation and no trailing space.
func (s *Scanner) Line() string { return s.line }

// Number returns the number of the current line, or of the last at the end.
func (s *Scanner) Number() int { return s.number }

// Fields splits the current line at white space. The next call reuses the slice.
func (s *Scanner) Fields() []string {
	s.fields = s.fields[:0]
	start := 0
	for i := 0; i < len(s.line); i++ {
		switch c := s.line[i]; {
		case c >= utf8.RuneSelf:
			s.fields = append(s.fields, strings.Fields(s.line[start:])...)
			return s.fields
		case c == ' ' || '\t' <= c && c <= '\r':
			if i > start {
				s.fields = append(s.fields, s.line[start:i])
			}
			start = i + 1
		}
	}
	if start < len(s.line) {
		s.fields = append(s.fields, s.line[start:])
	}
	return s.fields
}

// Errorf returns an Error at the current line. Once the context has ended it
// returns that error instead, so that an interrupt never reads as a cut-off file.
func (s *Scanner) Errorf(format string, args ...any) error {
	if s.err != nil {
		return s.err
	}
	return s.file.Errorf(s.number, format, args...)
}

// Float reads a finite number, as ParseFloat does.
func (s *Scanner) Float(field string) (float64, error) {
	x, ok := ParseFloat(field)
	if !ok {
		return 0, s.Errorf("expected a finite number, found %s", Quote(field))
	}
	return x, nil
}

// Int reads a whole number from lo to hi. The error calls it what.
func (s *Scanner) Int(field string, lo, hi int, what string) (int, error) {
	if n, err := strconv.Atoi(field); err == nil && lo <= n && n <= hi {
		return n, nil
	}
	const firstInexact = 1 << 53 // from here on, a float64 stands for several whole numbers
	x, ok := ParseFloat(field)
	if !ok || x != math.Trunc(x) {
		return 0, s.Errorf("%s: expected a whole number, found %s", what, Quote(field))
	}
	if x < float64(lo) || x > float64(hi) || math.Abs(x) >= firstInexact {
		return 0, s.Errorf("%s %s is out of range: expected %d to %d", what, clip(field, longestQuote), lo, hi)
	}
	return int(x), nil
}

// ParseFloat reads a finite decimal number. Besides the usual spelling it
// takes Fortran's exponent (1D5) and a typeset minus.
func ParseFloat(field string) (float64, bool) {
	x, err := strconv.ParseFloat(field, 64)
	if err != nil {
		x, err = strconv.ParseFloat(strings.Map(plainSpelling, field), 64)
	}
	goSyntax := strings.ContainsAny(field, "_xX")
	return x, err == nil && !goSyntax && !math.IsNaN(x) && !math.IsInf(x, 0)
}

func plainSpelling(r rune) rune {
	switch r {
	case 'D', 'd':
		return 'e'
	case '−', '–':
		return '-'
	}
	return r
}
