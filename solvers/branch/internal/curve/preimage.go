package curve

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// Preimage narrows x to the part that f can map into y.
//
// The inverse functions only propose where to cut. Each cut is confirmed by an
// interval evaluation of the slab that it removes, so none has to be rigorous.
func (c Curve) Preimage(x, y interval.Interval) interval.Interval {
	if c.Polygonal() || c.Family == function.Abs {
		return c.Unary.Preimage(x, y) // their ends must be exact: a point next to a jump or to 0 is another point
	}
	var buffer [8]float64
	unit := 1.0 // of an angle or an exponent
	if c.isPower() || c.Family == function.Log {
		unit = smallestUnit
	}
	if !y.Contains(c.At(x.Lo)) {
		for _, t := range c.crossings(y, x.Lo, buffer[:0]) {
			if t -= 10 * margin(t, unit); t > x.Lo && t <= x.Hi && c.misses(x.Lo, t, y) {
				x.Lo = t
			}
		}
	}
	if !y.Contains(c.At(x.Hi)) {
		for _, t := range c.crossings(y, x.Hi, buffer[:0]) {
			if t += 10 * margin(t, unit); t < x.Hi && t >= x.Lo && c.misses(t, x.Hi, y) {
				x.Hi = t
			}
		}
	}
	return x
}

// misses reports whether f is sure to stay out of y between lo and hi.
func (c Curve) misses(lo, hi float64, y interval.Interval) bool {
	if c.isPower() && c.Value < 0 && lo < 0 && hi > 0 {
		return c.misses(lo, 0, y) && c.misses(0, hi, y)
	}
	return c.Range(interval.Interval{Lo: lo, Hi: hi}).Intersect(y).IsEmpty()
}

// crossings appends the points where f meets an end of y, widened a little;
// for a periodic f, those nearest to the given point.
func (c Curve) crossings(y interval.Interval, near float64, out []float64) []float64 {
	for _, v := range [2]float64{y.Lo - relativeMargin*math.Abs(y.Lo), y.Hi + relativeMargin*math.Abs(y.Hi)} {
		if first, second := c.WithValue(v); c.Period() > 0 {
			out = around(out, near, c.Period(), first, second)
		} else {
			out = append(out, first, second)
		}
	}
	return out
}

// around appends, for each angle, its two translates by the period that enclose near.
func around(out []float64, near, period float64, angles ...float64) []float64 {
	for _, angle := range angles {
		below := angle + period*math.Floor((near-angle)/period)
		out = append(out, below, below+period)
	}
	return out
}
