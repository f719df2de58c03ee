package table

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// A layout says where a table lies among the rows of a file.
type layout struct {
	names     []string // nil without a header
	firstLine int      // no data stands above it
	width     int
	required  int  // fields that every row must have; later ones have no name
	numbered  bool // the first column holds numbers
}

// sample returns copies of the first rows.
func sample(rows iter.Seq2[row, error]) ([]row, error) {
	const mostRows, mostCells = 200, 500_000
	var first []row
	cells := 0
	for r, err := range rows {
		if err != nil {
			return first, err
		}
		r.cells = slices.Clone(r.cells)
		if first, cells = append(first, r), cells+len(r.cells); len(first) == mostRows || cells > mostCells {
			break
		}
	}
	return first, nil
}

// usualWidth returns the commonest number of fields; of two, the one met first.
func usualWidth(rows []row) int {
	counts := map[int]int{}
	for _, r := range rows {
		counts[len(r.cells)]++
	}
	width := 0
	for _, r := range rows {
		if counts[len(r.cells)] > counts[width] {
			width = len(r.cells)
		}
	}
	return width
}

func isComment(r row) bool { return strings.HasPrefix(r.cells[0], "#") && kindOf(r.cells[0]) == word }

// commentsOnly reports whether a row that starts with "#" cannot be data.
func (l layout) commentsOnly(r row) bool { return l.numbered && strings.HasPrefix(r.cells[0], "# ") }

func (l layout) ragged(g grid, r row) error {
	hint := "the file may be cut off, or a value left out"
	if len(r.cells) > l.width {
		hint = `a value may need quotes, or the file another delimiter = "..."`
	}
	fields := "1 field"
	if len(r.cells) > 1 {
		fields = strconv.Itoa(len(r.cells)) + " fields"
	}
	return g.file.Errorf(r.line, "this row has %s and the table has %d: %s", fields, l.width, hint)
}

// A profile describes the columns by the lower half of the first rows, which
// is clear of titles and the header.
type profile struct {
	rows, body    []row
	numeric, used []bool
	usedCount     int
}

func newProfile(rows []row) profile {
	p := profile{rows: rows, body: rows[len(rows)/2:]}
	for len(p.body) > 1 && !slices.ContainsFunc(p.body[0].cells, isNumeric) && slices.ContainsFunc(p.body[len(p.body)-1].cells, isNumeric) {
		p.body = p.body[1:] // a short table under a long title
	}
	for j := range usualWidth(p.body) {
		var count [word + 1]int
		for _, r := range p.body {
			count[kindOf(r.cell(j))]++
		}
		p.numeric = append(p.numeric, count[number]+count[missing] > count[word])
		if p.used = append(p.used, count[empty] < len(p.body)); p.used[j] {
			p.usedCount++
		}
	}
	return p
}

func isNumeric(cell string) bool { return kindOf(cell) == number }

// over counts the words and numbers that a row has above columns of numbers.
func (p profile) over(r row) (words, numbers int) {
	for j, numeric := range p.numeric {
		if kind := kindOf(r.cell(j)); numeric && kind == word {
			words++
		} else if numeric && kind == number {
			numbers++
		}
	}
	return words, numbers
}

// spans reports whether a row has something in every column, except perhaps
// the first, whose name is often left out.
func (p profile) spans(r row) bool {
	first := slices.Index(p.used, true)
	for j, used := range p.used {
		if used && r.cell(j) == "" && (j != first || p.usedCount == 1 || j >= len(r.cells)) {
			return false
		}
	}
	return true
}

// isUnits reports whether a row has nothing but words above numbers.
func (p profile) isUnits(r row) bool {
	words, _ := p.over(r)
	return words > 0 && words == filled(r.cells) && !isComment(r)
}

// isTitle reports whether a row is a remark, or a name with a value, of the
// kind that stands above a table.
func (p profile) isTitle(r row) bool {
	first := r.cells[max(slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" }), 0)]
	return isComment(r) && !p.isHeader(r) || strings.HasSuffix(first, ":") && filled(r.cells) <= 2 ||
		kindOf(first) == word && !p.spans(r) && !p.isHeader(r)
}

func findLayout(g grid, o Options) (layout, error) {
	rows, err := sample(g.rows)
	if err != nil {
		return layout{}, err
	}
	if len(rows) == 0 {
		return layout{}, g.file.Errorf(0, "there is no table: every row is empty")
	}
	p := newProfile(rows)
	rows = p.uncommentHeader(g, rows)
	if err := p.completeCorner(g, rows, o); err != nil {
		return layout{}, err
	}
	top := p.skipTitles(rows, o)
	hasHeader := o.Header != nil && *o.Header
	if o.Header == nil {
		if hasHeader, err = p.startsWithHeader(g, rows[top:]); err != nil {
			return layout{}, err
		}
	}
	l := layout{numbered: len(p.numeric) > 0 && p.numeric[0]}
	if hasHeader {
		header := rows[top]
		l.names, l.firstLine, l.width = header.cells, header.line+1, len(header.cells)
		l.names[0] = strings.TrimPrefix(l.names[0], "# ")
		for l.required = l.width; l.required > 1 && l.names[l.required-1] == ""; {
			l.required--
		}
		return l, nil
	}

	// Without a header below them, only lone remarks are surely no data.
	if i := slices.IndexFunc(rows[:top], func(r row) bool { return !p.isRemark(r) }); i >= 0 {
		top = i
	}
	unaided := o.Delimiter == "" && o.Decimal == "" && o.Header == nil
	if top > 0 && unaided && !isComment(rows[top-1]) && couldBeOneColumn(g, rows[top:]) {
		return layout{}, g.file.Errorf(rows[top].line, `%s could be one number under a name or %d numbers under a title; `+
			`say delimiter = ";" for one column or delimiter = %q`,
			source.Quote(strings.Join(rows[top].cells, g.delimiter)), len(rows[top].cells), g.delimiter)
	}
	l.firstLine, l.width = rows[top].line, usualWidth(rows[top:])
	l.required = l.width
	return l, nil
}

// skipTitles returns the place of the first row that belongs to the table.
func (p profile) skipTitles(rows []row, o Options) int {
	const mostTitles = 50
	top := 0
	for top < min(len(rows)-1, mostTitles) && p.isTitle(rows[top]) {
		top++
	}
	if o.Header != nil {
		return top
	}
	// Rows that fit the table may still be a preamble, if a gap and a header follow.
	// A header with data below it is no preamble, and gaps everywhere mean nothing.
	for i := top; i < min(len(rows)-2, mostTitles); i++ {
		r, next := rows[i], rows[i+1]
		if kindOf(r.cells[0]) != word || filled(r.cells) > 2 || p.isHeader(rows[top]) && !p.isHeader(r) && !p.isTitle(r) {
			break
		}
		if next.afterGap && !rows[i+2].afterGap && p.isHeader(next) && !recurs(next, rows[i+2:]) {
			return i + 1
		}
	}
	return top
}

func (p profile) isRemark(r row) bool {
	if isComment(r) {
		return true
	}
	j := slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })
	return filled(r.cells) == 1 && (len(r.cells) < len(p.used) || j >= len(p.used) || p.numeric[j] || !p.used[j])
}

// couldBeOneColumn reports whether the delimiter might be part of the numbers.
func couldBeOneColumn(g grid, rows []row) bool {
	return (g.delimiter == "," || g.delimiter == anySpace) && !slices.ContainsFunc(rows, func(r row) bool {
		return !isNumeric(strings.Join(r.cells, g.delimiter))
	})
}
