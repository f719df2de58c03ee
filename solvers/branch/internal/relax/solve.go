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
	// pivotWork is the work of a pivot beside that for its rows and columns.
	pivotWork = 20
)

// Solve minimises the objective and reports whether Values holds a solution.
// If the program is infeasible or passes the objective's upper end, it tries
// to prove the domain empty.
func (r *Relaxation) Solve(ctx context.Context, d *domain.Domain) bool {
	status := r.run(ctx, d.Box[r.model.Objective].Hi, 0)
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
	r.readValues()
	r.readPrices()
	r.findSuspects()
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
	r.Work += (4 + r.lp.Iterations()) * (pivotWork + r.lp.Rows() + r.lp.Cols()/2)
	return status
}

func (r *Relaxation) readValues() {
	for j, x := range r.lp.X() {
		r.Values[r.terms[j]] = x
	}
	activities := r.lp.Activities()
	for i, k := range r.sums {
		if r.column[k] < 0 {
			r.Values[k] = activities[i] + r.model.Terms[k].Const.Mid()
		}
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
		for j := range r.model.Vars {
			length = max(length, math.Abs(ray[j])/r.Units.Of[j])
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

// aim sets the costs to side times term k.
func (r *Relaxation) aim(k int, side float64) {
	costs := make([]float64, len(r.terms))
	costs[r.column[k]] = side
	r.lp.SetCosts(costs)
}

func (r *Relaxation) readPrices() {
	for j, cost := range r.lp.ReducedCosts() {
		r.Prices[r.terms[j]] = math.Abs(cost)
	}
	for i, y := range r.lp.Duals()[len(r.sums):] {
		if c := r.cuts[i]; c.Rule == cert.ByEnvelope || c.Rule == cert.ByCone || c.Rule == cert.BySoftMax {
			r.Prices[c.Term] += math.Abs(y)
		}
	}
}
