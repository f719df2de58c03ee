package check

import (
	"maps"
	"math"
	"slices"
)

// The steps of this file rest on the duality of cones: a point of a cone, weighted by a point of its dual, is not negative.
// The definition of a term puts it and its operands in the cone. The multipliers are polynomials, so that they can be
// solutions which are only enclosed, and they must lie in the dual for all values in their ranges.

// Hoelder concludes Weight·Term + Σ Slopes[i]·u[i] >= 0 for a norm of the u[i], if the dual norm of the slopes is at most the weight.
type Hoelder struct {
	Term   Term
	Weight Poly
	Slopes []Poly
}

func (s *Hoelder) apply(c *Checker) {
	t := &c.terms[s.Term]
	need(t.op == Norm && len(s.Slopes) == len(t.args), "t%d is no norm with an operand for each slope", s.Term)
	q, weight := t.parameters[0].Mul(t.parameters[0].Sub(one).Inv()), c.multiplier(s.Weight)
	operands, total := []Poly{s.Term.Poly()}, Interval{}
	need(weight.Lo > 0, "the weight is not positive")
	for i, slope := range s.Slopes {
		operands, total = append(operands, t.args[i].Poly()), total.Add(point(c.multiplier(slope).div(weight).Mag()).power(q))
	}
	need(total.Hi <= 1, "the slopes lie outside the dual cone")
	c.concludeWeighted(append([]Poly{s.Weight}, s.Slopes...), operands, Number{})
}

// multiplier returns the range of one.
func (c *Checker) multiplier(p Poly) Interval {
	c.requirePolynomial(p)
	c.work(len(p))
	r := rangeOf(p, c.box)
	need(r.IsBounded(), "a multiplier is unbounded")
	return r
}

func (c *Checker) concludeWeighted(multipliers, operands []Poly, offset Number) {
	need(!offset.isInf(), "a number is not finite")
	sum := Constant(offset)
	for i, z := range multipliers {
		sum = append(sum, c.exact.plain.times(z, operands[i])...)
	}
	c.conclude(sum, AtLeast)
}

// Exponential concludes z₀·a + z₁·b + z₂·c >= 0 for its three multipliers,
// where b·exp(rate·a/b) = factor·c. With t for the term:
//
//	t              a    b   c   rate    factor
//	exp(u), kᵘ     u    1   t   log k
//	log(u)         t    1   u
//	u·log(k·u)     -t   u   1           1/k
//	u·log(u/v)     -t   u   v
//	u·log(v/u)     t    u   v
type Exponential struct {
	Term        Term
	Multipliers []Poly
}

func (s *Exponential) apply(c *Checker) {
	need(c.isDefined(s.Term) && len(s.Multipliers) == 3, "t%d may be undefined, or does not have three multipliers", s.Term)
	t, own, rate, factor := &c.terms[s.Term], s.Term.Poly(), point(1), point(1)
	var operands []Poly
	switch t.op {
	case ExpBase:
		rate = t.parameters[0].Enclose().log()
		fallthrough
	case Exp:
		operands = []Poly{t.args[0].Poly(), Constant(one), own}
	case Log:
		operands = []Poly{own, Constant(one), t.args[0].Poly()}
	case Mul:
		if operands, factor = c.entropy(own, t.args[0], t.args[1]); operands == nil {
			operands, factor = c.entropy(own, t.args[1], t.args[0])
		}
	}
	need(operands != nil && !rate.has(0), "t%d is no exponential, logarithm or entropy", s.Term)
	// With p and q for these two, q·exp(r) - p·r is at least p·(1 + log(q/p)).
	p, q := c.multiplier(s.Multipliers[0]).div(rate).Neg(), c.multiplier(s.Multipliers[2]).div(factor)
	need(p.Lo > 0 && q.Lo > 0 && p.Mul(q.div(p).log().shift(1)).Add(c.multiplier(s.Multipliers[1])).Lo >= 0,
		"the multipliers lie outside the dual cone")
	c.concludeWeighted(s.Multipliers, operands, Number{})
}

// entropy returns the operands and the factor of the cone of t = u·log, or nil.
func (c *Checker) entropy(t Poly, u, log Term) (operands []Poly, factor Interval) {
	if c.terms[log].op != Log || !c.isDefined(log) {
		return nil, factor
	}
	k, minus := c.terms[log].args[0], t.Scale(Float(-1))
	switch inner := &c.terms[k]; {
	case k == u:
		return []Poly{minus, u.Poly(), Constant(one)}, point(1)
	case c.is(k, opLinear, u) && len(inner.form) == 1 && inner.form[0].Coef.Sign() > 0:
		return []Poly{minus, u.Poly(), Constant(one)}, inner.form[0].Coef.Inv().Enclose()
	// A quotient with a logarithm is positive, so the sign of one side is that of the other.
	case inner.op != Div || !c.isDefined(k) || max(c.box[inner.args[0]].Lo, c.box[inner.args[1]].Lo) < 0:
	case inner.args[0] == u:
		return []Poly{minus, u.Poly(), inner.args[1].Poly()}, point(1)
	case inner.args[1] == u:
		return []Poly{t, u.Poly(), inner.args[0].Poly()}, point(1)
	}
	return nil, factor
}

// Gibbs concludes Σ Shares[i]·(Term - u[i]) + Offset >= 0, where the term is the logarithm of a sum that expands to
// positive multiples of the exponentials exp(u[i]). The constant 1 may be one of them, with u = 0.
type Gibbs struct {
	Term         Term
	Exponentials []Monomial
	Shares       []Poly
	Offset       Number
}

func (s *Gibbs) apply(c *Checker) {
	t := &c.terms[s.Term]
	need(t.op == Log && c.isDefined(s.Term) && len(s.Shares) == len(s.Exponentials), "t%d is no logarithm, or may be undefined", s.Term)
	weights := map[Monomial]Number{}
	for _, e := range c.exact.expanding.expand(t.args[0].Poly()) {
		weights[e.Monomial] = e.Coef
	}
	var total, entropy Interval
	for _, share := range s.Shares {
		total = total.Add(c.multiplier(share))
	}
	operands := make([]Poly, len(s.Shares))
	for i, m := range s.Exponentials {
		share, weight := c.multiplier(s.Shares[i]), weights[m].Enclose()
		need(share.Lo > 0 && weight.Lo > 0, "a share, or the weight of its exponential, is not positive")
		delete(weights, m)
		if operands[i], entropy = s.Term.Poly(), entropy.Add(share.Mul(share.div(total.Mul(weight)).log())); m != "" {
			k, single := m.Single()
			need(single && c.terms[k].op == Exp, "the sum has a term that is no exponential")
			operands[i] = operands[i].Minus(c.terms[k].args[0].Poly())
		}
	}
	need(len(weights) == 0, "the sum has terms that are not listed")
	need(finite(entropy.Hi) && Float(entropy.Hi).Cmp(s.Offset) <= 0, "the offset is too small")
	c.concludeWeighted(s.Shares, operands, s.Offset)
}

// Means concludes Σ Multipliers[i]·Operands[i] >= 0 by the inequality of the arithmetic and the geometric mean. Each operand
// is a number or a multiple of a term. Those after the first are not negative, and have weights that add up to 1.
// The laws of exponents must show the magnitude of the first to be at most a constant times their geometric mean.
type Means struct {
	Operands    []Poly
	Weights     []Number
	Multipliers []Poly
}

func (s *Means) apply(c *Checker) {
	need(len(s.Operands) == len(s.Weights)+1 && len(s.Multipliers) == len(s.Operands), "the lists of a mean differ in length")
	ratio, total := monomialRatio{exponents: map[Term]Number{}}, Number{}
	ratio.include(c, s.Operands[0], one)
	room := point(max(c.multiplier(s.Multipliers[0]).Mag(), math.SmallestNonzeroFloat64)).log().Neg()
	for i, weight := range s.Weights {
		z, w := c.multiplier(s.Multipliers[i+1]), weight.Enclose()
		ratio.include(c, s.Operands[i+1], weight.Neg())
		need(z.Lo > 0 && w.Lo > 0, "a weight or a multiplier of a mean is not positive")
		need(rangeOf(s.Operands[i+1], c.box).Lo >= 0, "a member of a mean can be negative")
		total, room = total.Add(weight), room.Add(w.Mul(z.div(w).log()))
	}
	need(total.equals(one), "the weights do not add up to 1")
	need(ratio.logarithm(c).Hi <= room.Lo, "the multipliers lie outside the dual cone")
	c.concludeWeighted(s.Multipliers, s.Operands, Number{})
}

// A monomialRatio is a constant times powers of the magnitudes of terms.
type monomialRatio struct {
	constant  Interval // its logarithm
	exponents map[Term]Number
}

func (r *monomialRatio) include(c *Checker, p Poly, exponent Number) {
	c.requirePolynomial(p)
	need(len(p) == 1 && !p[0].Coef.IsZero() && !exponent.isInf(), "an operand is no multiple of one term")
	r.constant = r.constant.Add(p[0].Coef.Enclose().abs().log().Mul(exponent.Enclose()))
	for k, power := range p[0].Monomial.Powers() {
		r.exponents[k] = r.exponents[k].Add(exponent.Mul(Float(float64(power))))
	}
}

// logarithm bounds that of the ratio from above. It opens products, quotients and powers, the latest first, so that equal
// terms cancel, and takes the ranges of what is left. A term that is 0 is no divisor of one that is defined. So if it
// cancels, or keeps a positive exponent, it is a factor of the numerator, and the inequality that is wanted holds anyway.
func (r *monomialRatio) logarithm(c *Checker) Interval {
	for len(r.exponents) > 0 {
		c.work(len(r.exponents))
		k := slices.Max(slices.Collect(maps.Keys(r.exponents)))
		t, exponent := &c.terms[k], r.exponents[k]
		delete(r.exponents, k)
		switch {
		case exponent.IsZero():
		case t.op == opLinear && len(t.form) == 1:
			r.include(c, t.form, exponent)
		case t.op == Abs:
			r.include(c, t.args[0].Poly(), exponent)
		case t.op == Mul:
			r.include(c, t.args[0].Poly(), exponent)
			r.include(c, t.args[1].Poly(), exponent)
		case t.op == Div && c.isDefined(k):
			r.include(c, t.args[0].Poly(), exponent)
			r.include(c, t.args[1].Poly(), exponent.Neg())
		case t.op == Pow && c.isDefined(k):
			r.include(c, t.args[0].Poly(), exponent.Mul(t.parameters[0]))
		default:
			size := max(c.box[k].Mag(), 1)
			need(exponent.Sign() > 0 && finite(size), "t%d does not cancel", k)
			r.constant = r.constant.Add(point(size).log().Mul(exponent.Enclose()))
		}
	}
	return r.constant
}

// congruent returns the lower triangle of V′·W·V, given that of W and the rows of V.
func (c *Checker) congruent(w map[[2]int]Poly, v [][]Share) map[[2]int]Poly {
	product := map[[2]int]Poly{}
	for _, at := range slices.SortedFunc(maps.Keys(w), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		for _, sides := range [][2]int{at, {at[1], at[0]}}[:int(copies(at[0], at[1]).near)] {
			for _, left := range v[sides[0]] {
				c.work(len(v[sides[1]]) * len(w[at]))
				for _, right := range v[sides[1]] {
					need(finite(left.Weight) && finite(right.Weight), "a number is not finite")
					if to := [2]int{left.Index, right.Index}; left.Index >= right.Index {
						product[to] = append(product[to], w[at].Scale(Float(left.Weight).Mul(Float(right.Weight)))...)
					}
				}
			}
		}
	}
	return product
}
