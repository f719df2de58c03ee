// Package table reads tables from delimited text and from workbooks.
//
// Either is first a sequence of rows of strings. The first rows show where the
// header and the data start; then each column is read as numbers if it can be.
package table

import (
	"context"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// Limits on a table.
const (
	MaxCells   = 50_000_000
	MaxColumns = 100_000
)

// A Table is a list of columns of equal length.
type Table struct {
	Columns []Column
}

// A Column holds either numbers or text.
type Column struct {
	Name    string
	Numbers []float64 // NaN stands for a missing value
	Text    []string  // nil in a column of numbers
}

// Options settle what Read would otherwise work out; see formats.Options.
type Options struct {
	Sheet, Delimiter, Decimal string
	Formulas                  string
	Header                    *bool
	Skip                      int
	Footer                    *int
	Text, Missing             []string
}

// A row is a record that is not blank.
type row struct {
	line     int
	cells    []string // valid until the next row
	afterGap bool     // a blank record stands before it
	quoted   bool     // its first cell is in quotes
}

// A grid is the content of a file as rows of strings.
type grid struct {
	file      *source.File
	rows      iter.Seq2[row, error] // can be walked more than once
	mostRows  func(width int) int   // bounds the number of rows that are this wide
	delimiter string                // empty in a workbook and in a single column
	workbook  bool                  // the numbers that were stored as such have a decimal point
}

// Read reads the table in f, which is a workbook or delimited text.
func Read(ctx context.Context, f *source.File, o Options) (*Table, error) {
	if o.Decimal != "" && o.Decimal != "." && o.Decimal != "," {
		return nil, f.Errorf(0, `decimal must be "." or ",", not %s`, source.Quote(o.Decimal))
	}
	if o.Formulas != "" && o.Formulas != "stored" {
		return nil, f.Errorf(0, `formulas can only be "stored", not %s`, source.Quote(o.Formulas))
	}
	if o.Skip < 0 {
		return nil, f.Errorf(0, "skip is a number of lines, and cannot be %d", o.Skip)
	}
	if o.Footer != nil && *o.Footer < 0 {
		return nil, f.Errorf(0, "footer is a number of rows, and cannot be %d", *o.Footer)
	}
	open := openDelimited
	if IsWorkbook(f.Text) {
		open = openWorkbook
	}
	g, err := open(ctx, f, o)
	if err != nil {
		return nil, err
	}
	if o.Footer != nil {
		g.rows = withoutLast(*o.Footer, g.rows)
	}
	l, err := findLayout(g, o)
	if err != nil {
		return nil, err
	}
	b, err := collect(g, l)
	if err != nil {
		return nil, err
	}
	t, err := b.typed(ctx, g, o)
	if err == nil && o.Footer == nil {
		err = b.refuseTotals(g, t)
	}
	return t, err
}

// A body is the data of a table, still as strings.
type body struct {
	names   []string
	columns [][]string
	lines   []int32 // of each row
}

func collect(g grid, l layout) (*body, error) {
	capacity := g.mostRows(l.width)
	if capacity*l.width > MaxCells {
		return nil, tooManyCells(g.file)
	}
	b := &body{names: make([]string, l.width), columns: make([][]string, l.width), lines: make([]int32, 0, capacity)}
	copy(b.names, l.names)
	for j := range b.columns {
		b.columns[j] = make([]string, 0, capacity)
	}
	for r, err := range g.rows {
		if err != nil {
			return nil, err
		}
		if r.line < l.firstLine || isComment(r) && (len(r.cells) != l.width || l.commentsOnly(r)) {
			continue
		}
		if len(r.cells) < l.required || filled(r.cells[min(l.width, len(r.cells)):]) > 0 {
			return nil, l.ragged(g, r)
		}
		if (len(b.lines)+1)*l.width > MaxCells {
			return nil, tooManyCells(g.file)
		}
		for j := range b.columns {
			b.columns[j] = append(b.columns[j], r.cell(j))
		}
		b.lines = append(b.lines, int32(r.line))
	}
	b.dropMargins(l.names != nil)
	b.completeNames()
	return b, nil
}

func tooManyCells(f *source.File) error {
	return f.Errorf(0, "the table has more than the limit of %d cells", MaxCells)
}

func (r row) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

func filled(cells []string) int {
	count := 0
	for _, cell := range cells {
		if cell != "" {
			count++
		}
	}
	return count
}

// dropMargins removes columns with neither a name nor content. Without a header
// those in the middle stay, since the others are known by their position.
func (b *body) dropMargins(hasHeader bool) {
	var used []int
	for j, cells := range b.columns {
		if b.names[j] != "" || slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			used = append(used, j)
		}
	}
	if len(used) == 0 {
		return
	}
	if first, last := used[0], used[len(used)-1]; !hasHeader {
		b.names, b.columns = b.names[first:last+1], b.columns[first:last+1]
		return
	}
	for k, j := range used {
		b.names[k], b.columns[k] = b.names[j], b.columns[j]
	}
	b.names, b.columns = b.names[:len(used)], b.columns[:len(used)]
}

// completeNames calls a nameless column c1, c2, ... by its position, and adds
// _2, _3, ... to a name that is taken.
func (b *body) completeNames() {
	given, count := map[string]bool{}, map[string]int{}
	for j, name := range b.names {
		b.names[j] = strings.Clone(asTyped(strings.TrimSpace(name)))
		given[b.names[j]] = true
	}
	for j, name := range b.names {
		if name == "" {
			if name = "c" + strconv.Itoa(j+1); given[name] {
				count[name] = max(count[name], 1)
			}
		}
		unique := name
		for count[name]++; count[name] > 1; count[name]++ {
			if unique = name + "_" + strconv.Itoa(count[name]); !given[unique] {
				break
			}
		}
		b.names[j], given[unique] = unique, true
	}
}

// asTyped removes the apostrophe that keeps a spreadsheet from running a cell.
func asTyped(cell string) string {
	if len(cell) > 1 && cell[0] == '\'' && strings.IndexByte("=+-@", cell[1]) >= 0 {
		return cell[1:]
	}
	return cell
}
