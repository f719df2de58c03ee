package conic

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A program is a problem in the units of the iteration. Its slacks are those of the problem's rows, then one
// equation for each fixed variable, and then the other bounds, which are not rows of its matrix.
type program struct {
	cost      []float64
	quadratic sparse.Matrix
	rows      sparse.Matrix
	bounds    []bound
	constant  []float64
	parts     []part

	// A variable, a slack and the cost of the problem are their units times those of the program.
	units, rowUnits []float64
	costUnit        float64

	problem *Problem
}

// A bound has the slack sign·x[variable] + constant.
type bound struct {
	variable int
	sign     float64
}

func newProgram(p *Problem) *program {
	n := len(p.Cost)
	q := &program{
		problem: p, cost: slices.Clone(p.Cost), quadratic: p.Quadratic.Clone(), rows: p.Rows.Clone(), constant: slices.Clone(p.Constant),
	}
	if q.quadratic.Rows() == 0 {
		q.quadratic = sparse.Matrix{Pattern: sparse.Identity(n), Value: make([]float64, n)}
	}
	for j, lower := range p.Lower {
		if lower == p.Upper[j] {
			q.rows.Append(j, 1)
			q.rows.EndRow()
			q.constant = append(q.constant, -lower)
		}
	}
	for _, c := range p.Cones {
		q.addCone(c)
	}
	q.addCone(Cone{Kind: Zero, Rows: len(q.constant) - len(p.Constant)})
	q.equilibrate()
	for j, unit := range q.units {
		for side, limit := range [2]float64{p.Lower[j], p.Upper[j]} {
			if sign := float64(1 - 2*side); !math.IsInf(limit, 0) && p.Lower[j] != p.Upper[j] {
				q.bounds, q.constant = append(q.bounds, bound{j, sign}), append(q.constant, -sign*limit/unit)
			}
		}
	}
	q.addCone(Cone{Kind: Nonnegative, Rows: len(q.bounds)})
	return q
}

func (q *program) addCone(c Cone) {
	from := 0
	if len(q.parts) > 0 {
		from = q.parts[len(q.parts)-1].to
	}
	q.parts = append(q.parts, part{cone: newCone(c), from: from, to: from + c.Rows})
}

// equilibrate brings the largest entry of each row and column of [P A'; A 0] near 1 (Ruiz, 2001), with the cost
// in a unit that lets P and A count alike. The rows of a cone that is not polyhedral share a unit.
func (q *program) equilibrate() {
	const passes, settled = 10, 0.5 // a pass halves the exponents that are left
	n, m := len(q.cost), q.rows.Rows()
	q.units, q.rowUnits, q.costUnit = slices.Repeat([]float64{1}, n), slices.Repeat([]float64{1}, m), 1
	columns, rows := make([]float64, n), make([]float64, m)
	for range passes {
		clear(columns)
		for i := range rows {
			rows[i] = noteLargest(q.rows.Row(i), columns)
		}
		costScale := 1 / cmp.Or(dense.MaxNorm(q.quadratic.Value), 1)
		for j := range columns {
			row := q.quadratic.Row(j)
			dense.Scale(costScale, row.Value)
			columns[j] = max(columns[j], row.Value[len(row.Value)-1]) // no entry of P is beyond those of its diagonal
		}
		for _, p := range q.parts {
			if p.shape() != diagonal {
				fill(p.of(rows), slices.Max(p.of(rows)))
			}
		}
		q.costUnit /= costScale
		change := max(invertRoots(columns), invertRoots(rows))
		if q.rescale(columns, rows); change < settled {
			break
		}
	}
	for j, unit := range q.units {
		q.cost[j] *= unit / q.costUnit
	}
	for i, unit := range q.rowUnits {
		q.constant[i] /= unit
	}
}

// noteLargest returns the largest entry of a row, and raises each column's to it.
func noteLargest(row sparse.Vector, columns []float64) (largest float64) {
	for k, j := range row.Index {
		size := math.Abs(row.Value[k])
		if size > largest {
			largest = size
		}
		if size > columns[j] {
			columns[j] = size
		}
	}
	return largest
}

// invertRoots turns sizes into the factors of a pass, and returns how far the furthest is from 1.
func invertRoots(sizes []float64) (change float64) {
	for i, size := range sizes {
		sizes[i] = 1 / math.Sqrt(cmp.Or(size, 1))
		change = max(change, math.Abs(sizes[i]-1/sizes[i]))
	}
	return change
}

func (q *program) rescale(columns, rows []float64) {
	multiply := func(row sparse.Vector, factor float64) {
		for k, j := range row.Index {
			row.Value[k] *= factor * columns[j]
		}
	}
	for j, factor := range columns {
		multiply(q.quadratic.Row(j), factor)
		q.units[j] *= factor
	}
	for i, factor := range rows {
		multiply(q.rows.Row(i), factor)
		q.rowUnits[i] /= factor
	}
}

// slacks sets out to Ax + b.
func (q *program) slacks(x, out []float64) {
	m := q.rows.Rows()
	for i := range m {
		out[i] = q.rows.RowDot(i, x) + q.constant[i]
	}
	for k, b := range q.bounds {
		out[m+k] = b.sign*x[b.variable] + q.constant[m+k]
	}
}

// adjoint sets out to A'z.
func (q *program) adjoint(z, out []float64) {
	clear(out)
	m := q.rows.Rows()
	for i, weight := range z[:m] {
		sparse.Axpy(weight, q.rows.Row(i), out)
	}
	for k, b := range q.bounds {
		out[b.variable] += b.sign * z[m+k]
	}
}
