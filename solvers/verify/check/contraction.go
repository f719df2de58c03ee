package check

import (
	"math"
	"slices"
)

// A Share is a weight on an equation, which it names by its place in a list.
type Share struct {
	Index  int
	Weight float64
}

// A system is some equations g = 0 near a centre: their values there, and their gradients over a box.
type system struct {
	values    []Interval
	gradients [][]Range
}

// requireRoot proves that the system has a root in the box, whose radius for each term is given. A square one then has no other there.
//
// Each row of mix combines the equations. With the terms scaled by their radii, let b be the combined values, and let the combined
// gradients lie within δ of M in norm. If M·M′ ≻ (|b| + δ)²·I, then s ↦ s - M⁺·g(s) maps the unit ball of the range of M′
// into itself, and by Brouwer's theorem has a fixed point. It follows too that the rows of mix are independent.
func (c *Checker) requireRoot(s system, mix [][]Share, radius func(Term) float64) {
	need(len(mix) == len(s.values), "the equations and the rows that mix them differ in number")
	a, columns, order := c.rough.plain, map[Monomial][]element[Interval]{}, []Monomial{}
	var values Interval
	var widestRow, widestColumn float64
	for i, shares := range mix {
		var value Interval
		a.take()
		for _, share := range shares {
			need(finite(share.Weight), "a number is not finite")
			value = value.Add(s.values[share.Index].scale(share.Weight))
			c.work(len(s.gradients[share.Index]))
			for _, g := range s.gradients[share.Index] {
				a.add(g.scale(share.Weight), c.terms[g.Term].self)
			}
		}
		spread := 0.0
		for _, e := range a.take() {
			k, _ := e.Monomial.Single()
			entry := e.Coef.scale(radius(k))
			if need(entry.IsBounded(), "a slope is unbounded"); columns[e.Monomial] == nil {
				order = append(order, e.Monomial)
			}
			spread, columns[e.Monomial] = addUp(spread, entry.radius()), append(columns[e.Monomial], element[Interval]{i, 0, entry})
		}
		values, widestRow = values.Add(value.sqr()), max(widestRow, spread)
	}
	gram := map[[2]int]Interval{}
	for _, m := range order {
		spread := 0.0
		for p, e := range columns[m] {
			spread = addUp(spread, e.value.radius())
			c.work(p)
			for _, f := range columns[m][:p+1] {
				gram[[2]int{e.row, f.row}] = gram[[2]int{e.row, f.row}].Add(point(e.value.Mid()).scale(f.value.Mid()))
			}
		}
		widestColumn = max(widestColumn, spread)
	}
	reach := values.sqrt().Add(point(widestRow).scale(widestColumn).sqrt()).sqr()
	var elements []element[Interval]
	for i := range mix {
		gram[[2]int{i, i}] = gram[[2]int{i, i}].shift(-up(reach.Hi))
	}
	for at, value := range gram {
		elements = append(elements, element[Interval]{at[0], at[1], value})
	}
	need(finite(reach.Hi) && isSemidefinite(c, len(mix), elements), "the contraction that would hold a root is not shown")
}

// Solve defines a new term for each radius, which is at most that in size, such that together they
// solve some linear equations. The equations speak of the new terms alone, and become facts.
type Solve struct {
	Radii     []float64
	Equations []Poly
	Mix       [][]Share
}

func (s *Solve) apply(c *Checker) {
	first := Term(len(c.terms))
	for _, radius := range s.Radii {
		need(radius > 0 && finite(radius), "a radius is no positive number")
		c.unknown(ball(radius))
	}
	var equations system
	for _, p := range s.Equations {
		var value Number
		var gradient []Range
		for _, e := range p {
			if k, single := e.Monomial.Single(); e.Monomial == "" {
				value = value.Add(e.Coef)
			} else {
				need(single && k >= first, "an equation holds more than the new terms")
				gradient = append(gradient, Range{k, e.Coef.Enclose()})
			}
		}
		equations.values, equations.gradients = append(equations.values, value.Enclose()), append(equations.gradients, gradient)
	}
	c.requireRoot(equations, s.Mix, func(k Term) float64 { return s.Radii[k-first] })
	for _, p := range s.Equations {
		c.conclude(p, Equal)
	}
}

// Near shows that a point which meets every constraint exactly lies within the tolerance of one of the claim's. It lies within the radii
// of the centre. There it meets the listed constraints as equations, by a contraction, and the others hold all over that box.
type Near struct {
	Point     int
	Centre    []Number
	Radii     []float64 `proof:"optional"`
	Equations []int     `proof:"optional"`
	Mix       [][]Share `proof:"optional"`
}

// valuations returns the problem at the centre of a step and over its box.
func (s *Near) valuations(c *Checker) (centre, over *valuation) {
	n := len(c.variables)
	need(len(s.Centre) == n && (len(s.Radii) == 0 || len(s.Radii) == n), "the centre does not have a value for each variable")
	box, exact := make([]Interval, n), make([]*Number, n)
	for j := range box {
		box[j], exact[j] = s.Centre[j].Enclose(), &s.Centre[j]
	}
	if centre = c.evaluate(box, exact, false); len(s.Radii) == 0 {
		return centre, centre
	}
	for j, radius := range s.Radii {
		if need(radius >= 0 && finite(radius), "a radius is malformed"); radius > 0 {
			box[j], exact[j] = box[j].Add(ball(radius)), nil
		}
	}
	return centre, c.evaluate(box, exact, false)
}

// linearise returns the listed constraints with their values at a centre, and their gradients by the variables that are not still.
func (c *Checker) linearise(constraints []int, centre *valuation, box []Interval, still func(Range) bool) (s system) {
	leaves, forms := make([]Range, len(c.variables)), make([]Poly, len(constraints))
	for j := range leaves {
		leaves[j] = Range{Term(j), box[j]}
	}
	for i, k := range constraints {
		need(c.constraints[k].kind == scalar && c.constraints[k].relation != Above, "constraint %d cannot be an equation", k+1)
		forms[i] = c.constraints[k].form
	}
	over := c.newSurvey(leaves, still, forms...).requireContinuous()
	for _, form := range forms {
		s.values, s.gradients = append(s.values, centre.of(form)), append(s.gradients, over.gradient(form))
	}
	return s
}

// Linearise returns the value of each equation of a step at its centre, and its gradient over the box. No verdict rests on it.
func (c *Checker) Linearise(s *Near) (values []Interval, gradients [][]Range, err error) {
	err = c.guard(func() {
		centre, over := s.valuations(c)
		equations := c.linearise(s.Equations, centre, over.box, func(r Range) bool { return s.Radii[r.Term] == 0 })
		values, gradients = equations.values, equations.gradients
	})
	return values, gradients, err
}

// requireFeasible confirms that the box of a step holds a point that meets the chosen constraints, and returns the problem over that box.
func (s *Near) requireFeasible(c *Checker, chosen func(*row) bool) *valuation {
	centre, over := s.valuations(c)
	radius := func(k Term) float64 {
		if len(s.Radii) == 0 {
			return 0
		}
		return s.Radii[k]
	}
	for j, v := range c.variables {
		need(c.inDomain(j, s.Centre[j], radius(Term(j))), "the box leaves the domain of %s", v.Name)
	}
	met := make([]bool, len(c.constraints))
	if len(s.Equations) > 0 {
		c.requireRoot(c.linearise(s.Equations, centre, over.box, func(r Range) bool { return radius(r.Term) == 0 }), s.Mix, radius)
		for _, k := range s.Equations {
			met[k] = true
		}
	}
	for i := range c.constraints {
		switch r := &c.constraints[i]; {
		case met[i] || !chosen(r):
		case r.kind == scalar && over.miss(r) == 0, r.kind == semidefinite && over.isSemidefinite(r):
		case r.kind == hyperbolic && (isInside(c, r, over.box, false) || centre == over && isInside(c, r, s.Centre, false)):
		default:
			fail("the exact point is not shown to meet %s", c.cite(i))
		}
	}
	return over
}

func (s *Near) apply(c *Checker) {
	p, box := c.points[s.Point], s.requireFeasible(c, func(*row) bool { return true }).box[:len(c.variables)]
	largest := 1.0
	for _, x := range p.x {
		largest = max(largest, math.Abs(x))
	}
	for j, x := range p.x {
		size := math.Abs(x)
		if x == 0 {
			size = largest
		}
		need(finite(x) && box[j].shift(-x).Mag() <= max(c.claim.Tolerance, 8*roundoff)*size, "the exact point is too far in %s",
			c.variables[j].Name)
	}
	p.exact, p.reading = box, c.section.Reading
}

// Known closes a case in which the solution can only be the exact one next to a point of the claim. The listed constraints
// are equations, one for each variable, and their Jacobian is regular all over the box that holds both.
type Known struct {
	Point     int
	Equations []int
	Mix       [][]Share
}

// LeastRadius is the scale, in a Known step, of a variable whose range is narrower.
const LeastRadius = 0x1p-300

func (s *Known) apply(c *Checker) {
	p := c.points[s.Point]
	need(c.section.Subject == Another && len(s.Equations) == len(c.variables) && p.exact != nil &&
		slices.EqualFunc(p.reading, c.section.Reading, Number.equals),
		"the point has no exact one in this reading, or the equations are too few")
	hull, zero := make([]Interval, len(p.exact)), make([]Interval, len(s.Equations))
	for j := range hull {
		hull[j] = c.box[j].hull(p.exact[j])
	}
	for _, k := range s.Equations {
		need(c.constraints[k].relation == Equal, "constraint %d is no equation", k+1)
	}
	equations := c.linearise(s.Equations, &valuation{c: c, box: c.box}, hull, nil)
	c.requireRoot(system{zero, equations.gradients}, s.Mix, func(k Term) float64 { return max(hull[k].radius(), LeastRadius) })
	c.closed = true
}
