package check

import (
	"math"
	"math/big"
)

// This file encloses the elementary functions by power series with remainders. Of package math it
// uses only the operations that IEEE 754 defines exactly.

// A constant is a float, and an interval round the rest.
type constant struct {
	head float64
	tail Interval
}

// newConstant takes the first 40 decimals of a number.
func newConstant(decimals string) constant {
	const cutOff = 1e-39
	exact, _ := new(big.Rat).SetString(decimals)
	head, _ := exact.Float64()
	return constant{head, Fraction(exact.Sub(exact, new(big.Rat).SetFloat64(head))).Enclose().Add(ball(cutOff))}
}

var (
	logTwo = newConstant("0.6931471805599453094172321214581765680755")
	halfPi = newConstant("1.5707963267948966192313216916397514420985")
)

func (c constant) times(k float64) Interval { return point(c.head).scale(k).Add(c.tail.scale(k)) }

// reduce encloses v - k·c for a whole k, without the loss of digits.
func (c constant) reduce(v, k float64) Interval {
	product := float64(k * c.head)
	return point(v).shift(-product).sub(c.tail.scale(k).shift(math.FMA(k, c.head, -product)))
}

// A series is the first coefficients of a power series. Each of those left out is at most the last
// in size, so for |z| <= 1/2 the rest adds at most 2|z| times the last coefficient to that one.
type series []Interval

func newSeries(length int, ratio func(k float64) (above, below float64)) series {
	s, coef := series{point(1)}, one
	for k := 1; k < length; k++ {
		above, below := ratio(float64(k))
		coef = coef.Mul(Float(above)).Mul(Float(below).Inv())
		s = append(s, coef.Enclose())
	}
	return s
}

func (s series) at(z Interval) Interval {
	sum := s[len(s)-1]
	sum = sum.Add(ball(mulUp(2*z.Mag(), sum.Mag())))
	for k := len(s) - 2; k >= 0; k-- {
		sum = sum.Mul(z).Add(s[k])
	}
	return sum
}

var (
	expSeries = newSeries(15, func(k float64) (float64, float64) { return 1, k })
	// These are in z = x²/2 for sin(x)/x and cos(x), and in z = x² for atanh(x)/x.
	sinSeries   = newSeries(10, func(k float64) (float64, float64) { return -1, k * (2*k + 1) })
	cosSeries   = newSeries(10, func(k float64) (float64, float64) { return -1, k * (2*k - 1) })
	atanhSeries = newSeries(13, func(k float64) (float64, float64) { return 2*k - 1, 2*k + 1 })
	// This is (eˣ - 1)/x.
	riseSeries = newSeries(17, func(k float64) (float64, float64) { return 1, k + 1 })
)

func expAt(v float64) Interval {
	const overflow, underflow = 710, -746
	switch {
	case v > overflow:
		return Interval{math.MaxFloat64, inf}
	case v < underflow:
		return Interval{0, math.SmallestNonzeroFloat64}
	}
	k := math.Round(v / logTwo.head)
	half := int(k) / 2 // 2^k itself may be no float
	return expSeries.at(logTwo.reduce(v, k)).scale(math.Ldexp(1, half)).scale(math.Ldexp(1, int(k)-half))
}

func (a Interval) exp() Interval { return rising(a, expAt).meet(nonnegative) }

// logAt uses log m = 2 atanh((m - 1)/(m + 1)).
func logAt(v float64) Interval {
	switch v {
	case 0:
		return Interval{-inf, -math.MaxFloat64}
	case inf:
		return Interval{0, inf}
	}
	m, k := math.Frexp(v)
	if m < math.Sqrt2/2 {
		m, k = 2*m, k-1
	}
	x := point(m).shift(-1).div(point(m).shift(1))
	return atanhSeries.at(x.sqr()).Mul(x).scale(2).Add(logTwo.times(float64(k)))
}

func (a Interval) log() Interval {
	if a.Hi <= 0 {
		return empty
	}
	return rising(a.meet(nonnegative), logAt)
}

// power encloses aᵖ where that is defined.
func (a Interval) power(p Number) Interval {
	if p.isWhole() && math.Abs(p.near) <= MaxDegree {
		return a.whole(int(p.near))
	}
	positive := a.meet(nonnegative)
	switch {
	case p.isEven():
		return a.abs().realPower(p.Enclose())
	case p.isWhole():
		return positive.realPower(p.Enclose()).hull(a.Neg().meet(nonnegative).realPower(p.Enclose()).Neg())
	case p.Add(p).isWhole() && math.Abs(p.near) <= mostHalves && !positive.IsEmpty():
		return positive.sqrt().whole(int(2 * p.near))
	}
	return positive.realPower(p.Enclose())
}

// mostHalves is the size up to which a power by half a whole number is one of a square root.
const mostHalves = 8

// realPower encloses the powers of a >= 0.
func (a Interval) realPower(p Interval) Interval {
	switch {
	case a.IsEmpty():
		return empty
	case !a.IsZero():
		return a.log().Mul(p).exp()
	case p.has(0):
		return Interval{0, 1}
	case p.Lo > 0:
		return a
	}
	return empty
}

// farthestAngle is the size up to which the whole number of quarter turns in an angle is found.
const farthestAngle = 0x1p45

// sinAt encloses sin(v + quarters·π/2).
func sinAt(v float64, quarters int) Interval {
	k := math.Round(v / halfPi.head)
	x, turn := halfPi.reduce(v, k), (int(k)+quarters)&3
	value := cosSeries.at(x.sqr().scale(0.5))
	if turn%2 == 0 {
		value = sinSeries.at(x.sqr().scale(0.5)).Mul(x)
	}
	if turn >= 2 {
		value = value.Neg()
	}
	return value.meet(unit)
}

// passes reports whether a may hold an angle of first + n·period quarter turns.
func (a Interval) passes(first, period float64) bool {
	n := a.div(halfPi.times(1)).shift(-first).scale(1 / period)
	return math.Ceil(n.Lo) <= n.Hi
}

func (a Interval) wave(quarters int) Interval {
	if a.Mag() > farthestAngle {
		return unit
	}
	crest, trough := a.passes(float64(1-quarters), 4), a.passes(float64(3-quarters), 4)
	if crest && trough {
		return unit
	}
	values := sinAt(a.Lo, quarters)
	if !a.isPoint() {
		values = values.hull(sinAt(a.Hi, quarters))
	}
	if crest {
		values.Hi = 1
	}
	if trough {
		values.Lo = -1
	}
	return values
}

func (a Interval) sin() Interval { return a.wave(0) }

func (a Interval) cos() Interval { return a.wave(1) }

func (a Interval) tan() Interval {
	if a.Mag() > farthestAngle || a.passes(1, 2) {
		return entire
	}
	return rising(a, func(v float64) Interval { return sinAt(v, 0).div(sinAt(v, 1)) })
}

// odd extends an enclosure for v >= 0 to an odd function.
func odd(at func(float64) Interval) func(float64) Interval {
	return func(v float64) Interval {
		if v < 0 {
			return at(-v).Neg()
		}
		return at(v)
	}
}

// cancelling is the size up to which the plain formulas for tanh and asinh lose digits.
const cancelling = 0.25

func (a Interval) tanh() Interval {
	return rising(a, odd(func(v float64) Interval {
		if v > cancelling {
			return point(2).div(expAt(2 * v).shift(1)).Neg().shift(1)
		}
		rise := riseSeries.at(point(2 * v)).scale(2 * v)
		return rise.div(rise.shift(2))
	}))
}

// asinh is log(v + √(1 + v²)), which near 0 is 2·atanh(v/(1 + √(1 + v²))).
func (a Interval) asinh() Interval {
	return rising(a, odd(func(v float64) Interval {
		if v > cancelling {
			inverse := Interval{0 - divUp(-1, v), divUp(1, v)}
			return logAt(v).Add(inverse.sqr().shift(1).sqrt().shift(1).log())
		}
		x := point(v).div(point(v).sqr().shift(1).sqrt().shift(1))
		return atanhSeries.at(x.sqr()).Mul(x).scale(2)
	}))
}

// atanAt halves the angle twice, by tan(θ/2) = t/(1 + √(1 + t²)), before it sums the series.
func atanAt(v float64) Interval {
	if v > 1 {
		return halfPi.times(1).sub(rising(Interval{0 - divUp(-1, v), divUp(1, v)}, atanAt))
	}
	x := point(v)
	for range 2 {
		x = x.div(x.sqr().shift(1).sqrt().shift(1))
	}
	return atanhSeries.at(x.sqr().Neg()).Mul(x).scale(4)
}

func (a Interval) atan() Interval { return rising(a, odd(atanAt)) }

// cosine encloses √(1 - a²).
func (a Interval) cosine() Interval { return a.abs().Neg().shift(1).Mul(a.abs().shift(1)).sqrt() }

func (a Interval) asin() Interval {
	return rising(a.meet(unit), func(v float64) Interval { return point(v).div(point(v).cosine().shift(1)).atan().scale(2) })
}

func (a Interval) acos() Interval {
	return rising(a.meet(unit).Neg(), func(v float64) Interval {
		if v == 1 {
			return halfPi.times(2)
		}
		return point(v).shift(1).div(point(-v).shift(1)).sqrt().atan().scale(2)
	})
}

// erfSlope encloses 2·exp(-a²)/√π.
func (a Interval) erfSlope() Interval {
	return a.sqr().Neg().exp().scale(2).div(halfPi.times(2).sqrt())
}

// erf sums erf v = erf′v · Σ v(2v²)ⁿ/(2n + 1)!!. Once the terms halve, the rest is at most the last.
func (a Interval) erf() Interval {
	const saturated = 6 // erfc 6 is below 2⁻⁵⁵
	return rising(a, odd(func(v float64) Interval {
		if v >= saturated {
			return Interval{down(1), 1}
		}
		term, sum, twice := point(v), point(v), point(v).sqr().scale(2)
		for n := 3.0; n < 2*twice.Hi || term.Hi > max(roundoff*sum.Lo, tiny); n += 2 {
			term = term.Mul(twice).div(point(n))
			sum = sum.Add(term)
		}
		return sum.Add(Interval{0, term.Hi}).Mul(point(v).erfSlope()).meet(unit)
	}))
}

// angle encloses atan2(y, x). Off the cut and the origin, its extremes over a box are at the corners.
func angle(y, x Interval) Interval {
	quarter := halfPi.times(1)
	switch {
	case y.IsZero() && x.Lo >= 0:
		return y
	case x.Lo > 0:
		return y.div(x).atan()
	case y.Lo > 0:
		return quarter.sub(x.div(y).atan())
	case y.Hi < 0:
		return quarter.Neg().sub(x.div(y).atan())
	case y.Lo >= 0 && x.Hi < 0:
		return quarter.scale(2).Add(y.div(x).atan())
	}
	all := ball(2 * quarter.Hi)
	if x.Lo >= 0 {
		all = ball(quarter.Hi)
	}
	if y.Lo >= 0 {
		all.Lo = 0
	} else if y.Hi <= 0 && x.Lo >= 0 {
		all.Hi = 0
	}
	return all
}
