package check

import (
	"math"
	"slices"
)

// A Range says that a term lies in an interval. An empty one says that the case has no point.
type Range struct {
	Term Term
	Interval
}

// A Narrowing is a step that concludes ranges. Each follows from the ranges before the step.
type Narrowing interface {
	Record
	// Claims returns the step's list of ranges.
	Claims() *[]Range
	// implies returns the ranges that the step's reason gives. A term may have several.
	implies(c *Checker) []Range
}

// nothing is what a reason implies that leaves no point.
var nothing = []Range{{0, empty}}

// follow reports the first claim that the implied ranges do not back, or -1.
func (c *Checker) follow(claims, implied []Range) int {
	if len(claims) > 1 {
		slices.SortStableFunc(implied, func(a, b Range) int { return int(a.Term - b.Term) })
	}
	for _, r := range implied {
		if r.IsEmpty() {
			return -1
		}
	}
	return slices.IndexFunc(claims, func(claim Range) bool {
		known, first := entire, 0
		if len(claims) > 1 {
			first, _ = slices.BinarySearchFunc(implied, claim.Term, func(r Range, k Term) int { return int(r.Term - k) })
		}
		for _, r := range implied[first:] {
			if r.Term == claim.Term {
				known = known.meet(r.Interval)
			} else if len(claims) > 1 {
				break
			}
		}
		return !c.clip(claim.Term, known).Within(claim.Interval)
	})
}

func (c *Checker) narrow(claims, implied []Range) {
	if i := c.follow(claims, implied); i >= 0 {
		fail("it does not follow that t%d lies in [%v, %v]", claims[i].Term, claims[i].Lo, claims[i].Hi)
	}
	for _, r := range claims {
		if len(c.terms) == 0 && r.IsEmpty() {
			c.closed = true
		} else {
			c.restrict(r.Term, r.Interval)
		}
	}
}

// solveFor returns the range that p leaves to each of its single terms, when the value of p lies in allowed.
func solveFor(p Polynomial[Interval], allowed Interval, box []Interval) []Range {
	// The entries before and after each are summed apart, so that its own cannot drown them.
	after := make([]Interval, len(p)+1)
	for i, e := range slices.Backward(p) {
		after[i] = after[i+1].Add(e.Coef.Mul(e.Monomial.rangeOver(box)))
	}
	if after[0].meet(allowed).IsEmpty() {
		return nothing
	}
	implied := make([]Range, 0, len(p))
	for i, e := range p {
		if k, ok := e.Monomial.Single(); ok && !e.Coef.has(0) {
			implied = append(implied, Range{k, allowed.sub(after[i+1]).div(e.Coef)})
		}
		allowed = allowed.sub(e.Coef.Mul(e.Monomial.rangeOver(box)))
	}
	return implied
}

// Bound narrows terms by a weighted sum of facts, in which no term is expanded.
type Bound struct {
	Parts  []Part
	Ranges []Range
}

// Claims implements Narrowing.
func (s *Bound) Claims() *[]Range { return &s.Ranges }

func boundsBy[N Coefficient[N]](a *algebra[N], parts []Part) []Range {
	rest, relation := a.remainder(&Add{Parts: parts})
	rough, allowed := make(Polynomial[Interval], len(rest)), Interval{-inf, 0}
	for i, e := range rest {
		rough[i] = Entry[Interval]{e.Coef.Enclose(), e.Monomial}
	}
	if relation == Equal {
		allowed.Lo = 0
	}
	return solveFor(rough, allowed, a.c.box)
}

func (s *Bound) implies(c *Checker) []Range { return boundsBy(c.exact.plain, s.Parts) }

func (s *Bound) apply(c *Checker) {
	implied := boundsBy(c.rough.plain, s.Parts)
	if c.follow(s.Ranges, implied) >= 0 {
		implied = s.implies(c)
	}
	c.narrow(s.Ranges, implied)
}

// Narrow narrows a term and its operands by its definition.
type Narrow struct {
	Term   Term
	Ranges []Range
}

// Claims implements Narrowing.
func (s *Narrow) Claims() *[]Range { return &s.Ranges }

func (s *Narrow) implies(c *Checker) []Range {
	k, box := s.Term, c.box
	t := &c.terms[k]
	need(t.op != opVariable && c.isDefined(k), "t%d has no definition, or may be undefined", k)
	if t.op == opLinear {
		p, _ := c.rough.plain.fact(c.definition(k))
		return solveFor(p, Interval{}, box)
	}
	w := t.image(box).meet(box[k])
	if w.IsEmpty() {
		return nothing
	}
	implied, u := []Range{{k, w}}, t.args[0]
	switch t.op {
	case Mul:
		return append(implied, factorOf(u, box[t.args[1]], w, box), factorOf(t.args[1], box[u], w, box))
	case Div:
		return append(implied, Range{u, w.Mul(box[t.args[1]])}, factorOf(t.args[1], w, box[u], box))
	case Max, Min:
		w = w.scale(t.side())
		reaching := slices.DeleteFunc(slices.Clone(t.args), func(j Term) bool { return box[j].scale(t.side()).Hi < w.Lo })
		for _, arg := range t.args {
			implied = append(implied, Range{arg, Interval{-inf, w.Hi}.scale(t.side())})
		}
		if len(slices.Compact(reaching)) == 1 {
			implied = append(implied, Range{reaching[0], w.scale(t.side())})
		}
	case Choice:
		places, values := empty, empty
		for place, arg := range t.args[1:] {
			if both := box[arg].meet(box[u]); w.has(float64(place)) && !both.IsEmpty() {
				places, values = places.hull(point(float64(place))), values.hull(both)
			}
		}
		if implied = append(implied, Range{k, places}, Range{u, values}); places.isPoint() {
			implied = append(implied, Range{t.args[1+int(places.Lo)], values})
		}
	case Norm:
		for _, arg := range t.args {
			implied = append(implied, Range{arg, ball(w.Hi)})
		}
	case Power:
		x, y := powerOperands(box[u], box[t.args[1]], w)
		implied = append(implied, Range{u, x}, Range{t.args[1], y})
	case Atan2:
		y, x, angles := angleOperands(box[u], box[t.args[1]], w)
		implied = append(implied, Range{k, angles}, Range{u, y}, Range{t.args[1], x})
	}
	if t.f != nil {
		implied = append(implied, Range{u, t.f.domain})
	}
	if t.f != nil && t.f.preimage != nil {
		implied = append(implied, Range{u, t.f.preimage(w, box[u])})
	}
	return implied
}

// factorOf returns the range of term k, whose product with a number of other lies in product.
func factorOf(k Term, other, product Interval, box []Interval) Range {
	if other.has(0) && product.has(0) {
		return Range{k, entire}
	}
	positive, negative := product.div(other.meet(nonnegative)), product.div(other.meet(nonnegative.Neg()))
	return Range{k, box[k].meet(positive).hull(box[k].meet(negative))}
}

func (s *Narrow) apply(c *Checker) {
	implied := s.implies(c)
	if t := &c.terms[s.Term]; t.op != opLinear && t.op != Choice && c.follow(s.Ranges, implied) >= 0 {
		for _, claim := range s.Ranges {
			if slices.Contains(t.args, claim.Term) && c.excludes(s.Term, claim) {
				implied = append(slices.Clip(implied), claim)
			}
		}
	}
	c.narrow(s.Ranges, implied)
}

// excludes reports whether the values of an operand that a claim leaves out all take term k out of its range.
func (c *Checker) excludes(k Term, claim Range) bool {
	u, was := claim.Term, c.box[claim.Term]
	misses := func(x Interval) bool {
		if x = c.clip(u, x); x.IsEmpty() {
			return true
		}
		defer func() { c.box[u] = was }()
		c.box[u] = x
		return c.terms[k].image(c.box).meet(c.box[k]).IsEmpty()
	}
	avoids := func(x Interval) bool {
		return misses(x) || misses(x.meet(nonnegative)) && misses(x.meet(nonnegative.Neg()))
	}
	lo, hi := claim.Lo, claim.Hi
	if claim.IsEmpty() {
		return avoids(entire)
	} else if c.terms[u].stride > 0 {
		lo, hi = addUp(math.Ceil(lo), -1), addDown(math.Floor(hi), 1)
	}
	return (claim.Lo <= was.Lo || avoids(Interval{-inf, lo})) && (claim.Hi >= was.Hi || avoids(Interval{hi, inf}))
}

// Curve concludes the fact Weight·f + Slope·u + Offset >= 0, where the term f is a function of its one operand u.
// The breaks cut the range of u into pieces, on each of which it is seen at once.
type Curve struct {
	Term                  Term
	Weight, Slope, Offset Number
	Breaks                []float64 `proof:"optional"`
}

func (s *Curve) apply(c *Checker) {
	t := &c.terms[s.Term]
	need(t.f != nil && c.isDefined(s.Term), "t%d is no function of one operand, or may be undefined", s.Term)
	x := c.box[t.args[0]].meet(t.f.domain)
	from := x.Lo
	for _, to := range append(slices.Clip(s.Breaks), x.Hi) {
		need(c.Holds(s, Interval{from, to}.meet(x)), "the inequality is not shown between %v and %v", from, to)
		from = max(from, to)
	}
	c.conclude(Poly{{s.Weight, t.self}, {s.Slope, c.terms[t.args[0]].self}, {s.Offset, ""}}, AtLeast)
}

// Holds reports whether the inequality of a curve is seen at once on a piece of its operand's range.
func (c *Checker) Holds(s *Curve, x Interval) bool {
	t := &c.terms[s.Term]
	if x = c.clip(t.args[0], x); x.IsEmpty() {
		return true
	}
	f, weight, slope := t.f, s.Weight.Enclose(), s.Slope.Enclose()
	// over encloses the left side where f is defined; at is for an end, where f must be defined.
	over := func(x Interval) Interval {
		if values := f.image(x); !values.IsEmpty() {
			return values.Mul(weight).Add(x.Mul(slope)).Add(s.Offset.Enclose())
		}
		return empty
	}
	at := func(end float64) Interval {
		if !finite(end) || !f.holds(point(end)) {
			return entire
		}
		return over(point(end))
	}
	rate := func(x Interval) Interval {
		if slopes := f.slope(x); !slopes.IsEmpty() {
			return slopes.Mul(weight).Add(slope)
		}
		return entire
	}
	if over(x).Lo >= 0 {
		return true
	}
	lo, hi := at(x.Lo), at(x.Hi)
	if c.terms[t.args[0]].stride > 0 && addUp(x.Hi, -x.Lo) <= 1 && lo.Lo >= 0 && hi.Lo >= 0 {
		return true
	}
	// Only the inside of the piece must be free of poles and jumps, and only its slopes count.
	inside := x
	if t.op == Abs || t.op == Piecewise || t.isStairs() { // they have no kink or jump between a float and the next
		inside = x.meet(Interval{up(x.Lo), down(x.Hi)})
	}
	if t.isStairs() {
		return !inside.IsEmpty() && !Float(inside.Lo).isWhole() && !Float(inside.Hi).isWhole() && lo.Lo >= 0 && hi.Lo >= 0 &&
			f.image(inside).Mul(weight).Add(x.Mul(slope)).Add(s.Offset.Enclose()).Lo >= 0
	}
	if inside.IsEmpty() || f.pole && x.Lo < 0 && x.Hi > 0 || f.breaks != nil && f.breaks(x) {
		return false
	}
	rates, bend := rate(inside), f.bend(inside).Mul(weight)
	tangent := func(value Interval, end float64) bool {
		return finite(end) && value.Add(rate(point(end)).meet(rates).Mul(x.shift(-end))).Lo >= 0
	}
	return rates.Lo >= 0 && lo.Lo >= 0 || rates.Hi <= 0 && hi.Lo >= 0 || bend.Hi <= 0 && lo.Lo >= 0 && hi.Lo >= 0 ||
		bend.Lo >= 0 && (tangent(lo, x.Lo) || tangent(hi, x.Hi)) ||
		x.IsBounded() && at(x.Mid()).Add(rates.Mul(x.shift(-x.Mid()))).Lo >= 0
}
