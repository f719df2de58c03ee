package check

import "slices"

// Deviate concludes that a player at the supposed saddle point gains nothing by moving to a feasible point of its own, which
// a box is shown to hold. For each term of the objective that moves it defines a new one, and before that of a
// variable one for its distance from the centre.
type Deviate struct {
	Maximizer bool `proof:"optional"`
	To        Near
}

func (s *Deviate) apply(c *Checker) {
	need(c.problem.Goal == Saddle && c.section.Subject == Another, "the point is not supposed to be a saddle point")
	owns := func(k Term) bool { return int(k) < len(c.variables) && c.variables[k].Maximizer == s.Maximizer }
	box := s.To.requireFeasible(c, func(r *row) bool {
		below := c.below(nil, r.polys()...)
		own := slices.ContainsFunc(below, owns)
		others := func(k Term) bool { return int(k) < len(c.variables) && !owns(k) }
		need(r.kind != unreadable && !(own && slices.ContainsFunc(below, others)),
			"a constraint is not one player's")
		return own
	}).box
	moved := map[Term]Term{}
	image := func(k Term) Term {
		if to, ok := moved[k]; ok {
			return to
		}
		return k
	}
	form := func(p Poly) Poly {
		p = slices.Clone(p)
		for i, e := range p {
			if k, single := e.Monomial.Single(); single {
				p[i].Monomial = image(k).Monomial()
			}
		}
		return p
	}
	for _, k := range c.below(nil, c.objective) {
		switch t := c.terms[k]; {
		case owns(k):
			offset := c.unknown(box[k].sub(s.To.Centre[k].Enclose()))
			moved[k] = c.define(term{op: opLinear, form: Constant(s.To.Centre[k]).Plus(offset.Poly()), args: []Term{offset}})
		case !slices.ContainsFunc(t.args, func(arg Term) bool { return image(arg) != arg }):
		default:
			next := term{op: t.op, form: form(t.form), parameters: t.parameters, f: t.f}
			for _, arg := range t.args {
				next.args = append(next.args, image(arg))
			}
			moved[k] = c.define(next)
			need(c.isDefined(moved[k]), "the objective may be undefined where the player moves")
		}
	}
	loss := c.objective.Minus(form(c.objective))
	if !s.Maximizer {
		loss = loss.Scale(Float(-1))
	}
	c.conclude(loss, AtLeast)
}
