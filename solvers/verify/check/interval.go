package check

import "math"

// An Interval is the real numbers from Lo to Hi. An end may be infinite, and Lo > Hi is empty.
// Operations round outwards, and are exact where floats can be. Their operands must not be empty.
type Interval struct{ Lo, Hi float64 }

const (
	roundoff = 0x1p-53
	// largestWhole is the size below which the neighbours of a whole float are floats too.
	largestWhole = 0x1p52
	// tiny is the size below which the error of a product or a quotient may itself underflow.
	tiny = 0x1p-900
)

var (
	inf         = math.Inf(1)
	entire      = Interval{-inf, inf}
	empty       = Interval{inf, -inf}
	nonnegative = Interval{0, inf}
	unit        = Interval{-1, 1}
)

func finite(v float64) bool { return v-v == 0 }

func up(v float64) float64 { return math.Nextafter(v, inf) }

func down(v float64) float64 { return math.Nextafter(v, -inf) }

// addUp rounds a + b upwards. Knuth's TwoSum gives the error; where that overflows it is NaN.
func addUp(a, b float64) float64 {
	sum := a + b
	part := sum - a
	switch lost := (a - (sum - part)) + (b - part); {
	case lost <= 0:
		return sum
	case sum != sum:
		return inf
	case !finite(a) || !finite(b):
		return sum
	}
	return up(sum)
}

func addDown(a, b float64) float64 { return 0 - addUp(-a, -b) }

// mulUp rounds a·b upwards. As the end of an interval, an infinity times 0 is 0.
func mulUp(a, b float64) float64 {
	product := float64(a * b)
	switch size := math.Abs(product); {
	case size >= tiny && size <= math.MaxFloat64:
		if math.FMA(a, b, -product) <= 0 {
			return product
		}
	case a == 0 || b == 0:
		return 0
	case !finite(a) || !finite(b), size == 0 && (a < 0) != (b < 0):
		return product + 0
	}
	return up(product)
}

func mulDown(a, b float64) float64 { return 0 - mulUp(-a, b) }

// divUp rounds a/b upwards, for b >= 0. As an end, b = 0 stands for a small positive number.
func divUp(a, b float64) float64 {
	quotient := a / math.Abs(b)
	switch {
	case a == 0:
		return 0
	case quotient != quotient:
		return max(a, 0)
	case b == 0 || !finite(a) || !finite(b), quotient == 0 && a < 0:
		return quotient + 0
	case finite(quotient) && min(math.Abs(a), math.Abs(quotient)) >= tiny && math.FMA(quotient, b, -a) >= 0:
		return quotient
	}
	return up(quotient)
}

func point(v float64) Interval { return Interval{v, v} }

func ball(radius float64) Interval { return Interval{-radius, radius} }

// IsEmpty reports whether a holds no real number.
func (a Interval) IsEmpty() bool { return !(a.Lo <= a.Hi && a.Lo < inf && a.Hi > -inf) }

// IsZero reports whether a is the point 0.
func (a Interval) IsZero() bool { return a.Lo == 0 && a.Hi == 0 }

// IsBounded reports whether both ends are finite.
func (a Interval) IsBounded() bool { return finite(a.Lo) && finite(a.Hi) }

// Within reports whether b holds all of a.
func (a Interval) Within(b Interval) bool { return a.IsEmpty() || b.Lo <= a.Lo && a.Hi <= b.Hi }

// Mag returns the greatest size of a number in a.
func (a Interval) Mag() float64 { return max(-a.Lo, a.Hi) }

// Mid returns a number near the middle of a bounded interval.
func (a Interval) Mid() float64 { return min(max(a.Lo/2+a.Hi/2, a.Lo), a.Hi) }

// Enclose returns a.
func (a Interval) Enclose() Interval { return a }

func (Interval) of(n Number) Interval { return n.Enclose() }

func (a Interval) isPoint() bool { return a.Lo == a.Hi }

func (a Interval) has(v float64) bool { return a.Lo <= v && v <= a.Hi }

func (a Interval) mig() float64 { return max(a.Lo, -a.Hi, 0) }

func (a Interval) radius() float64 { return max(addUp(a.Hi, -a.Mid()), addUp(a.Mid(), -a.Lo)) }

func (a Interval) meet(b Interval) Interval {
	if both := (Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)}); !both.IsEmpty() {
		return both
	}
	return empty
}

func (a Interval) hull(b Interval) Interval { return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Neg returns -a.
func (a Interval) Neg() Interval { return Interval{0 - a.Hi, 0 - a.Lo} }

// Add returns a + b.
func (a Interval) Add(b Interval) Interval { return Interval{addDown(a.Lo, b.Lo), addUp(a.Hi, b.Hi)} }

func (a Interval) sub(b Interval) Interval { return a.Add(b.Neg()) }

func (a Interval) shift(c float64) Interval { return a.Add(point(c)) }

func (a Interval) scale(c float64) Interval {
	if c < 0 {
		return Interval{mulDown(a.Hi, c), mulUp(a.Lo, c)}
	}
	return Interval{mulDown(a.Lo, c), mulUp(a.Hi, c)}
}

// Mul returns a·b.
func (a Interval) Mul(b Interval) Interval {
	switch {
	case b.isPoint():
		return a.scale(b.Lo)
	case a.isPoint():
		return b.scale(a.Lo)
	case a.Lo >= 0 && b.Lo >= 0:
		return Interval{mulDown(a.Lo, b.Lo), mulUp(a.Hi, b.Hi)}
	}
	return a.scale(b.Lo).hull(a.scale(b.Hi))
}

// div encloses the quotients by the numbers of b other than 0.
func (a Interval) div(b Interval) Interval {
	switch {
	case b.IsEmpty() || b.IsZero():
		return empty
	case b.Hi <= 0:
		return a.Neg().div(b.Neg())
	case b.Lo < 0:
		return a.div(Interval{b.Lo, 0}).hull(a.div(Interval{0, b.Hi}))
	}
	return Interval{0 - max(divUp(-a.Lo, b.Lo), divUp(-a.Lo, b.Hi)), max(divUp(a.Hi, b.Lo), divUp(a.Hi, b.Hi))}
}

// Inv returns 1/a, without the pole.
func (a Interval) Inv() Interval { return point(1).div(a) }

func (a Interval) abs() Interval { return Interval{a.mig(), a.Mag()} }

func (a Interval) sqr() Interval { return a.abs().Mul(a.abs()) }

// sqrt encloses the roots of the part of a that is not negative. IEEE 754 rounds a root correctly.
func (a Interval) sqrt() Interval {
	if a = a.meet(nonnegative); a.IsEmpty() {
		return empty
	}
	root := Interval{math.Sqrt(a.Lo), math.Sqrt(a.Hi)}
	if mulUp(root.Lo, root.Lo) > a.Lo {
		root.Lo = down(root.Lo)
	}
	if mulDown(root.Hi, root.Hi) < a.Hi {
		root.Hi = up(root.Hi)
	}
	return root
}

// whole encloses aⁿ, without a pole.
func (a Interval) whole(n int) Interval {
	switch {
	case n == 0:
		return point(1)
	case n == 1:
		return a
	case n < 0:
		return a.whole(-n).Inv()
	case n%2 == 0:
		return raise(a.abs(), n, Interval.Mul)
	}
	return rising(a, func(v float64) Interval { return raise(point(v), n, Interval.Mul) })
}

// rising encloses an increasing function on x from its enclosures at the ends, where it takes its limits.
func rising(x Interval, at func(float64) Interval) Interval {
	switch {
	case x.IsEmpty():
		return empty
	case x.isPoint():
		return at(x.Lo)
	}
	return Interval{at(x.Lo).Lo, at(x.Hi).Hi}
}
