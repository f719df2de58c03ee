package function

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// Pow is u^Value.
var Pow = &Family{
	at:    func(c Constants, u float64) float64 { return scalar.Raise(u, c.Value) },
	slope: func(c Constants, u, _ float64) float64 { return c.Value * scalar.Raise(u, c.Value-1) },
	bend:  func(c Constants, u, _ float64) float64 { return c.Value * (c.Value - 1) * scalar.Raise(u, c.Value-2) },
	image: func(c Constants, u span) span { return u.Pow(c.Value) },
	slopes: func(c Constants, u, _ span) span {
		return lowered(u, c.Value, 1).Scale(c.Value)
	},
	bends: func(c Constants, u, _ span) span {
		return lowered(u, c.Value, 2).Mul(interval.Point(c.Value).Shift(-1).Scale(c.Value))
	},
	preimage: func(c Constants, u, w span) span { return roots(u, c.Value, w) },
	domain: func(c Constants) span {
		if scalar.IsInteger(c.Value) {
			return interval.Entire()
		}
		return nonnegative
	},
	meetsPole: func(c Constants, u span) bool { return c.Value < 0 && u.Contains(0) },
	meetsKink: func(c Constants, u span) bool { return c.Value < 1 && u.Contains(0) },
	direction: func(c Constants, u span) float64 {
		odd := math.Abs(math.Mod(c.Value, 2)) == 1
		switch {
		case u.Lo >= 0, odd && (u.Hi <= 0 || c.Value > 0):
			return scalar.Sign(c.Value)
		case u.Hi <= 0:
			return -scalar.Sign(c.Value)
		}
		return 0
	},
	withValue: func(c Constants, v float64) (a, b float64) { return mirrored(scalar.Raise(math.Abs(v), 1/c.Value)) },
	withSlope: func(c Constants, s float64) (a, b float64) {
		return mirrored(scalar.Raise(math.Abs(s/c.Value), 1/(c.Value-1)))
	},
}

// lowered encloses u^(p - by), where the difference may round.
func lowered(u span, p, by float64) span {
	if scalar.IsInteger(p) {
		return u.Pow(p - by)
	}
	return u.PowInterval(interval.Point(p).Shift(-by))
}

// roots encloses the points of u whose p-th power lies in w.
func roots(u span, p float64, w span) span {
	switch {
	case p <= 0:
		return u
	case !scalar.IsInteger(p):
		return w.Root(p)
	case math.Mod(p, 2) == 0:
		root := w.Root(p)
		return either(u, root, root.Neg())
	}
	return either(u, w.Root(p), w.Neg().Root(p).Neg())
}

// Sqrt is the square root.
var Sqrt = &Family{
	at:        plain(math.Sqrt),
	slope:     func(_ Constants, _, f float64) float64 { return 0.5 / f },
	bend:      func(_ Constants, u, f float64) float64 { return -0.25 / (f * u) },
	image:     plain(span.Sqrt),
	slopes:    func(_ Constants, _, f span) span { return f.Inv().Scale(0.5) },
	bends:     func(_ Constants, _, f span) span { return f.Pow(-3).Scale(-0.25) },
	preimage:  func(_ Constants, _, w span) span { return w.Sqr() },
	domain:    within(nonnegative),
	meetsKink: meetsZero,
	direction: rises,
	withValue: only(func(v float64) float64 { return v * v }),
	withSlope: only(func(s float64) float64 { return 0.25 / (s * s) }),
}

// Exp is the exponential function.
var Exp = &Family{
	at:        plain(scalar.Exp),
	slope:     itself[float64],
	bend:      itself[float64],
	image:     plain(span.Exp),
	slopes:    itself[span],
	bends:     itself[span],
	preimage:  func(_ Constants, _, w span) span { return w.Log() },
	direction: rises,
	withValue: only(scalar.Ln),
	withSlope: only(scalar.Ln),
}

// ExpBase is Value^u, for a positive base other than 1. It is exact where u is whole and the power is a float.
var ExpBase = &Family{
	at:    func(c Constants, u float64) float64 { return scalar.Raise(c.Value, u) },
	slope: func(c Constants, _, f float64) float64 { return f * scalar.Ln(c.Value) },
	bend:  func(c Constants, _, f float64) float64 { return f * scalar.Raise(scalar.Ln(c.Value), 2) },
	image: func(c Constants, u span) span { return interval.Point(c.Value).Power(u) },
	slopes: func(c Constants, _, f span) span {
		return f.Mul(interval.Point(c.Value).Log())
	},
	bends: func(c Constants, _, f span) span {
		return f.Mul(interval.Point(c.Value).Log().Sqr())
	},
	preimage:  func(c Constants, _, w span) span { return w.Log().Div(interval.Point(c.Value).Log()) },
	direction: func(c Constants, _ span) float64 { return scalar.Sign(c.Value - 1) },
	withValue: func(c Constants, v float64) (a, b float64) { return scalar.Ln(v) / scalar.Ln(c.Value), math.NaN() },
	withSlope: func(c Constants, s float64) (a, b float64) {
		rate := scalar.Ln(c.Value)
		return scalar.Ln(s/rate) / rate, math.NaN()
	},
}

// Log is the natural logarithm.
var Log = &Family{
	at:        plain(scalar.Ln),
	slope:     func(_ Constants, u, _ float64) float64 { return 1 / u },
	bend:      func(_ Constants, u, _ float64) float64 { return -1 / (u * u) },
	image:     plain(span.Log),
	slopes:    func(_ Constants, u, _ span) span { return u.Max(interval.Point(0)).Inv() },
	bends:     func(_ Constants, u, _ span) span { return u.Pow(-2).Neg() },
	preimage:  func(_ Constants, _, w span) span { return w.Exp() },
	domain:    within(nonnegative),
	meetsPole: meetsZero,
	direction: rises,
	withValue: only(scalar.Exp),
	withSlope: only(func(s float64) float64 { return 1 / s }),
}

// Entropy is u·log u, and 0 at 0. No expression has it: branch finds it in products.
var Entropy = &Family{
	at: plain(func(u float64) float64 {
		if u == 0 {
			return 0
		}
		return u * scalar.Ln(u)
	}),
	slope:     func(_ Constants, u, _ float64) float64 { return scalar.Ln(u) + 1 },
	bend:      func(_ Constants, u, _ float64) float64 { return 1 / u },
	image:     plain(entropyRange),
	slopes:    func(_ Constants, u, _ span) span { return u.Log().Shift(1) },
	bends:     func(_ Constants, u, _ span) span { return u.Intersect(nonnegative).Inv() },
	domain:    within(nonnegative),
	meetsKink: meetsZero,
	withSlope: only(func(s float64) float64 { return scalar.Exp(s - 1) }),
}

// entropyRange uses that u·log u falls to -1/e at 1/e, and rises from there.
func entropyRange(u span) span {
	if u = u.Intersect(nonnegative); u.IsEmpty() {
		return u
	}
	at := func(v float64) span {
		if v == 0 {
			return interval.Point(0)
		}
		return interval.Point(v).Log().Scale(v)
	}
	ends, turn := at(u.Lo).Hull(at(u.Hi)), interval.Point(-1).Exp()
	if !u.Intersect(turn).IsEmpty() {
		ends.Lo = min(ends.Lo, -turn.Hi)
	}
	return ends
}

// Tanh is the hyperbolic tangent.
var Tanh = &Family{
	at:        plain(math.Tanh),
	slope:     func(_ Constants, u, _ float64) float64 { return scalar.Raise(math.Cosh(u), -2) },
	bend:      func(_ Constants, _, f float64) float64 { return -2 * f * (1 - f*f) },
	image:     plain(span.Tanh),
	slopes:    func(_ Constants, _, f span) span { return f.Sqr().Neg().Shift(1) },
	bends:     func(_ Constants, _, f span) span { return f.Scale(-2).Mul(f.Sqr().Neg().Shift(1)) },
	preimage:  inverted(span.Tanh, math.Atanh),
	direction: rises,
	withValue: only(math.Atanh),
	withSlope: both(func(s float64) float64 { return math.Acosh(1 / math.Sqrt(s)) }),
}

// Asinh is the inverse of the hyperbolic sine.
var Asinh = &Family{
	at:        plain(math.Asinh),
	slope:     func(_ Constants, u, _ float64) float64 { return 1 / math.Hypot(1, u) },
	bend:      func(_ Constants, u, _ float64) float64 { return -u * scalar.Raise(math.Hypot(1, u), -3) },
	image:     plain(span.Asinh),
	slopes:    func(_ Constants, u, _ span) span { return u.Sqr().Shift(1).Sqrt().Inv() },
	bends:     func(_ Constants, u, _ span) span { return u.Sqr().Shift(1).Sqrt().Pow(-3).Mul(u).Neg() },
	preimage:  inverted(span.Asinh, math.Sinh),
	direction: rises,
	withValue: only(math.Sinh),
	withSlope: both(func(s float64) float64 { return math.Sqrt(1/(s*s) - 1) }),
}

// erfPeak is the slope of the error function at 0.
const erfPeak = 2 / math.SqrtPi

// Erf is the error function.
var Erf = &Family{
	at:        plain(math.Erf),
	slope:     func(_ Constants, u, _ float64) float64 { return erfPeak * math.Exp(-u*u) },
	bend:      func(_ Constants, u, _ float64) float64 { return -2 * u * erfPeak * math.Exp(-u*u) },
	image:     plain(span.Erf),
	slopes:    func(_ Constants, u, _ span) span { return erfSlopes(u) },
	bends:     func(_ Constants, u, _ span) span { return erfSlopes(u).Mul(u).Scale(-2) },
	preimage:  inverted(span.Erf, math.Erfinv),
	direction: rises,
	withValue: only(math.Erfinv),
	withSlope: both(func(s float64) float64 { return math.Sqrt(-scalar.Ln(s / erfPeak)) }),
}

func erfSlopes(u span) span { return u.Sqr().Neg().Exp().Scale(2).Div(interval.Pi().Sqrt()) }
