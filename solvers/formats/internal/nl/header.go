package nl

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

const headerLines = 10

// header is what Nadir needs of the first ten lines.
type header struct {
	vars, constraints, objectives int
	statements, defined           int // logical constraints, and defined variables
	options                       []int
	jacobian, gradient            int // entries of the linear parts
	bigEndian                     bool
	// integers are the ranges of variables that are whole; binaries that of those in {0, 1}.
	integers [5][2]int
	binaries [2]int
}

// Sniff reports whether a file that starts with head looks like a .nl file.
func Sniff(head string) bool {
	first, rest, _ := strings.Cut(strings.TrimSpace(head), "\n")
	first, _, _ = strings.Cut(first, "#")
	second, _, _ := strings.Cut(strings.TrimSpace(rest), "\n")
	second, _, _ = strings.Cut(second, "#")
	isCounts := func(s string) bool {
		return !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsDigit(r) && !unicode.IsSpace(r) })
	}
	signed := len(first) > 1 && (first[0] == 'g' || first[0] == 'b') && isCounts(first[1:])
	return signed && isCounts(second) && len(strings.Fields(second)) >= 5
}

// open reads the header, and returns the tokens after it.
func open(ctx context.Context, f *source.File) (*header, tokens, error) {
	text := &textTokens{scanner: f.Scan(ctx)}
	kind := text.letter()
	if kind != 'g' && kind != 'b' {
		text.failf("this is no AMPL .nl file: it should start with g or b")
	} else if kind == 'g' && f.Binary {
		text.failf("the header announces text, but the file holds zero bytes")
	}
	options := readOptions(text.rest)
	var lines [headerLines][6]int
	for i := 1; i < headerLines && text.fault == nil; i++ {
		text.rest = ""
		text.record()
		for j := 0; j < len(lines[i]) && (j < 2 || text.rest != ""); j++ {
			lines[i][j] = text.integer(4, 0, math.MaxInt32, "a count of the header")
		}
	}
	text.rest = ""
	if text.fault != nil {
		return nil, nil, text.fault
	}
	h, err := interpret(f, lines)
	if err != nil {
		return nil, nil, err
	}
	if h.options = options; kind == 'g' {
		return h, text, nil
	}
	body := &binaryTokens{ctx: ctx, file: f, order: binary.LittleEndian}
	if h.bigEndian {
		body.order = binary.BigEndian
	}
	for range headerLines {
		body.at += bytes.IndexByte(f.Raw[body.at:], '\n') + 1
	}
	return h, body, nil
}

// readOptions returns the numbers of the first line, after their count. Where they are not
// as Gay describes them, or ask for more in the answer, it returns those that writers mostly have.
func readOptions(line string) (options []int) {
	for _, field := range strings.Fields(line) {
		if n, err := strconv.Atoi(field); err == nil {
			options = append(options, n)
		}
	}
	const fewest, most, withTolerance = 3, 9, 3
	if len(options) <= fewest || options[0] < fewest || options[0] > min(most, len(options)-1) || options[2] == withTolerance {
		return []int{1, 1, 0}
	}
	return options[1 : 1+options[0]]
}

func interpret(f *source.File, lines [headerLines][6]int) (*header, error) {
	h := &header{
		vars: lines[1][0], constraints: lines[1][1], objectives: lines[1][2], statements: lines[1][5],
		jacobian: lines[7][0], gradient: lines[7][1], bigEndian: lines[5][2] == 2,
	}
	for _, count := range lines[9] {
		h.defined += count
	}
	switch {
	case h.vars+h.constraints+h.statements+h.objectives+h.defined > len(f.Raw):
		return nil, f.Errorf(2, "the header announces %d variables and %d constraints, more than the file can hold",
			h.vars+h.defined, h.constraints)
	case h.vars+h.defined > MaxSize || h.constraints+h.statements+h.objectives > MaxSize:
		return nil, f.Errorf(2, "the problem has more than the limit of %d variables or constraints", MaxSize)
	}
	// Variables are ordered: nonlinear in both constraints and objectives, in
	// constraints only, in objectives only, linear, binary, other integer. Each
	// nonlinear group has its integers last (Gay, Hooking Your Solver to AMPL).
	inConstraints, inObjectives, inBoth := lines[4][0], lines[4][1], lines[4][2]
	discrete := lines[6]
	firstInteger := h.vars - discrete[1]
	h.binaries = [2]int{firstInteger - discrete[0], firstInteger}
	h.integers = [5][2]int{
		{inBoth - discrete[2], inBoth}, {inConstraints - discrete[3], inConstraints}, {inObjectives - discrete[4], inObjectives},
		h.binaries, {firstInteger, h.vars},
	}
	for _, r := range h.integers {
		if r[0] < r[1] && (r[0] < 0 || r[1] > h.vars) {
			return nil, f.Errorf(7, "the counts of integer variables do not fit the %d variables", h.vars)
		}
	}
	return h, nil
}
