// Package curve relaxes the functions of one variable that terms are made of: it finds
// their preimages and the lines that support their graphs.
package curve

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// The errors of a few library calls stay far below relativeMargin of the value plus unitMargin of its unit.
const relativeMargin, unitMargin = 1e-12, 1e-14

// smallestUnit makes a margin cover underflow and no more.
const smallestUnit = 1e-290

// Curve is a function of one variable.
type Curve struct{ function.Unary }

// Of returns the function that a term applies to its argument.
func Of(t *cert.Term) Curve { return Curve{t.Function()} }

// At returns f(t), and at a pole the limit.
func (c Curve) At(t float64) float64 { return c.Limit(t) }

// slope returns f'(t), and at an infinite t the slope of the asymptote.
func (c Curve) slope(t float64) float64 { return c.Slope(t, c.Limit(t)) }

func (c Curve) isPower() bool { return c.Family == function.Pow }

// Range encloses the values of f on x.
func (c Curve) Range(x interval.Interval) interval.Interval {
	if c.isPower() && 2*c.Value != math.Trunc(2*c.Value) {
		// The exponent may be a rounded fraction, such as a norm's 1/3.
		return x.Pow(c.Value).Mul(interval.Interval{Lo: 1 - relativeMargin, Hi: 1 + relativeMargin})
	}
	return c.Unary.Range(x)
}

// margin covers the rounding errors of a few library calls on values of the given size and unit.
func margin(size, unit float64) float64 { return relativeMargin*math.Abs(size) + unitMargin*unit }

// Pole returns a point inside x where f jumps through infinity, if there is one.
func (c Curve) Pole(x interval.Interval) (float64, bool) {
	if c.Family == function.Tan {
		return math.Pi * (math.Ceil(x.Lo/math.Pi-0.5) + 0.5), c.MeetsPole(x)
	}
	return 0, c.isPower() && c.MeetsPole(x) && x.Lo < 0 && x.Hi > 0
}

// Kink returns the kink of an absolute value or a piecewise linear function that lies inside x and is nearest to t.
func (c Curve) Kink(x interval.Interval, t float64) (kink float64, ok bool) {
	if c.Family == function.Abs {
		return 0, x.Lo < 0 && x.Hi > 0
	}
	for _, at := range c.Points[:len(c.Points)/2] {
		if x.Lo < at && at < x.Hi && (!ok || math.Abs(at-t) < math.Abs(kink-t)) {
			kink, ok = at, true
		}
	}
	return kink, ok
}
