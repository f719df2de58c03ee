package lp

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/lu"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A dualRepair is the task of moving y a little, so that the reduced costs of
// some columns become exactly zero.
type dualRepair struct {
	*program
	y       []rational.Number
	unit    []float64 // per row: a modest change of y, or 0 if it must stay
	columns []int
}

func (p *program) newRepair(s *simplex.Solver, interior simplex.Interior) dualRepair {
	repair := dualRepair{program: p, y: p.multipliers(interior.Duals), unit: make([]float64, len(p.rows))}
	for i := range repair.unit {
		repair.unit[i] = 1 / s.Unit(s.Cols()+i)
	}
	for _, k := range interior.Vanishing {
		if i := k - s.Cols(); i >= 0 {
			repair.y[i], repair.unit[i] = rational.Number{}, 0
		} else if k < len(p.cost) {
			repair.columns = append(repair.columns, k)
		}
	}
	return repair
}

// exactly does the task in rational arithmetic.
func (p dualRepair) exactly(ctx context.Context, budget int64) (dual, error) {
	d := dual{y: slices.Clone(p.y), how: "multipliers for slightly shifted costs"}
	equations := make([]exact.Equation, len(p.columns))
	for k, j := range p.columns {
		equations[k] = exact.Equation{Terms: p.cols[j], Right: p.cost[j]}
		d.how = "multipliers corrected in exact arithmetic"
	}
	return d, exact.Correct(ctx, equations, d.y, p.movable(), budget)
}

func (p dualRepair) nonzeros() (count int) {
	for _, j := range p.columns {
		count += len(p.cols[j])
	}
	return count
}

// movable returns the units of the multipliers that exact elimination works
// on. Sparse columns leave it the choice, to avoid fill; of long ones it gets
// no more rows than it needs.
func (p dualRepair) movable() []float64 {
	const long = 20 // entries of a column, on average
	if p.nonzeros() <= long*len(p.columns) {
		return p.unit
	}
	unit := make([]float64, len(p.unit))
	_, columnOf, _ := p.factorize()
	for i, b := range columnOf {
		if b >= 0 {
			unit[i] = p.unit[i]
		}
	}
	return unit
}

// factorize pairs the independent columns with rows that may move. The rows
// are scaled by their units, and each column is divided by its size.
func (p dualRepair) factorize() (factors *lu.Factors, columnOf []int, sizes []float64) {
	columns := make([][]sparse.Entry[float64], len(p.columns))
	sizes = make([]float64, len(p.columns))
	for b, j := range p.columns {
		for _, t := range p.cols[j] {
			sizes[b] = max(sizes[b], math.Abs(t.Value.Float()*p.unit[t.Index]))
		}
		for _, t := range p.cols[j] {
			if p.unit[t.Index] > 0 {
				columns[b] = append(columns[b], sparse.Entry[float64]{Index: t.Index, Value: t.Value.Float() * p.unit[t.Index] / sizes[b]})
			}
		}
	}
	factors, columnOf = new(lu.Factors), make([]int, len(p.rows))
	factors.Factorize(columns, columnOf)
	return factors, columnOf, sizes
}
