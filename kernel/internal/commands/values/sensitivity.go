package values

import (
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/explain"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// A sensitivityRow is what is known of one constraint or variable. NaN stands for what is not.
type sensitivityRow struct {
	name, kind         string
	value, slack, dual float64
	solvers.Range
}

var noRange = solvers.Range{Low: math.NaN(), High: math.NaN()}

// Sensitivity returns a table with a row for each constraint and each variable.
func (r *Result) Sensitivity(t *interp.Thread) (*Table, error) {
	prices, err := r.Prices(t)
	if err != nil {
		return nil, err
	}
	return interp.Detached(t, func() (*Table, error) {
		ofBasis, ranging, err := prices.Ranged(t.Context)
		if _, nonlinear := errors.AsType[*solvers.UnfitError](err); err == nil {
			prices = ofBasis
		} else if !nonlinear {
			return nil, err
		}
		return sensitivityTable(append(r.constraintRows(prices, ranging.Sides), r.variableRows(prices, ranging.Costs)...)), nil
	})
}

// constraintRows has a row for each name. The two ends of a range share one, which is that of the nearer.
func (r *Result) constraintRows(prices explain.Prices, ranges []solvers.Range) (rows []sensitivityRow) {
	var sides []*expr.Expr
	for place := range len(r.Problem.Constraints) + len(r.Dropped) {
		if c := r.Constraint(place); c.IsScalar() {
			sides = append(sides, c.Left, c.Right)
		} else {
			sides = append(sides, expr.Const(0), expr.Const(0))
		}
	}
	f := symbolic.Compile(r.Problem.Symbols(), sides...)
	at, origin := slices.Clone(f.Eval(r.X)), f.Eval(make([]float64, len(r.X)))
	for _, named := range r.Rows() {
		row := sensitivityRow{named.Name, "constraint", math.NaN(), math.NaN(), 0, noRange}
		for _, k := range named.Places {
			one := sensitivityRow{named.Name, "constraint", math.NaN(), math.NaN(), row.dual, noRange}
			if k < len(prices.Duals) {
				one.dual += prices.Duals[k]
			}
			if c := r.Constraint(k); c.IsScalar() && c.Logic == nil {
				if k < len(r.Problem.Constraints) && ranges != nil {
					one.Range = ranges[k]
				}
				one.measure(c, at[2*k:], origin[2*k:])
			}
			if row.dual = one.dual; !(one.slack >= row.slack) {
				row = one
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// measure fills in a row from the values of the two sides of c at the point and at the origin. Its range is of the constant
// that remains on the right when all terms in variables are on the left;
// where c has a number on its right, it becomes of that.
func (row *sensitivityRow) measure(c solvers.Constraint, at, origin []float64) {
	if row.value, row.slack = at[0], at[1]-at[0]; c.Relation == solvers.AtLeast {
		row.slack = at[0] - at[1]
	}
	switch {
	case math.IsNaN(row.Low):
	case c.Right.IsConst():
		row.Low, row.High = row.Low+origin[0], row.High+origin[0]
	default:
		row.value = (at[0] - origin[0]) - (at[1] - origin[1])
	}
}

func (r *Result) variableRows(prices explain.Prices, ranges []solvers.Range) []sensitivityRow {
	rows := make([]sensitivityRow, len(r.X))
	for j, cost := range prices.ReducedCosts() {
		v, x := r.Problem.Vars[j], r.X[j]
		if rows[j] = (sensitivityRow{v.Symbol.Name(), "variable", x, min(x-v.Lo, v.Hi-x), cost + 0, noRange}); ranges != nil {
			rows[j].Range = ranges[j]
		}
	}
	return rows
}

func sensitivityTable(rows []sensitivityRow) *Table {
	var columns []display.Column
	for _, name := range []string{"name", "kind", "value", "slack", "dual", "low", "high"} {
		columns = append(columns, display.Column{Name: name})
	}
	for _, row := range rows {
		columns[0].Text, columns[1].Text = append(columns[0].Text, row.name), append(columns[1].Text, row.kind)
		for k, x := range [...]float64{row.value, row.slack, row.dual, row.Low, row.High} {
			columns[2+k].Numbers = append(columns[2+k].Numbers, x)
		}
	}
	return NewTable(columns)
}
