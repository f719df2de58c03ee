package conflict

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/linear"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// amongLinear looks for a conflict among the linear constraints, with all variables real. It works in floats.
func amongLinear(ctx context.Context, p *solvers.Problem) (solvers.Conflict, bool) {
	if p.Quantified() {
		return solvers.Conflict{}, false
	}
	program, places, err := presolve.LinearPart(ctx, model.Of(ctx, p))
	if err != nil || len(places) == 0 {
		return solvers.Conflict{}, false
	}
	rows := mostViolated(ctx, program)
	rows, irreducible := filterRows(ctx, program, rows)
	for k, i := range rows {
		rows[k] = places[i]
	}
	return solvers.Conflict{Constraints: rows, Irreducible: irreducible}, len(rows) > 0
}

// mostViolated returns the rows in a proof of infeasibility. It minimises the largest violation, whose duals are the
// Farkas multipliers of least 1-norm, and so tend to be few (Gleeson and Ryan, 1990).
func mostViolated(ctx context.Context, p *presolve.Program) (rows []int) {
	n := len(p.Cost)
	elastic := &presolve.Program{
		Cost: append(make([]float64, n), 1), Lower: append(p.Lower[:n:n], 0), Upper: append(p.Upper[:n:n], math.Inf(1)),
	}
	var origin []int
	add := func(i int, give, lower, upper float64) {
		row := p.Rows.Row(i)
		elastic.Rows.Index, elastic.Rows.Value = append(elastic.Rows.Index, row.Index...), append(elastic.Rows.Value, row.Value...)
		if size := dense.MaxNorm(row.Value); size > 0 {
			give *= size
		}
		elastic.Rows.Append(n, give)
		elastic.EndRow(lower, upper)
		origin = append(origin, i)
	}
	for i := range p.Rows.Rows() {
		if lower := p.Lower[n+i]; !math.IsInf(lower, 0) {
			add(i, 1, lower, math.Inf(1))
		}
		if upper := p.Upper[n+i]; !math.IsInf(upper, 0) {
			add(i, -1, math.Inf(-1), upper)
		}
	}
	basis, _ := linear.Basis(ctx, elastic, linear.Settings{Threads: 1})
	s := linear.Load(elastic)
	if s.LoadBasis(basis); s.Solve(ctx) != simplex.Optimal || s.Objective() == 0 {
		return nil
	}
	for k, y := range s.Duals() {
		if y != 0 {
			rows = append(rows, origin[k])
		}
	}
	return slices.Compact(rows)
}

// filterRows is the deletion filter on some rows of p, each trial from the basis of the last. Where the rest is
// still infeasible, all the rows that its proof does not use go too. It returns none if the rows do not conflict.
func filterRows(ctx context.Context, p *presolve.Program, rows []int) (kept []int, irreducible bool) {
	s := solverOf(p, rows)
	if s.Solve(ctx) != simplex.Infeasible {
		return nil, false
	}
	dropped := make([]bool, len(rows))
	dropUnused := func() {
		for i, y := range s.Farkas() {
			if dropped[i] = y == 0; dropped[i] {
				s.SetRowBounds(i, math.Inf(-1), math.Inf(1))
			}
		}
	}
	dropUnused()
	irreducible = true
	for i := range rows {
		if irreducible = irreducible && ctx.Err() == nil; dropped[i] || ctx.Err() != nil {
			continue
		}
		lower, upper := s.RowBounds(i)
		s.SetRowBounds(i, math.Inf(-1), math.Inf(1))
		if status := s.Solve(ctx); status == simplex.Infeasible && s.Farkas()[i] == 0 {
			dropUnused()
		} else {
			s.SetRowBounds(i, lower, upper)
			irreducible = irreducible && status == simplex.Optimal
		}
	}
	for i, row := range rows {
		if !dropped[i] {
			kept = append(kept, row)
		}
	}
	return kept, irreducible
}

// solverOf returns a solver without a cost, of some rows of p and the columns that they mention.
func solverOf(p *presolve.Program, rows []int) *simplex.Solver {
	n, q := len(p.Cost), &presolve.Program{}
	place := slices.Repeat([]int{-1}, n)
	for _, i := range rows {
		for _, j := range p.Rows.Columns(i) {
			place[j] = 0
		}
	}
	for j := range place {
		if place[j] == 0 {
			place[j], q.Cost, q.Lower, q.Upper = len(q.Cost), append(q.Cost, 0), append(q.Lower, p.Lower[j]), append(q.Upper, p.Upper[j])
		}
	}
	for _, i := range rows {
		row := p.Rows.Row(i)
		for k, j := range row.Index {
			q.Rows.Append(place[j], row.Value[k])
		}
		q.EndRow(p.Lower[n+i], p.Upper[n+i])
	}
	return linear.Load(q)
}
