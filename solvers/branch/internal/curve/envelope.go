package curve

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// Line is Slope·t + Offset.
type Line struct{ Slope, Offset float64 }

const (
	// maxAngle is where a period is no longer resolved well enough for a cut.
	maxAngle = 1e6
	// maxSlope is the steepest tangent that a linear program takes well, in units. A large power may be steeper:
	// it is as large as its slope, and scaling evens that out.
	maxSlope, maxPowerSlope = 1e7, 9e9
	// The halvings that find where a slope is reached, and the slope of the envelope.
	placeBisections, slopeBisections = 60, 24
)

// Axes holds the units of a function's argument and of its value.
type Axes struct {
	X, Y float64
	// Whole says that the argument is an integer.
	Whole bool
}

// Below returns the line under side·f on x that is highest at t: a tangent
// where the graph is convex, the secant where it is concave, and a piece of the
// convex envelope in between. If the argument is whole, the line need only pass
// under the integer points. Tangent says that a smaller x cannot improve it.
func (c Curve) Below(side float64, x interval.Interval, t float64, axes Axes) (line Line, tangent, ok bool) {
	x = x.Intersect(c.Domain())
	periodic := c.Period() > 0
	if _, pole := c.Pole(x); pole || x.Lo > x.Hi || periodic && x.Mag() > maxAngle {
		return Line{}, false, false
	}
	if x.Lo == 0 {
		x.Lo = 0 // the sign of zero picks the side of a pole
	} else if x.Hi == 0 {
		x.Hi = math.Copysign(0, -1)
	}
	axes.Whole = axes.Whole && !periodic && x.Lo < x.Hi
	g := graph{c, axes, side, x}
	if c.Polygonal() {
		line, ok = g.polygon(t)
		return line, false, ok
	}
	t = g.tame(min(max(t, x.Lo), x.Hi))
	if g.Whole {
		k := min(math.Floor(t), x.Hi-1)
		if chord, _ := g.support(side * (c.At(k+1) - c.At(k))); g.reaches(chord, k, side*c.At(k)) || g.reaches(chord, k+1, side*c.At(k+1)) {
			return chord, true, true
		}
	}
	touching, _ := g.support(side * c.slope(t))
	if g.reaches(touching, t, side*c.At(t)) {
		return touching, true, true
	}
	line = g.envelope(t, touching)
	return line, false, !math.IsInf(line.Offset, 0)
}

// reaches reports whether the line passes through (t, value), up to its safety margin.
func (g graph) reaches(l Line, t, value float64) bool {
	return !math.IsInf(l.Offset, 0) && value-l.Slope*t-l.Offset <= 10*margin(math.Abs(value)+math.Abs(l.Slope*t), g.Y)
}

// graph is side·f over x.
type graph struct {
	Curve
	Axes
	side float64
	x    interval.Interval
}

// tame moves t away from where the slope is too steep for a linear program.
func (g graph) tame(t float64) float64 {
	steep := maxSlope * g.Y / g.X
	if g.isPower() && math.Abs(t) > g.X {
		steep = maxPowerSlope * g.Y / g.X
	}
	if math.Abs(g.slope(t)) <= steep {
		return t
	}
	gentle := min(max(math.Copysign(g.X, g.x.Hi), g.x.Lo), g.x.Hi)
	if math.Abs(g.slope(gentle)) > steep {
		return t
	}
	for range placeBisections {
		if mid := (t + gentle) / 2; math.Abs(g.slope(mid)) > steep {
			t = mid
		} else {
			gentle = mid
		}
	}
	return gentle
}

// envelope finds the best slope at t. A supporting line's height at t is
// concave in its slope, and grows while the line touches to the left of t.
func (g graph) envelope(t float64, best Line) Line {
	lo, hi := g.x.Lo, g.x.Hi
	height := func(l Line) float64 { return l.Slope*t + l.Offset }
	secant, _ := g.support(g.side * (g.At(hi) - g.At(lo)) / (hi - lo))
	if g.reaches(secant, lo, g.side*g.At(lo)) && g.reaches(secant, hi, g.side*g.At(hi)) {
		return secant
	}
	if math.IsInf(best.Offset, 0) || height(secant) > height(best) {
		best = secant
	}
	if math.IsInf(best.Offset, 0) {
		return best
	}
	flat, steep := g.slopes(best.Slope)
	for range slopeBisections {
		line, touch := g.support((flat + steep) / 2)
		if height(line) > height(best) {
			best = line
		}
		if touch < t {
			flat = line.Slope
		} else {
			steep = line.Slope
		}
	}
	return best
}

// slopes returns a range of slopes that holds those of the envelope.
func (g graph) slopes(known float64) (flat, steep float64) {
	if g.Family == function.Sin || g.Family == function.Cos {
		return -1, 1
	}
	flat, steep = known, known
	for _, t := range [3]float64{g.x.Lo, g.x.Hi, min(max(0, g.x.Lo), g.x.Hi)} {
		if a := g.side * g.slope(t); !math.IsInf(a, 0) {
			flat, steep = min(flat, a), max(steep, a)
		}
	}
	return flat, steep
}

// support returns the highest line of the given slope under the graph, and
// where it touches. The offset is -Inf if there is none. The least of
// side·f(t) - slope·t is at an end or where the two slopes agree; an error in
// that place changes the value only to second order, far below the margin.
func (g graph) support(slope float64) (line Line, touch float64) {
	none := Line{0, math.Inf(-1)}
	if math.IsNaN(slope) || math.IsInf(slope, 0) {
		return none, 0
	}
	var buffer [12]float64
	line = Line{slope, math.Inf(1)}
	places := g.withSlope(g.side*slope, append(buffer[:0], g.x.Lo, g.x.Hi))
	if g.Whole {
		for i, t := range places {
			places[i] = math.Floor(t)
			places = append(places, math.Ceil(t))
		}
	}
	for _, t := range places {
		if !(g.x.Lo <= t && t <= g.x.Hi) {
			continue
		}
		if math.IsInf(t, 0) {
			if !g.staysAbove(slope, t) {
				return Line{slope, none.Offset}, t
			}
			continue
		}
		f := g.side * g.At(t)
		if math.IsInf(f, 1) {
			continue
		}
		if offset := f - slope*t - margin(math.Abs(f)+math.Abs(slope*t), g.Y); offset < line.Offset {
			line.Offset, touch = offset, t
		}
	}
	if math.IsInf(line.Offset, 1) {
		return none, 0
	}
	return line, touch
}

// staysAbove reports whether the graph outgrows a line of this slope towards an infinite end.
func (g graph) staysAbove(slope, end float64) bool {
	lead := (g.side*g.slope(end) - slope) * math.Copysign(1, end)
	return lead > 0 || lead == 0 && g.Family == function.Abs
}

// withSlope appends the points where f' may be a, and the kink of abs. Of a
// periodic function's, only the outermost can be the lowest.
func (g graph) withSlope(a float64, out []float64) []float64 {
	first, second := g.WithSlope(a)
	switch period := g.Period(); {
	case period > 0:
		return around(around(out, g.x.Lo, period, first, second), g.x.Hi, period, first, second)
	case first == 0:
		return append(out, math.Copysign(0, g.x.Hi))
	}
	return append(out, first, second)
}
