package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// A verdict says whether a row names the columns.
type verdict int

const (
	isData verdict = iota
	doubtful
	isNames
)

func (p profile) isHeader(r row) bool {
	words, numbers := p.over(r)
	if numbers > 0 {
		return p.judgeNumbers(r) == isNames
	}
	return words > 0 && (p.spans(r) || words > 1 && len(r.cells) == len(p.used) && 2*filled(r.cells) > p.usedCount)
}

// startsWithHeader decides whether the first row names the columns.
func (p profile) startsWithHeader(g grid, rows []row) (bool, error) {
	first := rows[0]
	if !slices.Contains(p.numeric, true) {
		return !recurs(first, rows[1:]), nil // among text alone, nothing else tells a name from a value
	}
	words, numbers := p.over(first)
	switch {
	case p.isHeader(first) && len(rows) > 2 && (p.isHeader(rows[1]) || p.isUnits(rows[1])) && !recurs(rows[1], rows[2:]):
		return false, g.file.Errorf(rows[1].line, "this row and line %d both look like the header; "+
			"say skip = %d to take this one, or header = true to take the first",
			first.line, rows[1].line-1)
	case p.isHeader(first):
		return true, nil
	case words > 0 && numbers > 0:
		return false, g.file.Errorf(first.line, "this row has both words and numbers above columns of numbers; "+
			"say header = true or header = false")
	case numbers > 0 && p.judgeNumbers(first) == doubtful:
		return false, g.file.Errorf(first.line, "the numbers of this row could be data or the names of the columns; "+
			"say header = true or header = false")
	}
	return words > 0, nil
}

// judgeNumbers decides on a row that has numbers above columns of numbers. They are names when they are
// years above other values, when they count from 0 as in pandas, or when they rise beside an empty corner.
func (p profile) judgeNumbers(r row) verdict {
	below := p.below(r)
	for len(r.cells) > 1 && r.cells[len(r.cells)-1] == "" {
		r.cells = r.cells[:len(r.cells)-1]
	}
	var labels []float64
	var columns []int
	for j, cell := range r.cells {
		if x, ok := parse(cell, '.'); ok && isNumeric(cell) {
			labels, columns = append(labels, x), append(columns, j)
		}
	}
	if len(labels) == 0 || len(below) == 0 || !p.spans(r) || !rises(labels) {
		return isData
	}
	// A column stands apart from its label if it holds words, or only fractions under a whole number.
	apart := func(j int) bool { return !hasMark(r.cells[j]) && !someCell(below, j, isWhole) }
	years := !slices.ContainsFunc(columns, func(j int) bool { return !isYear(r.cells[j]) || someCell(below, j, amongYears) })
	allApart := !slices.ContainsFunc(columns, func(j int) bool { return !apart(j) })
	whole := len(labels) == len(r.cells)
	switch corner := r.cells[0] == ""; {
	case corner && (len(labels) > 1 && counts(r.cells[1:], 0) || namesRows(below) && (len(labels) > 1 || years || labels[0] == 0)):
		return isNames
	case years && len(labels) > 1 && (!whole || allApart || labels[1]-labels[0] == 1 && isProgression(labels)):
		return isNames
	case years && (len(labels) > 1 || !whole):
		return doubtful
	case counts(r.cells, 0) && len(labels) > 2:
		return verdictOf(slices.ContainsFunc(columns, apart), isNames, doubtful)
	case counts(r.cells, 0) && len(labels) == 2: // also how a series of points starts
		if slices.Contains(p.numeric, false) {
			return isNames
		}
		return verdictOf(allApart || !recurs(r, below) && !rises(firstColumn(below)), doubtful, isData)
	}
	return verdictOf(len(labels) > 2 && len(below) > 2 && allApart && isProgression(labels), doubtful, isData)
}

func verdictOf(evidence bool, with, without verdict) verdict {
	if evidence {
		return with
	}
	return without
}

// below returns the sampled rows after r that are as wide as the table.
func (p profile) below(r row) []row {
	return slices.DeleteFunc(slices.Clone(p.rows), func(b row) bool {
		return b.line <= r.line || len(b.cells) < len(p.used) || isComment(b)
	})
}

func someCell(rows []row, j int, is func(cell string) bool) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return is(r.cell(j)) })
}

func isWhole(cell string) bool {
	_, err := strconv.Atoi(cell)
	return err == nil
}

func isYear(cell string) bool {
	x, _ := parse(cell, '.')
	return amongYears(cell) && x == math.Trunc(x)
}

func amongYears(cell string) bool {
	const first, last = 1800, 2200 // what statistics and forecasts span
	x, ok := parse(cell, '.')
	return ok && first <= x && x <= last
}

// counts reports whether the cells are first, first + 1, and so on.
func counts(cells []string, first int) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

func rises(x []float64) bool {
	for i := 1; i < len(x); i++ {
		if !(x[i-1] < x[i]) {
			return false
		}
	}
	return true
}

func isProgression(x []float64) bool {
	for i := 2; i < len(x); i++ {
		if x[i]-x[i-1] != x[1]-x[0] {
			return false
		}
	}
	return true
}

func firstColumn(rows []row) []float64 {
	x := make([]float64, len(rows))
	for i, r := range rows {
		x[i], _ = parse(r.cells[0], '.')
	}
	return x
}

// namesRows reports whether the first column labels the rows: by different words, or by counting them.
func namesRows(rows []row) bool {
	labels := make([]string, len(rows))
	for i, r := range rows {
		labels[i] = r.cells[0]
	}
	if len(rows) > 1 && (counts(labels, 0) || counts(labels, 1)) {
		return true
	}
	slices.Sort(labels)
	return !someCell(rows, 0, func(cell string) bool { return kindOf(cell) != word }) && len(slices.Compact(labels)) == len(rows)
}

// uncommentHeader takes the sign of a comment off the names that NumPy and gnuplot put right above the data.
// It returns the rows without the comments above the header, whose words could pass for names as well.
func (p profile) uncommentHeader(g grid, rows []row) []row {
	last := slices.IndexFunc(rows, func(r row) bool { return !isComment(r) }) - 1
	if last < 0 || !slices.Contains(p.numeric, true) {
		return rows
	}
	switch names := rows[last]; {
	case p.isHeader(rows[last+1]):
		if g.delimiter == anySpace {
			return rows[last+1:]
		}
	case names.cells[0] == "#" && len(names.cells) == len(p.used)+1 && len(p.used) > 1:
		if names.cells = names.cells[1:]; p.isHeader(names) {
			rows[last] = names
			return rows[last:]
		}
	case names.cells[0] != "#" && g.delimiter == anySpace && p.isHeader(names):
		names.cells[0] = strings.TrimPrefix(names.cells[0], "#")
		return rows[last:]
	}
	return rows
}

// completeCorner gives an empty first name to a header that is one field short, as R writes it above a column
// of the rows' names. Where the fields could as well come from a value that fell in two, it asks.
func (p profile) completeCorner(g grid, rows []row, o Options) error {
	first := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) == len(p.used) && !isComment(r) })
	if first < 1 || o.Header != nil && !*o.Header || o.Header == nil && p.isHeader(rows[first]) {
		return nil
	}
	short, below := rows[first-1], p.below(rows[first-1])
	if len(short.cells) != len(p.used)-1 || isComment(short) || filled(short.cells) < len(short.cells) {
		return nil
	}
	completed := row{line: short.line, cells: append([]string{""}, short.cells...)}
	quoted := short.quoted && below[0].quoted
	switch {
	case o.Header != nil && (len(short.cells) > 1 || quoted):
	case !p.isHeader(completed) || len(short.cells) == 1 && !(quoted && namesRows(below)):
		return nil
	case !quoted && (!namesRows(below) || p.couldHaveSplit(g, below)):
		return g.file.Errorf(short.line, "this row has %d fields and those below have %d; say header = true if it names all columns "+
			"but the first, or skip = %d if it is a title, or put values that hold the delimiter in quotes",
			len(short.cells), len(p.used), short.line)
	}
	rows[first-1] = completed
	return nil
}

// couldHaveSplit reports whether two neighbouring columns might be one value that holds the delimiter.
func (p profile) couldHaveSplit(g grid, rows []row) bool {
	for j := 1; j < len(p.numeric); j++ {
		joins := func(r row) bool { return isNumeric(r.cells[j-1] + g.delimiter + r.cells[j]) }
		text := !p.numeric[j-1] && !p.numeric[j]
		if (g.delimiter == "," || g.delimiter == anySpace) && (text || !slices.ContainsFunc(rows, func(r row) bool { return !joins(r) })) {
			return true
		}
	}
	return false
}

// recurs reports whether a cell of r occurs again in its column, as names do not.
func recurs(r row, below []row) bool {
	for j, cell := range r.cells {
		if cell != "" && someCell(below, j, func(other string) bool { return other == cell }) {
			return true
		}
	}
	return false
}
