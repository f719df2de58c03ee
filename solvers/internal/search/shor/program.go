package shor

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
)

// Maximin finds the multipliers of the greatest level by a semidefinite program, and observes them. It also
// returns the homogeneous point that is the mean of the relaxation's solution. Both are nil if it fails.
func (b *Bounder) Maximin(ctx context.Context, threads int) (multipliers, mean []float64) {
	solution, err := schur.Solve(ctx, b.program(), schur.Options{Threads: threads})
	if err != nil || solution.Outcome != schur.Converged && solution.Outcome != schur.Stalled {
		return nil, nil
	}
	multipliers = make([]float64, len(b.Rows))
	for k, r := range b.Rows {
		if multipliers[k] = solution.Y[k] * b.cost.Size() / r.Size(); !r.Equation {
			multipliers[k] = max(multipliers[k], 0)
		}
	}
	b.Observe(multipliers)
	return multipliers, solution.X[0].Row(0)
}

// program returns the search for the greatest level. Its variables are the multipliers and then the level, for forms of size 1.
func (b *Bounder) program() *schur.Problem {
	level := len(b.Rows)
	lagrangian := schur.Block{Size: len(b.monomials), Entries: []schur.Entry{{Var: level, Value: -1}}}
	add := func(variable int, f Form) {
		for _, e := range f.Times(1 / f.Size()) {
			lagrangian.Entries = append(lagrangian.Entries, schur.Entry{Var: variable, Row: e.Row, Col: e.Col, Value: e.Value})
		}
	}
	add(schur.Constant, b.cost)
	var signs []schur.Block
	for k, r := range b.Rows {
		if add(k, r.Form); !r.Equation {
			signs = append(signs, schur.Block{Size: 1, Entries: []schur.Entry{{Var: k, Value: 1}}})
		}
	}
	return &schur.Problem{Cost: append(make([]float64, level), -1), Blocks: append([]schur.Block{lagrangian}, signs...)}
}
