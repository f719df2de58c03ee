package sdp

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// blocks is a problem in conic form, in the order that certificates number the blocks.
type blocks struct {
	program schur.Problem
	offset  interval.Interval // the constant term of the cost
}

func newBlocks(ctx context.Context, m *model.Model) (*blocks, error) {
	data, err := m.Enclosed(ctx, model.AsFloats)
	if err != nil {
		return nil, err
	}
	vars := m.Problem.Vars
	b := &blocks{offset: data.Cost.Constant}
	b.program.Cost, b.program.CostRadius = make([]float64, len(vars)), make([]float64, len(vars))
	for _, t := range data.Cost.Linear {
		b.program.Cost[t.Index], b.program.CostRadius[t.Index] = t.Value.Mid(), t.Value.Rad()
	}
	for k, c := range data.Constraints {
		block := schur.Block{Size: max(len(m.Problem.Constraints[k].Matrix), 1), Zero: c.Relation == solvers.Equal}
		if c.Relation != solvers.Semidefinite {
			block.Size, block.Entries = 1, appendEntries(nil, c.Body().Neg(), 0, 0)
		}
		for _, e := range c.Matrix {
			block.Entries = appendEntries(block.Entries, e.Value, e.Row, e.Col)
		}
		b.program.Blocks = append(b.program.Blocks, block)
	}
	for i, v := range vars {
		b.addBound(i, 1, v.Lo, v.Lo == v.Hi)
		if v.Lo != v.Hi {
			b.addBound(i, -1, v.Hi, false)
		}
	}
	return b, nil
}

func (b *blocks) addBound(i int, sign, bound float64, equality bool) {
	if !math.IsInf(bound, 0) {
		entries := []schur.Entry{{Var: schur.Constant, Value: -sign * bound}, {Var: i, Value: sign}}
		b.program.Blocks = append(b.program.Blocks, schur.Block{Size: 1, Zero: equality, Entries: entries})
	}
}

func appendEntries(entries []schur.Entry, f model.Form[interval.Interval], row, col int) []schur.Entry {
	add := func(variable int, coef interval.Interval) {
		entries = append(entries, schur.Entry{Var: variable, Row: row, Col: col, Value: coef.Mid(), Radius: coef.Rad()})
	}
	if !f.Constant.IsZero() {
		add(schur.Constant, f.Constant)
	}
	for _, t := range f.Linear {
		add(t.Index, t.Value)
	}
	return entries
}

// prices returns for each constraint the rate at which the optimum grows with its right side.
// That of a matrix is a multiple of the identity, and it also gets its whole multiplier.
func prices(p *solvers.Problem, x []dense.Matrix) (rates []float64, matrices map[int][][]float64) {
	rates, matrices = make([]float64, len(p.Constraints)), map[int][][]float64{}
	for k, c := range p.Constraints {
		for i := range x[k].Rows {
			if rates[k] += x[k].At(i, i); i < len(c.Matrix) {
				matrices[k] = append(matrices[k], slices.Clip(x[k].Row(i)))
			}
		}
		if (c.Relation == solvers.AtMost || c.Relation == solvers.Equal) != (p.Goal == solvers.Maximize) {
			rates[k] = 0 - rates[k]
		}
	}
	return rates, matrices
}
