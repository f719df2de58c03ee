package relax

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// minFraction is how far from a whole number a value must be for its row of the tableau to be rounded.
const minFraction = 0.005

// rootPatience is for how many rounds at the root a cut may be slack.
const rootPatience = 1

// A Round says how much one round of cuts for integer terms may do.
type Round struct {
	// Cuts is the most to add, and Budget the work for each family.
	Cuts, Budget int
	Random       *rand.Rand
	// Known is set at the root. Elsewhere only rows are rounded, and the cuts hold in the present box alone.
	Known *cuts.Implications
	// Pool offers its cuts, and at the root it gets the new ones.
	Pool *Pool
}

func (r *Relaxation) rounder() *cuts.Separator {
	if r.separator == nil {
		r.separator = cuts.NewSeparator(r.model, r.adder)
	}
	return r.separator
}

// SeparateIntegers adds cuts that the last solution violates because its integer terms are fractional, and returns how many.
func (r *Relaxation) SeparateIntegers(ctx context.Context, box []interval.Interval, round Round) int {
	s, rows := r.rounder(), slices.Grow(slices.Clone(r.rows), len(r.cuts))
	for _, c := range r.cuts {
		rows = append(rows, cuts.RowOf(&c.Cut))
	}
	s.Work = 0
	s.Begin(cuts.Solution{
		Rows: rows, Model: len(r.rows), Values: r.Values, Units: r.Units.Of, Box: box,
		Columns: func(k int) bool { return r.column[k] >= 0 },
	})
	r.separateGomory(ctx, s, round)
	s.Aggregations(ctx, round.Random, round.Budget)
	pooled := map[*cert.Cut]*cut{}
	if round.Known != nil {
		s.ZeroHalf(round.Budget)
		s.ImpliedBounds(round.Known)
		s.Cliques(round.Known, round.Budget)
		for _, c := range round.Pool.age(r) {
			pooled[&c.Cut] = c
			s.Offer(&c.Cut)
		}
	}
	chosen := s.Select(round.Cuts)
	if len(chosen) > 0 && round.Known != nil {
		r.Prune(rootPatience)
	}
	for _, proved := range chosen {
		c := pooled[proved]
		if c == nil {
			c = &cut{Cut: *proved, patient: true}
			if c.Global = round.Known != nil; c.Global {
				round.Pool.add(c, r.Units.Of)
			}
		}
		r.add(c)
	}
	r.Work += s.Work
	return len(chosen)
}

// separateGomory rounds the rows of the tableau whose values are most fractional for their length.
func (r *Relaxation) separateGomory(ctx context.Context, s *cuts.Separator, round Round) {
	if !r.lp.Ready() {
		return
	}
	var columns []ranked[int]
	for j, k := range r.terms {
		f := r.Values[k] - math.Floor(r.Values[k])
		if r.model.Integer[k] && k != r.model.Objective && min(f, 1-f) > minFraction && r.lp.State(j) == simplex.Basic {
			columns = append(columns, ranked[int]{j, f * (1 - f) / r.lp.EdgeWeight(j)})
		}
	}
	var weights []sparse.Entry[float64]
	limit := s.Work + round.Budget
	for _, c := range deepest(columns, 2*round.Cuts) {
		if s.Work += r.lp.Rows(); s.Work > limit || ctx.Err() != nil {
			return
		}
		weights = r.lp.InverseRow(c.recipe, weights)
		s.Gomory(weights)
	}
}
