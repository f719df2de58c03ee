package function

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// Sin is the sine.
var Sin = &Family{
	at:        plain(math.Sin),
	slope:     func(_ Constants, u, _ float64) float64 { return math.Cos(u) },
	bend:      func(_ Constants, _, f float64) float64 { return -f },
	image:     plain(span.Sin),
	slopes:    func(_ Constants, u, _ span) span { return u.Cos() },
	bends:     func(_ Constants, _, f span) span { return f.Neg() },
	withValue: func(_ Constants, v float64) (a, b float64) { return supplementary(scalar.Asin(v)) },
	withSlope: both(scalar.Acos),
	period:    2 * math.Pi,
}

// Cos is the cosine.
var Cos = &Family{
	at:        plain(math.Cos),
	slope:     func(_ Constants, u, _ float64) float64 { return -math.Sin(u) },
	bend:      func(_ Constants, _, f float64) float64 { return -f },
	image:     plain(span.Cos),
	slopes:    func(_ Constants, u, _ span) span { return u.Sin().Neg() },
	bends:     func(_ Constants, _, f span) span { return f.Neg() },
	withValue: both(scalar.Acos),
	withSlope: func(_ Constants, s float64) (a, b float64) { return supplementary(scalar.Asin(-s)) },
	period:    2 * math.Pi,
}

func supplementary(angle float64) (a, b float64) { return angle, math.Pi - angle }

// Tan is the tangent.
var Tan = &Family{
	at:        plain(math.Tan),
	slope:     func(_ Constants, _, f float64) float64 { return 1 + f*f },
	bend:      func(_ Constants, _, f float64) float64 { return 2 * f * (1 + f*f) },
	image:     plain(span.Tan),
	slopes:    func(_ Constants, _, f span) span { return f.Sqr().Shift(1) },
	bends:     func(_ Constants, _, f span) span { return f.Scale(2).Mul(f.Sqr().Shift(1)) },
	meetsPole: func(_ Constants, u span) bool { return !u.Tan().IsBounded() },
	withValue: only(math.Atan),
	withSlope: both(func(s float64) float64 { return scalar.Acos(1 / math.Sqrt(s)) }),
	period:    math.Pi,
}

// Asin is the inverse of the sine, from -π/2 to π/2.
var Asin = &Family{
	at:        plain(scalar.Asin),
	slope:     func(_ Constants, u, _ float64) float64 { return arcSlope(u) },
	bend:      func(_ Constants, u, _ float64) float64 { return u * scalar.Raise(arcSlope(u), 3) },
	image:     plain(span.Asin),
	slopes:    func(_ Constants, u, _ span) span { return arcSlopes(u) },
	bends:     func(_ Constants, u, _ span) span { return arcSlopes(u).Pow(3).Mul(u) },
	preimage:  func(_ Constants, _, w span) span { return w.Sin() },
	domain:    within(interval.New(-1, 1)),
	meetsKink: meetsUnit,
	withValue: only(math.Sin),
	withSlope: both(withArcSlope),
}

// Acos is the inverse of the cosine, from π to 0.
var Acos = &Family{
	at:        plain(scalar.Acos),
	slope:     func(_ Constants, u, _ float64) float64 { return -arcSlope(u) },
	bend:      func(_ Constants, u, _ float64) float64 { return -u * scalar.Raise(arcSlope(u), 3) },
	image:     plain(span.Acos),
	slopes:    func(_ Constants, u, _ span) span { return arcSlopes(u).Neg() },
	bends:     func(_ Constants, u, _ span) span { return arcSlopes(u).Pow(3).Mul(u).Neg() },
	preimage:  func(_ Constants, _, w span) span { return w.Cos() },
	domain:    within(interval.New(-1, 1)),
	meetsKink: meetsUnit,
	withValue: only(math.Cos),
	withSlope: both(withArcSlope),
}

func arcSlope(u float64) float64         { return 1 / math.Sqrt((1-u)*(1+u)) }
func withArcSlope(s float64) float64     { return math.Sqrt(1 - 1/(s*s)) }
func arcSlopes(u span) span              { return u.Sqr().Neg().Shift(1).Sqrt().Inv() }
func meetsUnit(_ Constants, u span) bool { return u.Mag() >= 1 }

// Atan is the inverse of the tangent.
var Atan = &Family{
	at:        plain(math.Atan),
	slope:     func(_ Constants, u, _ float64) float64 { return 1 / (1 + u*u) },
	bend:      func(_ Constants, u, _ float64) float64 { return -2 * u * scalar.Raise(1+u*u, -2) },
	image:     plain(span.Atan),
	slopes:    func(_ Constants, u, _ span) span { return u.Sqr().Shift(1).Inv() },
	bends:     func(_ Constants, u, _ span) span { return u.Scale(-2).Div(u.Sqr().Shift(1).Sqr()) },
	preimage:  inverted(span.Atan, math.Tan),
	direction: rises,
	withValue: only(math.Tan),
	withSlope: both(func(s float64) float64 { return math.Sqrt(1/s - 1) }),
}
