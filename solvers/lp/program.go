package lp

import (
	"math"

	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/linear"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
)

// A program is a linear program in exact numbers: minimise constant + cost'x,
// with x and then the products of the rows and x between lower and upper.
type program struct {
	constant     rational.Number
	cost         []rational.Number
	rows, cols   [][]exact.Term
	lower, upper []rational.Number
	reading      model.Reading
}

// newProgram returns the linear problem of m, with its numbers read in the given way.
func newProgram(ctx context.Context, m *model.Model, reading model.Reading) (*program, error) {
	data, err := m.Exact(ctx, reading)
	if err != nil {
		return nil, err
	}
	p := &program{reading: reading, constant: data.Cost.Constant, cost: make([]rational.Number, len(m.Problem.Vars))}
	for _, t := range data.Cost.Linear {
		p.cost[t.Index] = t.Value
	}
	total := len(p.cost) + len(data.Constraints)
	p.lower, p.upper = make([]rational.Number, 0, total), make([]rational.Number, 0, total)
	for _, v := range m.Problem.Vars {
		p.lower, p.upper = append(p.lower, reading.Exact(v.Lo)), append(p.upper, reading.Exact(v.Hi))
	}
	for _, c := range data.Constraints {
		lower, upper := c.Form.Constant.Neg(), c.Form.Constant.Neg()
		switch c.Relation {
		case solvers.AtMost:
			lower = rational.Float(math.Inf(-1))
		case solvers.AtLeast:
			upper = rational.Float(math.Inf(1))
		}
		p.addRow(c.Form.Linear, lower, upper)
	}
	return p, nil
}

// written reports whether the numbers are the decimals that were written, not their floats.
func (p *program) written() bool { return p.reading == model.AsWritten }

func (p *program) addRow(terms []exact.Term, lower, upper rational.Number) {
	p.rows, p.lower, p.upper = append(p.rows, terms), append(p.lower, lower), append(p.upper, upper)
}

// transpose fills in cols.
func (p *program) transpose() {
	counts, total := make([]int, len(p.cost)), 0
	for _, row := range p.rows {
		for _, t := range row {
			counts[t.Index]++
		}
		total += len(row)
	}
	memory := make([]exact.Term, total)
	p.cols = make([][]exact.Term, len(p.cost))
	for j, count := range counts {
		p.cols[j], memory = memory[:0:count], memory[count:]
	}
	for i, row := range p.rows {
		for _, t := range row {
			p.cols[t.Index] = append(p.cols[t.Index], exact.Term{Index: i, Value: t.Value})
		}
	}
}

// withoutCost returns the question whether p is feasible.
func (p *program) withoutCost() *program {
	q := *p
	q.constant, q.cost = rational.Number{}, make([]rational.Number, len(p.cost))
	return &q
}

// rounded returns the program in floats.
func (p *program) rounded() *presolve.Program {
	floats := func(numbers []rational.Number) []float64 {
		nearest := make([]float64, len(numbers))
		for k, v := range numbers {
			nearest[k] = v.Float()
		}
		return nearest
	}
	q := &presolve.Program{Constant: p.constant.Float(), Cost: floats(p.cost), Lower: floats(p.lower), Upper: floats(p.upper)}
	entries := 0
	for _, row := range p.rows {
		entries += len(row)
	}
	q.Rows.Index, q.Rows.Value = make([]int32, 0, entries), make([]float64, 0, entries)
	for _, row := range p.rows {
		for _, t := range row {
			q.Rows.Append(t.Index, t.Value.Float())
		}
		q.Rows.EndRow()
	}
	return q
}

// elastic returns a solver that minimises the sum of the amounts by which the
// rows are missed. These amounts are further columns.
func (p *program) elastic() *simplex.Solver {
	n, m := len(p.cost), len(p.rows)
	q := &program{cost: make([]rational.Number, n), lower: p.lower[:n:n], upper: p.upper[:n:n]}
	for i, row := range p.rows {
		for _, side := range []struct {
			limit rational.Number
			sign  float64
		}{{p.lower[n+i], 1}, {p.upper[n+i], -1}} {
			if !side.limit.IsInf() {
				row = append(row[:len(row):len(row)], exact.Term{Index: len(q.cost), Value: rational.Float(side.sign)})
				q.cost = append(q.cost, rational.Float(1))
				q.lower, q.upper = append(q.lower, rational.Number{}), append(q.upper, rational.Float(math.Inf(1)))
			}
		}
		q.rows = append(q.rows, row)
	}
	q.lower, q.upper = append(q.lower, p.lower[n:n+m]...), append(q.upper, p.upper[n:n+m]...)
	return linear.Load(q.rounded())
}

// descents returns the program whose points are the directions in which p's
// points stay feasible for ever and its cost falls at a rate of 1 or more.
func (p *program) descents() *program {
	q := &program{cost: make([]rational.Number, len(p.cost)), rows: p.rows[:len(p.rows):len(p.rows)]}
	homogeneous := func(limit rational.Number) rational.Number {
		if limit.IsInf() {
			return limit
		}
		return rational.Number{}
	}
	for k := range p.lower {
		q.lower, q.upper = append(q.lower, homogeneous(p.lower[k])), append(q.upper, homogeneous(p.upper[k]))
	}
	var slope []exact.Term
	for j, c := range p.cost {
		if !c.IsZero() {
			slope = append(slope, exact.Term{Index: j, Value: c})
		}
	}
	q.addRow(slope, rational.Float(math.Inf(-1)), rational.Float(-1))
	return q
}
