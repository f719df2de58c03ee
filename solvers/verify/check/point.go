package check

import (
	"cmp"
	"math"
	"slices"
)

const (
	// mostMiss is the share of the size of its own terms by which a point may miss a constraint.
	mostMiss = 2e-9
	// mostMatrixMiss is the same for each diagonal entry of a matrix, and mostOvershoot for the point in a hyperbolic constraint.
	mostMatrixMiss, mostOvershoot = 2e-7, 2e-6
	// usualTolerance is the tolerance above which a solution of equations is only asked to meet them to that.
	usualTolerance = 1e-6
	// valueRounding is the relative error allowed in the value that a claim states.
	valueRounding = 1e-12
	// mostExactBits is the length from which a value is enclosed, and no longer carried as a fraction.
	mostExactBits = 1 << 13
)

// A valuation has the value of each term of the problem at a point, or over a small box.
type valuation struct {
	c     *Checker
	box   []Interval
	exact []*Number // nil where the value is only enclosed
	moved float64   // the greatest share of its size by which an operand was moved into a domain
}

// evaluate fails unless all terms of the problem are defined. A nil in exact leaves that variable, and what depends on it, to intervals.
// If lenient, an operand may miss the closed end of a domain, or a whole exponent, as a point may miss a constraint.
func (c *Checker) evaluate(box []Interval, exact []*Number, lenient bool) *valuation {
	n := c.stated.terms
	v := &valuation{c, append(make([]Interval, 0, n), box...), append(make([]*Number, 0, n), exact...), 0}
	for k := len(box); k < n; k++ {
		t := &c.terms[k]
		c.work(len(t.args))
		if !t.holds(v.box) && !(lenient && v.ease(t)) {
			fail("%s is not shown to be defined at the point", c.text(Term(k).Poly()))
		}
		r, value := t.image(v.box), (*Number)(nil)
		if exact != nil {
			if value = v.exactly(t); value != nil {
				r = value.Enclose()
			} else if r.isPoint() {
				value = &Number{near: r.Lo}
			}
			v.exact = append(v.exact, value)
		}
		need(!r.IsEmpty(), "a term has no value at the point")
		v.box = append(v.box, r)
	}
	return v
}

// ease moves an operand of t into its domain, and reports whether it was near enough.
func (v *valuation) ease(t *term) bool {
	k, inside := t.args[0], nonnegative
	if base := v.box[k]; t.f != nil {
		inside = t.f.domain
	} else if t.op == Power && base.Hi < -mostMiss*v.sizes()(k.Poly()) {
		k = t.args[1]
		inside = point(math.Round(v.box[k].Mid()))
	}
	was := v.box[k]
	now := Interval{min(max(was.Lo, inside.Lo), inside.Hi), min(max(was.Hi, inside.Lo), inside.Hi)}
	share := max(math.Abs(now.Lo-was.Lo), math.Abs(now.Hi-was.Hi)) / v.sizes()(k.Poly())
	if v.box[k], v.moved = now, max(v.moved, share); len(v.exact) > 0 {
		v.exact[k] = nil
	}
	return share <= mostMiss && t.holds(v.box)
}

// exactly returns the value of a rational operation on exact operands, or nil.
func (v *valuation) exactly(t *term) *Number {
	if t.op == opLinear {
		return v.exactForm(t.form)
	}
	bits := 0
	for _, arg := range t.args {
		if v.exact[arg] == nil {
			return nil
		}
		bits += v.exact[arg].Rat().Num().BitLen() + v.exact[arg].Rat().Denom().BitLen()
	}
	value, degree := *v.exact[t.args[0]], t.degree()
	switch {
	case bits*max(degree, -degree, 1) > mostExactBits && t.op != Max && t.op != Min:
		return nil
	case t.op == Mul:
		value = value.Mul(*v.exact[t.args[1]])
	case t.op == Div:
		value = value.Mul(v.exact[t.args[1]].Inv())
	case degree > 0:
		value = raise(value, degree, Number.Mul)
	case degree < 0:
		value = raise(value.Inv(), -degree, Number.Mul)
	case t.op == Abs:
		value = value.Abs()
	case t.op == Max || t.op == Min:
		for _, arg := range t.args {
			if float64(v.exact[arg].Cmp(value)) == t.side() {
				value = *v.exact[arg]
			}
		}
	default:
		return nil
	}
	return &value
}

func (v *valuation) exactForm(p Poly) *Number {
	var sum Number
	for _, e := range p {
		if k, ok := e.Monomial.Single(); ok && !e.Coef.IsZero() {
			if v.exact[k] == nil {
				return nil
			}
			e.Coef = e.Coef.Mul(*v.exact[k])
		}
		sum = sum.Add(e.Coef)
	}
	return &sum
}

// of encloses a polynomial of degree 1.
func (v *valuation) of(p Poly) Interval {
	if len(v.exact) > 0 {
		if value := v.exactForm(p); value != nil {
			return value.Enclose()
		}
	}
	return rangeOf(p, v.box)
}

// miss returns the most by which a scalar constraint can be missed.
func (v *valuation) miss(r *row) float64 {
	value := v.of(r.form)
	switch {
	case r.relation == Equal:
		return value.Mag()
	case r.relation == Above && !(value.Lo > 0):
		return inf
	}
	return max(0, -value.Lo)
}

// eased returns a matrix constraint whose diagonal has grown by a share of its size. Beside
// a diagonal entry without any size, an entry that is no more than that share of its own goes.
func (v *valuation) eased(r *row, size func(Poly) float64, share float64) *row {
	eased, sized := &row{order: r.order}, map[int]bool{}
	for _, cell := range r.cells {
		if cell.Row == cell.Column && size(cell.Value) > 0 {
			sized[cell.Row], eased.cells = true, append(eased.cells, Cell{cell.Row, cell.Row, Constant(Float(share * size(cell.Value)))})
		}
	}
	for _, cell := range r.cells {
		if sized[cell.Row] && sized[cell.Column] || !(v.of(cell.Value).Mag() <= share*size(cell.Value)) {
			eased.cells = append(eased.cells, cell)
		}
	}
	return eased
}

func (v *valuation) isSemidefinite(r *row) bool {
	var exact []element[Number]
	var rough []element[Interval]
	for _, cell := range r.cells {
		if rough = append(rough, element[Interval]{cell.Row, cell.Column, v.of(cell.Value)}); len(v.exact) > 0 {
			if value := v.exactForm(cell.Value); value != nil {
				exact = append(exact, element[Number]{cell.Row, cell.Column, *value})
			}
		}
	}
	if len(exact) == len(rough) {
		return isSemidefinite(v.c, r.order, exact)
	}
	return isSemidefinite(v.c, r.order, rough)
}

// along returns an algebra in which variable j is curve(j, t), for a new term t in the given range.
func along[N Coefficient[N]](c *Checker, r Interval, curve func(j int, t Monomial) Polynomial[N]) (*algebra[N], Term) {
	t := c.unknown(r)
	a := &algebra[N]{c: c, opens: func(Term) bool { return true }, expanded: map[Term]Polynomial[N]{}}
	for j := range c.variables {
		a.expanded[Term(j)] = a.sum(scaled[N]{a.number(one), curve(j, t.Monomial())})
	}
	return a, t
}

// isInside applies Descartes' rule of signs to a hyperbolic constraint: with q(s) = p(s·x) of degree d, no
// coefficient of (1 + τ)ᵈ·q(1/(1 + τ)) has the opposite sign of q(0), so q has no zero in (0, 1). With
// endless, those of q itself have none, so q has no positive zero.
func isInside[N Coefficient[N]](c *Checker, r *row, x []N, endless bool) bool {
	defer c.restore(c.mark())
	a, s := along(c, nonnegative, func(j int, s Monomial) Polynomial[N] { return Polynomial[N]{{x[j], s}} })
	var q []N
	for _, e := range a.expand(r.form) {
		degree := 0
		for k, power := range e.Monomial.Powers() {
			need(k == s && power > 0, "a hyperbolic constraint is no polynomial")
			degree = power
		}
		q = append(q, make([]N, max(0, degree+1-len(q)))...)
		q[degree] = e.Coef
	}
	if len(q) == 0 || q[0].Enclose().has(0) {
		return false
	}
	for last := len(q) - 1; last > 0 && !endless; last-- { // Horner's shift of the reversed polynomial
		for i := 1; i <= last; i++ {
			q[i] = q[i].Add(q[i-1])
		}
	}
	return !slices.ContainsFunc(q, func(coef N) bool { return coef.Enclose().scale(sign(q[0].Enclose().Lo)).Lo < 0 })
}

// sizes returns a function that gives the size of the terms of a form: how much it changes,
// to first order, when every number and variable in it doubles, with no cancellation.
func (v *valuation) sizes() func(Poly) float64 {
	sizes := make([]float64, len(v.box))
	size := func(p Poly) (sum float64) {
		for _, e := range p {
			if k, ok := e.Monomial.Single(); ok {
				e.Coef.near *= sizes[k]
			}
			sum += math.Abs(e.Coef.near)
		}
		return sum
	}
	for k, r := range v.box {
		switch t := &v.c.terms[k]; t.op {
		case opLinear:
			sizes[k] = size(t.form)
		case opVariable:
			sizes[k] = r.Mag()
		default:
			sizes[k] = r.Mag()
			for i, partial := range t.partials(v.box, r) {
				if share := partial.Mag() * sizes[t.args[i]]; finite(share) {
					sizes[k] += share
				}
			}
		}
	}
	return size
}

// confirmPoints checks every point, and returns the scale of the objective.
func (c *Checker) confirmPoints() (scale float64) {
	worst, exact := 0.0, 0
	for i, p := range c.points {
		var miss, size float64
		check := func(exactly bool) func() { return func() { miss, size = c.confirmPoint(p, i == 0, exactly) } }
		// A solution far from the origin may have no float with a small residual, so an exact one next to it is enough.
		if p.exact != nil {
			if exact++; c.problem.Goal == Satisfy {
				continue
			}
		}
		if !c.attempt(check(false)) {
			check(true)()
		}
		if worst = max(worst, miss); i == 0 {
			scale = size
		}
	}
	which := map[bool]string{true: "the point", false: "each point"}[len(c.points) == 1]
	switch {
	case len(c.points) == 0:
	case exact == len(c.points):
		c.proved("A point that meets every constraint exactly lies within the tolerance of %s.", which)
	case worst == 0:
		c.proved("Every constraint holds at %s.", which)
	default:
		c.proved("No constraint is missed at %s by more than %.1g of the size of its terms.", which, worst)
		if exact == 0 || c.claim.Exact && c.points[0].exact == nil {
			c.unchecked("that a point which meets every constraint exactly lies next to " + which)
		}
	}
	if c.problem.Goal == Saddle {
		c.proved("At %s neither player can gain more than the tolerance, relative to the value or to %g.", which, cmp.Or(c.claim.Unit, 1))
	}
	if scale > 0 {
		return min(scale, 1)
	}
	return 1
}

// confirmPoint returns the greatest relative miss of a point, and the size of the objective's terms.
func (c *Checker) confirmPoint(p *candidate, first, exactly bool) (worst, scale float64) {
	box, exact := make([]Interval, len(p.x)), make([]*Number, len(p.x))
	for j, x := range p.x {
		box[j], exact[j] = point(x), &Number{near: x}
		need(finite(x) && c.inDomain(j, Float(x), 0), "the point leaves the domain of %s", c.variables[j].Name)
	}
	if !exactly {
		exact = nil
	}
	v, allowed := c.evaluate(box, exact, exactly), mostMiss
	if c.problem.Goal == Satisfy && c.claim.Tolerance > usualTolerance {
		allowed = c.claim.Tolerance
	}
	size, worst := v.sizes(), v.moved
	for i := range c.constraints {
		r, miss := &c.constraints[i], 0.0
		if r.kind == scalar {
			if amount := v.miss(r); amount > 0 {
				miss = amount / size(r.form)
				need(miss <= allowed, "the point misses %s by %.3g", lazy(func() string { return c.cite(i) }), amount)
			}
		} else {
			miss = c.confirmCone(v, i, size, allowed)
		}
		worst = max(worst, miss)
	}
	if c.problem.Goal == Satisfy {
		return worst, 1
	}
	value, scale := v.of(c.objective), size(c.objective)
	stated := ball(valueRounding * max(math.Abs(c.claim.Value), min(scale, 1))).shift(c.claim.Value)
	if exactly { // where terms cancel or a slope is steep, floating point loses more, but it must stay well within the tolerance
		stated = stated.Add(ball(min(c.claim.Tolerance*max(1, math.Abs(c.claim.Value))/10, max(valueRounding*scale, 2*value.radius()))))
		if c.problem.Goal != Saddle && finite(scale) { // a point that is better than claimed harms no status
			stated = stated.Add(Interval{-valueRounding * scale, 0}.scale(c.sense()))
		}
	}
	need(!first || finite(c.claim.Value) && (value.Within(stated) || exactly && !value.meet(stated).IsEmpty()),
		"the objective at the point is %v, and the claim is %v", value.Mid(), c.claim.Value)
	for player, least := range p.replies {
		gain := addUp(value.scale(float64(1-2*player)).Hi, -least)
		allowed := (c.claim.Tolerance + 2*lastDigits) * max(cmp.Or(c.claim.Unit, 1), value.Mag())
		need(c.problem.Goal != Saddle || gain <= allowed, "a player may still gain %.3g", gain)
	}
	return worst, scale
}

// confirmCone returns the relative miss that constraint i, which is not scalar, is shown to have at most.
func (c *Checker) confirmCone(v *valuation, i int, size func(Poly) float64, allowed float64) float64 {
	r := &c.constraints[i]
	if r.kind == unreadable {
		c.missing = cmp.Or(c.missing, &Missing{"no step shows that the point meets " + c.cite(i)})
		return 0
	} else if r.kind == semidefinite {
		if v.isSemidefinite(r) {
			return 0
		} else if miss := max(mostMatrixMiss, allowed); v.isSemidefinite(v.eased(r, size, miss)) {
			return miss
		}
	} else {
		x := make([]Number, len(c.variables))
		for _, miss := range [...]float64{0, mostOvershoot} {
			for j := range x {
				x[j] = Float(v.box[j].Lo).Mul(Float(1 - miss))
			}
			if isInside(c, r, x, false) {
				return miss
			}
		}
	}
	fail("the point misses %s", c.cite(i))
	return inf
}

// inDomain reports whether the domain of variable j holds all numbers within radius of x.
func (c *Checker) inDomain(j int, x Number, radius float64) bool {
	t := &c.terms[j]
	return x.Sub(Float(radius)).Cmp(c.declared[j][0]) >= 0 && x.Add(Float(radius)).Cmp(c.declared[j][1]) <= 0 &&
		(t.stride == 0 || radius == 0 && x.isWhole() && !(t.spin && x.IsZero()))
}
