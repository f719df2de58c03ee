package values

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

// A Table is named columns of one length. As a sequence it is its rows.
type Table struct {
	Names   []string
	Columns []*interp.List
	// Runs, in a table of results or of a sweep, has the result behind each row, or nil.
	Runs []*solvers.Result
}

// Set adds a column, or replaces the one of that name. It is for a table still being built.
func (t *Table) Set(name string, column *interp.List) {
	if j := slices.Index(t.Names, name); j >= 0 {
		t.Columns[j] = column
		return
	}
	t.Names, t.Columns = append(t.Names, name), append(t.Columns, column)
}

// NewTable returns the table with the given columns, in which NaN stands for a missing value.
func NewTable(columns []display.Column) *Table {
	t := &Table{}
	for _, c := range columns {
		t.Names, t.Columns = append(t.Names, c.Name), append(t.Columns, columnList(c))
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
	const shownColumn = 40 // characters; a sweep's fingerprint covers the place of a missing value
	return fmt.Sprintf("row %d of column %s", row+1, syntax.Clip(column, shownColumn))
}

// SeriesTable returns a result's path or trace as a table.
func SeriesTable(s solvers.Series) *Table { return NewTable(views.Table(s).Columns) }

// ResultsTable has a row for each result.
func ResultsTable(results []*Result) *Table {
	t := &Table{}
	for _, r := range results {
		t.Runs = append(t.Runs, r.Result)
	}
	for _, name := range []string{"method", "status", "value", "bound", "gap", "seconds", "iterations"} {
		t.Set(name, interp.Tabulate(len(results), func(i int) interp.Value {
			summary := results[i].summary()
			return summary[slices.IndexFunc(summary, func(f interp.Field) bool { return f.Name == name })].Get()
		}))
	}
	return t
}

func (*Table) Type() string                      { return "a table" }
func (t *Table) Bundle() (display.Bundle, error) { return t.Display().Bundle(), nil }

func (t *Table) String() string {
	return fmt.Sprintf("table of %d rows and %d columns", t.Len(), len(t.Names))
}

func (t *Table) Len() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return t.Columns[0].Len()
}

func (t *Table) At(i int) interp.Value {
	row := &Record{Kind: "a row", Members: make([]interp.Field, len(t.Names))}
	for j, name := range t.Names {
		row.Members[j] = interp.Field{Name: name, Get: func() interp.Value { return t.Columns[j].At(i) }}
	}
	return row
}

func (t *Table) Fields() []interp.Field {
	return append([]interp.Field{{Name: "columns", Get: func() interp.Value { return interp.Strings(t.Names) }}}, t.ColumnFields()...)
}

// ColumnFields returns a field for each column.
func (t *Table) ColumnFields() []interp.Field {
	fields := make([]interp.Field, len(t.Names))
	for j, name := range t.Names {
		fields[j] = Field(name, t.Columns[j])
	}
	return fields
}

func (t *Table) Equal(v interp.Value) bool {
	other, ok := v.(*Table)
	return ok && slices.Equal(t.Names, other.Names) &&
		slices.EqualFunc(t.Columns, other.Columns, func(a, b *interp.List) bool { return interp.Equal(a, b) })
}

// Column returns the column of a name.
func (t *Table) Column(name string) (*interp.List, error) {
	if j := slices.Index(t.Names, name); j >= 0 {
		return t.Columns[j], nil
	}
	return nil, interp.Errorf("the table has no column %s", interp.Format(interp.String(name), syntax.ShownName)).
		Suggest("it has %v", interp.Strings(t.Names)).SuggestName(name, t.Names)
}

// Index takes names of columns, places of rows, or rows and then columns.
func (t *Table) Index(thread *interp.Thread, indices []interp.Value) (interp.Value, error) {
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
		j, err := interp.Position(column, len(t.Names))
		if err != nil {
			return nil, err
		}
		return rows.Index(thread, []interp.Value{interp.String(t.Names[j])})
	}
	names, err := t.ColumnNames(indices[1])
	if err != nil {
		return nil, err
	}
	return rows.Index(thread, []interp.Value{names})
}

// ColumnNames turns places of columns into their names, and leaves names as they are.
func (t *Table) ColumnNames(index interp.Value) (interp.Value, error) {
	for leaf := range interp.Leaves(index) {
		if _, isName := leaf.(interp.String); isName {
			return index, nil
		}
	}
	places, err := interp.Positions(index, len(t.Names))
	return interp.Tabulate(len(places), func(k int) interp.Value { return interp.String(t.Names[places[k]]) }), err
}

func (t *Table) pick(index interp.Value) (interp.Value, error) {
	switch index := index.(type) {
	case interp.String:
		return t.Column(string(index))
	case interp.Number:
		i, err := interp.Position(index, t.Len())
		return t.At(i), err
	case *interp.List:
		if names, ok := ItemsOf[interp.String](index); ok {
			return t.withColumns(names)
		}
	}
	rows, err := interp.Positions(index, t.Len())
	return t.WithRows(rows), err
}

func (t *Table) withColumns(names []interp.String) (*Table, error) {
	picked := &Table{Runs: t.Runs}
	for _, name := range names {
		column, err := t.Column(string(name))
		if err != nil {
			return nil, err
		}
		picked.Set(string(name), column)
	}
	return picked, nil
}

// WithRows returns the table of the rows at the given places.
func (t *Table) WithRows(rows []int) *Table {
	picked := &Table{Names: t.Names}
	for _, column := range t.Columns {
		picked.Columns = append(picked.Columns, ItemsAt(column, rows))
	}
	if t.Runs != nil {
		for _, i := range rows {
			picked.Runs = append(picked.Runs, t.Runs[i])
		}
	}
	return picked
}

// ItemsAt returns the items at the given places.
func ItemsAt(s interp.Sequence, places []int) *interp.List {
	return interp.Tabulate(len(places), func(k int) interp.Value { return s.At(places[k]) })
}

// Matrix returns the named columns side by side.
func (t *Table) Matrix(names []string) ([][]float64, error) {
	if err := interp.CheckEntries(float64(t.Len()) * float64(len(names))); err != nil {
		return nil, err
	}
	rows := newRows(t.Len(), len(names))
	for j, name := range names {
		column, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		for i, cell := range column.All() {
			var ok bool
			if rows[i][j], ok = interp.AsNumber(cell); ok {
				continue
			}
			if IsMissing(cell) {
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

// Display returns the table as it is shown and saved.
func (t *Table) Display() display.Table {
	var shown display.Table
	for j, column := range t.Columns {
		c := display.Column{Name: t.Names[j]}
		var ok bool
		if c.Numbers, ok = NumbersOrMissing(column); !ok {
			c.Text = make([]string, column.Len())
			for i, cell := range column.All() {
				c.Text[i] = CellText(cell)
			}
		}
		shown.Columns = append(shown.Columns, c)
	}
	return shown
}

// CellText returns a value as a table shows it, which for a problem is not its whole statement.
func CellText(v interp.Value) string {
	if p, ok := v.(*Problem); ok {
		return cmp.Or(p.Name, fmt.Sprintf("problem of %d variables and %d constraints", len(p.Vars), len(p.Constraints)))
	}
	return v.String()
}

// NumbersOrMissing returns a list of numbers, with NaN for those that are missing.
func NumbersOrMissing(l *interp.List) ([]float64, bool) {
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
