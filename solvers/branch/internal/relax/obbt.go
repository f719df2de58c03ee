package relax

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// filterShare is the share of a range within which a solution counts as having reached its end.
const filterShare = 0.01

// OBBT minimises and maximises the given terms over the relaxation, within
// a budget of work. An end that some solution has already reached is skipped
// (Gleixner, Berthold, Müller and Weltge's filter).
func (r *Relaxation) OBBT(ctx context.Context, d *domain.Domain, terms []int, budget int) {
	defer r.aim(r.model.Objective, 1)
	reached := make([][2]bool, len(terms))
	note := func() {
		for i, k := range terms {
			near := filterShare * min(d.Box[k].Width(), r.Size(k))
			reached[i][0] = reached[i][0] || r.Values[k] <= d.Box[k].Lo+near
			reached[i][1] = reached[i][1] || r.Values[k] >= d.Box[k].Hi-near
		}
	}
	note()
	limit := r.Work + budget
	for end, side := range [2]float64{1, -1} {
		for i, k := range terms {
			if reached[i][end] || r.column[k] < 0 || d.Box[k].Width() < pointWidth*r.Units.Of[k] {
				continue
			}
			if r.Work > limit || d.Empty || ctx.Err() != nil {
				return
			}
			switch r.push(ctx, d.Box, k, side, d.Box[r.model.Objective].Hi) {
			case simplex.Optimal:
				r.prove(d, r.lp.Duals())
				d.Propagate()
				note()
			case simplex.Infeasible:
				r.refute(ctx, d)
				return
			}
		}
	}
}

// push minimises side times term k with the objective at most the cutoff.
func (r *Relaxation) push(ctx context.Context, box []interval.Interval, k int, side, cutoff float64) simplex.Status {
	r.setBounds(box)
	lo, hi := sides(interval.New(math.Inf(-1), cutoff), r.Units.Of[r.model.Objective])
	r.lp.SetBounds(r.column[r.model.Objective], lo, hi)
	r.aim(k, side)
	status := r.run(ctx, math.Inf(1), 0)
	if status == simplex.Optimal {
		r.readValues()
	}
	return status
}

// BoundOpenTerms finds bounds for the unbounded terms that the relaxation bounds, within
// a budget of work. Each one's proof leans on the others, so all are proved together.
func (r *Relaxation) BoundOpenTerms(ctx context.Context, d *domain.Domain, budget int) {
	defer r.aim(r.model.Objective, 1)
	// The true cutoff may leave no point, and then no bound would be found.
	roomy := d.Box[r.model.Objective].Hi
	roomy += r.Units.Of[r.model.Objective] + math.Abs(roomy)
	var rows []cert.NormSide
	radius, limit, patience := 1.0, r.Work+budget, 2
	for _, k := range r.terms {
		for _, sign := range [2]float64{1, -1} {
			if r.Work > limit || ctx.Err() != nil || !d.IsOpen(k, sign) || k == r.model.Objective {
				continue
			}
			status := r.push(ctx, d.Box, k, -sign, roomy)
			if status == simplex.Unbounded && k < r.model.Vars && patience > 0 {
				if status = r.cutRays(ctx, d.Box); status == simplex.Optimal {
					r.readValues()
				} else {
					patience--
				}
			}
			if status != simplex.Optimal {
				continue
			}
			row := cert.NormSide{Term: k, Sign: sign, Unit: r.Units.Of[k], By: r.combination(r.lp.Duals())}
			if r.certify(ctx, d, k, -sign); !d.Propagate() {
				return
			}
			rows, radius = append(rows, row), max(radius, 2*math.Abs(r.Values[k])/row.Unit)
		}
	}
	rows = slices.DeleteFunc(rows, func(w cert.NormSide) bool { return !d.IsOpen(w.Term, w.Sign) })
	d.BoundNorm(r.adder, rows, r.Units.Of, radius)
}
