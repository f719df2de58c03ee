package nl

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// tokens is the body of a file in either encoding. After the first fault every
// token is zero, so a parser need only look at err before it loops or allocates.
type tokens interface {
	// letter starts the next record and returns its first character, or 0 at the end.
	letter() byte
	// record starts a record that has no letter.
	record()
	// integer reads a whole number from lo to hi. In a binary file it has the given size.
	integer(size, lo, hi int, what string) int
	// number reads a real number, which may be infinite.
	number() float64
	name() string
	failf(format string, args ...any)
	err() error
}

const cutOff = "the file is cut off"

// textTokens reads the format whose first letter is g: one record to a line.
type textTokens struct {
	scanner *source.Scanner
	rest    string
	fault   error
}

func (t *textTokens) err() error { return t.fault }

func (t *textTokens) failf(format string, args ...any) {
	if t.fault == nil {
		t.fault = t.scanner.Errorf(format, args...)
	}
	t.rest = ""
}

// next moves to the next line that is more than a comment.
func (t *textTokens) next() bool {
	for t.fault == nil && t.scanner.Next() {
		line, _, _ := strings.Cut(t.scanner.Line(), "#")
		if t.rest = strings.TrimSpace(line); t.rest != "" {
			return true
		}
	}
	if t.fault == nil {
		t.fault = t.scanner.Err()
	}
	return false
}

func (t *textTokens) letter() byte {
	if t.rest != "" {
		t.failf("unexpected %s at the end of the line", source.Quote(t.rest))
	}
	if !t.next() {
		return 0
	}
	first := t.rest[0]
	t.rest = t.rest[1:]
	return first
}

func (t *textTokens) record() {
	if t.rest != "" {
		t.failf("unexpected %s at the end of the line", source.Quote(t.rest))
	}
	if !t.next() {
		t.failf(cutOff)
	}
}

func (t *textTokens) name() string {
	t.rest = strings.TrimSpace(t.rest)
	end := strings.IndexFunc(t.rest, unicode.IsSpace)
	if end < 0 {
		end = len(t.rest)
	}
	field := t.rest[:end]
	if t.rest = t.rest[end:]; field == "" {
		t.failf("the line is incomplete")
	}
	return field
}

func (t *textTokens) integer(_, lo, hi int, what string) (n int) {
	if field := t.name(); t.fault == nil {
		n, t.fault = t.scanner.Int(field, lo, hi, what)
	}
	return n
}

func (t *textTokens) number() (x float64) {
	field := t.name()
	if word := strings.TrimLeft(field, "+-"); strings.EqualFold(word, "inf") || strings.EqualFold(word, "infinity") {
		if field[0] == '-' {
			return math.Inf(-1)
		}
		return math.Inf(1)
	}
	if t.fault == nil {
		x, t.fault = t.scanner.Float(field)
	}
	return x
}

// binaryTokens reads the format whose first letter is b.
type binaryTokens struct {
	ctx     context.Context
	file    *source.File
	order   binary.ByteOrder
	at      int
	records int
	fault   error
}

func (t *binaryTokens) err() error { return t.fault }

func (t *binaryTokens) failf(format string, args ...any) {
	if t.fault == nil {
		t.fault = t.file.Errorf(0, "byte %d: %s", t.at, fmt.Sprintf(format, args...))
	}
}

func (t *binaryTokens) take(n int) []byte {
	if t.at+n > len(t.file.Raw) {
		t.failf(cutOff)
	}
	if t.fault != nil {
		return make([]byte, 8)
	}
	t.at += n
	return t.file.Raw[t.at-n : t.at]
}

func (t *binaryTokens) letter() byte {
	if t.record(); t.at == len(t.file.Raw) {
		return 0
	}
	first := t.take(1)[0]
	if first == 0 {
		t.failf("a zero byte stands where a record should start")
	}
	return first
}

func (t *binaryTokens) record() {
	if t.records++; t.records%source.ItemsPerCheck == 0 && t.fault == nil {
		t.fault = t.ctx.Err()
	}
}

func (t *binaryTokens) integer(size, lo, hi int, what string) int {
	var n int
	if data := t.take(size); size == 2 {
		n = int(int16(t.order.Uint16(data)))
	} else {
		n = int(int32(t.order.Uint32(data)))
	}
	if n < lo || n > hi {
		t.failf("%s %d is out of range: expected %d to %d", what, n, lo, hi)
		return 0
	}
	return n
}

func (t *binaryTokens) number() float64 {
	x := math.Float64frombits(t.order.Uint64(t.take(8)))
	if math.IsNaN(x) {
		t.failf("expected a number, found NaN")
		return 0
	}
	return x
}

func (t *binaryTokens) name() string {
	return string(t.take(t.integer(4, 0, len(t.file.Raw), "the length of a name")))
}
