package tree

import (
	"cmp"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

var errCut = errors.New("a cut does not hold")

// cut confirms that a cut holds on the box, and so on every box inside it.
func (c *checker) cut(cut *cert.Cut) error {
	if done, begun := c.confirmed[cut]; done {
		return nil
	} else if begun || len(cut.Index) != len(cut.Value) || !all(cut.Value, isFinite) || !isFinite(cut.Const) {
		return errCut
	}
	c.confirmed[cut] = false // so that no cut can rest on itself
	holds := false
	switch cut.Rule {
	case cert.ByEnvelope:
		holds = c.mayUse(cut.Term) && c.envelope(cut)
	case cert.ByCone:
		holds = c.mayUse(cut.Term) && c.cone(cut)
	case cert.BySoftMax:
		holds = c.mayUse(cut.Term) && c.softMax(cut)
	case cert.ByPowers:
		holds = c.young(cut)
	case cert.BySquare:
		holds = c.square(cut)
	case cert.ByCorners:
		holds = c.corners(cut)
	case cert.ByProduct:
		holds = c.product(cut)
	case cert.ByExpansion:
		holds = c.expansion(cut)
	case cert.ByLogarithm:
		holds = c.logarithm(cut)
	case cert.BySplit:
		holds = c.split(cut)
	case cert.ByCases:
		holds = cut.Cases != nil && c.cases(cut)
	}
	if !holds {
		return errCut
	}
	c.confirmed[cut], c.learnt = true, append(c.learnt, cut)
	return nil
}

// implies reports whether f >= 0 makes the cut hold on the box. It uses f up.
func (c *checker) implies(f *form, cut *cert.Cut) bool {
	return f.add(-1, cut.Affine).top(c.box, -1) <= 0
}

// envelope checks a cut whose terms are, in order, a term and its arguments;
// for a quotient, the numerator comes first.
func (c *checker) envelope(cut *cert.Cut) bool {
	k, t := cut.Term, c.list[cut.Term]
	switch t.Op {
	case cert.TermSum:
		return false
	case cert.TermProduct:
		return c.mcCormick(cut, k, t.Args[0], t.Args[1])
	case cert.TermQuotient:
		return c.mcCormick(cut, t.Args[0], k, t.Args[1])
	case cert.TermMax:
		return c.maximum(cut)
	case cert.TermChoice:
		return false
	case cert.TermRaised, cert.TermAngle:
		return c.plane(cut)
	}
	x := c.box[t.Args[0]].Intersect(t.Function().Domain())
	if !slices.Equal(cut.Terms(), []int{k, t.Args[0]}) {
		return false
	}
	if weight := cut.Value[0]; t.Function().Polygonal() {
		return math.Abs(weight) == 1 && t.Function().Above(-weight*cut.Value[1], x).Scale(weight).Shift(cut.Const).Lo >= 0
	}
	g := curve{f: t, weight: cut.Value[0], slope: cut.Value[1], offset: cut.Const, whole: c.whole[t.Args[0]], budget: maxBisections}
	return g.isNonnegative(x)
}

// mcCormick checks s·xy + a·x + b·y + c >= 0 for s = ±1, in the form
// s·(x + sb)(y + sa) - s·ab + c, whose interval value is its exact range.
func (c *checker) mcCormick(cut *cert.Cut, z, x, y int) bool {
	if !slices.Equal(cut.Terms(), []int{z, x, y}) || math.Abs(cut.Value[0]) != 1 {
		return false
	}
	s, a, b := cut.Value[0], cut.Value[1], cut.Value[2]
	value := c.box[x].Shift(s * b).Mul(c.box[y].Shift(s * a)).Sub(interval.Point(a).Scale(b))
	return value.Scale(s).Shift(cut.Const).Lo >= 0
}

// plane checks a cut on a function of two variables by the mean value theorem.
func (c *checker) plane(cut *cert.Cut) bool {
	t := c.list[cut.Term]
	if len(cut.Index) == 0 || cut.Terms()[0] != cut.Term || math.Abs(cut.Value[0]) != 1 {
		return false
	}
	side, slopes := cut.Value[0], [2]float64{}
	for i, k := range cut.Terms()[1:] {
		place := slices.Index(t.Args, k)
		if place < 0 || slopes[place] != 0 {
			return false
		}
		slopes[place] = -side * cut.Value[i+1]
	}
	return function.AbovePlane(t.Binary(), slopes, c.box[t.Args[0]], c.box[t.Args[1]]).Scale(side).Shift(cut.Const).Lo >= 0
}

// maximum checks a floor, which one argument must imply, or else a cut
// that must hold whichever of the contenders is the largest.
func (c *checker) maximum(cut *cert.Cut) bool {
	weight := 0.0
	if len(cut.Index) > 0 && cut.Terms()[0] == cut.Term {
		weight = cut.Value[0]
	}
	holdsIfLargest := func(arg int) bool {
		f := newForm()
		f.addTerm(cut.Term, interval.Point(weight))
		f.addTerm(arg, interval.Point(-weight))
		return c.implies(f, cut)
	}
	args := c.list[cut.Term].Args
	if weight > 0 {
		return len(cut.Index) > 1 && slices.Contains(args, cut.Terms()[1]) && holdsIfLargest(cut.Terms()[1])
	}
	level := c.box[cut.Term].Lo
	for _, arg := range args {
		level = max(level, c.box[arg].Lo)
	}
	return all(c.contenders(cut.Term), func(place int) bool {
		// The largest argument reaches every other's lower end.
		arg := args[place]
		was := c.box[arg]
		c.box[arg].Lo = level
		holds := c.box[arg].IsEmpty() || holdsIfLargest(arg)
		c.box[arg] = was
		return holds
	})
}

// product multiplies out two factors that are not negative on the box. A sum in
// the first stands for its definition.
func (c *checker) product(cut *cert.Cut) bool {
	for _, factor := range cut.Factors {
		if !(newForm().add(-1, factor).top(c.box, -1) <= 0) {
			return false
		}
	}
	first := newForm()
	for i, k := range cut.Factors[0].Terms() {
		t, weight := c.list[k], cut.Factors[0].Value[i]
		if t.Op != cert.TermSum {
			return false
		}
		for j, arg := range t.Args {
			first.addTerm(arg, t.Coefs[j].Scale(weight))
		}
		first.constant = first.constant.Add(t.Const.Scale(weight))
	}
	first.constant = first.constant.Shift(cut.Factors[0].Const)
	return c.isProduct(first, cut.Factors[1], cut)
}

// isProduct reports whether the cut is at least first times second on the box.
func (c *checker) isProduct(first *form, second cert.Affine, cut *cert.Cut) bool {
	f := &form{coefs: map[int]interval.Interval{}, constant: first.constant.Scale(second.Const)}
	for _, k := range first.terms {
		f.addTerm(k, first.coefs[k].Scale(second.Const))
	}
	for i, y := range second.Terms() {
		f.addTerm(y, first.constant.Scale(second.Value[i]))
		for _, k := range first.terms {
			both, ok := c.byPowers[c.merged(c.powers[k], c.powers[y], 1).key()]
			if !ok {
				return false
			}
			f.addTerm(both, first.coefs[k].Scale(second.Value[i]))
		}
	}
	return c.implies(f, cut)
}

// expansion multiplies out the cut exactly: the sum cut.Term, and the squares of
// sums that the proof added. What remains must be nonnegative on the box.
func (c *checker) expansion(cut *cert.Cut) bool {
	rest := number(cut.Const)
	for i, k := range cut.Terms() {
		value := c.value(k)
		if t := c.list[k]; k == cut.Term {
			if sum, ok := c.definition(k); ok {
				value = sum
			}
		} else if t.Op == cert.TermPower && t.Exponent == 2 && !slices.Contains(c.list[cut.Term].Args, k) {
			if base, ok := c.definition(t.Args[0]); ok {
				value = c.times(base, base)
			}
		}
		rest.plus(rational(cut.Value[i]), value)
	}
	return c.lowest(rest) >= 0
}

// lowest bounds a polynomial from below on the box. Each product xy is charged
// to the squares by |xy| <= (x² + y²)/2, which works without bounds.
func (c *checker) lowest(p exact) float64 {
	var least interval.Interval
	parabolas := map[int][2]interval.Interval{} // the coefficients of x and x²
	for _, e := range p {
		coef, degree := enclosure(e.coef), 0.0
		value := coef
		for k, exponent := range e.powers {
			value, degree = value.Mul(c.box[k].Pow(exponent)), degree+exponent
		}
		if degree != 1 && degree != 2 {
			least = least.Add(value)
			continue
		}
		if len(e.powers) == 2 {
			coef = coef.Abs().Scale(-0.5)
		}
		for k := range e.powers {
			parabola, place := parabolas[k], int(degree)-1
			if c.binary[k] {
				place = 0
			}
			parabola[place] = parabola[place].Add(coef)
			parabolas[k] = parabola
		}
	}
	for k, parabola := range parabolas {
		b, a := parabola[0], parabola[1]
		value := a.Mul(c.box[k].Sqr()).Add(b.Mul(c.box[k]))
		if a.Lo > 0 {
			value.Lo = max(value.Lo, -b.Sqr().Div(a.Scale(4)).Hi)
		}
		least = least.Add(value)
	}
	return least.Lo
}

// logarithm checks that the cut's logarithms, split over products of positive terms, cancel.
func (c *checker) logarithm(cut *cert.Cut) bool {
	weights := map[int]*big.Rat{}
	add := func(k int, weight *big.Rat, by float64) {
		if weights[k] == nil {
			weights[k] = new(big.Rat)
		}
		weights[k].Add(weights[k], new(big.Rat).Mul(weight, rational(by)))
	}
	isPositive := func(k int) bool { return c.box[k].Lo > 0 }
	for i, k := range cut.Terms() {
		if c.list[k].Op != cert.TermLog || !isPositive(c.list[k].Args[0]) {
			return false
		}
		add(c.list[k].Args[0], rational(cut.Value[i]), 1)
	}
	for k, t := range slices.Backward(c.list) {
		switch weight := weights[k]; {
		case weight == nil || weight.Sign() == 0:
		case !c.mayUse(k) || !all(t.Args, isPositive):
			return false
		case t.Op == cert.TermPower:
			add(t.Args[0], weight, t.Exponent)
		case t.Op == cert.TermProduct:
			add(t.Args[0], weight, 1)
			add(t.Args[1], weight, 1)
		case t.Op == cert.TermQuotient:
			add(t.Args[0], weight, 1)
			add(t.Args[1], weight, -1)
		default:
			return false
		}
	}
	return cut.Const >= 0
}

// split checks the cut on both sides of the gap between two values of an integer form.
func (c *checker) split(cut *cert.Cut) bool {
	s := cut.Split
	isInteger := func(v float64) bool { return v == math.Floor(v) && math.Abs(v) < maxWhole }
	if !isInteger(s.Form.Const) || !all(s.Form.Value, isInteger) || !all(s.Form.Terms(), func(k int) bool { return c.whole[k] }) {
		return false
	}
	for side, sign := range [2]float64{-1, 1} {
		f, err := c.combine(&s.Cases[side])
		assumed := s.Form
		assumed.Const -= float64(side)
		if weight := s.Weights[side]; err != nil || weight < 0 || !isFinite(weight) || !c.implies(f.add(sign*weight, assumed), cut) {
			return false
		}
	}
	return true
}

// cases checks the cut in every leaf of its own tree.
func (c *checker) cases(cut *cert.Cut) bool {
	reason, implied, refuted := c.reason, c.implied, c.refuted
	err := c.within(0, interval.Entire(), cut.Cases, cut)
	c.reason, c.implied, c.refuted = reason, implied, refuted
	return err == nil
}

// leaf checks that a cut follows from a combination, which may be nil.
func (c *checker) leaf(cut *cert.Cut, from *cert.Combination) error {
	f, err := c.combine(cmp.Or(from, &cert.Combination{}))
	if err == nil && !c.implies(f, cut) {
		return errCut
	}
	return err
}
