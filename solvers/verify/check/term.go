package check

import (
	"math"
	"math/bits"
	"slices"
)

// A Term is a real number that depends on the point: a variable, or one operation on earlier terms.
// Terms are numbered from 0 in the order of their definitions.
type Term int32

// Linear defines a term as a polynomial of degree 1 in earlier ones.
type Linear struct {
	Form Poly
	Held bool `proof:"optional"` // expansion leaves it as it is
}

// Apply defines a term as an operation on earlier ones. Where the
// operation is undefined, nothing is known of the term.
type Apply struct {
	Op         Op
	Operands   []Term
	Parameters []Number `proof:"optional"`
}

type term struct {
	op         Op
	args       []Term // of a linear term, those in its form
	form       Poly
	parameters []Number
	f          *function // nil unless it is a function of one operand
	self       Monomial

	held    bool
	value   Poly // if not nil, what expansion puts in its place
	defined bool // it obeys its definition at the point, whatever the ranges say
	nonzero bool

	// A term with a stride is its origin plus a multiple of that. Both are whole.
	origin, stride float64
	binary, spin   bool

	equation *fact // its definition, once a step has used it
}

func (s *Linear) apply(c *Checker) {
	t := term{op: opLinear, form: s.Form, held: s.Held}
	for _, e := range s.Form {
		if e.Monomial != "" {
			k, ok := e.Monomial.Single()
			need(ok, "a linear term has a product in it")
			t.args = append(t.args, k)
		}
	}
	if origin, stride, ok := c.lattice(s.Form); ok && origin.isWhole() && stride.isWhole() {
		if t.stride = 1; origin.Enclose().Mag() < largestWhole && stride.near < largestWhole && !stride.IsZero() {
			t.origin, t.stride = origin.near, stride.near
		}
	}
	c.define(t)
}

func (s *Apply) apply(c *Checker) {
	t := term{op: s.Op, args: s.Operands, parameters: s.Parameters, f: functions[s.Op]}
	operands, parameters, keepsWhole := 1, 0, s.Op == Abs
	switch s.Op {
	case Pow:
		t.f, parameters = powerFunction(s.Parameters[0]), 1
		keepsWhole = s.Parameters[0].isWhole() && s.Parameters[0].Sign() > 0
	case ExpBase:
		t.f, parameters = exponentialFunction(s.Parameters[0]), 1
	case Piecewise:
		t.f, parameters = piecewiseFunction(s.Parameters), len(s.Parameters)
	case Mul, Div, Power, Atan2:
		operands, keepsWhole = 2, s.Op == Mul
	case Max, Min:
		operands, keepsWhole = max(len(t.args), 1), true
	case Choice:
		operands, t.stride = len(t.args), 1
		need(c.section != nil && c.is(t.args[0], Max, t.args[1:]...), "a choice needs a maximum and its operands, in a section")
	case Norm:
		operands, parameters = max(len(t.args), 1), 1
		need(s.Parameters[0].Cmp(one) > 0 && !s.Parameters[0].isInf(), "a norm needs a finite p above 1")
	default:
		need(t.f != nil, "the operation %q is unknown", s.Op)
	}
	need(len(t.args) == operands && len(t.parameters) == parameters, "%s has the wrong number of operands or parameters", s.Op)
	if keepsWhole && !slices.ContainsFunc(t.args, func(k Term) bool { return c.terms[k].stride == 0 }) || t.isStairs() {
		t.stride = 1
	}
	c.define(t)
}

func (t *term) isStairs() bool { return t.op == "floor" || t.op == "ceil" || t.op == "sign" }

// isPower reports whether t is its operand to the power p.
func (t *term) isPower(p Number) bool { return t.op == Pow && t.parameters[0].Cmp(p) == 0 }

// degree returns the exponent of a power, if it is a whole number that a monomial can have, and otherwise 0.
func (t *term) degree() int {
	if t.op == Pow && t.parameters[0].isWhole() && math.Abs(t.parameters[0].near) <= MaxDegree {
		return int(t.parameters[0].near)
	}
	return 0
}

// ratio returns the exponent of a power as a fraction.
func (t *term) ratio() (above, below int) {
	p := t.parameters[0].Rat()
	need(p.Num().BitLen() <= bits.Len(MaxDegree) && p.Denom().BitLen() <= bits.Len(MaxDegree), "an exponent is no short fraction")
	return int(p.Num().Int64()), int(p.Denom().Int64())
}

// define appends a term, with the range that its definition gives it.
func (c *Checker) define(t term) Term {
	k := Term(len(c.terms))
	need(k < MaxTerms, "there are more than %d terms, which is the limit", MaxTerms)
	for _, arg := range t.args {
		need(arg >= 0 && arg < k, "the term t%d is not defined yet", arg)
	}
	t.self = k.Monomial()
	c.terms, c.box = append(c.terms, t), append(c.box, entire)
	if t.op != opVariable && c.isDefined(k) {
		c.restrict(k, c.terms[k].image(c.box))
	}
	c.terms[k].binary = t.stride > 0 && c.box[k].Within(Interval{0, 1})
	c.terms[k].spin = t.spin || t.stride == 2 && math.Mod(t.origin, 2) != 0 && c.box[k].Within(unit)
	return k
}

// unknown appends a term of which only a range is known.
func (c *Checker) unknown(r Interval) Term {
	k := c.define(term{op: opVariable})
	c.restrict(k, r)
	return k
}

// image encloses the values of t, where it is defined, from the ranges of all terms.
func (t *term) image(box []Interval) Interval {
	if t.op == opLinear {
		return rangeOf(t.form, box)
	}
	u := box[t.args[0]]
	switch t.op {
	case Mul:
		return u.Mul(box[t.args[1]])
	case Div:
		return u.div(box[t.args[1]])
	case Power:
		return generalPower(u, box[t.args[1]], t.args[0] == t.args[1])
	case Atan2:
		return angle(u, box[t.args[1]])
	case Choice:
		return Interval{0, float64(len(t.args) - 2)}
	case Max, Min:
		top := Interval{-inf, -inf}
		for _, arg := range t.args {
			u = box[arg].scale(t.side())
			top = Interval{max(top.Lo, u.Lo), max(top.Hi, u.Hi)}
		}
		return top.scale(t.side())
	case Norm:
		sum, largest := Interval{}, Interval{}
		for _, arg := range t.args {
			u = box[arg].abs()
			sum, largest = sum.Add(u.power(t.parameters[0])), Interval{max(largest.Lo, u.Lo), addUp(largest.Hi, u.Hi)}
		}
		return sum.power(t.parameters[0].Inv()).meet(largest)
	}
	return t.f.image(u)
}

// side is 1 for a maximum and -1 for a minimum.
func (t *term) side() float64 {
	if t.op == Min {
		return -1
	}
	return 1
}

// holds reports whether t is defined all over a box.
func (t *term) holds(box []Interval) bool {
	switch {
	case t.op == Div:
		return !box[t.args[1]].has(0)
	case t.op == Power:
		x, y := box[t.args[0]], box[t.args[1]]
		return x.Lo > 0 || (x.Lo >= 0 || y.isPoint() && Float(y.Lo).isWhole()) && (y.Lo >= 0 || !x.has(0))
	case t.op == "tan":
		return t.f.isContinuous(box[t.args[0]])
	}
	return t.f == nil || t.f.holds(box[t.args[0]])
}

// isDefined reports whether term k is known to obey its definition at the point.
func (c *Checker) isDefined(k Term) bool {
	switch t := &c.terms[k]; {
	case t.defined || t.holds(c.box):
		return true
	case t.op == Div:
		return c.isNonzero(t.args[1], shallow)
	default:
		return t.f != nil && t.f.pole && c.box[t.args[0]].Within(t.f.domain) && c.isNonzero(t.args[0], shallow)
	}
}

// shallow is how far isNonzero looks into products.
const shallow = 4

// factors returns terms that are all other than 0 exactly if t is, or nil.
func (t *term) factors() []Term {
	if t.op == Mul || t.op == Abs || t.degree() > 0 || t.op == opLinear && len(t.form) == 1 && !t.form[0].Coef.IsZero() {
		return t.args
	}
	return nil
}

func (c *Checker) isNonzero(k Term, depth int) bool {
	t := &c.terms[k]
	if t.nonzero || !c.box[k].has(0) || t.op == Exp {
		return true
	} else if t.op == Div && depth > 0 {
		return c.isNonzero(t.args[0], depth-1) && c.isNonzero(t.args[1], depth-1)
	}
	return depth > 0 && t.factors() != nil && !slices.ContainsFunc(t.factors(), func(j Term) bool { return !c.isNonzero(j, depth-1) })
}

func (c *Checker) setNonzero(k Term) {
	if !c.terms[k].nonzero {
		c.terms[k].nonzero = true
		c.onUndo(func() { c.terms[k].nonzero = false })
		for _, j := range c.terms[k].factors() {
			c.setNonzero(j)
		}
	}
}

// setDefined records that term k obeys its definition, and what that says of it and of its operands.
func (c *Checker) setDefined(k Term) {
	t := &c.terms[k]
	if t.defined || t.op == opVariable || t.holds(c.box) && t.op != Div && (t.f == nil || !t.f.pole) {
		return
	}
	t.defined = true
	c.outdate(k)
	c.onUndo(func() { c.terms[k].defined = false })
	if t.f != nil {
		c.restrict(t.args[0], t.f.domain)
	}
	if t.op == Div || t.f != nil && t.f.pole {
		c.setNonzero(t.args[len(t.args)-1])
	}
	c.restrict(k, t.image(c.box))
}

// restrict narrows the range of term k to r. If nothing is left, the case is closed.
func (c *Checker) restrict(k Term, r Interval) {
	if r = c.clip(k, r); r.IsEmpty() {
		c.closed = true
	} else if r != c.box[k] {
		c.trail = append(c.trail, Range{k, c.box[k]})
		c.box[k] = r
	}
}

// clip encloses the values in r that term k can have.
func (c *Checker) clip(k Term, r Interval) Interval {
	t := &c.terms[k]
	if r = r.meet(c.box[k]); t.stride == 0 || r.IsEmpty() {
		return r
	}
	atMost := func(v, origin float64) float64 {
		if v = math.Floor(v); t.stride == 1 {
			return v
		}
		return min(v, addUp(origin, mulUp(math.Floor(divUp(addUp(v, -origin), t.stride)), t.stride)))
	}
	return r.meet(Interval{0 - atMost(-r.Lo, -t.origin), atMost(r.Hi, t.origin)})
}

// lattice returns an origin and a stride such that p is the origin plus a whole multiple of the stride.
// It needs a polynomial in whole terms, in each of which it puts origin + stride·n.
func (c *Checker) lattice(p Poly) (origin, stride Number, ok bool) {
	var parts []scaled[Number]
	for _, e := range p {
		product := Constant(one)
		for k, power := range e.Monomial.Powers() {
			t := &c.terms[k]
			if t.stride == 0 || power < 0 {
				return origin, stride, false
			}
			product = c.exact.plain.times(product, c.exact.plain.power(Poly{{Float(t.origin), ""}, {Float(t.stride), t.self}}, power))
		}
		parts = append(parts, scaled[Number]{e.Coef, product})
	}
	for _, e := range c.exact.plain.sum(parts...) {
		if e.Monomial == "" {
			origin = e.Coef
		} else {
			stride = gcd(stride, e.Coef)
		}
	}
	return origin, stride, true
}

// below returns the terms that a polynomial depends on, in rising order. It does not look into leaves, which may be nil.
func (c *Checker) below(leaves func(Term) bool, polys ...Poly) []Term {
	c.seen = append(c.seen, make([]int, max(0, len(c.terms)-len(c.seen)))...)
	c.stamp++
	var list []Term
	visit := func(k Term) {
		if _ = c.terms[k]; c.seen[k] != c.stamp {
			c.seen[k], list = c.stamp, append(list, k)
		}
	}
	for _, p := range polys {
		for _, e := range p {
			for k := range e.Monomial.Powers() {
				visit(k)
			}
		}
	}
	for i := 0; i < len(list); i++ {
		if leaves == nil || !leaves(list[i]) {
			for _, arg := range c.terms[list[i]].args {
				visit(arg)
			}
		}
	}
	slices.Sort(list)
	return list
}
