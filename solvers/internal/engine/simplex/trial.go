package simplex

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/lu"
)

// A Bound is a pair of bounds for a column.
type Bound struct {
	Column int
	Lo, Hi float64
}

// trial is what it takes to undo a few pivots. They leave the factors alone and are kept in product form.
type trial struct {
	running bool
	etas    []eta
	entries []lu.Entry

	x, d, edge []float64
	state      []State
	basic      []int
	bounds     []Bound // scaled
}

// eta is the column that entered at a position, whose entries end at the given place.
type eta struct {
	position, end int
	pivot         float64
}

// Ready reports whether the last Solve was Optimal, and rows, costs and basis have not changed since.
func (s *Solver) Ready() bool { return s.scaled && s.factored && s.priced }

// Try estimates the optimum within narrower bounds by at most the given pivots of the dual method, and leaves
// the solver, which must be Ready, as it was. The estimate is +∞ if there is no point or it passes Cutoff.
func (s *Solver) Try(ctx context.Context, bounds []Bound, pivots int) (objective float64) {
	t := &s.trial
	t.x, t.d, t.edge = append(t.x[:0], s.x...), append(t.d[:0], s.d...), append(t.edge[:0], s.edge...)
	t.state, t.basic = append(t.state[:0], s.state...), append(t.basic[:0], s.basic...)
	t.running, t.bounds = true, t.bounds[:0]
	s.iterations, s.maxIterations, s.value = 0, pivots, s.objective*s.costScale
	s.effort += 2 * len(s.state)
	s.narrow(bounds)
	status := s.iterateDual(ctx)
	if objective = s.value / s.costScale; s.shifted {
		s.loadCosts()
		objective = s.workingObjective() / s.costScale
	}

	s.x, t.x, s.d, t.d, s.edge, t.edge = t.x, s.x, t.d, s.d, t.edge, s.edge
	s.state, t.state, s.basic, t.basic = t.state, s.state, t.basic, s.basic
	for _, b := range t.bounds {
		s.lo[b.Column], s.hi[b.Column] = b.Lo, b.Hi
	}
	t.running, t.etas, t.entries = false, t.etas[:0], t.entries[:0]
	if status == Infeasible || status == CutOff {
		return math.Inf(1)
	}
	return objective
}

// narrow changes working bounds, each of another column, and the values with them.
func (s *Solver) narrow(bounds []Bound) {
	for _, b := range bounds {
		j, old := b.Column, s.x[b.Column]
		s.trial.bounds = append(s.trial.bounds, Bound{j, s.lo[j], s.hi[j]})
		s.lo[j], s.hi[j] = b.Lo*s.matrix.inverse[j], b.Hi*s.matrix.inverse[j]
		if s.place(j); s.x[j] != old {
			s.noteMove(j, s.x[j]-old)
		}
	}
	s.rateAll()
	s.moveBasics()
}

func (t *trial) addEta(position int, pivot float64, column []lu.Entry) {
	for _, e := range column {
		if e.Index != position {
			t.entries = append(t.entries, e)
		}
	}
	t.etas = append(t.etas, eta{position, len(t.entries), pivot})
}

// solve overwrites v with B⁻¹v, and the list of its nonzeros too.
func (s *Solver) solve(v []float64, nonzeros []lu.Entry) []lu.Entry {
	nonzeros = s.factors.SolveSparse(v, nonzeros)
	start, changed := 0, false
	for _, e := range s.trial.etas {
		if factor := v[e.position] / e.pivot; factor != 0 {
			v[e.position], changed = factor, true
			for _, entry := range s.trial.entries[start:e.end] {
				v[entry.Index] -= factor * entry.Value
			}
		}
		start = e.end
	}
	if !changed {
		return nonzeros
	}
	nonzeros = lu.Pack(nonzeros, v)
	clear(v) // of what is negligible
	for _, e := range nonzeros {
		v[e.Index] = e.Value
	}
	return nonzeros
}

// solveLeaving sets rho to row p of B⁻¹ during a trial.
func (s *Solver) solveLeaving(p int) {
	t := &s.trial
	s.rho[p], s.rhoEntries = 1, append(s.rhoEntries[:0], lu.Entry{Index: p})
	for i := len(t.etas) - 1; i >= 0; i-- {
		e, start := t.etas[i], 0
		if i > 0 {
			start = t.etas[i-1].end
		}
		s.rho[e.position] = (s.rho[e.position] - lu.Dot(t.entries[start:e.end], s.rho)) / e.pivot
		s.rhoEntries = append(s.rhoEntries, lu.Entry{Index: e.position})
	}
	s.rhoEntries = s.factors.SolveTransposedSparse(s.rho, s.rhoEntries)
}
