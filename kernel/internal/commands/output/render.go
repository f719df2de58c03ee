package output

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// shown is a value with a rich form of its own.
type shown interface {
	Bundle() (display.Bundle, error)
}

// How much of a large value is shown. print writes all of it.
const (
	ShownText    = 1000 // bytes of a list
	ShownString  = 100_000
	shownRows    = 20
	shownColumns = 12
	shownCell    = 30 // bytes of an entry of a matrix
	shownGlimpse = 80 // characters of a value in vars()
)

// Render returns v as a notebook shows it. It hears an interrupt that comes while it works.
func Render(t *interp.Thread, v interp.Value) (display.Bundle, error) {
	switch v := v.(type) {
	case interp.Number, interp.Bool:
		return render(v)
	case *values.Result:
		return v.Shown(t), nil
	case *animation:
		return interp.Detached(t, func() (display.Bundle, error) { return v.Bundle(t.Context) })
	}
	return interp.Detached(t, func() (display.Bundle, error) { return render(v) })
}

func render(v interp.Value) (display.Bundle, error) {
	switch v := v.(type) {
	case shown:
		return v.Bundle()
	case interp.String:
		return display.Text(interp.Format(v, ShownString)), nil
	case interp.Expr:
		return views.Expr(v.Expr).Bundle(), nil
	case interp.Constraint:
		return views.Constraints([]solvers.Constraint{*v.Constraint}).Bundle(), nil
	case *interp.List:
		return renderList(v), nil
	case *interp.Dict:
		return renderDict(v), nil
	}
	return display.Text(syntax.Clip(v.String(), ShownText)), nil
}

func renderList(l *interp.List) display.Bundle {
	_, columns, isMatrix := l.Shape()
	if results, ok := values.ItemsOf[*values.Result](l); ok {
		return values.ResultsTable(results).Display().Bundle()
	}
	if constraints, ok := constraintsIn(l); ok {
		return views.Constraints(constraints).Bundle()
	}
	if interp.HoldsVariable(l) {
		if formula, ok := listFormula(l, isMatrix); ok {
			return formula.Bundle()
		}
	}
	if isMatrix && columns > 0 {
		return display.Text(matrixText(l))
	}
	text := interp.Format(l, ShownText)
	if len(text) > ShownText {
		text += fmt.Sprintf("  (%s)", l.Type())
	}
	return display.Text(text)
}

// renderDict gives a few entries as they are typed, and more as a table of their keys and values.
func renderDict(d *interp.Dict) display.Bundle {
	const oneLine = 100 // bytes
	if text := interp.Format(d, oneLine); len(text) <= oneLine {
		return display.Text(text)
	}
	t := values.Table{Names: []string{"key", "value"}, Columns: []*interp.List{d.Keys().List(), d.Values()}}
	return t.Display().Bundle()
}

func constraintsIn(l *interp.List) (constraints []solvers.Constraint, ok bool) {
	for leaf := range interp.Leaves(l) {
		c, ok := leaf.(interp.Constraint)
		if !ok {
			return nil, false
		}
		constraints = append(constraints, *c.Constraint)
	}
	return constraints, constraints != nil
}

func listFormula(l *interp.List, isMatrix bool) (display.Formula, bool) {
	if l.IsRow() {
		l, isMatrix = interp.NewList(l), true
	}
	if !isMatrix {
		exprs, err := interp.ToExprs("an entry", l)
		if err != nil {
			return display.Formula{}, false
		}
		return views.Vector(exprs), true
	}
	rows := make([][]*expr.Expr, l.Len())
	for i := range rows {
		var err error
		if rows[i], err = interp.ToExprs("an entry", l.Row(i)); err != nil {
			return display.Formula{}, false
		}
	}
	return views.Matrix(rows), true
}

// matrixText writes a matrix a row to a line, with its columns aligned and its middle left out.
func matrixText(m *interp.List) string {
	rows, columns := excerpt(m.Len(), shownRows), excerpt(m.Row(0).Len(), shownColumns)
	cells, widths := make([][]string, len(rows)), make([]int, len(columns))
	for r, i := range rows {
		for k, j := range columns {
			cell := "..."
			if i >= 0 && j >= 0 {
				cell = matrixCell(m.Row(i).At(j))
			}
			cells[r], widths[k] = append(cells[r], cell), max(widths[k], utf8.RuneCountInString(cell))
		}
	}
	lines := make([]string, len(rows))
	for r, row := range cells {
		for k, cell := range row {
			row[k] = fmt.Sprintf("%*s", widths[k], cell)
		}
		lines[r] = "[" + strings.Join(row, ", ") + "]"
	}
	text := "[" + strings.Join(lines, ",\n ") + "]"
	if m.Len() > shownRows || m.Row(0).Len() > shownColumns {
		text += fmt.Sprintf("  (%s)", m.Type())
	}
	return text
}

func matrixCell(v interp.Value) string {
	if x, ok := v.(interp.Number); ok {
		return display.Rounded(float64(x), 7)
	}
	return interp.Format(v, shownCell)
}

// excerpt returns the places from 0 to n-1, or at most limit of them with -1 for the middle.
func excerpt(n, limit int) (places []int) {
	for i := 0; i < n; i++ {
		if n > limit && i == limit/2 {
			places, i = append(places, -1), n-(limit-1)/2
		}
		places = append(places, i)
	}
	return places
}

// Glimpse returns a value in a few words on one line. Of variables it gives the domain.
func Glimpse(known *interp.Variables, v interp.Value) string {
	switch v := v.(type) {
	case *values.Table:
		return fmt.Sprintf("%d×%d", v.Len(), len(v.Names))
	case *values.Problem:
		return fmt.Sprintf("variables: %d, constraints: %d", len(v.Vars), len(v.Constraints))
	case *values.Figure, *values.Report:
		return ""
	}
	text := syntax.Clip(interp.Format(v, syntax.ShownName), shownGlimpse)
	if e, ok := v.(interp.Expr); ok && e.Name() != "" && known != nil {
		text += " in " + domainText(known.Lookup(e.Expr).Variable)
	}
	return text
}

func domainText(v solvers.Variable) string {
	format := map[solvers.Kind]string{solvers.Real: "[%v, %v]", solvers.Integer: "%v..%v", solvers.Spin: "{%v, %v}"}[v.Kind]
	return fmt.Sprintf(format, interp.Number(v.Lo), interp.Number(v.Hi))
}
