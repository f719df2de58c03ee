package check

import "slices"

// Law concludes an identity or an inequality of the operation of a term, in terms that the proof supplies.
type Law struct {
	Term  Term
	Using []Term
}

func (s *Law) apply(c *Checker) {
	k, t := s.Term, &c.terms[s.Term]
	for _, j := range append(slices.Clip(s.Using), k) {
		need(c.isDefined(j), "t%d may be undefined", j)
	}
	if (t.op == Max || t.op == Min) && slices.Contains(t.args, s.Using[0]) {
		c.conclude(k.Poly().Minus(s.Using[0].Poly()).Scale(Float(t.side())), AtLeast)
		return
	}
	if t.op == "floor" || t.op == "ceil" {
		part := t.args[0].Poly().Minus(k.Poly()).Scale(Float(map[Op]float64{"floor": 1, "ceil": -1}[t.op]))
		c.conclude(part, AtLeast)
		c.conclude(Constant(one).Minus(part), Above)
		return
	}
	value := c.restate(t, s.Using)
	need(value != nil, "no law of %s fits these terms", t.op)
	c.conclude(k.Poly().Minus(value), Equal)
}

// is reports whether term k applies op to these operands.
func (c *Checker) is(k Term, op Op, operands ...Term) bool {
	return c.terms[k].op == op && slices.Equal(c.terms[k].args, operands)
}

// isMultiple reports whether term k is defined as a multiple of term j.
func (c *Checker) isMultiple(k Term, factor Number, j Term) bool {
	return c.is(k, opLinear, j) && len(c.terms[k].form) == 1 && c.terms[k].form[0].Coef.Cmp(factor) == 0
}

// restate returns t as a polynomial in the terms used, or nil.
func (c *Checker) restate(t *term, using []Term) Poly {
	if t.op == Log {
		return c.logarithm(&c.terms[t.args[0]], using)
	}
	j, other := using[0], &c.terms[using[0]]
	switch t.op {
	case Max: // the operand that its choice is known to be
		if place := c.box[j]; other.op == Choice && &c.terms[other.args[0]] == t && place.isPoint() {
			return t.args[int(place.Lo)].Poly()
		}
	case Exp: // exp(u)·exp(v), where its own operand is u + v
		if second := &c.terms[using[1]]; other.op == Exp && second.op == Exp &&
			isZero(c.flattening(nil), t.args[0].Poly().Minus(other.args[0].Poly()).Minus(second.args[0].Poly())) {
			return Poly{{one, other.self.Times(second.self)}}
		}
	case XLogX:
		if c.is(j, Log, t.args[0]) {
			return Poly{{one, other.self.Times(c.terms[t.args[0]].self)}}
		}
	case Min: // -max(-u, ...)
		if other.op == Max && slices.EqualFunc(other.args, t.args, func(a, b Term) bool { return c.isMultiple(a, Float(-1), b) }) {
			return j.Poly().Scale(Float(-1))
		}
	case Norm: // (Σ |u|ᵖ)^(1/p)
		p := t.parameters[0]
		isPower := func(e Entry[Number], u Term) bool {
			k, single := e.Monomial.Single()
			if !single || e.Coef.Cmp(one) != 0 || !c.terms[k].isPower(p) {
				return false
			}
			return c.is(c.terms[k].args[0], Abs, u) || p.isEven() && c.terms[k].args[0] == u
		}
		if other.isPower(p.Inv()) && slices.EqualFunc(c.terms[other.args[0]].form, t.args, isPower) {
			return j.Poly()
		}
	case Pow: // |u^q|^(p/q), where u is not negative or p is even; using[1] is u^q
		inner := &c.terms[using[1]]
		if c.is(using[1], Pow, t.args[0]) && other.isPower(t.parameters[0].Mul(inner.parameters[0].Inv())) &&
			c.is(other.args[0], Abs, using[1]) && (t.parameters[0].isEven() || c.box[t.args[0]].Lo >= 0) {
			return j.Poly()
		}
	case Power: // exp(y·log x); using[1] is log x
		if c.is(using[1], Log, t.args[0]) && other.op == Exp && c.is(other.args[0], Mul, t.args[1], using[1]) {
			return j.Poly()
		}
	}
	return nil
}

// logarithm returns the logarithm of t in the logarithms of its operands, or nil.
func (c *Checker) logarithm(t *term, logs []Term) Poly {
	if t.op == Exp {
		return t.args[0].Poly()
	}
	operands := t.args
	if t.op == Power {
		operands = operands[:1]
	}
	// Operands with logarithms are positive, so t is defined.
	if !slices.EqualFunc(logs, operands, func(j, u Term) bool { return c.is(j, Log, u) }) {
		return nil
	}
	switch t.op {
	case Mul:
		return logs[0].Poly().Plus(logs[1].Poly())
	case Div:
		return logs[0].Poly().Minus(logs[1].Poly())
	case Pow:
		return logs[0].Poly().Scale(t.parameters[0])
	case Power:
		return Poly{{one, logs[0].Monomial().Times(t.args[1].Monomial())}}
	}
	return nil
}

// Support concludes Hölder's inequality: a norm is at least the weighted sum of its operands, if the dual norm
// of the weights is at most 1.
type Support struct {
	Term    Term
	Weights []Number
}

func (s *Support) apply(c *Checker) {
	t, p := &c.terms[s.Term], s.Term.Poly()
	need(t.op == Norm && len(s.Weights) == len(t.args), "t%d is no norm with an operand for each weight", s.Term)
	q := t.parameters[0].Mul(t.parameters[0].Sub(one).Inv())
	var total Number
	for i, w := range s.Weights {
		size := w.Mul(w)
		if q.Cmp(Float(2)) != 0 {
			size = Float(w.Enclose().abs().power(q).Hi)
		}
		total, p = total.Add(size), append(p, Entry[Number]{w.Neg(), t.args[i].Monomial()})
	}
	need(total.Cmp(one) <= 0, "the weights lie outside the unit ball of the dual norm")
	c.conclude(p, AtLeast)
}

func isZero(a *algebra[Number], p Poly) bool {
	return len(a.sum(scaled[Number]{one, a.expand(p)})) == 0
}

// Values concludes the equation Π (term - v) = 0, over the values v from From to To that a whole term can have.
type Values struct {
	Term     Term
	From, To float64
}

func (s *Values) apply(c *Checker) {
	t, ends := &c.terms[s.Term], Interval{s.From, s.To}
	need(t.stride > 0 && c.box[s.Term].Within(ends) && Float(s.From).isWhole() && ends.Mag() < largestWhole && s.To-s.From < MaxDegree,
		"t%d is not one of a few whole numbers from %v to %v", s.Term, s.From, s.To)
	product := Constant(one)
	for v := s.From; v <= s.To; v++ {
		if v != 0 || !t.spin {
			product = c.exact.plain.times(product, Poly{{one, t.self}, {Float(-v), ""}})
		}
	}
	c.conclude(product, Equal)
}

// Minor concludes that a principal minor of a semidefinite constraint is not negative:
// Mᵢᵢ·Mⱼⱼ - Mᵢⱼ² for rows i > j, and Mᵢᵢ for i = j.
type Minor struct{ Constraint, Row, Column int }

func (s *Minor) apply(c *Checker) {
	m, a, i, j := c.matrix(s.Constraint), c.exact.plain, s.Row, s.Column
	minor := m[[2]int{i, i}]
	if i != j {
		minor = a.times(minor, m[[2]int{j, j}]).Minus(a.power(m[[2]int{i, j}], 2))
	}
	c.conclude(minor, AtLeast)
}

// Substitute makes expansion replace a term by what an equation makes it. The equation is linear in the term.
type Substitute struct {
	Term     Term
	Equation Fact
}

func (s *Substitute) apply(c *Checker) {
	f := &c.facts[s.Equation]
	var slope Number
	rest := Poly{}
	for _, e := range f.poly {
		if e.Monomial == c.terms[s.Term].self {
			slope = slope.Add(e.Coef)
		} else {
			rest = append(rest, e)
		}
	}
	need(f.relation == Equal && !slope.IsZero(), "f%d is no equation that can be solved for t%d", s.Equation, s.Term)
	c.substitute(s.Term, rest.Scale(slope.Inv().Neg()))
}

func (c *Checker) substitute(k Term, value Poly) {
	was := c.terms[k].value
	c.terms[k].value = value
	c.onUndo(func() { c.terms[k].value = was })
	c.outdate(k)
}

// outdate drops all expansions if they may have used what term k expanded to.
func (c *Checker) outdate(k Term) {
	if exact, rough := c.exact.expanding, c.rough.expanding; exact.expanded[k] != nil || rough.expanded[k] != nil {
		exact.expanded, rough.expanded = nil, nil
	}
}

// Same says that two terms are one operation on equal operands, and makes expansion replace Term by Other. At each
// place the operand of Term less that of Other expands to 0, or is the polynomial of one of the equations.
type Same struct {
	Term, Other Term
	Equations   []Fact `proof:"optional"`
	// Scales, for a homogeneous operation, has a factor for each operand of Other, and last one for Other itself.
	Scales []Number `proof:"optional"`
}

func (s *Same) apply(c *Checker) {
	t, other, scales := &c.terms[s.Term], &c.terms[s.Other], s.Scales
	need(t.op == other.op && t.op != opVariable && t.op != opLinear && t.op != Choice && len(t.args) == len(other.args) &&
		slices.EqualFunc(t.parameters, other.parameters, Number.equals), "t%d and t%d are not the same operation", s.Term, s.Other)
	need(c.isDefined(s.Term), "t%d may be undefined", s.Term)
	if len(scales) == 0 {
		scales = slices.Repeat([]Number{one}, len(t.args)+1)
	} else {
		need(len(scales) == len(t.args)+1 && t.isHomogeneous(scales), "the scales do not suit the operation")
	}
	for i, arg := range t.args {
		difference := arg.Poly().Minus(other.args[i].Poly().Scale(scales[i]))
		says := func(f Fact) bool {
			return c.facts[f].relation == Equal && isZero(c.exact.plain, c.facts[f].poly.Minus(difference))
		}
		need(isZero(c.exact.plain, difference) || slices.ContainsFunc(s.Equations, says) || isZero(c.exact.expanding, difference),
			"t%d and t%d are not shown to be equal", arg, other.args[i])
		c.restrict(other.args[i], c.box[arg].div(scales[i].Enclose()))
	}
	scale := scales[len(t.args)]
	c.setDefined(s.Other)
	c.restrict(s.Other, c.box[s.Term].div(scale.Enclose()))
	c.substitute(s.Term, s.Other.Poly().Scale(scale))
}

// isHomogeneous reports whether t grows by the last factor when its operands grow by the others.
func (t *term) isHomogeneous(factors []Number) bool {
	first, last := factors[0], factors[len(factors)-1]
	if slices.ContainsFunc(factors, Number.IsZero) {
		return false
	}
	switch t.op {
	case Mul:
		return first.Mul(factors[1]).equals(last)
	case Div:
		return last.Mul(factors[1]).equals(first)
	case Abs, Max, Min, Norm:
		return last.Sign() > 0 && !slices.ContainsFunc(factors, func(f Number) bool { return !f.equals(last) })
	case Pow:
		above, below := t.ratio()
		if above < 0 {
			above, first = -above, first.Inv()
		}
		return (below == 1 || first.Sign() > 0 && last.Sign() > 0) && raise(first, above, Number.Mul).equals(raise(last, below, Number.Mul))
	}
	return false
}
