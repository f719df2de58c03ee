package tree

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// innerSum reads the argument of the cut's term as c + Σ a·f(u) with a > 0 and
// c >= 0, and returns lower bounds on c and on the a of each u.
func (c *checker) innerSum(cut *cert.Cut, isInner func(cert.Term) bool) (constant float64, weights map[int]float64, ok bool) {
	if len(cut.Index) == 0 || cut.Terms()[0] != cut.Term || cut.Value[0] != 1 {
		return 0, nil, false
	}
	sum, weights := c.list[c.list[cut.Term].Args[0]], map[int]float64{}
	if sum.Op != cert.TermSum || sum.Const.Lo < 0 {
		return 0, nil, false
	}
	for i, arg := range sum.Args {
		if !isInner(c.list[arg]) || sum.Coefs[i].Lo <= 0 {
			return 0, nil, false
		}
		weights[c.list[arg].Args[0]] = sum.Coefs[i].Lo
	}
	return math.Abs(sum.Const.Lo), weights, true
}

func isPower(t cert.Term, exponent float64) bool {
	return t.Op == cert.TermPower && t.Exponent == exponent
}

// cone checks √(c + Σ a·u²) >= g + Σ h·u, which by Cauchy and Schwarz holds if g²/c + Σ h²/a <= 1.
func (c *checker) cone(cut *cert.Cut) bool {
	constant, weights, ok := c.innerSum(cut, func(t cert.Term) bool { return isPower(t, 2) })
	if !ok || !isPower(c.list[cut.Term], 0.5) {
		return false
	}
	total := 0.0
	add := func(h, a float64) {
		total = interval.AddUp(total, interval.DivUp(interval.MulUp(h, h), a))
	}
	if cut.Const < 0 {
		add(cut.Const, constant)
	}
	for i, u := range cut.Terms()[1:] {
		add(cut.Value[i+1], weights[u])
		delete(weights, u)
	}
	return total <= 1
}

// softMax checks log(c + Σ a·exp u) >= g + Σ p·u, which by Jensen holds if the p
// are shares and g <= Σ p·log(a/p), with the rest of the shares going to c.
func (c *checker) softMax(cut *cert.Cut) bool {
	constant, weights, ok := c.innerSum(cut, func(t cert.Term) bool { return t.Op == cert.TermExp })
	if !ok || c.list[cut.Term].Op != cert.TermLog {
		return false
	}
	rest, slack := interval.Point(1), interval.Point(cut.Const)
	add := func(p interval.Interval, a float64) {
		if ok = ok && (p.IsZero() || p.Lo > 0 && a > 0); !p.IsZero() {
			slack = slack.Add(p.Mul(interval.Point(a).Div(p).Log()))
		}
	}
	for i, u := range cut.Terms()[1:] {
		add(interval.Point(-cut.Value[i+1]), weights[u])
		rest = rest.Shift(cut.Value[i+1])
		delete(weights, u)
	}
	add(rest, constant)
	return ok && slack.Lo >= 0
}

// young checks t^p + a·t^q + c >= 0 where t^p = |t^q|^r with r > 1. By Young's
// inequality that holds if c >= (r - 1)(|a|/r)^(r/(r - 1)).
func (c *checker) young(cut *cert.Cut) bool {
	isUsablePower := func(k int) bool { return c.list[k].Op == cert.TermPower && c.mayUse(k) }
	if len(cut.Index) != 2 || cut.Value[0] != 1 || !all(cut.Terms(), isUsablePower) {
		return false
	}
	high, low := c.list[cut.Terms()[0]], c.list[cut.Terms()[1]]
	p, _ := roundedExponent(high)
	q, _ := roundedExponent(low)
	ratio := p.Div(q)
	if high.Args[0] != low.Args[0] || ratio.IsEmpty() || ratio.Lo <= 1 || math.Mod(high.Exponent, 2) != 0 && c.box[high.Args[0]].Lo < 0 {
		return false
	}
	dip := interval.Point(cut.Value[1]).Abs().Div(ratio).PowInterval(ratio.Shift(-1).Inv().Shift(1)).Mul(ratio.Shift(-1))
	return !dip.IsEmpty() && cut.Const >= dip.Hi
}

// square checks that the cut is the square of its first factor, multiplied out.
func (c *checker) square(cut *cert.Cut) bool {
	return c.isProduct(newForm().add(1, cut.Factors[0]), cut.Factors[0], cut)
}

// corners checks a cut that is linear in each of a few terms at the corners of their box.
func (c *checker) corners(cut *cert.Cut) bool {
	const maxFactors = 8
	var factors []int
	for _, k := range cut.Terms() {
		for factor, exponent := range c.powers[k] {
			if exponent != 1 || !c.box[factor].IsBounded() {
				return false
			}
			factors = append(factors, factor)
		}
	}
	slices.Sort(factors)
	if factors = slices.Compact(factors); len(factors) > maxFactors {
		return false
	}
	for corner := range 1 << len(factors) {
		value := interval.Point(cut.Const)
		for i, k := range cut.Terms() {
			part := interval.Point(cut.Value[i])
			for place, factor := range factors {
				if r := c.box[factor]; c.powers[k][factor] != 0 {
					part = part.Scale([2]float64{r.Lo, r.Hi}[corner>>place&1])
				}
			}
			value = value.Add(part)
		}
		if value.Lo < 0 {
			return false
		}
	}
	return true
}
