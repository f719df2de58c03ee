// Package sdpa reads and writes semidefinite programs in the sparse format of SDPA (Fujisawa, Kojima and
// Nakata): minimise c'x subject to Σ xᵢ Fᵢ - F₀ ⪰ 0, for block-diagonal matrices.
package sdpa

import (
	"context"
	"strings"
	"unicode"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// MaxEntries bounds the entries, zeros included, of all blocks together.
const MaxEntries = 64_000_000

// An entry is one line of the body. Its indices count from 0, and matrix 0 is F₀.
type entry struct {
	block, row, col, matrix, line int32
	value                         float64
}

type reader struct {
	*source.Scanner
	file   *source.File
	fields []string
	notes

	sizes    []int // negative for a diagonal block
	cost     []float64
	entries  []entry
	integers []int
	section  bool // the comments are those after *INTEGER
}

// Read parses the file. Its variables are x[1], x[2] and so on; each block is one constraint,
// and a diagonal block one for each row.
func Read(ctx context.Context, f *source.File) (*solvers.Problem, error) {
	r := &reader{Scanner: f.Scan(ctx), file: f}
	if err := r.header(); err != nil {
		return nil, err
	}
	for r.Next() {
		if err := r.bodyLine(); err != nil {
			return nil, err
		}
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	return r.problem(ctx)
}

// Sniff reports whether a text starts with a header, and an entry that agrees with it.
func Sniff(head string) bool {
	f := &source.File{Text: head}
	r := &reader{Scanner: f.Scan(context.Background()), file: f}
	return r.header() == nil && r.nextData() && r.bodyLine() == nil
}

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, `"`) || strings.HasPrefix(line, "*") || strings.HasPrefix(line, "“")
}

// split sets r.fields to the words of the line. Brackets and commas count as spaces, and
// a remark may follow the numbers.
func (r *reader) split() {
	line := r.Line()
	if remark := strings.IndexAny(line, `="*`); remark >= 0 {
		line = line[:remark]
	}
	r.fields = r.fields[:0]
	for field := range strings.FieldsFuncSeq(line, isSeparator) {
		r.fields = append(r.fields, field)
	}
}

func isSeparator(c rune) bool {
	return c == ',' || c == '{' || c == '}' || c == '(' || c == ')' || unicode.IsSpace(c)
}

func (r *reader) nextData() bool {
	for r.Next() {
		if !isComment(r.Line()) {
			return true
		}
		r.notes.read(r.Line())
	}
	return false
}

// list hands count numbers to take. They start on a new line, and may go on over several.
func (r *reader) list(count int, what string, take func(field string) error) error {
	for left := count; left > 0; {
		if !r.nextData() {
			return r.Errorf("the file ends before %s", what)
		}
		r.split()
		for _, field := range r.fields {
			if left == 0 {
				if _, isNumber := source.ParseFloat(field); isNumber {
					return r.Errorf("too many numbers for %s: expected %d", what, count)
				}
				break
			}
			if err := take(field); err != nil {
				return err
			}
			left--
		}
	}
	return nil
}

func (r *reader) count(what string) (n int, err error) {
	err = r.list(1, what, func(field string) (err error) {
		if n, err = r.Int(field, 1, MaxEntries, what); err == nil && !r.file.Fits(n, 2) {
			return r.Errorf("the file is too short for %s, %d; it may be cut off", what, n)
		}
		return err
	})
	return n, err
}

func (r *reader) header() error {
	variables, err := r.count("the number of variables")
	if err != nil {
		return err
	}
	blocks, err := r.count("the number of blocks")
	if err != nil {
		return err
	}
	var rows, entries int
	err = r.list(blocks, "the sizes of the blocks", func(field string) error {
		size, err := r.Int(field, -MaxEntries, MaxEntries, "the size of a block")
		r.sizes, rows, entries = append(r.sizes, size), rows+max(size, -size), entries+max(size*max(size, 0), -size)
		const spare = 500 // rows that no line needs to mention
		switch {
		case err != nil:
			return err
		case size == 0:
			return r.Errorf("block %d has size 0", len(r.sizes))
		case entries > MaxEntries:
			return r.Errorf("the blocks have more than %d entries, which is the limit", MaxEntries)
		case rows > spare && !r.file.Fits(rows-spare, 1):
			return r.Errorf("the file is too short for blocks of %d rows; it may be cut off", rows)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return r.list(variables, "the costs", func(field string) error {
		c, err := r.Float(field)
		r.cost = append(r.cost, c)
		return err
	})
}

func (r *reader) bodyLine() error {
	if isComment(r.Line()) {
		return r.comment(strings.TrimSpace(r.Line()))
	}
	if r.split(); len(r.fields) != 5 {
		return r.Errorf("expected 5 numbers (matrix, block, row, column, value), found %d", len(r.fields))
	}
	matrix, err := r.Int(r.fields[0], 0, len(r.cost), "matrix")
	if err != nil {
		return err
	}
	block, err := r.Int(r.fields[1], 1, len(r.sizes), "block")
	if err != nil {
		return err
	}
	size := r.sizes[block-1]
	row, err := r.Int(r.fields[2], 1, max(size, -size), "row")
	if err != nil {
		return err
	}
	col, err := r.Int(r.fields[3], 1, max(size, -size), "column")
	if err != nil {
		return err
	}
	if size < 0 && row != col {
		return r.Errorf("block %d is diagonal, so it has no entry (%d, %d)", block, row, col)
	}
	value, err := r.Float(r.fields[4])
	below, left := int32(max(row, col)-1), int32(min(row, col)-1)
	r.entries = append(r.entries, entry{int32(block - 1), below, left, int32(matrix), int32(r.Number()), value})
	return err
}

// comment reads the sections that SCIP-SDP puts in comments, since they change the problem.
func (r *reader) comment(line string) error {
	switch word := strings.Trim(line, "* \t"); {
	case word == "INTEGER":
		r.section = true
	case word == "RANK1":
		return r.Errorf("rank constraints (*RANK1) are not supported")
	case r.section && word != "" && unicode.IsDigit(rune(word[0])):
		i, err := r.Int(word, 1, len(r.cost), "integer variable")
		r.integers = append(r.integers, i-1)
		return err
	}
	return nil
}
