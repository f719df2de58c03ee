// Package curve knows the functions of one variable that terms are made of:
// their ranges, their preimages and the lines that support their graphs.
package curve

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// The errors of a few library calls stay far below relativeMargin of the value plus unitMargin of its unit.
const relativeMargin, unitMargin = 1e-12, 1e-14

// smallestUnit makes a margin cover underflow and no more.
const smallestUnit = 1e-290

// Curve is a function of one variable.
type Curve struct {
	op cert.TermOp
	p  float64 // the exponent of a power
}

// Of returns the function that a term applies to its argument.
func Of(t *cert.Term) Curve { return Curve{t.Op, t.Exponent} }

// At returns f(t).
func (c Curve) At(t float64) float64 {
	switch c.op {
	case cert.TermPower:
		if c.p == 2 {
			return t * t
		}
		return math.Pow(t, c.p)
	case cert.TermAbs:
		return math.Abs(t)
	case cert.TermExp:
		return math.Exp(t)
	case cert.TermLog:
		return math.Log(t)
	case cert.TermSin:
		return math.Sin(t)
	case cert.TermCos:
		return math.Cos(t)
	case cert.TermTan:
		return math.Tan(t)
	case cert.TermTanh:
		return math.Tanh(t)
	}
	if t == 0 {
		return 0
	}
	return t * math.Log(t)
}

// slope returns f'(t), and at an infinite t the slope of the asymptote.
func (c Curve) slope(t float64) float64 {
	switch c.op {
	case cert.TermPower:
		return c.p * math.Pow(t, c.p-1)
	case cert.TermAbs:
		return math.Copysign(1, t)
	case cert.TermExp:
		return math.Exp(t)
	case cert.TermLog:
		return 1 / t
	case cert.TermSin:
		return math.Cos(t)
	case cert.TermCos:
		return -math.Sin(t)
	case cert.TermTan:
		return 1 / (math.Cos(t) * math.Cos(t))
	case cert.TermTanh:
		return 1 / (math.Cosh(t) * math.Cosh(t))
	}
	return math.Log(t) + 1
}

// NeedsNonnegative reports whether f is undefined below zero.
func (c Curve) NeedsNonnegative() bool {
	return c.op == cert.TermLog || c.op == cert.TermEntropy || c.op == cert.TermPower && c.p != math.Trunc(c.p)
}

// Range encloses the values of f on x.
func (c Curve) Range(x interval.Interval) interval.Interval {
	switch c.op {
	case cert.TermPower:
		if 2*c.p != math.Trunc(2*c.p) {
			// The exponent may be a rounded fraction, such as a norm's 1/3.
			return x.Pow(c.p).Mul(interval.Interval{Lo: 1 - relativeMargin, Hi: 1 + relativeMargin})
		}
		return x.Pow(c.p)
	case cert.TermAbs:
		return x.Abs()
	case cert.TermExp:
		return x.Exp()
	case cert.TermLog:
		return x.Log()
	case cert.TermSin:
		return x.Sin()
	case cert.TermCos:
		return x.Cos()
	case cert.TermTan:
		return x.Tan()
	case cert.TermTanh:
		return x.Tanh()
	}
	return c.entropyRange(x)
}

// entropyRange uses that t log t is convex and least at 1/e.
func (c Curve) entropyRange(x interval.Interval) interval.Interval {
	if x.Hi < 0 {
		return interval.Empty()
	}
	lo := max(x.Lo, 0)
	least, most := c.At(min(max(1/math.E, lo), x.Hi)), max(c.At(lo), c.At(x.Hi))
	return interval.Interval{Lo: least - margin(least, smallestUnit), Hi: most + margin(most, smallestUnit)}
}

// margin covers the rounding errors of a few library calls on values of the given size and unit.
func margin(size, unit float64) float64 { return relativeMargin*math.Abs(size) + unitMargin*unit }

// Direction returns 1 where f rises on x, -1 where it falls, and otherwise 0.
func (c Curve) Direction(x interval.Interval) float64 {
	switch c.op {
	case cert.TermExp, cert.TermLog, cert.TermTanh:
		return 1
	case cert.TermPower, cert.TermAbs:
		switch {
		case x.Lo >= 0:
			return math.Copysign(1, c.slope(1))
		case x.Hi <= 0:
			return math.Copysign(1, c.slope(-1))
		case c.p > 0 && math.Mod(c.p, 2) == 1:
			return 1
		}
	}
	return 0
}

// Pole returns a point inside x where f jumps through infinity, if there is one.
func (c Curve) Pole(x interval.Interval) (float64, bool) {
	switch {
	case c.op == cert.TermPower && c.p < 0:
		return 0, x.Lo < 0 && x.Hi > 0
	case c.op == cert.TermTan && math.IsInf(x.Tan().Hi, 1):
		return math.Pi * (math.Ceil(x.Lo/math.Pi-0.5) + 0.5), true
	}
	return 0, false
}
