package steps

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// mostPieces limits the pieces that one curve is cut into.
const mostPieces = 5000

// raises are the shares of its size by which the offset of a curve is raised in turn, when the last digits call for that.
var raises = [...]float64{0, 1e-15, 1e-13, 1e-11}

// Curve finds the breaks of a step, and concludes it. The operand's range is first cut at the corners.
// The derivative of the function, if it is not nil, helps to find where the line touches it.
func (b *Builder) Curve(s *check.Curve, corners []float64, derivative func(float64) float64) check.Fact {
	x, offset := b.Range(b.Definition(s.Term).(*check.Apply).Operands[0]), s.Offset
	rate := func(v float64) float64 {
		if derivative == nil {
			return math.NaN()
		}
		return s.Weight.Float()*derivative(v) + s.Slope.Float()
	}
	for _, raise := range raises {
		size := math.Abs(offset.Float()) + math.Abs(s.Slope.Float())*min(x.Mag(), 1+math.Abs(Middle(x)))
		s.Offset, s.Breaks = offset.Add(check.Float(raise*size)), nil
		if c := (cutter{b, s, corners, rate, mostPieces}); c.cut(x) {
			break
		}
	}
	return b.Do(s)
}

type cutter struct {
	*Builder
	curve   *check.Curve
	corners []float64
	rate    func(float64) float64
	budget  int
}

// cut appends the breaks inside x, and reports whether the inequality is seen between them.
func (c *cutter) cut(x check.Interval) bool {
	if c.Holds(c.curve, x) {
		return true
	}
	at := c.place(x)
	if c.budget--; c.budget < 0 || !(x.Lo < at && at < x.Hi) || !c.Holds(c.curve, check.Interval{Lo: at, Hi: at}) {
		return false
	}
	if !c.cut(check.Interval{Lo: x.Lo, Hi: at}) {
		return false
	}
	c.curve.Breaks = append(c.curve.Breaks, at)
	return c.cut(check.Interval{Lo: at, Hi: x.Hi})
}

// place returns a corner inside x, or else a lowest point that is clear of the ends, or else the middle.
func (c *cutter) place(x check.Interval) float64 {
	const clearance = 1e-9
	for _, corner := range c.corners {
		if x.Lo < corner && corner < x.Hi {
			return corner
		}
	}
	if lo, hi := x.Lo, x.Hi; x.IsBounded() && c.rate(lo) < 0 && c.rate(hi) > 0 {
		for mid := Middle(x); lo < mid && mid < hi && hi-lo > 0x1p-70*x.Mag(); mid = Middle(check.Interval{Lo: lo, Hi: hi}) {
			if c.rate(mid) < 0 {
				lo = mid
			} else {
				hi = mid
			}
		}
		if min(hi-x.Lo, x.Hi-hi) > clearance*(x.Hi-x.Lo) {
			return hi
		}
	}
	return Middle(x)
}

// Above concludes |u| - side·u >= 0 for the term |u|.
func (b *Builder) Above(abs check.Term, side float64) check.Fact {
	return b.Curve(&check.Curve{Term: abs, Weight: One, Slope: check.Float(-side)}, nil, nil)
}
