package function

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A Binary is a function of two variables a and b. Its methods mean what those of Unary do.
// Slopes are by a and by b; bends are by a twice, by a and b, and by b twice.
type Binary interface {
	At(a, b float64) float64
	Slopes(a, b, value float64) [2]float64
	Bends(a, b, value float64) [3]float64

	Range(a, b span) span
	// SlopeRanges gives whole lines unless f is Continuous, and BendRanges unless it is Smooth.
	SlopeRanges(a, b span) [2]span
	BendRanges(a, b span) [3]span
	// Narrow returns parts of a, b and w that hold every point with f(a, b) = w.
	Narrow(a, b, w span) (span, span, span)

	Defined(a, b span) bool
	// Continuous reports whether f is defined on the box and, restricted to it, continuous.
	Continuous(a, b span) bool
	Smooth(a, b span) bool
}

var (
	// Power is a^b. Below a = 0 it is defined for whole b, and at a = 0 for b >= 0, with 0^0 = 1.
	Power Binary = power{}
	// SelfPower is Power where a and b are known to be one number. Unlike Power, it is continuous at 0.
	SelfPower Binary = selfPower{}
	// Atan2 is the angle of the point (b, a), above -π and up to π. At the origin it is 0.
	Atan2 Binary = atan2{}
)

// BinaryNamed returns the function of the operation with this name, or nil.
func BinaryNamed(name string) Binary { return map[string]Binary{"power": Power, "atan2": Atan2}[name] }

// AbovePlane encloses f(a, b) - slopes·(a, b) over a box, by the mean value theorem about its middle.
func AbovePlane(f Binary, slopes [2]float64, a, b span) span {
	if !f.Continuous(a, b) {
		return interval.Entire()
	}
	box, middle := [2]span{a, b}, [2]span{interval.Point(a.Mid()), interval.Point(b.Mid())}
	heights := f.Range(middle[0], middle[1])
	for k, rates := range f.SlopeRanges(a, b) {
		heights = heights.Sub(middle[k].Scale(slopes[k])).Add(rates.Shift(-slopes[k]).Mul(box[k].Sub(middle[k])))
	}
	return heights
}

var anyRate = interval.Entire()

type power struct{}

func (power) At(x, y float64) float64 {
	if x != x || y != y { // package math takes NaN^0 and 1^NaN for 1
		return math.NaN()
	}
	return scalar.Pow(x, y)
}

// Slopes takes the rate along y from |x|^y where x is negative, and so y cannot move: a finite number does no harm there.
func (power) Slopes(x, y, value float64) [2]float64 {
	return [2]float64{scaledPower(y, x, y-1), value * logSize(x)}
}

func (power) Bends(x, y, value float64) (bends [3]float64) {
	if bends[0] = scaledPower(y*(y-1), x, y-2); x != 0 {
		bends[1], bends[2] = scaledPower(1+y*logSize(x), x, y-1), value*logSize(x)*logSize(x)
	}
	return bends
}

// scaledPower is c·x^p, and 0 for c = 0 even at a pole.
func scaledPower(c, x, p float64) float64 {
	if c == 0 {
		return 0
	}
	return c * scalar.Raise(x, p)
}

// logSize is log|x|, and 0 at 0, where it multiplies a power that falls faster.
func logSize(x float64) float64 {
	if x == 0 {
		return 0
	}
	return scalar.Ln(math.Abs(x))
}

func (power) Range(x, y span) span { return x.Power(y) }

func (f power) SlopeRanges(x, y span) [2]span {
	slopes := [2]span{anyRate, anyRate}
	if f.Continuous(x, y) {
		if slopes[0] = orEntire(x.Power(y.Shift(-1)).Mul(y)); x.Lo >= 0 {
			slopes[1] = orEntire(x.Power(y).Mul(x.Log()))
		}
	}
	return slopes
}

func (f power) BendRanges(x, y span) [3]span {
	if !f.Smooth(x, y) {
		return [3]span{anyRate, anyRate, anyRate}
	}
	log := x.Log()
	return [3]span{x.Power(y.Shift(-2)).Mul(y).Mul(y.Shift(-1)), x.Power(y.Shift(-1)).Mul(y.Mul(log).Shift(1)), x.Power(y).Mul(log.Sqr())}
}

// Narrow uses the domain, the signs, and log|w| = y·log|x|.
func (power) Narrow(x, y, w span) (span, span, span) {
	w = w.Intersect(x.Power(y))
	switch {
	case w.IsEmpty():
		return w, w, w
	case w.IsZero():
		return x.Intersect(w), y.Intersect(nonnegative), w
	case x.Hi < 0, w.Hi < 0:
		x, y = x.Intersect(nonnegative.Neg()), wholePart(y)
	case wholePart(y).IsEmpty():
		x = x.Intersect(nonnegative)
	case x.IsZero():
		y = y.Intersect(nonnegative)
	}
	logW, logX := w.Abs().Log(), x.Abs().Log()
	if !x.IsZero() && !(logW.Contains(0) && logX.Contains(0)) {
		y = y.Intersect(logW.Div(logX))
	}
	if !y.Contains(0) {
		x = withSize(x, logW.Div(y).Exp())
	}
	return x, y, w
}

func (power) Defined(x, y span) bool {
	whole := y.IsPoint() && scalar.IsInteger(y.Lo)
	return !x.IsEmpty() && !y.IsEmpty() && (x.Lo >= 0 || whole) && (y.Lo >= 0 || !x.Contains(0))
}

func (f power) Continuous(x, y span) bool {
	return f.Defined(x, y) && (!x.Contains(0) || y.Lo > 0 || y.IsZero())
}

func (f power) Smooth(x, y span) bool { return f.Defined(x, y) && x.Lo > 0 }

type selfPower struct{ power }

func (f selfPower) Range(x, y span) span {
	if x.Lo < 0 {
		return f.power.Range(x, y)
	}
	return f.power.Range(x, y).Intersect(entropyRange(x).Exp())
}

func (f selfPower) Narrow(x, y, w span) (span, span, span) {
	return f.power.Narrow(x, y, w.Intersect(f.Range(x, y)))
}

type atan2 struct{}

func (atan2) At(y, x float64) float64 { return scalar.Atan2(y, x) }

func (atan2) Slopes(y, x, _ float64) [2]float64 {
	r := math.Hypot(x, y)
	if r == 0 {
		return [2]float64{}
	}
	return [2]float64{x / r / r, -y / r / r}
}

func (f atan2) Bends(y, x, value float64) [3]float64 {
	s := f.Slopes(y, x, value)
	return [3]float64{2 * s[0] * s[1], s[1]*s[1] - s[0]*s[0], -2 * s[0] * s[1]}
}

func (atan2) Range(y, x span) span { return interval.Atan2(y, x) }

func (f atan2) SlopeRanges(y, x span) [2]span {
	if !f.Continuous(y, x) {
		return [2]span{anyRate, anyRate}
	}
	square := x.Sqr().Add(y.Sqr())
	return [2]span{x.Div(square), y.Div(square).Neg()}
}

func (f atan2) BendRanges(y, x span) [3]span {
	if !f.Smooth(y, x) {
		return [3]span{anyRate, anyRate, anyRate}
	}
	s := f.SlopeRanges(y, x)
	return [3]span{s[0].Mul(s[1]).Scale(2), s[1].Sqr().Sub(s[0].Sqr()), s[0].Mul(s[1]).Scale(-2)}
}

// Narrow takes each side of the jump by itself, the lower one as the mirror image of the upper.
func (atan2) Narrow(y, x, w span) (span, span, span) {
	upY, upX, upW := narrowUpperAngle(y, x, w)
	if y.Lo >= 0 {
		return upY, upX, upW
	}
	downY, downX, downW := narrowUpperAngle(y.Neg(), x, w.Neg())
	return upY.Hull(downY.Neg()), upX.Hull(downX), upW.Hull(downW.Neg())
}

// narrowUpperAngle is Narrow for the points with y >= 0. It uses x = r·cos w, y = r·sin w and y = x·tan w.
func narrowUpperAngle(y, x, w span) (span, span, span) {
	y = y.Intersect(nonnegative)
	w = w.Intersect(interval.Atan2(y, x))
	r, sin, cos := x.Sqr().Add(y.Sqr()).Sqrt(), w.Sin(), w.Cos()
	if !sin.Contains(0) {
		r = r.Intersect(y.Div(sin))
	}
	if !cos.Contains(0) {
		r = r.Intersect(x.Div(cos))
	}
	if y, x = y.Intersect(r.Mul(sin)), x.Intersect(r.Mul(cos)); y.IsEmpty() || x.IsEmpty() {
		return interval.Empty(), interval.Empty(), interval.Empty()
	}
	return y, x, w
}

func (atan2) Defined(y, x span) bool { return !y.IsEmpty() && !x.IsEmpty() }

func (f atan2) Continuous(y, x span) bool {
	return f.Smooth(y, x) || f.Defined(y, x) && y.Lo == 0 && x.Hi < 0
}

func (f atan2) Smooth(y, x span) bool { return f.Defined(y, x) && (x.Lo > 0 || !y.Contains(0)) }
