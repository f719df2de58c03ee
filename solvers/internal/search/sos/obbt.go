package sos

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// obbtBudget limits the work of an iteration, summed over the sides of the box.
const obbtBudget = 1e9

// obbt is optimisation-based bound tightening. It tries to bound every variable of
// p over the points that cost at most level, where propagation could not: on a
// polytope, a tilted ellipsoid, or under a coercive cost. It tries the linear
// conditions alone, then the quadratic ones too, and then all.
func (p *program) obbt(ctx context.Context, box []interval.Interval, level float64, threads int) *cert.BoundingBox {
	conditions := slices.Clone(p.conditions)
	if !math.IsInf(level, 1) && p.objective.Degree() > 0 {
		conditions = append(conditions, scalarCondition(constant(level).Sub(p.cost), cert.Premise{Kind: cert.PremiseLevel}))
	}
	count := 0
	for _, degree := range []int{1, 2, max(2, 2*p.minOrder)} {
		part := *p
		part.conditions = slices.DeleteFunc(slices.Clone(conditions), func(c *condition) bool { return c.degree > degree })
		if degree == 1 {
			part.conditions = append(part.conditions, p.sides...)
		} else if len(part.conditions) <= count {
			continue
		}
		count = len(part.conditions)
		if degree == 1 {
			count -= len(p.sides)
		}
		if sides := part.boundSides(ctx, halfUp(degree), threads); sides != nil {
			return p.enclose(box, level, sides)
		}
	}
	return nil
}

// A side is a proof for one infinite end of the box.
type side struct {
	proof
	variable int
	upper    bool
}

// boundSides bounds each infinite end of the box, or returns nil.
func (p *program) boundSides(ctx context.Context, order, threads int) []side {
	const accuracy = 1e-3 // the box need not be tight
	const steepest = 0.5  // a slope δ widens the box by 1/(1 - δ), so at most twofold
	var sides []side
	var terms []poly.Term
	for i, b := range p.box {
		if math.IsInf(b.Lo, 0) {
			sides = append(sides, side{variable: i})
		}
		if math.IsInf(b.Hi, 0) {
			sides = append(sides, side{variable: i, upper: true})
		}
		if !b.IsBounded() {
			terms = append(terms, poly.Of(poly.Var(i))...)
		}
	}
	// One relaxation serves all sides, if it keeps every variable.
	p.objective = terms
	size := p.size(ctx, order, Dense)
	if len(p.conditions) == 0 || !size.fits(MaxMoments) {
		return nil
	}
	r, err := p.relax(ctx, size, true)
	if err != nil || r.ideal.contradictory() || float64(len(sides))*math.Pow(float64(r.unknowns), 3) > obbtBudget {
		return nil
	}
	for k, s := range sides {
		c := claim{target: poly.Of(poly.Var(s.variable)), sloped: true}
		if s.upper {
			c.target = c.target.Neg()
		}
		solved, err := r.solve(ctx, c.target, accuracy, threads)
		if err != nil || solved == nil || math.IsInf(solved.value(), 0) {
			return nil
		}
		a := aim{best: math.Inf(1), accuracy: accuracy * (1 + math.Abs(solved.value())), threads: threads}
		if sides[k].proof = r.prove(ctx, c, solved, a); sides[k].identity == nil || sides[k].slope > steepest {
			return nil
		}
	}
	return sides
}

// enclose returns the bounding box that the sides make. Where ρ is reached, either a
// finite end or a side holds it: ρ <= reach + δρ.
func (p *program) enclose(box []interval.Interval, level float64, sides []side) *cert.BoundingBox {
	const slack = 1e-6 // keeps the box clear of rounding, here and in a check
	reach, steepest := 0.0, 0.0
	for _, s := range sides {
		reach, steepest = max(reach, -s.bound, p.box[s.variable].Mig()), max(steepest, s.slope)
		for _, end := range []float64{p.box[s.variable].Lo, p.box[s.variable].Hi} {
			if !math.IsInf(end, 0) {
				reach = max(reach, math.Abs(end))
			}
		}
	}
	rho := interval.DivUp(interval.MulUp(1+slack, reach), interval.AddDown(1, -steepest))
	f := &cert.BoundingBox{Level: level, Box: slices.Clone(box)}
	for _, s := range sides {
		i, least := s.variable, interval.AddDown(s.bound, -interval.AddUp(interval.MulUp(s.slope, rho), slack*(1+rho)))
		if s.upper {
			f.Box[i].Hi = interval.Point(-least).Scale(p.frame.Scale[i]).Shift(p.frame.Center[i]).Hi
		} else {
			f.Box[i].Lo = interval.Point(least).Scale(p.frame.Scale[i]).Shift(p.frame.Center[i]).Lo
		}
		f.Sides = append(f.Sides, cert.BoxSide{Var: i, Upper: s.upper, Identity: s.identity})
	}
	return f
}
