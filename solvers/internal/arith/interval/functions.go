package interval

import "math"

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
func (a Interval) Exp() Interval { return increasing(math.Exp, a, 0).nonnegativePart() }

// Log returns the natural logarithm of a.
func (a Interval) Log() Interval {
	if a.Hi <= 0 {
		return Empty()
	}
	return increasing(log, a.nonnegativePart(), 1)
}

// log is math.Log made safe for subnormal numbers, which not every
// architecture's version handles.
func log(v float64) float64 {
	const shift = 200 // binary places: any number that makes every float normal will do
	if v < nearUnderflow {
		return math.Log(v*(1<<shift)) - shift*math.Ln2
	}
	return math.Log(v)
}

// Tanh returns the hyperbolic tangent of a.
func (a Interval) Tanh() Interval { return increasing(math.Tanh, a, 0).Intersect(Interval{-1, 1}) }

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
