package curve

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Preimage narrows x to the part that f can map into y.
//
// The inverse functions only propose where to cut. Each cut is confirmed by an
// interval evaluation of the slab that it removes, so none has to be rigorous.
func (c Curve) Preimage(x, y interval.Interval) interval.Interval {
	var buffer [8]float64
	unit := 1.0 // of an angle or an exponent
	if c.op == cert.TermPower || c.op == cert.TermAbs || c.op == cert.TermLog {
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
	if c.op == cert.TermPower && c.p < 0 && lo < 0 && hi > 0 {
		return c.misses(lo, 0, y) && c.misses(0, hi, y)
	}
	return c.Range(interval.Interval{Lo: lo, Hi: hi}).Intersect(y).IsEmpty()
}

// crossings appends the points where f meets an end of y, widened a little;
// for a periodic f, those nearest to the given point.
func (c Curve) crossings(y interval.Interval, near float64, out []float64) []float64 {
	for _, v := range [2]float64{y.Lo - relativeMargin*math.Abs(y.Lo), y.Hi + relativeMargin*math.Abs(y.Hi)} {
		switch c.op {
		case cert.TermPower:
			root := math.Pow(math.Abs(v), 1/c.p)
			out = append(out, root, -root)
		case cert.TermAbs:
			out = append(out, v, -v)
		case cert.TermExp:
			out = append(out, math.Log(v))
		case cert.TermLog:
			out = append(out, math.Exp(v))
		case cert.TermTanh:
			out = append(out, math.Atanh(v))
		case cert.TermSin:
			out = around(out, near, 2*math.Pi, math.Asin(v), math.Pi-math.Asin(v))
		case cert.TermCos:
			out = around(out, near, 2*math.Pi, math.Acos(v), -math.Acos(v))
		case cert.TermTan:
			out = around(out, near, math.Pi, math.Atan(v))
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
