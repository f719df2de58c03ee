package sos

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
)

// These are for what raising the order does not cure.

// refuteLowDegree reports whether the constraints of low degree conflict by
// themselves. The high powers that the cost brings in can hide that.
func (h *hierarchy) refuteLowDegree(p *program) bool {
	for order := 1; order < p.minOrder; order++ {
		part := *p
		part.objective = nil
		part.conditions = slices.DeleteFunc(slices.Clone(p.conditions), func(c *condition) bool { return c.degree > 2*order })
		size, _ := part.strongest(h.ctx, order, h.MaxMoments)
		r, err := part.relax(h.ctx, size, false)
		if err != nil || r.ideal.contradictory() {
			return false
		}
		if s, err := r.solve(h.ctx, nil, 1, h.Threads); err == nil && s.Outcome == schur.Infeasible {
			if proof, ok := r.refute(h.ctx, s); ok {
				h.recordBound(math.Inf(1), proof.identity, -1)
				return true
			}
		}
	}
	return false
}

// tryOBBT reports whether it bounded the variables that had no bounds.
func (h *hierarchy) tryOBBT(p *program) bool {
	unbounded := slices.ContainsFunc(h.box, func(b interval.Interval) bool { return !b.IsBounded() })
	if h.bounding != nil || !unbounded || h.level == h.obbtLevel {
		return false
	}
	h.obbtLevel, h.bounding = h.level, p.obbt(h.ctx, h.box, h.level, h.Threads)
	return h.bounding != nil
}

// tryReznick is for a cost that is no sum of squares on an unbounded set, as Motzkin's
// polynomial is not. Times a power of 1 + |z|² it may be one (Reznick).
func (h *hierarchy) tryReznick() {
	const highestPower, mostMoments = 3, 500 // a last resort must be cheap
	p, err := h.tighten()
	if err != nil || p == nil || !p.hasFar() || p.objective.Degree() <= 2 {
		return
	}
	base := constant(1)
	for _, i := range p.vars() {
		base = base.Add(poly.Of(poly.Var(i).Pow(2)))
	}
	offset := h.best() - h.accuracy()/3
	q, a := *p, h.aim(p)
	q.cost, a.best, a.accuracy = p.cost.Sub(constant(offset)), 0, h.accuracy()/2
	for power := 1; power <= highestPower && !h.closed(); power++ {
		q.cost = q.cost.Mul(base)
		q.objective = significant(q.cost)
		size := q.size(h.ctx, max(p.minOrder, halfUp(q.cost.Degree())), Dense)
		if !size.fits(min(h.MaxMoments, mostMoments)) {
			return
		}
		r, err := q.relax(h.ctx, size, false)
		if err != nil || r.ideal.contradictory() {
			return
		}
		s, err := r.solve(h.ctx, q.objective, a.accuracy/solveMargin, h.Threads)
		if err != nil || s == nil || math.IsInf(s.value(), 0) {
			continue
		}
		proof := r.prove(h.ctx, claim{target: q.cost}, s, a)
		if bound := interval.AddDown(offset, min(proof.bound, 0)); bound > h.Bound {
			h.recordBound(bound, proof.identity, len(h.Steps))
			h.Proof.Denominator, h.Proof.Offset = power, offset
			h.Steps = append(h.Steps, Step{
				Size: size, Unknowns: r.unknowns, Iterations: s.Iterations,
				Estimate: offset + min(s.value(), 0), Bound: h.Bound, Best: h.best(),
			})
		}
	}
}
