package commands

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
)

// A table is named columns of one length. As a sequence it is its rows.
type table struct {
	names   []string
	columns []*interp.List
	// runs, in a table of results or of a sweep, has the result behind each row, or nil.
	runs []*solvers.Result
}

// set adds a column, or replaces the one of that name. It is for a table still being built.
func (t *table) set(name string, column *interp.List) {
	if j := slices.Index(t.names, name); j >= 0 {
		t.columns[j] = column
		return
	}
	t.names, t.columns = append(t.names, name), append(t.columns, column)
}

// newTable returns the table with the given columns, in which NaN stands for a missing value.
func newTable(columns []display.Column) *table {
	t := &table{}
	for _, c := range columns {
		t.names, t.columns = append(t.names, c.Name), append(t.columns, columnList(c))
	}
	return t
}

func columnList(c display.Column) *interp.List {
	switch {
	case c.Text != nil:
		return interp.Strings(c.Text)
	case !slices.ContainsFunc(c.Numbers, math.IsNaN):
		return interp.Numbers(c.Numbers)
	}
	return interp.Tabulate(len(c.Numbers), func(i int) interp.Value {
		if math.IsNaN(c.Numbers[i]) {
			return interp.Missing{Place: cellPlace(i, c.Name)}
		}
		return interp.Number(c.Numbers[i])
	})
}

func cellPlace(row int, column string) string {
	return fmt.Sprintf("row %d of column %s", row+1, syntax.Clip(column, 40))
}

func seriesTable(s solvers.Series) *table { return newTable(views.Table(s).Columns) }

// resultsTable has a row for each result.
func resultsTable(results []*result) *table {
	t := &table{}
	for _, r := range results {
		t.runs = append(t.runs, r.Result)
	}
	for _, name := range []string{"method", "status", "value", "bound", "gap", "seconds", "iterations"} {
		t.set(name, interp.Tabulate(len(results), func(i int) interp.Value {
			summary := results[i].summary()
			return summary[slices.IndexFunc(summary, func(f interp.Field) bool { return f.Name == name })].Get()
		}))
	}
	return t
}

func (*table) Type() string                      { return "a table" }
func (t *table) bundle() (display.Bundle, error) { return t.display().Bundle(), nil }

func (t *table) String() string {
	return fmt.Sprintf("table of %d rows and %d columns", t.Len(), len(t.names))
}

func (t *table) Len() int {
	if len(t.columns) == 0 {
		return 0
	}
	return t.columns[0].Len()
}

func (t *table) At(i int) interp.Value {
	row := &record{kind: "a row", fields: make([]interp.Field, len(t.names))}
	for j, name := range t.names {
		row.fields[j] = interp.Field{Name: name, Get: func() interp.Value { return t.columns[j].At(i) }}
	}
	return row
}

func (t *table) Fields() []interp.Field {
	return append([]interp.Field{{Name: "columns", Get: func() interp.Value { return interp.Strings(t.names) }}}, t.columnFields()...)
}

func (t *table) columnFields() []interp.Field {
	fields := make([]interp.Field, len(t.names))
	for j, name := range t.names {
		fields[j] = field(name, t.columns[j])
	}
	return fields
}

func (t *table) Equal(v interp.Value) bool {
	other, ok := v.(*table)
	return ok && slices.Equal(t.names, other.names) &&
		slices.EqualFunc(t.columns, other.columns, func(a, b *interp.List) bool { return interp.Equal(a, b) })
}

func (t *table) column(name string) (*interp.List, error) {
	if j := slices.Index(t.names, name); j >= 0 {
		return t.columns[j], nil
	}
	return nil, interp.Errorf("the table has no column %s", interp.Format(interp.String(name), 60)).
		Suggest("it has %v", interp.Strings(t.names)).SuggestName(name, t.names)
}

// Index takes names of columns, places of rows, or rows and then columns.
func (t *table) Index(thread *interp.Thread, indices []interp.Value) (interp.Value, error) {
	if len(indices) > 2 {
		return nil, interp.Errorf("a table takes one index, or two: rows and columns")
	}
	picked, err := t.pick(indices[0])
	if err != nil || len(indices) == 1 {
		return picked, err
	}
	rows, ok := picked.(interp.Indexable)
	if !ok {
		return nil, interp.Errorf("the rows come first: t[rows, columns]")
	}
	switch column := indices[1].(type) {
	case interp.Every:
		return picked, nil
	case interp.Number:
		j, err := interp.Position(column, len(t.names))
		if err != nil {
			return nil, err
		}
		return rows.Index(thread, []interp.Value{interp.String(t.names[j])})
	}
	names, err := t.columnNames(indices[1])
	if err != nil {
		return nil, err
	}
	return rows.Index(thread, []interp.Value{names})
}

// columnNames turns places of columns into their names, and leaves names as they are.
func (t *table) columnNames(index interp.Value) (interp.Value, error) {
	for leaf := range interp.Leaves(index) {
		if _, isName := leaf.(interp.String); isName {
			return index, nil
		}
	}
	places, err := interp.Positions(index, len(t.names))
	return interp.Tabulate(len(places), func(k int) interp.Value { return interp.String(t.names[places[k]]) }), err
}

func (t *table) pick(index interp.Value) (interp.Value, error) {
	switch index := index.(type) {
	case interp.String:
		return t.column(string(index))
	case interp.Number:
		i, err := interp.Position(index, t.Len())
		return t.At(i), err
	case *interp.List:
		if names, ok := itemsOf[interp.String](index); ok {
			return t.withColumns(names)
		}
	}
	rows, err := interp.Positions(index, t.Len())
	return t.withRows(rows), err
}

func (t *table) withColumns(names []interp.String) (*table, error) {
	picked := &table{runs: t.runs}
	for _, name := range names {
		column, err := t.column(string(name))
		if err != nil {
			return nil, err
		}
		picked.set(string(name), column)
	}
	return picked, nil
}

func (t *table) withRows(rows []int) *table {
	picked := &table{names: t.names}
	for _, column := range t.columns {
		picked.columns = append(picked.columns, itemsAt(column, rows))
	}
	if t.runs != nil {
		for _, i := range rows {
			picked.runs = append(picked.runs, t.runs[i])
		}
	}
	return picked
}

func itemsAt(s interp.Sequence, places []int) *interp.List {
	return interp.Tabulate(len(places), func(k int) interp.Value { return s.At(places[k]) })
}

// matrix returns the named columns side by side.
func (t *table) matrix(names []string) ([][]float64, error) {
	if err := interp.CheckEntries(float64(t.Len()) * float64(len(names))); err != nil {
		return nil, err
	}
	rows := newRows(t.Len(), len(names))
	for j, name := range names {
		column, err := t.column(name)
		if err != nil {
			return nil, err
		}
		for i, cell := range column.All() {
			var ok bool
			if rows[i][j], ok = interp.AsNumber(cell); ok {
				continue
			}
			if isMissing(cell) {
				return nil, interp.Errorf("%s is missing", cellPlace(i, name)).Suggest("leave such rows out with dropmissing(t)")
			}
			return nil, interp.Wrong(cellPlace(i, name), "a number", cell).Suggest(`name the columns to take: matrix(t, ["a", "b"])`)
		}
	}
	return rows, nil
}

// newRows returns a matrix of zeros in one block of memory.
func newRows(n, m int) [][]float64 {
	rows, block := make([][]float64, n), make([]float64, n*m)
	for i := range rows {
		rows[i] = block[i*m : (i+1)*m : (i+1)*m]
	}
	return rows
}

func (t *table) display() display.Table {
	var shown display.Table
	for j, column := range t.columns {
		c := display.Column{Name: t.names[j]}
		var ok bool
		if c.Numbers, ok = numbersOrMissing(column); !ok {
			c.Text = make([]string, column.Len())
			for i, cell := range column.All() {
				c.Text[i] = cellText(cell)
			}
		}
		shown.Columns = append(shown.Columns, c)
	}
	return shown
}

// cellText returns a value as a table shows it, which for a problem is not its whole statement.
func cellText(v interp.Value) string {
	if p, ok := v.(*problemValue); ok {
		return cmp.Or(p.Name, fmt.Sprintf("problem of %d variables and %d constraints", len(p.Vars), len(p.Constraints)))
	}
	return v.String()
}

// numbersOrMissing returns a list of numbers, with NaN for those that are missing.
func numbersOrMissing(l *interp.List) ([]float64, bool) {
	if numbers, ok := l.Floats(); ok {
		return numbers, true
	}
	numbers := make([]float64, l.Len())
	for i, item := range l.All() {
		switch item := item.(type) {
		case interp.Number:
			numbers[i] = float64(item)
		case interp.Missing:
			numbers[i] = math.NaN()
		default:
			return nil, false
		}
	}
	return numbers, true
}
