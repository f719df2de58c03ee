package function

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A Corner is a vertex of a graph that is made of line segments.
type Corner struct {
	At    float64
	Value span
}

// largestStep is the size up to which whole numbers and their neighbours are floats.
const largestStep = 1 << 52

// Polygonal reports whether f has Corners.
func (f Unary) Polygonal() bool { return f.corners != nil }

// Corners returns points, from left to right, whose convex hull holds the graph of a Polygonal f over u.
// It returns none if u is too large for that, or outside the domain.
func (f Unary) Corners(u span) []Corner {
	if u = u.Intersect(f.Domain()); u.IsEmpty() || f.stepwise && u.Mag() > largestStep {
		return nil
	}
	return f.corners(f.Constants, u)
}

// Trend returns the slope of the lines between which a step function stays for ever.
func (f Unary) Trend() float64 { return f.trend }

// Above encloses f(t) - slope·t for t in u, where f is Polygonal.
func (f Unary) Above(slope float64, u span) span {
	corners, heights := f.Corners(u), interval.Empty()
	if corners == nil && f.stepwise {
		return interval.Point(f.trend).Shift(-slope).Mul(u).Add(f.aboutTrend)
	}
	for _, c := range corners {
		heights = heights.Hull(c.Value.Sub(interval.Point(c.At).Scale(slope)))
	}
	return heights
}

// Abs is the absolute value.
var Abs = &Family{
	at:     plain(math.Abs),
	slope:  func(_ Constants, u, _ float64) float64 { return scalar.Sign(u) },
	image:  plain(span.Abs),
	slopes: func(_ Constants, u, _ span) span { return Signs(u) },
	bends: func(_ Constants, u, _ span) span {
		if u.Contains(0) {
			return nonnegative
		}
		return interval.Point(0)
	},
	preimage:  func(_ Constants, u, w span) span { return withSize(u, w) },
	meetsKink: meetsZero,
	direction: func(_ Constants, u span) float64 { return Pow.With(2, nil).Direction(u) },
	withSlope: only(func(float64) float64 { return 0 }),
}

// Signs encloses the subgradients of the absolute value over u.
func Signs(u span) span {
	switch {
	case u.Lo > 0:
		return interval.Point(1)
	case u.Hi < 0:
		return interval.Point(-1)
	}
	return interval.New(-1, 1)
}

// withSize encloses the points of u whose absolute value lies in sizes.
func withSize(u, sizes span) span {
	sizes = sizes.Intersect(nonnegative)
	return either(u, sizes, sizes.Neg())
}

// Floor rounds down.
var Floor = stepwise(math.Floor, Family{
	preimage:  func(_ Constants, _, w span) span { return wholePart(w).Add(interval.New(0, 1)) },
	meetsKink: meetsInteger,
	corners: func(_ Constants, u span) []Corner {
		return staircase(u, math.Floor, math.Floor(u.Lo)+1, math.Floor(u.Hi), -1)
	},
	trend: 1, aboutTrend: interval.New(-1, 0),
})

// Ceil rounds up.
var Ceil = stepwise(math.Ceil, Family{
	preimage:  func(_ Constants, _, w span) span { return wholePart(w).Add(interval.New(-1, 0)) },
	meetsKink: meetsInteger,
	corners: func(_ Constants, u span) []Corner {
		return staircase(u, math.Ceil, math.Ceil(u.Lo), math.Ceil(u.Hi)-1, 0)
	},
	trend: 1, aboutTrend: interval.New(0, 1),
})

// Sign is -1, 0 or 1.
var Sign = stepwise(scalar.Sign, Family{
	preimage: func(_ Constants, _, w span) span {
		return wholePart(w).Intersect(interval.New(-1, 1)).Mul(nonnegative)
	},
	meetsKink: meetsZero,
	corners: func(_ Constants, u span) []Corner {
		first, last := interval.Point(scalar.Sign(u.Lo)), interval.Point(scalar.Sign(u.Hi))
		if first == last {
			return []Corner{{u.Lo, first}, {u.Hi, last}}
		}
		return []Corner{{u.Lo, first}, {0, first}, {0, last}, {u.Hi, last}}
	},
	aboutTrend: interval.New(-1, 1),
})

// stepwise completes the family of a step function that never falls.
func stepwise(f func(float64) float64, family Family) *Family {
	family.stepwise, family.direction = true, rises
	family.at = func(_ Constants, u float64) float64 { return f(u) + 0 } // adding 0 clears the sign of -0
	family.slope = func(Constants, float64, float64) float64 { return 0 }
	family.image = func(_ Constants, u span) span {
		if u.IsEmpty() {
			return u
		}
		return interval.New(f(u.Lo)+0, f(u.Hi)+0)
	}
	return &family
}

// staircase returns the corners at the ends of u, and at the first and the last jump. A jump at k starts from k + drop.
func staircase(u span, f func(float64) float64, first, last, drop float64) []Corner {
	corners := []Corner{{u.Lo, interval.Point(f(u.Lo))}}
	if first <= last {
		for _, k := range [2]float64{first, last} {
			corners = append(corners, Corner{k, interval.Point(k + drop)}, Corner{k, interval.Point(k + drop + 1)})
		}
	}
	return append(corners, Corner{u.Hi, interval.Point(f(u.Hi))})
}

func meetsInteger(_ Constants, u span) bool { return !wholePart(u).IsEmpty() }

// wholePart returns the least interval that holds the integers in u.
func wholePart(u span) span { return u.Intersect(interval.New(math.Ceil(u.Lo), math.Floor(u.Hi))) }

// Piecewise joins its Points by straight lines, and is undefined beyond them. Their abscissas rise strictly.
var Piecewise = &Family{
	at: func(c Constants, u float64) float64 {
		xs, ys := c.axes()
		if !(xs[0] <= u && u <= xs[len(xs)-1]) {
			return math.NaN()
		}
		i := c.segment(u)
		near := i // from the nearer end, so that the value at each point is exact
		if u-xs[i] > xs[i+1]-u {
			near++
		}
		return ys[near] + (u-xs[near])*(ys[i+1]-ys[i])/(xs[i+1]-xs[i])
	},
	slope: func(c Constants, u, _ float64) float64 { return c.segmentSlope(c.segment(u)).Mid() },
	image: func(c Constants, u span) span {
		values := interval.Empty()
		for _, corner := range polyline(c, u) {
			values = values.Hull(corner.Value)
		}
		return values
	},
	slopes: func(c Constants, u, _ span) span {
		slopes := interval.Empty()
		for i, last := c.segments(u); i <= last; i++ {
			slopes = slopes.Hull(c.segmentSlope(i))
		}
		return slopes
	},
	bends: func(c Constants, u, _ span) (bends span) {
		for i, last := c.segments(u); i < last; i++ {
			bends = bends.Hull(c.segmentSlope(i + 1).Sub(c.segmentSlope(i)).Mul(nonnegative))
		}
		return bends
	},
	preimage: polylinePreimage,
	domain:   Constants.extent,
	meetsKink: func(c Constants, u span) bool {
		first, last := c.segments(u)
		return first < last
	},
	corners: polyline,
}

func (c Constants) axes() (xs, ys []float64) {
	return c.Points[:len(c.Points)/2], c.Points[len(c.Points)/2:]
}

func (c Constants) extent() span {
	xs, _ := c.axes()
	return interval.New(xs[0], xs[len(xs)-1])
}

// segment returns the first segment that holds u, or the nearest.
func (c Constants) segment(u float64) int {
	xs, _ := c.axes()
	i, _ := slices.BinarySearch(xs[1:len(xs)-1], u)
	return i
}

// segments returns the first and the last segment that u touches.
func (c Constants) segments(u span) (first, last int) {
	return c.segment(u.Lo), c.segment(interval.Up(u.Hi))
}

func (c Constants) segmentSlope(i int) span {
	xs, ys := c.axes()
	return interval.Point(ys[i+1]).Shift(-ys[i]).Div(interval.Point(xs[i+1]).Shift(-xs[i]))
}

// valueAt encloses the value at a point of the domain.
func (c Constants) valueAt(u float64) span {
	xs, ys := c.axes()
	i, slope := c.segment(u), c.segmentSlope(c.segment(u))
	from := func(k int) span { return interval.Point(u).Shift(-xs[k]).Mul(slope).Shift(ys[k]) }
	return from(i).Intersect(from(i + 1)).Intersect(interval.Point(ys[i]).Hull(interval.Point(ys[i+1])))
}

func polyline(c Constants, u span) []Corner {
	if u = u.Intersect(c.extent()); u.IsEmpty() {
		return nil
	}
	xs, ys := c.axes()
	corners := []Corner{{u.Lo, c.valueAt(u.Lo)}}
	for i, last := c.segments(u); i < last; i++ {
		corners = append(corners, Corner{xs[i+1], interval.Point(ys[i+1])})
	}
	return append(corners, Corner{u.Hi, c.valueAt(u.Hi)})
}

func polylinePreimage(c Constants, u, w span) span {
	xs, ys := c.axes()
	points := interval.Empty()
	for i, last := c.segments(u); i <= last; i++ {
		values := w.Intersect(interval.Point(ys[i]).Hull(interval.Point(ys[i+1])))
		if values.IsEmpty() {
			continue
		}
		part := u.Intersect(interval.New(xs[i], xs[i+1]))
		if slope := c.segmentSlope(i); !slope.Contains(0) {
			part = part.Intersect(values.Shift(-ys[i]).Div(slope).Shift(xs[i]))
		}
		points = points.Hull(part)
	}
	return points
}
