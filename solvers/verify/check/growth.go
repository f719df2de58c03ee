package check

import (
	"math"
	"slices"
)

// This file is interval arithmetic for all large t at once: each end of an interval is a multiple of a power of t.

// A growth is the function coef·t^power. Powers are multiples of powerStep, so they add exactly.
type growth struct{ coef, power float64 }

const (
	powerStep = 1.0 / 64
	// fastest stands in for a growth or a decay that is faster than any power, and highestPower is the size up to which powers are kept.
	fastest, highestPower = 32, 1e6
)

func (g growth) neg() growth { return growth{-g.coef, g.power} }

// isUnder reports whether g ends up below h.
func (g growth) isUnder(h growth) bool {
	if g.power != h.power && finite(g.coef) && finite(h.coef) && g.coef*sign(h.coef) > 0 {
		return g.power < h.power == (g.coef > 0)
	}
	return g.coef < h.coef
}

// atMost returns a growth that is at most coef·t^power.
func atMost(coef, power float64) growth {
	switch {
	case !finite(coef):
		return growth{coef: coef}
	case coef == 0 || coef > 0 && power < -highestPower:
		return growth{}
	case coef > 0:
		return growth{coef, math.Floor(min(power, highestPower)/powerStep) * powerStep}
	case power > highestPower:
		return growth{coef: -inf}
	}
	return growth{coef, math.Ceil(max(power, -highestPower)/powerStep) * powerStep}
}

// A span holds the values of a function of t, wherever that is defined.
type span struct{ lo, hi growth }

func steady(r Interval) span {
	if r.IsEmpty() {
		r = entire
	}
	return span{growth{coef: r.Lo}, growth{coef: r.Hi}}
}

func (s span) neg() span { return span{s.hi.neg(), s.lo.neg()} }

// A horizon is the least t, which is at least 1. Its methods that return a growth give a lower bound.
type horizon float64

func (r horizon) to(power float64) Interval {
	if power == 0 {
		return point(1)
	}
	return point(float64(r)).power(Float(power))
}

// share returns a c such that g is at least c·t^power.
func (r horizon) share(g growth, power float64) float64 {
	switch power = g.power - power; {
	case g.coef == 0 || g.coef > 0 && power < 0:
		return 0
	case g.coef < 0 && power > 0 || g.coef == -inf:
		return -inf
	}
	return r.to(power).scale(g.coef).Lo
}

func (r horizon) values(s span) Interval { return Interval{r.share(s.lo, 0), -r.share(s.hi.neg(), 0)} }

// both applies a rule for lower bounds to the lower ends, and to the opposites of the upper ends.
func both(spans []span, rule func([]growth) growth) span {
	lows, highs := make([]growth, len(spans)), make([]growth, len(spans))
	for i, s := range spans {
		lows[i], highs[i] = s.lo, s.hi.neg()
	}
	return span{rule(lows), rule(highs).neg()}
}

func (r horizon) add(spans ...span) span {
	return both(spans, func(parts []growth) (sum growth) {
		parts = slices.DeleteFunc(parts, func(g growth) bool { return g.coef == 0 })
		for i, g := range parts {
			if i == 0 || g.power > sum.power {
				sum.power = g.power
			}
		}
		for _, g := range parts {
			sum.coef = addDown(sum.coef, r.share(g, sum.power))
		}
		return sum
	})
}

func (r horizon) least(all ...growth) growth {
	lowest := all[0]
	for _, g := range all {
		if g.isUnder(lowest) {
			lowest = g
		}
	}
	for _, g := range all {
		if g.coef != inf {
			lowest.coef = min(lowest.coef, r.share(g, lowest.power))
		}
	}
	return lowest
}

func (r horizon) mul(a, b span) span {
	times := func(g, h growth) growth { return atMost(mulDown(g.coef, h.coef), g.power+h.power) }
	lowest := func(a span) growth {
		return r.least(times(a.lo, b.lo), times(a.lo, b.hi), times(a.hi, b.lo), times(a.hi, b.hi))
	}
	return span{lowest(a), lowest(a.neg()).neg()}
}

func (r horizon) max(spans ...span) span {
	top := spans[0]
	for _, s := range spans[1:] {
		if top.hi = r.least(top.hi.neg(), s.hi.neg()).neg(); top.lo.isUnder(s.lo) {
			top.lo = s.lo
		}
	}
	return top
}

func (r horizon) abs(s span) span { return r.max(s, s.neg(), span{}) }

func (r horizon) pow(s span, p Number) span {
	raised := func(g growth) span { // for a g that is not negative
		switch {
		case g.coef == 0 && p.Sign() > 0 || g.coef == inf && p.Sign() < 0:
			return span{}
		case g.coef == 0 || g.coef == inf:
			return steady(nonnegative)
		}
		coef, power := point(g.coef).power(p), p.Mul(Float(g.power)).Enclose()
		return span{atMost(coef.Lo, power.Lo), atMost(-coef.Hi, power.Hi).neg()}
	}
	if p.isWhole() && !p.isEven() && s.lo.coef < 0 {
		switch {
		case s.hi.coef <= 0:
			return r.pow(r.abs(s), p).neg()
		case p.Sign() < 0:
			return steady(entire)
		}
		return span{raised(s.lo.neg()).hi.neg(), raised(s.hi).hi}
	}
	if s = r.abs(s); p.Sign() < 0 {
		s.lo, s.hi = s.hi, s.lo
	}
	return span{raised(s.lo).lo, raised(s.hi).hi}
}

// exp bounds exp(g). If |c|·k·rᵏ >= m, then c·tᵏ outruns m·log t, so that exp(g)·t^∓m is monotone and its first value bounds it.
func (r horizon) exp(g growth) span {
	if !finite(g.coef) {
		return steady(nonnegative)
	}
	result := steady(r.values(span{g, g}).exp())
	if g.power > 0 && g.coef != 0 {
		first := r.to(g.power).scale(g.coef)
		m := math.Copysign(math.Floor(min(first.scale(g.power).mig(), fastest)), g.coef)
		if ratio := first.sub(r.to(1).log().scale(m)).exp(); g.coef > 0 {
			result.lo = growth{ratio.Lo, m}
		} else {
			result.hi = growth{ratio.Hi, m}
		}
	}
	return result
}

// log bounds log g, by 0 <= log s <= 2·s^¼ for s = t/r.
func (r horizon) log(g growth) span {
	const quarter = 0.25
	if g.coef <= 0 || g.coef == inf {
		return steady(entire)
	}
	drift := span{hi: growth{2 * r.to(-quarter).Hi, quarter}}
	return r.add(steady(r.to(g.power).scale(g.coef).log()), r.mul(drift, steady(point(g.power))))
}

// polynomial returns the span of p, given those of its terms.
func (r horizon) polynomial(p Poly, of func(Term) span) span {
	parts := make([]span, len(p))
	for i, e := range p {
		parts[i] = steady(e.Coef.Enclose())
		for k, power := range e.Monomial.Powers() {
			factor := of(k)
			if power != 1 {
				factor = r.pow(factor, Float(float64(power)))
			}
			parts[i] = r.mul(factor, parts[i])
		}
	}
	return r.add(parts...)
}

// image returns the span of t, given those of its operands.
func (r horizon) image(t *term, of func(Term) span) span {
	if t.op == opLinear {
		return r.polynomial(t.form, of)
	}
	u, operands := make([]span, len(t.args)), term{op: t.op, f: t.f}
	for i, arg := range t.args {
		u[i] = of(arg)
	}
	switch t.op {
	case Mul:
		return r.mul(u[0], u[1])
	case Div:
		return r.mul(u[0], r.pow(u[1], Float(-1)))
	case Pow:
		return r.pow(u[0], t.parameters[0])
	case Abs:
		return r.abs(u[0])
	case ExpBase:
		u[0] = r.mul(u[0], steady(t.parameters[0].Enclose().log()))
		fallthrough
	case Exp:
		return span{r.exp(u[0].lo).lo, r.exp(u[0].hi).hi}
	case Log:
		return span{r.log(u[0].lo).lo, r.log(u[0].hi).hi}
	case "floor", "ceil":
		return r.add(u[0], steady(unit))
	case Max:
		return r.max(u...)
	case Min:
		for i := range u {
			u[i] = u[i].neg()
		}
		return r.max(u...).neg()
	case Norm:
		powers := make([]span, len(u))
		for i := range u {
			u[i] = r.abs(u[i])
			powers[i] = r.pow(u[i], t.parameters[0])
		}
		return span{r.max(u...).lo, r.pow(r.add(powers...), t.parameters[0].Inv()).hi}
	}
	var box []Interval
	for i, s := range u {
		operands.args, box = append(operands.args, Term(i)), append(box, r.values(s))
	}
	return steady(operands.image(box))
}

// Far concludes side·term <= Radius for each of some sides, whose values are 1 or -1. Otherwise the greatest of those is some t
// from the radius on, and whichever it is, one of the facts fails.
// These are taken as functions of the leaves, which include the sides' terms.
type Far struct {
	Radius float64
	Sides  []Coordinate
	Leaves []Term
	Facts  []Fact
}

func (s *Far) apply(c *Checker) {
	need(s.Radius >= 1 && finite(s.Radius), "the radius is below 1")
	r, spans, leaves := horizon(s.Radius), map[Term]span{}, map[Term]span{}
	for _, k := range s.Leaves {
		leaves[k] = steady(c.box[k])
	}
	for _, side := range s.Sides {
		whole, ok := leaves[side.Term]
		if need(ok && math.Abs(side.Value) == 1, "a side is malformed"); side.Value > 0 {
			whole.hi = growth{1, 1}
		} else {
			whole.lo = growth{-1, 1}
		}
		leaves[side.Term] = whole
	}
	var polys []Poly
	for _, f := range s.Facts {
		polys = append(polys, c.facts[f].poly)
	}
	order := c.below(func(k Term) bool { _, leaf := leaves[k]; return leaf }, polys...)
	of := func(k Term) span { return spans[k] }
	fails := func(f Fact) bool {
		isConstant := func(e Entry[Number]) bool { return e.Monomial == "" }
		value := r.values(r.polynomial(slices.DeleteFunc(slices.Clone(c.facts[f].poly), isConstant), of))
		for _, e := range c.facts[f].poly {
			if isConstant(e) {
				value = value.Add(e.Coef.Enclose())
			}
		}
		return value.Hi < 0 || c.facts[f].relation == Above && value.Hi == 0 || c.facts[f].relation == Equal && value.Lo > 0
	}
	for _, side := range s.Sides {
		for _, k := range order {
			t := &c.terms[k]
			c.work(len(t.args))
			if whole, leaf := leaves[k]; k == side.Term {
				spans[k] = span{growth{side.Value, 1}, growth{side.Value, 1}}
			} else if leaf {
				spans[k] = whole
			} else if spans[k] = steady(c.box[k]); t.op != opVariable && c.isDefined(k) {
				spans[k] = r.image(t, of)
			}
		}
		need(c.box[side.Term].scale(side.Value).Hi <= s.Radius || slices.ContainsFunc(s.Facts, fails),
			"t%d may lie beyond the radius", side.Term)
	}
	for _, side := range s.Sides {
		c.restrict(side.Term, Interval{-inf, s.Radius}.scale(side.Value))
	}
}
