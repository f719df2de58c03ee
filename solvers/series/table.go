// Package series declares what the methods record in a Result's Path, Trace and
// Series, so that the method that writes a series and the view that draws it
// share one type for its rows.
package series

import (
	"reflect"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
)

// A Table is one of a result's series, whose rows are the struct R.
//
// Each field of R is a float64, an int or a bool (stored as 0 or 1), and its tag "column"
// names its column. A last field of type []float64 takes all further columns: the
// coordinates of a point, whose names depend on the problem.
type Table[R any] struct {
	place place
	name  string // the key in Result.Series
}

// A place is the field of a Result that holds a series.
type place int

const (
	inSeries place = iota
	inPath
	inTrace
)

// Name returns the table's key in Result.Series. It is empty for a path and for the trace.
func (t Table[R]) Name() string { return t.name }

// Columns returns the names of the table's own columns, followed by coordinates.
func (t Table[R]) Columns(coordinates ...string) []string {
	var names []string
	row := reflect.TypeFor[R]()
	for j := range row.NumField() {
		if name, ok := row.Field(j).Tag.Lookup("column"); ok {
			names = append(names, name)
		}
	}
	return append(names, coordinates...)
}

// Flatten returns a row as the numbers that a solvers.Series holds.
func (t Table[R]) Flatten(row R) []float64 {
	fields := reflect.ValueOf(&row).Elem()
	cells := make([]float64, 0, fields.NumField())
	for j := range fields.NumField() {
		switch field := fields.Field(j).Addr().Interface().(type) {
		case *float64:
			cells = append(cells, *field)
		case *int:
			cells = append(cells, float64(*field))
		case *bool:
			if cells = append(cells, 0); *field {
				cells[j] = 1
			}
		case *[]float64:
			cells = append(cells, *field...)
		}
	}
	return cells
}

func unflatten[R any](cells []float64) (row R) {
	fields := reflect.ValueOf(&row).Elem()
	for j := range fields.NumField() {
		switch field := fields.Field(j).Addr().Interface().(type) {
		case *float64:
			*field = cells[j]
		case *int:
			*field = int(cells[j])
		case *bool:
			*field = cells[j] != 0
		case *[]float64:
			*field = cells[j:]
		}
	}
	return row
}

// Write puts all of rows into r, under the table's columns and then coordinates.
func (t Table[R]) Write(r *solvers.Result, rows []R, coordinates ...string) {
	s := solvers.Series{Columns: t.Columns(coordinates...)}
	for _, row := range rows {
		s.Rows = append(s.Rows, t.Flatten(row))
	}
	switch {
	case t.place == inPath:
		r.Path = s
	case t.place == inTrace:
		r.Trace = s
	case r.Series == nil:
		r.Series = map[string]solvers.Series{t.name: s}
	default:
		r.Series[t.name] = s
	}
}

// Read returns the table's rows in r, whose coordinates they share. It returns nil if r has
// no such series, or one with other columns, as the path of another method has.
func (t Table[R]) Read(r *solvers.Result) []R {
	s := r.Series[t.name]
	switch t.place {
	case inPath:
		s = r.Path
	case inTrace:
		s = r.Trace
	}
	if own := t.Columns(); len(s.Columns) < len(own) || !slices.Equal(s.Columns[:len(own)], own) {
		return nil
	}
	var rows []R
	for _, cells := range s.Rows {
		rows = append(rows, unflatten[R](cells))
	}
	return rows
}
