package check

import "slices"

// partials encloses the derivative of t by each operand over a box, where its value lies in w. Where t is not continuous they mean nothing.
func (t *term) partials(box []Interval, w Interval) []Interval {
	u, v := box[t.args[0]], box[t.args[len(t.args)-1]]
	partials := make([]Interval, 0, len(t.args))
	switch t.op {
	case Mul:
		partials = append(partials, v, u)
	case Div:
		partials = append(partials, v.Inv(), w.Neg().div(v))
	case Power:
		partials = append(partials, entire, entire)
		if u.Lo > 0 {
			partials[0], partials[1] = v.Mul(generalPower(u, v.shift(-1), false)), w.Mul(u.log())
		} else if v.isPoint() && t.holds(box) && Float(v.Lo).isWhole() && v.Lo != 0 {
			partials[0] = v.Mul(u.power(Float(v.Lo).Sub(one)))
		}
	case Atan2:
		square := u.sqr().Add(v.sqr())
		partials = append(partials, v.div(square), u.Neg().div(square))
	case Max, Min:
		contends := func(k Term) bool { return !box[k].meet(w).IsEmpty() }
		first := slices.IndexFunc(t.args, contends)
		share := Interval{0, 1}
		if !slices.ContainsFunc(t.args[first+1:], contends) {
			share.Lo = 1
		}
		for _, arg := range t.args {
			if partials = append(partials, Interval{}); contends(arg) {
				partials[len(partials)-1] = share
			}
		}
	case Norm:
		for _, arg := range t.args {
			partial := unit
			if w.Lo > 0 {
				ratio := box[arg].div(w).meet(unit)
				partial = rising(ratio, odd(func(v float64) Interval { return point(v).power(t.parameters[0].Sub(one)) }))
			}
			partials = append(partials, partial)
		}
	default:
		partials = append(partials, t.f.slope(u))
	}
	for i, partial := range partials {
		if partial.IsEmpty() {
			partials[i] = entire
		}
	}
	return partials
}

func (t *term) isContinuous(box []Interval) bool {
	switch {
	case t.op == Power:
		x, y := box[t.args[0]], box[t.args[1]]
		return x.Lo > 0 || x.Lo == 0 && y.Lo > 0 || y.isPoint() && t.holds(box)
	case t.op == Atan2:
		y, x := box[t.args[0]], box[t.args[1]]
		return x.Lo > 0 || !y.has(0) || y.Lo == 0 && x.Hi < 0
	case t.f != nil:
		return t.f.isContinuous(box[t.args[0]])
	}
	return t.op != Choice && t.holds(box)
}

// seconds encloses the lower triangle of the second derivatives of t by its operands, after
// which t itself has a place. It fails unless t is smooth over the box.
func (t *term) seconds(box []Interval, w Interval) []element[Interval] {
	u, v := box[t.args[0]], box[t.args[len(t.args)-1]]
	switch {
	case t.op == Mul:
		return []element[Interval]{{1, 0, point(1)}}
	case t.op == Div:
		return []element[Interval]{{1, 0, v.whole(-2).Neg()}, {1, 1, u.scale(2).Mul(v.whole(-3))}}
	case t.op == Power && u.Lo > 0:
		lower := generalPower(u, v.shift(-1), false)
		return []element[Interval]{
			{0, 0, v.Mul(v.shift(-1)).Mul(generalPower(u, v.shift(-2), false))}, {1, 0, lower.Mul(v.Mul(u.log()).shift(1))},
			{1, 1, w.Mul(u.log().sqr())},
		}
	case t.op == Atan2:
		fourth := u.sqr().Add(v.sqr()).sqr()
		both := u.Mul(v).scale(2).div(fourth)
		return []element[Interval]{{0, 0, both.Neg()}, {1, 0, u.sqr().sub(v.sqr()).div(fourth)}, {1, 1, both}}
	case (t.op == Max || t.op == Min) && slices.Contains(t.partials(box, w), point(1)):
		return nil
	case t.op == Norm && t.parameters[0].equals(Float(2)) && w.Lo > 0: // (Σ ∇u·∇u′ - ∇w·∇w′)/w
		all := []element[Interval]{{len(t.args), len(t.args), w.Inv().Neg()}}
		for i := range t.args {
			all = append(all, element[Interval]{i, i, w.Inv()})
		}
		return all
	case t.f != nil:
		if bend := t.f.bend(u); !bend.IsEmpty() && (bend.IsBounded() || t.op != Abs && t.op != Piecewise && t.isInterior(u)) {
			return []element[Interval]{{0, 0, bend}}
		}
	}
	fail("a term of the kind %s is not smooth there", t.op)
	return nil
}

// isInterior reports whether x keeps clear of the finite ends of the domain of a function.
func (t *term) isInterior(x Interval) bool {
	d := t.f.domain
	return (x.Lo > d.Lo || !finite(d.Lo)) && (x.Hi < d.Hi || !finite(d.Hi))
}

// A Coordinate gives a term a number.
type Coordinate struct {
	Term  Term
	Value float64
}

// A survey takes some terms as functions of others, the leaves, over a box.
type survey struct {
	c     *Checker
	order []Term // the terms in question, rising
	leaf  []bool
	moves []bool // it depends on a leaf that derivatives are taken by
	box   []Interval
	// pointwise says that derivatives must hold at each point, and not only along segments.
	pointwise bool
	adjoints  []Interval
}

// newSurvey encloses what the polynomials depend on, where that is defined. A leaf moves unless it is listed as still.
func (c *Checker) newSurvey(leaves []Range, still func(Range) bool, polys ...Poly) *survey {
	n := len(c.terms)
	s := &survey{c: c, leaf: make([]bool, n), moves: make([]bool, n), box: make([]Interval, n), adjoints: make([]Interval, n)}
	for _, r := range leaves {
		need(!s.leaf[r.Term] && !r.IsEmpty(), "t%d is given two values, or none", r.Term)
		s.leaf[r.Term], s.moves[r.Term], s.box[r.Term] = true, still == nil || !still(r), r.Interval
	}
	s.order = c.below(s.isLeaf, polys...)
	for _, k := range s.order {
		if t := &c.terms[k]; !s.leaf[k] {
			need(t.op != opVariable, "t%d is given no value", k)
			c.work(len(t.args))
			s.box[k], s.moves[k] = t.image(s.box), slices.ContainsFunc(t.args, func(j Term) bool { return s.moves[j] })
			need(!s.box[k].IsEmpty(), "t%d is undefined there", k)
		}
	}
	return s
}

func (s *survey) isLeaf(k Term) bool { return s.leaf[k] }

// requireContinuous fails unless every term is defined all over the box, and continuous if it moves.
func (s *survey) requireContinuous() *survey {
	for _, k := range s.order {
		if t := &s.c.terms[k]; !s.leaf[k] && !(s.moves[k] && t.isContinuous(s.box) || !s.moves[k] && t.holds(s.box)) {
			fail("t%d may be undefined there, or jump", k)
		}
	}
	return s
}

// sweep differentiates p in reverse. It returns the derivative by each term that moves, with the last term first.
func (s *survey) sweep(p Poly) []Range {
	order := s.c.below(func(k Term) bool { return s.leaf[k] || !s.moves[k] }, p)
	spread := func(p Poly, weight Interval) {
		for _, e := range p {
			if k, ok := e.Monomial.Single(); ok {
				s.adjoints[k] = s.adjoints[k].Add(e.Coef.Enclose().Mul(weight))
			} else {
				need(e.Monomial == "", "a product stands where only a term may")
			}
		}
	}
	spread(p, point(1))
	all := make([]Range, 0, len(order))
	for _, k := range slices.Backward(order) {
		t, adjoint := &s.c.terms[k], s.adjoints[k]
		if s.adjoints[k] = (Interval{}); !s.moves[k] {
			continue
		}
		s.c.work(len(t.args))
		switch all = append(all, Range{k, adjoint}); {
		case s.leaf[k]:
		case t.op == opLinear:
			spread(t.form, adjoint)
		default:
			for i, partial := range t.partials(s.box, s.box[k]) {
				singular := t.f != nil && !t.isInterior(s.box[t.args[0]]) || t.op == Power && s.box[t.args[0]].Lo <= 0
				need(!s.pointwise || !singular || partial.IsBounded(), "t%d has no slope there", k)
				s.adjoints[t.args[i]] = s.adjoints[t.args[i]].Add(adjoint.Mul(partial))
			}
		}
	}
	return all
}

// gradient encloses the derivatives of p by the leaves that move it.
func (s *survey) gradient(p Poly) []Range {
	return slices.DeleteFunc(s.sweep(p), func(r Range) bool { return !s.leaf[r.Term] })
}

// hessian gives visit enclosures that add up to the second derivative of p by each ordered pair of leaves.
func (s *survey) hessian(p Poly, visit func(j, k Term, value Interval)) {
	gradients := map[Term][]Range{}
	of := func(k Term) []Range {
		if gradients[k] == nil {
			gradients[k] = s.gradient(k.Poly())
		}
		return gradients[k]
	}
	for _, adjoint := range s.sweep(p) {
		t := &s.c.terms[adjoint.Term]
		if s.leaf[adjoint.Term] || t.op == opLinear {
			continue
		}
		places := append(slices.Clip(t.args), adjoint.Term)
		for _, second := range t.seconds(s.box, s.box[adjoint.Term]) {
			columns := of(places[second.column])
			for _, g := range of(places[second.row]) {
				s.c.work(len(columns))
				for _, h := range columns {
					both := g.Mul(h.Interval)
					if second.row == second.column && g.Term == h.Term {
						both = g.sqr()
					}
					value := both.Mul(second.value).Mul(adjoint.Interval)
					if visit(g.Term, h.Term, value); second.row != second.column {
						visit(h.Term, g.Term, value)
					}
				}
			}
		}
	}
}

// curvature encloses the product of the Hessian of p with a direction, which has an entry for each term that is 0 but at the leaves.
func (s *survey) curvature(p Poly, direction []Interval) []Range {
	for _, k := range s.order {
		switch t := &s.c.terms[k]; {
		case s.leaf[k] || !s.moves[k]:
		case t.op == opLinear:
			direction[k] = rangeOf(slices.DeleteFunc(slices.Clone(t.form), func(e Entry[Number]) bool { return e.Monomial == "" }),
				direction)
		default:
			for i, partial := range t.partials(s.box, s.box[k]) {
				direction[k] = direction[k].Add(partial.Mul(direction[t.args[i]]))
			}
		}
	}
	for _, adjoint := range s.sweep(p) {
		if t := &s.c.terms[adjoint.Term]; !s.leaf[adjoint.Term] && t.op != opLinear {
			places := append(slices.Clip(t.args), adjoint.Term)
			for _, second := range t.seconds(s.box, s.box[adjoint.Term]) {
				j, k, value := places[second.row], places[second.column], second.value.Mul(adjoint.Interval)
				if s.adjoints[j] = s.adjoints[j].Add(value.Mul(direction[k])); second.row != second.column {
					s.adjoints[k] = s.adjoints[k].Add(value.Mul(direction[j]))
				}
			}
		}
	}
	return s.gradient(p.Scale(Number{})) // which carries these seeds down to the leaves
}

// around returns the centre, and the box that holds both it and the point.
func (c *Checker) around(centre []Coordinate) (at, hull []Range) {
	for _, x := range centre {
		need(finite(x.Value), "a number is not finite")
		at, hull = append(at, Range{x.Term, point(x.Value)}), append(hull, Range{x.Term, point(x.Value).hull(c.box[x.Term])})
	}
	return at, hull
}

// solveSlopes returns the ranges of the leaves, given that Σ slope·(leaf - centre) lies in change.
func (c *Checker) solveSlopes(slopes []Range, centre *survey, change Interval) []Range {
	p, steps := make(Polynomial[Interval], len(slopes)), make([]Interval, len(slopes))
	for i, slope := range slopes {
		p[i], steps[i] = Entry[Interval]{slope.Interval, Term(i).Monomial()}, c.box[slope.Term].sub(centre.box[slope.Term])
	}
	implied := slices.Clone(solveFor(p, change, steps))
	for i, r := range implied {
		if !r.IsEmpty() {
			k := slopes[r.Term].Term
			implied[i] = Range{k, r.Add(centre.box[k])}
		}
	}
	return implied
}

// Mean narrows the terms of a centre by the mean value theorem for a weighted sum of terms that depend on those alone.
// With the rows of an inverse Jacobian for weights, it is a step of interval Newton.
type Mean struct {
	Sum    Poly
	Centre []Coordinate
	Ranges []Range
}

// Claims implements Narrowing.
func (s *Mean) Claims() *[]Range { return &s.Ranges }

func (s *Mean) apply(c *Checker) { c.narrow(s.Ranges, s.implies(c)) }

func (s *Mean) implies(c *Checker) []Range {
	at, hull := c.around(s.Centre)
	centre, over := c.newSurvey(at, nil, s.Sum), c.newSurvey(hull, Range.isPoint, s.Sum).requireContinuous()
	var change Interval
	for _, e := range s.Sum {
		change = change.Add(e.Monomial.rangeOver(c.box).sub(e.Monomial.rangeOver(centre.box)).Mul(e.Coef.Enclose()))
	}
	return c.solveSlopes(over.gradient(s.Sum), centre, change)
}
