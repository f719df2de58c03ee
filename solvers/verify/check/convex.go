package check

import (
	"math"
	"slices"
)

// Convex bounds a term from below by its tangent plane. The rules of composition must show it
// to be convex in the terms of the centre, over the box that holds both the centre and the point.
type Convex struct {
	Term   Term
	Centre []Coordinate
	Ranges []Range
	// Bends, if there are any, make the tangent plane a paraboloid: the Hessian, less the moduli on its
	// diagonal, is semidefinite where each term is within its radius of the centre. It is factored in the order of the centre.
	Bends []Bend `proof:"optional"`
}

// A Bend is the curvature along one term of a centre.
type Bend struct {
	Term            Term
	Modulus, Radius float64
}

// Claims implements Narrowing.
func (s *Convex) Claims() *[]Range { return &s.Ranges }

func (s *Convex) apply(c *Checker) { c.narrow(s.Ranges, s.implies(c)) }

func (s *Convex) implies(c *Checker) []Range {
	p := s.Term.Poly()
	at, hull := c.around(s.Centre)
	over, centre := c.newSurvey(hull, Range.isPoint, p), c.newSurvey(at, func(r Range) bool { return c.box[r.Term] == r.Interval }, p)
	for _, k := range over.order {
		need(over.leaf[k] || c.isDefined(k), "t%d may be undefined", k)
	}
	need(newShapes(over).of(s.Term)&convex != 0, "t%d is not known to be convex", s.Term)
	centre.requireContinuous().pointwise = true

	bends := map[Term]Bend{}
	for _, b := range s.Bends {
		need(b.Modulus > 0 && finite(b.Modulus) && b.Radius > 0 && centre.leaf[b.Term], "a bend is malformed")
		bends[b.Term] = b
	}
	least, dip, slopes := centre.box[s.Term].Lo, 0.0, centre.gradient(p)
	for _, g := range slopes {
		if b, ok := bends[g.Term]; ok {
			fall := g.Mul(over.box[g.Term].sub(centre.box[g.Term])).Lo
			dip = addUp(dip, min(-fall, g.sqr().div(point(b.Modulus).scale(2)).Hi))
		} else {
			least = addDown(least, g.Mul(c.box[g.Term].sub(centre.box[g.Term])).Lo)
		}
	}
	if len(bends) > 0 {
		// At its radius each term makes up for the whole dip, and a convex function does not come back down.
		steepness := map[Term]float64{}
		for _, g := range slopes {
			steepness[g.Term] = g.Mag()
		}
		for _, b := range s.Bends {
			rise := mulDown(b.Radius, addDown(mulDown(mulDown(b.Modulus, b.Radius), 0.5), -steepness[b.Term]))
			need(rise >= dip, "the radius of t%d is too small", b.Term)
		}
		c.requireBends(p, at, hull, bends)
	}
	return []Range{{s.Term, Interval{addDown(least, -dip), inf}}}
}

func (c *Checker) requireBends(p Poly, at, hull []Range, bends map[Term]Bend) {
	near, places, matrix := slices.Clone(hull), map[Term]int{}, map[[2]int]Interval{}
	for i, r := range at {
		if places[r.Term] = i; bends[r.Term].Modulus > 0 && !hull[i].isPoint() {
			near[i].Interval, matrix[[2]int{i, i}] = hull[i].meet(r.Add(ball(bends[r.Term].Radius))), point(-bends[r.Term].Modulus)
		}
	}
	c.newSurvey(near, Range.isPoint, p).requireContinuous().hessian(p, func(j, k Term, value Interval) {
		if at := [2]int{places[j], places[k]}; at[0] >= at[1] {
			matrix[at] = matrix[at].Add(value)
		}
	})
	var elements []element[Interval]
	for at, value := range matrix {
		if at[0] == at[1] {
			value.Hi = max(value.Lo, -math.MaxFloat64) // more on the diagonal does no harm
		}
		elements = append(elements, element[Interval]{at[0], at[1], value})
	}
	need(isSemidefinite(c, len(at), elements), "the Hessian is not shown to exceed the moduli")
}

// A shape is the set of curvatures that a term is known to have. A term with one is defined on a convex part of the box.
type shape uint8

const (
	convex shape = 1 << iota
	concave
	affine = convex | concave
)

// times returns the shape of a multiple, whose factor has the signs of r.
func (h shape) times(r Interval) shape {
	switch {
	case h == affine || r.Lo >= 0:
		return h
	case r.Hi <= 0 && h != 0:
		return h ^ affine
	}
	return 0
}

// shapes applies the rules of composition (Boyd and Vandenberghe, "Convex Optimization", sections 3.1.5 and 3.2).
type shapes struct {
	*survey
	flat    *algebra[Number]
	known   map[Term]shape
	degrees map[Term]int // as polynomials in the leaves, up to notQuadratic
}

const notQuadratic = 3

func newShapes(s *survey) *shapes {
	h := &shapes{s, s.c.flattening(s.isLeaf), map[Term]shape{}, map[Term]int{}}
	for _, k := range s.order {
		t, degree := &s.c.terms[k], 0
		for _, arg := range t.args {
			degree = max(degree, h.degrees[arg])
		}
		switch {
		case s.leaf[k]:
			degree = 1
		case t.op == Mul:
			degree = h.degrees[t.args[0]] + h.degrees[t.args[1]]
		case t.degree() > 0:
			degree *= t.degree()
		case t.op != opLinear && !(t.op == Div && h.degrees[t.args[1]] == 0 && len(s.c.terms[t.args[1]].args) == 0 && t.holds(s.box)):
			degree = notQuadratic
		}
		h.degrees[k] = min(degree, notQuadratic)
	}
	return h
}

func (h *shapes) of(k Term) shape {
	result, ok := h.known[k]
	if !ok {
		h.flat.depth++
		need(h.flat.depth <= MaxDepth, "terms are nested more than %d deep, which is the limit", MaxDepth)
		result = h.find(k)
		h.flat.depth--
		h.known[k] = result
	}
	return result
}

// at returns term k, of which nothing is known if it is a leaf.
func (h *shapes) at(k Term) *term {
	if h.leaf[k] {
		return &term{op: opVariable}
	}
	return &h.c.terms[k]
}

func (h *shapes) find(k Term) shape {
	t := h.at(k)
	if h.degrees[k] <= 1 || !h.moves[k] && t.holds(h.box) && !slices.ContainsFunc(t.args, func(j Term) bool { return h.of(j) == 0 }) {
		return affine
	}
	u, v, result := t.args[0], t.args[len(t.args)-1], convex
	switch t.op {
	case opLinear:
		return h.sum(h.flat.term(k))
	case Max, Min:
		result = convex.times(point(t.side()))
		for _, arg := range t.args {
			result &= h.of(arg)
		}
	case Norm:
		for _, arg := range t.args {
			result &= h.compose(convex, h.box[arg], arg)
		}
	case Mul:
		switch {
		case !h.moves[u] && h.of(u) == affine:
			return h.of(v).times(h.box[u])
		case !h.moves[v] && h.of(v) == affine:
			return h.of(u).times(h.box[v])
		case h.isEntropy(u, v) || h.isEntropy(v, u):
		case h.degrees[k] == 2:
			return h.quadratic(k.Poly())
		default:
			return h.monomial(k)
		}
	case Div:
		switch {
		case !h.moves[v] && h.of(v) == affine:
			return h.of(u).times(h.box[v])
		case !h.moves[u] && h.of(u) == affine:
			return h.function(powerFunction(Float(-1)), v).times(h.box[u]) | h.monomial(k)
		case h.box[v].Lo < 0 || h.of(v)&concave == 0 || !h.isSquares(u):
			return h.monomial(k)
		}
	case Power, Atan2, Choice:
		return 0
	default:
		if t.isPower(Float(0.5)) && h.isSquares(u) || t.op == Log && h.isPositiveSum(u, h.isExponential) {
			return convex
		}
		if result = h.function(t.f, u); t.op == Pow {
			result |= h.monomial(k)
		}
	}
	return result
}

// compose returns the shape of a function of term u, given its own and the signs of its slopes.
func (h *shapes) compose(outer shape, slope Interval, u Term) shape {
	return outer & h.of(u).times(slope)
}

func (h *shapes) function(f *function, u Term) shape {
	x := h.box[u]
	inside := x.meet(f.domain)
	if inside.IsEmpty() || f.pole && inside.Lo < 0 && inside.Hi > 0 || f.breaks != nil && f.breaks(x) {
		return 0
	}
	// Where the operand may leave the domain, what stays inside must be convex.
	if x.Lo < f.domain.Lo && h.of(u)&concave == 0 || x.Hi > f.domain.Hi && h.of(u)&convex == 0 {
		return 0
	}
	// So must the part that is not at a pole.
	if f.pole && x.has(0) && h.of(u).times(inside)&concave == 0 {
		return 0
	}
	bend, slope := f.bend(inside), f.slope(inside)
	if bend.IsEmpty() || slope.IsEmpty() {
		return 0
	}
	return h.compose(convex.times(bend)|concave.times(bend.Neg()), slope, u)
}

// sum judges the quadratic entries together where they disagree one by one.
func (h *shapes) sum(p Poly) shape {
	quadratic, rest := affine, affine
	var part Poly
	for _, e := range p {
		if k, ok := e.Monomial.Single(); ok && h.degrees[k] == 2 {
			quadratic, part = quadratic&h.of(k).times(e.Coef.Enclose()), append(part, e)
		} else if ok {
			rest &= h.of(k).times(e.Coef.Enclose())
		}
	}
	if rest != 0 && quadratic == 0 {
		quadratic = h.quadratic(part)
	}
	return quadratic & rest
}

// quadratic returns the shape of a polynomial of degree 2 in the leaves.
func (h *shapes) quadratic(p Poly) shape {
	if result := curvature[Interval](h, p); result != 0 {
		return result
	}
	return curvature[Number](h, p)
}

func curvature[N Coefficient[N]](h *shapes, p Poly) shape {
	a := &algebra[N]{c: h.c, opens: func(k Term) bool { return !h.leaf[k] }}
	var elements []element[N]
	places, side := map[Term]int{}, 0.0
	for _, e := range a.expand(p) {
		var ends []int
		for k, power := range e.Monomial.Powers() {
			if _, ok := places[k]; !ok && h.moves[k] {
				places[k] = len(places)
			}
			if h.moves[k] {
				ends = append(ends, slices.Repeat([]int{places[k]}, power)...)
			}
		}
		if len(ends) == 2 {
			if ends[0] == ends[1] {
				e.Coef, side = e.Coef.Add(e.Coef), sign(e.Coef.Enclose().Hi)
			}
			elements = append(elements, element[N]{slices.Max(ends), slices.Min(ends), e.Coef})
		}
	}
	if len(elements) == 0 {
		return affine
	}
	for i, e := range elements {
		elements[i].value = e.value.Mul(a.number(Float(side)))
	}
	if side == 0 || !isSemidefinite(h.c, len(places), elements) {
		return 0
	}
	return convex.times(point(side))
}

// isEntropy reports whether v is log u, or log(u/w) for a concave w >= 0, with an affine u.
func (h *shapes) isEntropy(u, v Term) bool {
	if h.at(v).op != Log || h.of(u) != affine {
		return false
	}
	inner := h.at(h.at(v).args[0])
	return h.at(v).args[0] == u || inner.op == Div && inner.args[0] == u && h.of(inner.args[1])&concave != 0 && h.box[inner.args[1]].Lo >= 0
}

// isPositiveSum reports whether term k is a sum of positive constants and of positive multiples of terms that pass.
func (h *shapes) isPositiveSum(k Term, passes func(*term) bool) bool {
	return !slices.ContainsFunc(h.flat.term(k), func(e Entry[Number]) bool {
		j, single := e.Monomial.Single()
		return e.Coef.Sign() < 0 || single && !passes(h.at(j))
	})
}

// isSquares reports whether the root of term k is a Euclidean norm of convex parts.
func (h *shapes) isSquares(k Term) bool {
	return h.isPositiveSum(k, func(t *term) bool { return t.isPower(Float(2)) && h.compose(convex, h.box[t.args[0]], t.args[0]) != 0 })
}

func (h *shapes) isExponential(t *term) bool {
	return t.op == Exp && h.of(t.args[0])&convex != 0 || t.op == ExpBase && h.of(t.args[0]) == affine
}

// monomial judges term k as a product of powers of affine terms that are not negative.
func (h *shapes) monomial(k Term) shape {
	const mostFactors = 256 // shared factors can make them exponentially many
	exponents, budget := map[Term]Number{}, mostFactors
	var factor func(k Term, p Number) bool
	factor = func(k Term, p Number) bool {
		t := h.at(k)
		switch budget--; {
		case budget < 0 || h.box[k].Lo < 0:
			return false
		case h.degrees[k] <= 1:
			if h.degrees[k] == 1 {
				exponents[k] = exponents[k].Add(p)
			}
			return true
		case t.op == Mul || t.op == Div:
			return factor(t.args[0], p) && factor(t.args[1], p.Mul(map[Op]Number{Mul: one, Div: Float(-1)}[t.op]))
		case t.op == Pow:
			return factor(t.args[0], p.Mul(t.parameters[0]))
		}
		return t.op == opLinear && len(t.form) == 1 && t.form[0].Coef.Sign() > 0 && factor(t.args[0], p)
	}
	if !factor(k, one) {
		return 0
	}
	positive, total := 0, Number{}
	for _, e := range exponents {
		if total = total.Add(e); e.Sign() > 0 {
			positive++
		}
	}
	switch {
	case positive == 0, positive == 1 && total.Cmp(one) >= 0:
		return convex
	case positive == len(exponents) && total.Cmp(one) <= 0:
		return concave
	}
	return 0
}
