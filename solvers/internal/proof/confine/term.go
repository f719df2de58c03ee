package confine

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// A term is the function coef·t^power. Powers are multiples of powerStep, so they add exactly.
type term struct{ coef, power float64 }

const (
	// powerStep is a power of two, fine enough for the roots that problems hold.
	powerStep = 1.0 / 64
	// highestPower stands in for a growth or decay that is faster than any power.
	highestPower = 32
	// exactPowers is the size up to which powers are kept.
	exactPowers = 1e6
)

func (a term) neg() term { return term{-a.coef, a.power} }

// A beyond is a radius of at least 1. Its methods hold for all t from there on.
// Those that return a term give a lower bound, unless they say otherwise.
type beyond float64

// at encloses the radius to a power.
func (r beyond) at(power float64) interval.Interval { return interval.Point(float64(r)).Pow(power) }

// floor returns a constant below a.
func (r beyond) floor(a term) float64 {
	switch {
	case a.coef == 0 || a.coef > 0 && a.power < 0:
		return 0
	case a.coef < 0 && a.power > 0 || math.IsInf(a.coef, -1):
		return math.Inf(-1)
	}
	return r.at(a.power).Scale(a.coef).Lo
}

// as returns the coefficient of a lower bound on a with the given power.
func (r beyond) as(a term, power float64) float64 { return r.floor(term{a.coef, a.power - power}) }

func (r beyond) sum(terms ...term) term {
	top := math.Inf(-1)
	for _, a := range terms {
		if a.coef != 0 {
			top = max(top, a.power)
		}
	}
	if math.IsInf(top, -1) {
		return term{}
	}
	total := term{power: top}
	for _, a := range terms {
		total.coef = interval.AddDown(total.coef, r.as(a, top))
	}
	return total
}

// least returns a lower bound on all of the terms.
func (r beyond) least(terms ...term) term {
	lowest := terms[0]
	for _, a := range terms[1:] {
		if a.below(lowest) {
			lowest = a
		}
	}
	for _, a := range terms {
		if !math.IsInf(a.coef, 1) {
			lowest.coef = min(lowest.coef, r.as(a, lowest.power))
		}
	}
	return lowest
}

// below reports whether a ends up below b.
func (a term) below(b term) bool {
	switch {
	case a.power == b.power || math.IsInf(a.coef, 0) || math.IsInf(b.coef, 0):
	case a.coef < 0 && b.coef < 0:
		return a.power > b.power
	case a.coef > 0 && b.coef > 0:
		return a.power < b.power
	}
	return a.coef < b.coef
}

func product(a, b term) term { return rounded(interval.MulDown(a.coef, b.coef), a.power+b.power) }

// rounded returns a lower bound on coef·t^power for any power.
func rounded(coef, power float64) term {
	switch {
	case math.IsInf(coef, 0):
		return term{coef: coef}
	case coef == 0 || coef > 0 && power < -exactPowers:
		return term{}
	case coef < 0 && power > exactPowers:
		return term{coef: math.Inf(-1)}
	case coef > 0:
		return term{coef, math.Floor(min(power, exactPowers)/powerStep) * powerStep}
	}
	return term{coef, math.Ceil(max(power, -exactPowers)/powerStep) * powerStep}
}

// raised bounds a term that is not negative to the power p from both sides.
func raised(a term, p float64) span {
	switch {
	case a.coef == 0 && p > 0 || math.IsInf(a.coef, 1) && p < 0:
		return span{}
	case a.coef == 0 || math.IsInf(a.coef, 1):
		return span{hi: term{coef: math.Inf(1)}}
	}
	coef, power := interval.Point(a.coef).Pow(p), interval.Point(a.power).Scale(p)
	return span{rounded(coef.Lo, power.Lo), rounded(-coef.Hi, power.Hi).neg()}
}

// exp bounds the exponential of a from both sides. Where c·t^k outruns m·log t,
// which it does from the radius on if |c|·k·radius^k >= m, the exponential times
// t^∓m is monotone, and its value at the radius bounds it.
func (r beyond) exp(a term) span {
	result := constant(r.values(span{a, a}).Exp())
	if a.power <= 0 || a.coef == 0 || math.IsInf(a.coef, 0) {
		return result
	}
	first := r.at(a.power).Scale(a.coef)
	m := math.Copysign(math.Floor(min(first.Scale(a.power).Mig(), highestPower)), a.coef)
	ratio := first.Sub(r.at(1).Log().Scale(m)).Exp()
	if a.coef > 0 {
		result.lo = term{ratio.Lo, m}
	} else {
		result.hi = term{ratio.Hi, m}
	}
	return result
}

// log bounds the logarithm of a positive term from both sides, by 0 <= log s <= 2·s^¼
// for s = t/radius.
func (r beyond) log(a term) span {
	if a.coef <= 0 || math.IsInf(a.coef, 1) {
		return constant(interval.Entire())
	}
	const fourthRoot = 0.25 // the greatest value of log s / s^¼ is 4/e, below 2
	drift := span{hi: term{2 * r.at(-fourthRoot).Hi, fourthRoot}}
	return r.add(constant(r.at(a.power).Scale(a.coef).Log()), r.mul(drift, constant(interval.Point(a.power))))
}
