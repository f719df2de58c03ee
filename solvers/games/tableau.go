package games

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// leastPivot is the smallest entry of a column that counts as positive.
	leastPivot = 1e-9
	// tie is the difference below which two ratios count as equal.
	tie = 1e-11
	// leastValue is the size up to which a basic variable is a 0 with rounding on it.
	leastValue = 1e-15
)

// A tableau is a pivoter in floating point. Of the basis's inverse it stores only
// the columns of the slacks that have left, so a pivot costs the number of rows
// times the size of the support, however many strategies there are.
type tableau struct {
	payoff  dense.Matrix // row k, plus 2, is column k of M
	basic   []int        // per row, its variable
	values  []float64    // per row, the value of that variable
	inverse [][]float64  // per slack, its column; nil while the slack is basic
	rowOf   []int        // per basic slack, its row
	left    []int        // the slacks that are not basic
	tied    []int
}

func newTableau(payoff dense.Matrix) *tableau {
	rows := payoff.Cols
	t := &tableau{
		payoff: payoff, basic: make([]int, rows), values: slices.Repeat([]float64{1}, rows),
		inverse: make([][]float64, rows), rowOf: make([]int, rows),
	}
	for r := range rows {
		t.basic[r], t.rowOf[r] = payoff.Rows+r, r
	}
	return t
}

// column returns the inverse of the basis times the column of a variable.
func (t *tableau) column(variable int) []float64 {
	if slack := variable - t.payoff.Rows; slack >= 0 {
		return t.inverse[slack]
	}
	column := make([]float64, len(t.basic))
	for slack, v := range t.payoff.Row(variable) {
		if t.inverse[slack] == nil {
			column[t.rowOf[slack]] += v + 2
		} else {
			dense.Axpy(v+2, t.inverse[slack], column)
		}
	}
	return column
}

func (t *tableau) enter(variable int) int {
	column := t.column(variable)
	row := t.leavingRow(column)
	if row < 0 {
		return -1
	}
	leaving := t.basic[row]
	t.basic[row] = variable
	if slack := variable - t.payoff.Rows; slack >= 0 {
		t.inverse[slack], t.rowOf[slack] = nil, row
		t.left = slices.DeleteFunc(t.left, func(s int) bool { return s == slack })
	}
	if slack := leaving - t.payoff.Rows; slack >= 0 {
		t.inverse[slack], t.left = make([]float64, len(column)), append(t.left, slack)
		t.inverse[slack][row] = 1
	}
	eliminate := func(v []float64) {
		step := v[row] / column[row]
		dense.Axpy(-step, column, v)
		v[row] = step
	}
	eliminate(t.values)
	for _, slack := range t.left {
		eliminate(t.inverse[slack])
	}
	return leaving
}

// leavingRow is the ratio test. Ties go to the columns of the inverse in turn,
// as if the right side were perturbed by powers of a tiny number.
func (t *tableau) leavingRow(column []float64) int {
	t.tied = t.tied[:0]
	for r, v := range column {
		if v > leastPivot {
			t.tied = append(t.tied, r)
		}
	}
	keepLeast := func(v []float64) {
		least := math.Inf(1)
		for _, r := range t.tied {
			least = min(least, v[r]/column[r])
		}
		t.tied = slices.DeleteFunc(t.tied, func(r int) bool { return v[r]/column[r] > least+tie*max(1, math.Abs(least)) })
	}
	keepLeast(t.values)
	for slack := 0; slack < len(column) && len(t.tied) > 1; slack++ {
		if t.inverse[slack] != nil {
			keepLeast(t.inverse[slack])
		} else {
			t.tied = slices.DeleteFunc(t.tied, func(r int) bool { return r == t.rowOf[slack] })
		}
	}
	if len(t.tied) == 0 {
		return -1
	}
	return t.tied[0]
}

func (t *tableau) strategy() []float64 {
	z := make([]float64, t.payoff.Rows)
	for r, variable := range t.basic {
		if variable < len(z) && t.values[r] > leastValue {
			z[variable] = t.values[r]
		}
	}
	return normalise(z)
}
