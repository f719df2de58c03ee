package nfg

import (
	"context"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// separators stand between tokens; commas are optional wherever they may stand.
const separators = " \t\n,"

// A reader takes the tokens of a file. After its first error it takes nothing more.
type reader struct {
	ctx   context.Context
	file  *source.File
	at    int // where the last token began
	next  int
	taken int
	err   error
}

func (r *reader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = r.file.Errorf(r.file.LineAt(r.at), format, args...)
	}
}

// peek returns the first byte of the next token, or 0 at the end or after an error.
func (r *reader) peek() byte {
	text := r.file.Text
	for r.next < len(text) && strings.IndexByte(separators, text[r.next]) >= 0 {
		r.next++
	}
	if r.next == len(text) || r.err != nil {
		return 0
	}
	return text[r.next]
}

// word takes a brace, or else everything up to a separator, brace or quote.
func (r *reader) word(what string) string {
	if r.peek() == 0 {
		r.failf("the file ends where %s should be", what)
		return ""
	}
	if r.taken++; r.taken%source.ItemsPerCheck == 0 {
		r.err = r.ctx.Err()
	}
	rest := r.file.Text[r.next:]
	length := strings.IndexAny(rest, separators+`{}"`)
	if length < 0 {
		length = len(rest)
	}
	r.at, r.next = r.next, r.next+max(length, 1)
	return r.file.Text[r.at:r.next]
}

func (r *reader) expect(token string) {
	if got := r.word(source.Quote(token)); got != token {
		r.failf("expected %s, found %s", source.Quote(token), source.Quote(got))
	}
}

// quoted takes a string in double quotes, in which a backslash protects a quote or a backslash.
func (r *reader) quoted(what string) string {
	if r.peek() != '"' {
		r.failf("expected %s in double quotes, found %s", what, source.Quote(r.word(what)))
		return ""
	}
	var s strings.Builder
	text := r.file.Text
	for r.at, r.next = r.next, r.next+1; r.next < len(text); r.next++ {
		if text[r.next] == '"' {
			r.next++
			return s.String()
		}
		if strings.HasPrefix(text[r.next:], `\"`) || strings.HasPrefix(text[r.next:], `\\`) {
			r.next++
		}
		s.WriteByte(text[r.next])
	}
	r.failf("the quotes round %s are never closed", what)
	return ""
}

// names takes a list of strings in braces.
func (r *reader) names(what string) []string {
	var names []string
	for r.expect("{"); r.peek() == '"'; {
		names = append(names, r.quoted(what))
	}
	r.expect("}")
	return names
}

// number takes a decimal or a fraction.
func (r *reader) number(what string) float64 {
	token := r.word(what)
	top, bottom, isFraction := strings.Cut(token, "/")
	v, ok := source.ParseFloat(top)
	if isFraction {
		divisor, valid := source.ParseFloat(bottom)
		v, ok = v/divisor, ok && valid
	}
	if !ok || !scalar.Finite(v) {
		r.failf("expected %s, found %s", what, source.Quote(token))
	}
	return v
}

// count takes a whole number from lo to hi.
func (r *reader) count(what string, lo, hi int) int {
	v := r.number(what)
	if !scalar.IsInteger(v) || v < float64(lo) || v > float64(hi) {
		r.failf("%s must be a whole number from %d to %d, not %v", what, lo, hi, v)
		return lo
	}
	return int(v)
}
