package interval

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

func (a Interval) nonnegativePart() Interval { return a.Intersect(Interval{0, math.Inf(1)}) }

// Sqr returns a².
func (a Interval) Sqr() Interval {
	a = a.Abs()
	return a.Mul(a)
}

// Sqrt returns the square root of a.
func (a Interval) Sqrt() Interval {
	if a = a.nonnegativePart(); a.IsEmpty() {
		return a
	}
	lo, hi := math.Sqrt(a.Lo), math.Sqrt(a.Hi)
	if MulUp(lo, lo) > a.Lo {
		lo = Down(lo)
	}
	if MulDown(hi, hi) < a.Hi {
		hi = Up(hi)
	}
	return Interval{lo, hi}
}

// Pow returns a to the power p.
func (a Interval) Pow(p float64) Interval {
	switch {
	case a.IsEmpty():
		return Empty()
	case p == 2:
		return a.Sqr()
	case p == 0.5:
		return a.Sqrt()
	case p != math.Trunc(p):
		return a.PowInterval(Point(p))
	case p < 0:
		return a.Pow(-p).Inv()
	case math.Mod(p, 2) == 0:
		a = a.Abs()
	}
	return Interval{wholePower(a.Lo, p).Lo, wholePower(a.Hi, p).Hi}
}

// wholePower encloses v to the whole power p >= 0, by repeated squaring.
func wholePower(v, p float64) Interval {
	result, square := Point(1), Point(v)
	for ; p >= 1; p = math.Floor(p / 2) {
		if p != 2*math.Floor(p/2) {
			result = result.Mul(square)
		}
		if p >= 2 {
			square = square.Sqr()
		}
	}
	return result
}

// PowInterval returns the nonnegative part of a to every power in p.
func (a Interval) PowInterval(p Interval) Interval {
	if a = a.nonnegativePart(); a.IsZero() && p.Hi > 0 {
		return a
	}
	return a.Log().Mul(p).Exp()
}

// Power returns a to every power in p. A negative number has only whole powers, 0 has no negative ones, and 0^0 is 1.
func (a Interval) Power(p Interval) Interval {
	result := a.nonnegativePart().cornerPowers(p)
	if a.Lo < 0 {
		sizes := a.Neg().nonnegativePart()
		result = result.Hull(sizes.cornerPowers(p.withParity(0))).Hull(sizes.cornerPowers(p.withParity(1)).Neg())
	}
	return result
}

// withParity returns an interval that holds the even (0) or the odd (1) numbers in a.
func (a Interval) withParity(parity float64) Interval {
	const largestOdd = 1 << 53
	inwards := func(k, step float64) float64 {
		if math.Abs(k) < largestOdd && math.Abs(math.Mod(k, 2)) != parity {
			return k + step
		}
		return k
	}
	return a.Intersect(Interval{inwards(math.Ceil(a.Lo), 1), inwards(math.Floor(a.Hi), -1)})
}

// cornerPowers is Power for a >= 0. There it is monotone in each argument, so its extremes are at the corners.
func (a Interval) cornerPowers(p Interval) Interval {
	if a.IsZero() {
		p = p.nonnegativePart()
	}
	if a.IsEmpty() || p.IsEmpty() {
		return Empty()
	}
	result := cornerPower(a.Lo, p.Lo).Hull(cornerPower(a.Lo, p.Hi))
	if !a.IsPoint() {
		result = result.Hull(cornerPower(a.Hi, p.Lo)).Hull(cornerPower(a.Hi, p.Hi))
	}
	return result
}

// cornerPower encloses v^p, or its limit.
func cornerPower(v, p float64) Interval {
	switch {
	case p == 0 || v == 1:
		return Point(1)
	case v == 0 || math.IsInf(v, 0) || math.IsInf(p, 0):
		if v > 1 == (p > 0) {
			return Interval{math.MaxFloat64, math.Inf(1)}
		}
		return Point(0)
	}
	byLogarithm := Point(v).PowInterval(Point(p))
	if p != math.Trunc(p) {
		return byLogarithm
	}
	return byLogarithm.Intersect(Point(v).Pow(p))
}

// Root returns the nonnegative numbers whose p-th power lies in a.
func (a Interval) Root(p float64) Interval {
	if p == 2 {
		return a.Sqrt()
	}
	return a.PowInterval(Point(p).Inv())
}

// increasing encloses an increasing function that is exact at one point.
func increasing(f func(float64) float64, a Interval, exactAt float64) Interval {
	if a.IsEmpty() {
		return Empty()
	}
	result := Interval{around(f(a.Lo)).Lo, around(f(a.Hi)).Hi}
	if a.Lo >= exactAt {
		result.Lo = max(result.Lo, f(exactAt))
	}
	if a.Hi <= exactAt {
		result.Hi = min(result.Hi, f(exactAt))
	}
	return result
}

// Exp returns the exponential of a.
func (a Interval) Exp() Interval { return increasing(scalar.Exp, a, 0).nonnegativePart() }

// Log returns the natural logarithm of a.
func (a Interval) Log() Interval {
	if a.Hi <= 0 {
		return Empty()
	}
	return increasing(scalar.Ln, a.nonnegativePart(), 1)
}

// Tanh returns the hyperbolic tangent of a.
func (a Interval) Tanh() Interval { return increasing(math.Tanh, a, 0).Intersect(Interval{-1, 1}) }

// Asinh returns the inverse hyperbolic sine of a.
func (a Interval) Asinh() Interval { return increasing(math.Asinh, a, 0) }

// Erf returns the error function of a.
func (a Interval) Erf() Interval { return increasing(math.Erf, a, 0).Intersect(Interval{-1, 1}) }

// Atan returns the inverse tangent of a.
func (a Interval) Atan() Interval { return increasing(math.Atan, a, 0) }

// Asin returns the inverse sine of a.
func (a Interval) Asin() Interval { return increasing(scalar.Asin, a.Intersect(Interval{-1, 1}), 0) }

// Acos returns the inverse cosine of a.
func (a Interval) Acos() Interval {
	return increasing(func(v float64) float64 { return -scalar.Acos(v) }, a.Intersect(Interval{-1, 1}), 1).Neg()
}

// Atan2 returns the angles of the points (x, y), as scalar.Atan2 defines them.
func Atan2(y, x Interval) Interval {
	switch {
	case y.IsEmpty() || x.IsEmpty():
		return Empty()
	case x.Lo < 0 && y.Lo < 0 && y.Hi >= 0: // the box reaches across the jump
		return Pi().Hull(Pi().Neg())
	}
	angles := Empty()
	for _, corner := range [4][2]float64{{y.Lo, x.Lo}, {y.Lo, x.Hi}, {y.Hi, x.Lo}, {y.Hi, x.Hi}} {
		angle := scalar.Atan2(corner[0], corner[1])
		if corner[0] == 0 && angle == 0 {
			angles = angles.Hull(Point(0))
		} else {
			angles = angles.Hull(around(angle))
		}
	}
	return angles.Intersect(Pi().Hull(Pi().Neg()))
}

const (
	// largestAngle is the size up to which the trigonometric functions are trusted: below 2²⁹, package math
	// reduces an angle by Cody and Waite's method, with π/4 in three parts.
	largestAngle = 0x1p28
	// reductionError bounds the absolute error of that reduction, relative to the angle.
	reductionError = 0x1p-70
	// fullTurn is a width that surely holds a period, however it was rounded.
	fullTurn = 7
)

// Sin returns the sine of a.
func (a Interval) Sin() Interval { return wave(math.Sin, a, 1.0/4) }

// Cos returns the cosine of a.
func (a Interval) Cos() Interval { return wave(math.Cos, a, 0) }

// wave encloses a sine wave f whose crests lie at crest turns plus whole turns.
func wave(f func(float64) float64, a Interval, crest float64) Interval {
	unit := Interval{-1, 1}
	switch {
	case a.IsEmpty():
		return Empty()
	case a.Mag() > largestAngle || a.Hi-a.Lo > fullTurn:
		return unit
	}
	result := waveAt(f, a.Lo).Hull(waveAt(f, a.Hi))
	turns := a.Div(Pi().Scale(2)).Shift(-crest)
	if turns.holdsInteger() {
		result.Hi = 1
	}
	if turns.Shift(-0.5).holdsInteger() {
		result.Lo = -1
	}
	return result.Intersect(unit)
}

// waveAt also allows for the absolute error of reducing the angle, which
// matters near the zeros of f.
func waveAt(f func(float64) float64, angle float64) Interval {
	if angle == 0 {
		return Point(f(0))
	}
	reduction := math.Abs(angle) * reductionError
	return around(f(angle)).Add(Interval{-reduction, reduction})
}

// Tan returns the tangent of a.
func (a Interval) Tan() Interval {
	switch {
	case a.IsEmpty():
		return Empty()
	case a.Mag() > largestAngle || a.Div(Pi()).Shift(-0.5).holdsInteger():
		return Entire()
	}
	at := func(angle float64) Interval { return waveAt(math.Sin, angle).Div(waveAt(math.Cos, angle)) }
	return Interval{at(a.Lo).Lo, at(a.Hi).Hi}
}

func (a Interval) holdsInteger() bool { return math.Ceil(a.Lo) <= a.Hi }

// Norm returns the p-norm of the vector u, for finite p >= 1.
func Norm(u []Interval, p float64) Interval {
	sum, largest, total := Point(0), Point(0), Point(0)
	for _, a := range u {
		a = a.Abs()
		sum, largest, total = sum.Add(a.Pow(p)), largest.Max(a), total.Add(a)
	}
	// The other two norms keep the result useful when the powers overflow.
	return sum.Root(p).Intersect(Interval{largest.Lo, total.Hi})
}
