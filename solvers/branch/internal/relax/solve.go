package relax

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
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
		r.lp.Tolerance = 1e-6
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
	r.lp.Cutoff, r.lp.IterationLimit = cutoff+1e-9*max(1, math.Abs(cutoff)), pivots
	status := r.lp.Solve(ctx)
	r.Work += (4 + r.lp.Iterations()) * (20 + r.lp.Rows() + r.lp.Cols()/2)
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
	for reach, round := 1.0, 0; status == simplex.Unbounded && reach < 1e10 && round < 40; round++ {
		ray, length := r.lp.Ray(), 0.0
		for j := range r.model.Vars {
			length = max(length, math.Abs(ray[j]))
		}
		if length == 0 {
			length = 1
		}
		for j, x := range r.lp.X() {
			r.Values[r.terms[j]] = x + reach*ray[j]/length
		}
		if r.Separate(box) == 0 {
			reach *= 64
			continue
		}
		status, reach = r.run(ctx, math.Inf(1), 0), 2*reach
	}
	if status == simplex.Unbounded {
		r.Restore(before)
	}
	return status
}

// Certify narrows the domain by the last solution's multipliers: the objective
// from below, and other terms by their reduced costs.
func (r *Relaxation) Certify(ctx context.Context, d *domain.Domain) {
	r.certify(ctx, d, r.model.Objective, 1)
}

// certify proves the bound that minimising side times term k has found.
//
// A reduced cost that should be zero is off by a rounding error, which spoils
// the proof if its column is unbounded. Tilting the costs towards the open ends
// leaves the true reduced costs with the sign that makes those ends harmless.
func (r *Relaxation) certify(ctx context.Context, d *domain.Domain, k int, side float64) {
	found := side * r.Values[k]
	scale := max(1, math.Abs(found))
	proved := func() bool {
		return d.Empty || min(side*d.Box[k].Lo, side*d.Box[k].Hi) >= found-1e-7*scale
	}
	r.prove(d, r.lp.Duals())
	for _, tilt := range [2]float64{1e-11, 1e-8} {
		if proved() || !r.tilt(d.Box, k, tilt*scale) {
			return
		}
		if r.run(ctx, math.Inf(1), 0) == simplex.Optimal {
			r.prove(d, r.lp.Duals())
		}
		r.aim(k, side)
	}
}

// tilt changes the costs of the very wide columns other than term k's, and
// reports whether there are any.
func (r *Relaxation) tilt(box []interval.Interval, target int, size float64) bool {
	const far = 1e7
	tilted := false
	for j, k := range r.terms {
		below, above := r.Values[k]-box[k].Lo, box[k].Hi-r.Values[k]
		if k == target || k == r.model.Objective || max(below, above) <= far*max(1, min(below, above)) {
			continue
		}
		r.lp.SetCost(j, r.lp.Cost(j)+math.Copysign(size/max(1, min(below, above)), below-above))
		tilted = true
	}
	return tilted
}

// aim sets the costs to side times term k.
func (r *Relaxation) aim(k int, side float64) {
	costs := make([]float64, len(r.terms))
	costs[r.column[k]] = side
	r.lp.SetCosts(costs)
}

// refute proves the domain empty from a Farkas ray. If unbounded columns spoil
// that, it frees the weightiest row and minimises its violation instead, which
// tilted costs can prove.
func (r *Relaxation) refute(ctx context.Context, d *domain.Domain) {
	ray := r.lp.Farkas()
	if r.prove(d, ray); d.Empty {
		return
	}
	row, weight := 0, 0.0
	for i, y := range ray {
		if math.Abs(y) > math.Abs(weight) {
			row, weight = i, y
		}
	}
	if weight == 0 {
		return
	}
	lo, hi := r.lp.RowBounds(row)
	defer r.aim(r.model.Objective, 1)
	defer r.lp.SetRowBounds(row, lo, hi)
	r.lp.SetRowBounds(row, math.Inf(-1), math.Inf(1))
	side, costs := math.Copysign(1, weight), make([]float64, len(r.terms))
	index, value := r.lp.Row(row)
	for i, j := range index {
		costs[j] = -side * value[i]
	}
	r.lp.SetCosts(costs)
	if r.run(ctx, math.Inf(1), 0) != simplex.Optimal {
		return
	}
	if r.readValues(); r.tilt(d.Box, -1, 1e-9) && r.run(ctx, math.Inf(1), 0) == simplex.Optimal {
		multipliers := append([]float64(nil), r.lp.Duals()...)
		multipliers[row] = side
		r.prove(d, multipliers)
	}
}

func (r *Relaxation) prove(d *domain.Domain, multipliers []float64) {
	c := r.combination(multipliers, d.Box)
	d.Apply(r.adder.Combine(c), c)
}

// combination turns multipliers of the rows into a sum of facts, leaving out
// those of a useless sign.
func (r *Relaxation) combination(multipliers []float64, box []interval.Interval) *cert.Combination {
	count := 0
	for _, y := range multipliers {
		if y != 0 {
			count++
		}
	}
	c := &cert.Combination{Parts: make([]cert.Part, 0, count)}
	for i, y := range multipliers {
		switch {
		case y == 0 || math.IsNaN(y) || math.IsInf(y, 0):
		case i >= len(r.sums):
			if y > 0 {
				c.Parts = append(c.Parts, cert.Part{Weight: y, Cut: &r.cuts[i-len(r.sums)].Cut})
			}
		case r.column[r.sums[i]] >= 0 || !math.IsInf(domain.Top(interval.Point(-y), box[r.sums[i]]), 1):
			c.Parts = append(c.Parts, cert.Part{Weight: y, Sum: r.sums[i]})
		}
	}
	r.Work += 16 * count
	return c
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
