package check

import "slices"

// Ray shows that the problem is unbounded: the point with the coordinates Origin[j] + Direction[j]·t^Powers[j]
// is feasible for all large whole t, and the cost falls without end along it. A negative power closes in on the origin.
type Ray struct {
	Origin, Direction []Number
	Powers            []int
}

// rayHorizon is the t from which a ray is looked at.
const rayHorizon = 0x1p200

// A journey is the problem along a ray.
type journey struct {
	*algebra[Number]
	t     Term
	spans map[Term]span // of t, and of the terms that are no polynomials in t and 1/t
}

func (s *Ray) apply(c *Checker) {
	n := len(c.variables)
	need(c.section.Subject == Existence && len(s.Origin) == n && len(s.Direction) == n && len(s.Powers) == n, "the ray is malformed")
	defer c.restore(c.mark())
	a, t := along(c, Interval{rayHorizon, inf}, func(j int, t Monomial) Poly {
		return Poly{{s.Origin[j], ""}, {s.Direction[j], t.Power(s.Powers[j])}}
	})
	j := &journey{a, t, map[Term]span{t: {growth{1, 1}, growth{1, 1}}}}
	for k, v := range c.variables {
		x, ends := Term(k).Poly(), c.declared[k]
		whole := s.Origin[k].isWhole() && s.Direction[k].isWhole() && (s.Powers[k] > 0 || s.Direction[k].IsZero())
		need((ends[0].isInf() && ends[0].Sign() < 0 || j.sign(x.Minus(Constant(ends[0]))).Lo >= 0) &&
			(ends[1].isInf() && ends[1].Sign() > 0 || j.sign(x.Minus(Constant(ends[1]))).Hi <= 0) &&
			(v.Kind == Real || whole && (v.Kind != Spin || !s.Origin[k].IsZero())), "the ray leaves the domain of %s", v.Name)
	}
	for k := n; k < c.stated.terms; k++ {
		j.visit(Term(k))
	}
	for i := range c.constraints {
		need(j.meets(&c.constraints[i], s), "the ray is not shown to meet %s", lazy(func() string { return c.cite(i) }))
	}
	need(j.diverges(c.cost(), -1, 0), "the objective is not shown to improve without end along the ray")
	c.unbounded = true
}

func (j *journey) span(p Poly) span {
	return horizon(rayHorizon).polynomial(j.expand(p), func(k Term) span { return j.spans[k] })
}

// sign returns an interval that has the signs which p can have.
func (j *journey) sign(p Poly) Interval {
	s := j.span(p)
	return Interval{s.lo.coef, s.hi.coef}
}

// visit confirms that term k is defined along the ray, and finds its span.
func (j *journey) visit(k Term) {
	t := &j.c.terms[k]
	if t.op == opLinear || t.op == Mul || t.degree() > 0 {
		return
	}
	if p := j.branch(t); p != nil {
		j.expanded[k] = j.expand(p)
		return
	}
	operands := term{op: t.op, f: t.f}
	var box []Interval
	for i, arg := range t.args {
		s := j.span(arg.Poly())
		r := horizon(rayHorizon).values(s)
		// A range is open at 0 if its term only tends to that. Whether a term is defined does not depend on how near it comes.
		if s.lo.coef > 0 && r.Lo == 0 {
			r.Lo = up(0)
		} else if s.hi.coef < 0 && r.Hi == 0 {
			r.Hi = down(0)
		}
		operands.args, box = append(operands.args, Term(i)), append(box, r)
	}
	need(operands.holds(box), "%s is not shown to be defined along the ray", lazy(func() string { return j.c.text(k.Poly()) }))
	j.spans[k] = horizon(rayHorizon).image(t, func(arg Term) span { return j.span(arg.Poly()) })
}

// branch returns what an absolute value, a maximum or a minimum settles on, or nil.
func (j *journey) branch(t *term) Poly {
	var options []Poly
	for _, arg := range t.args {
		options = append(options, arg.Poly())
	}
	if t.op == Abs {
		options = append(options, options[0].Scale(Float(-1)))
	} else if t.op != Max && t.op != Min {
		return nil
	}
	best := options[0]
	for _, p := range options[1:] {
		if lead := j.sign(p.Minus(best).Scale(Float(t.side()))); lead.Lo >= 0 {
			best = p
		} else if !(lead.Hi <= 0) {
			return nil
		}
	}
	return best
}

func (j *journey) meets(r *row, ray *Ray) bool {
	switch r.kind {
	case scalar:
		value := j.sign(r.form)
		return value.Lo > 0 && r.relation != Equal || value.Lo == 0 && (r.relation == AtLeast || r.relation == Equal && value.Hi == 0)
	case semidefinite: // each power of t has a semidefinite coefficient
		matrices := map[Monomial][]element[Number]{}
		for _, cell := range r.cells {
			for _, e := range j.expand(cell.Value) {
				matrices[e.Monomial] = append(matrices[e.Monomial], element[Number]{cell.Row, cell.Column, e.Coef})
			}
		}
		for m, elements := range matrices {
			if j.sign(Poly{{one, m.with(func(_ Term, power int) int { return max(power, -power) })}}).Lo < 0 ||
				!isSemidefinite(j.c, r.order, elements) {
				return false
			}
		}
		return true
	case hyperbolic: // the set is convex, as the constraint declares
		straight := !slices.ContainsFunc(ray.Powers, func(power int) bool { return power != 1 })
		return straight && isInside(j.c, r, ray.Origin, false) && isInside(j.c, r, ray.Direction, true)
	}
	return false
}

// diverges reports whether side·p tends to +∞. A logarithm does so more slowly than any span can show.
func (j *journey) diverges(p Poly, side float64, depth int) bool {
	const deepest = 8
	p = j.expand(p.Scale(Float(side)))
	of := func(k Term) span { return j.spans[k] }
	if lo := horizon(rayHorizon).polynomial(p, of).lo; lo.coef > 0 && lo.power > 0 {
		return true
	}
	for i, e := range p {
		k, single := e.Monomial.Single()
		if single && k != j.t && depth < deepest && j.drives(&j.c.terms[k], float64(e.Coef.Sign()), depth+1) &&
			horizon(rayHorizon).values(horizon(rayHorizon).polynomial(slices.Concat(p[:i], p[i+1:]), of)).Lo > -inf {
			return true
		}
	}
	return false
}

// drives reports whether the operands of t take side·t to +∞.
func (j *journey) drives(t *term, side float64, depth int) bool {
	u := t.args[0].Poly()
	goes := func(k Term) bool { return j.diverges(k.Poly(), side, depth) }
	switch {
	case t.op == Log && side < 0:
		return j.span(u).hi.power < 0 && finite(j.span(u).hi.coef)
	case t.op == Log, side > 0 && (t.op == Exp || t.op == Pow && t.parameters[0].Sign() > 0):
		return goes(t.args[0])
	case t.op == Pow && side > 0:
		return j.span(u).lo.coef > 0 && j.span(u).hi.power < 0 && finite(j.span(u).hi.coef)
	case t.op == Abs && side > 0:
		return goes(t.args[0]) || j.diverges(u, -1, depth)
	case t.op != Max && t.op != Min:
		return false
	case t.side() == side:
		return slices.ContainsFunc(t.args, goes)
	}
	return !slices.ContainsFunc(t.args, func(k Term) bool { return !goes(k) })
}
