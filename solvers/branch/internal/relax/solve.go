package relax

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// lenientTol is the simplex method's tolerance on a program that misses feasibility too narrowly for a proof.
	lenientTol = 1e-6
	// cutoffMargin is how far, relative to the cutoff, the dual method goes past it, so that its proof survives rounding.
	cutoffMargin = 1e-9
	// A ray is followed up to maxRayReach in at most maxRayRounds, in strides of rayStride while no cut is found.
	maxRayReach, maxRayRounds, rayStride = 1e10, 40, 64
	// entriesPerWork is how many entries the tight loops of the simplex method visit in one unit of work.
	entriesPerWork = 2
)

// Solve minimises the objective and reports whether Values holds a solution.
// If the program is infeasible or passes the objective's upper end, it tries
// to prove the domain empty.
func (r *Relaxation) Solve(ctx context.Context, d *domain.Domain) bool {
	status := r.run(ctx, d.Box[r.model.Objective].Hi, 0)
	if r.Proof = nil; r.Trusting && (status == simplex.CutOff || status == simplex.Infeasible) {
		d.Assume(r.model.Objective, interval.Empty())
		return false
	}
	if status == simplex.CutOff {
		if r.prove(d, r.lp.Duals()); d.Empty {
			return false
		}
		status = r.run(ctx, math.Inf(1), 0)
	}
	if status == simplex.Failed {
		r.lp.ResetBasis()
		status = r.run(ctx, math.Inf(1), 0)
	}
	if status == simplex.Unbounded {
		status = r.cutRays(ctx, d.Box)
	}
	if status == simplex.Infeasible {
		if r.refute(ctx, d); d.Empty {
			return false
		}
		// Too narrow a miss to prove: a nearly feasible solution still guides the search.
		strict := r.lp.Tolerance
		r.lp.Tolerance = lenientTol
		status = r.run(ctx, math.Inf(1), 0)
		if r.lp.Tolerance = strict; status == simplex.Infeasible {
			r.prove(d, r.lp.Farkas())
		}
	}
	if status != simplex.Optimal {
		return false
	}
	if r.readValues(); len(r.curved) > 0 {
		r.readPrices()
		r.findSuspects()
	}
	return true
}

// Estimate returns the objective after a few pivots. It proves nothing.
func (r *Relaxation) Estimate(ctx context.Context, cutoff float64, pivots int) float64 {
	switch r.run(ctx, cutoff, pivots) {
	case simplex.Infeasible, simplex.CutOff:
		return math.Inf(1)
	case simplex.Optimal, simplex.IterationLimit:
		return r.lp.Objective()
	}
	return math.Inf(-1)
}

func (r *Relaxation) run(ctx context.Context, cutoff float64, pivots int) simplex.Status {
	r.lp.Cutoff, r.lp.IterationLimit = cutoff+cutoffMargin*r.Units.Size(r.model.Objective, cutoff), pivots
	status := r.lp.Solve(ctx)
	r.countPivots()
	r.warm = true
	return status
}

// countPivots books the work of the last call of the simplex method.
func (r *Relaxation) countPivots() {
	r.Pivots, r.Work = r.Pivots+r.lp.Iterations(), r.Work+r.lp.TakeEffort()/entriesPerWork
}

// CanTry reports whether the linear program is as the last solution left it.
func (r *Relaxation) CanTry() bool { return r.lp.Ready() }

// Try is Estimate for the box of d, which has changed since the mark, with the cuts as they are. It changes nothing.
func (r *Relaxation) Try(ctx context.Context, d *domain.Domain, since domain.Mark, cutoff float64, pivots int) float64 {
	r.bounds = r.bounds[:0]
	for _, c := range d.Since(since) {
		if j := r.column[c.Term]; j >= 0 && !r.helpful[c.Term] {
			lo, hi := r.columnBounds(c.Term, d.Box[c.Term])
			r.bounds, r.helpful[c.Term] = append(r.bounds, simplex.Bound{Column: j, Lo: lo, Hi: hi}), true
		}
	}
	for _, b := range r.bounds {
		r.helpful[r.terms[b.Column]] = false
	}
	defer r.countPivots()
	r.lp.Cutoff = cutoff
	return r.lp.Try(ctx, r.bounds, pivots)
}

func (r *Relaxation) readValues() {
	for j, x := range r.lp.X() {
		r.Values[r.terms[j]] = x
	}
}

// cutRays adds tangents ever further along unbounded rays.
func (r *Relaxation) cutRays(ctx context.Context, box []interval.Interval) simplex.Status {
	status, before := simplex.Unbounded, r.Save()
	for k := range r.suspect {
		r.suspect[k] = true
	}
	for reach, round := 1.0, 0; status == simplex.Unbounded && reach < maxRayReach && round < maxRayRounds; round++ {
		ray, length := r.lp.Ray(), 0.0
		for j, k := range r.terms {
			if k < r.model.Vars {
				length = max(length, math.Abs(ray[j])/r.Units.Of[k])
			}
		}
		if length == 0 {
			length = 1
		}
		for j, x := range r.lp.X() {
			r.Values[r.terms[j]] = x + reach*ray[j]/length
		}
		if r.Separate(box) == 0 {
			reach *= rayStride
			continue
		}
		status, reach = r.run(ctx, math.Inf(1), 0), 2*reach
	}
	if status == simplex.Unbounded {
		r.Restore(before)
	}
	return status
}

// Approach minimises the given costs of terms in place of the objective, and reports whether Values holds a solution.
func (r *Relaxation) Approach(ctx context.Context, costs []float64, pivots int) bool {
	defer r.aim(r.model.Objective, 1)
	for j, k := range r.terms {
		r.lp.SetCost(j, costs[k])
	}
	status := r.run(ctx, math.Inf(1), pivots)
	r.readValues()
	return status == simplex.Optimal
}

// aim sets the costs to side times term k.
func (r *Relaxation) aim(k int, side float64) {
	costs := make([]float64, len(r.terms))
	costs[r.column[k]] = side
	r.lp.SetCosts(costs)
}

// ReducedCost returns the size of that of the column k at the last solution.
func (r *Relaxation) ReducedCost(k int) float64 { return math.Abs(r.lp.ReducedCosts()[r.column[k]]) }

func (r *Relaxation) readPrices() {
	for j, cost := range r.lp.ReducedCosts() {
		r.Prices[r.terms[j]] = math.Abs(cost)
	}
	for i, y := range r.lp.Duals()[len(r.rows):] {
		if c := r.cuts[i]; c.side != 0 || c.Rule == cert.ByEnvelope || c.Rule == cert.ByCone || c.Rule == cert.BySoftMax {
			r.Prices[c.Term] += math.Abs(y)
		}
	}
}
