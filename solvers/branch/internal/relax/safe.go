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
	// provedTol is the relative distance within which a proved bound counts as the one that the simplex method found.
	provedTol = 1e-7
	// The sizes of Jansson's perturbation of the costs: for a bound, the first and the second try; and for infeasibility.
	slightPerturbation, strongPerturbation, farkasPerturbation = 1e-11, 1e-8, 1e-9
	// farEnd is how many times further than the near end an end must be for rounding errors to count against it.
	farEnd = 1e7
)

// Certify narrows the domain by the last solution's multipliers: the objective
// from below (Neumaier and Shcherbina's safe bound), and other terms by reduced-cost tightening.
func (r *Relaxation) Certify(ctx context.Context, d *domain.Domain) {
	r.certify(ctx, d, r.model.Objective, 1)
}

// certify proves the bound that minimising side times term k has found.
//
// A reduced cost that should be zero is off by a rounding error, which spoils
// the proof if its column is unbounded. Perturbing the costs towards the open ends
// leaves the true reduced costs with the sign that makes those ends harmless.
func (r *Relaxation) certify(ctx context.Context, d *domain.Domain, k int, side float64) {
	found := side * r.Values[k]
	scale := r.Size(k)
	proved := func() bool {
		return d.Empty || min(side*d.Box[k].Lo, side*d.Box[k].Hi) >= found-provedTol*scale
	}
	if r.prove(d, r.lp.Duals()); r.Trusting {
		d.Assume(k, interval.New(found-provedTol*scale/2, math.Inf(1)).Scale(side))
	}
	for _, size := range [2]float64{slightPerturbation, strongPerturbation} {
		if proved() || !r.perturb(d.Box, k, size*scale) {
			return
		}
		if r.run(ctx, math.Inf(1), 0) == simplex.Optimal {
			r.prove(d, r.lp.Duals())
		}
		r.aim(k, side)
	}
}

// perturb changes the costs of the very wide columns other than term k's, and
// reports whether there are any.
func (r *Relaxation) perturb(box []interval.Interval, target int, size float64) bool {
	perturbed := false
	for j, k := range r.terms {
		below, above := r.Values[k]-box[k].Lo, box[k].Hi-r.Values[k]
		near := max(r.Units.Of[k], min(below, above))
		if k == target || k == r.model.Objective || max(below, above) <= farEnd*near {
			continue
		}
		r.lp.SetCost(j, r.lp.Cost(j)+math.Copysign(size/near, below-above))
		perturbed = true
	}
	return perturbed
}

// refute proves the domain empty from a Farkas ray. If unbounded columns spoil
// that, it frees the weightiest row and minimises its violation instead, which
// perturbed costs can prove.
func (r *Relaxation) refute(ctx context.Context, d *domain.Domain) {
	ray := r.lp.Farkas()
	if r.prove(d, ray); d.Empty {
		return
	}
	row, weight := 0, 0.0
	for i, y := range ray {
		if y *= r.rowUnit(i); math.Abs(y) > math.Abs(weight) {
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
	if r.readValues(); r.perturb(d.Box, -1, farkasPerturbation*r.rowUnit(row)) && r.run(ctx, math.Inf(1), 0) == simplex.Optimal {
		multipliers := append([]float64(nil), r.lp.Duals()...)
		multipliers[row] = side
		r.prove(d, multipliers)
	}
}

func (r *Relaxation) prove(d *domain.Domain, multipliers []float64) {
	r.Proof = r.combination(multipliers)
	d.Apply(r.adder.Combine(r.Proof), r.Proof)
}

// Reapply narrows the domain by an earlier Proof, which may say more now that the cutoff is lower.
func (r *Relaxation) Reapply(d *domain.Domain, proof *cert.Combination) {
	d.Apply(r.adder.Combine(proof), proof)
}

// combination turns multipliers of the rows into a sum of facts, leaving out
// those of a useless sign.
func (r *Relaxation) combination(multipliers []float64) *cert.Combination {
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
		case i < len(r.rows):
			if part, ok := r.rows[i].Times(y); ok {
				c.Parts = append(c.Parts, part)
				r.Work += 8 + len(r.rows[i].Index)
			}
		case y > 0:
			cut := &r.cuts[i-len(r.rows)].Cut
			c.Parts = append(c.Parts, cert.Part{Weight: y, Cut: cut})
			r.Work += 8 + len(cut.Index)
		}
	}
	return c
}
