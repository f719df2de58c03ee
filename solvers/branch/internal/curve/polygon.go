package curve

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
)

// polygon is Below for a graph of line segments: the edge at t of the lower convex hull of its corners.
func (g graph) polygon(t float64) (line Line, ok bool) {
	line.Slope = g.side * g.Trend()
	size := 1.0 // of the band round the trend
	if corners := g.Corners(g.x); corners != nil {
		line.Slope, size = g.hullSlope(corners, t), 0
		for _, c := range corners {
			size = max(size, c.Value.Mag()+math.Abs(line.Slope*c.At))
		}
		if g.Stepwise() && line.Slope == g.side*g.Trend() {
			size = 0 // its corners are whole, so that nothing rounds
		}
	}
	line.Offset = g.Above(g.side*line.Slope, g.x).Scale(g.side).Lo - margin(size, g.Y)
	return line, math.Abs(line.Offset) < math.Inf(1)
}

// hullSlope wraps the corners from the left, as in Jarvis's march, until an edge passes t.
func (g graph) hullSlope(corners []function.Corner, t float64) (slope float64) {
	height := func(c function.Corner) float64 { return g.side * c.Value.Mid() }
	from := corners[0]
	for _, c := range corners {
		if c.At == from.At && height(c) < height(from) {
			from = c
		}
	}
	for {
		next, least := from, math.Inf(1)
		for _, c := range corners {
			if rise := (height(c) - height(from)) / (c.At - from.At); c.At > from.At && rise <= least {
				next, least = c, rise
			}
		}
		if next.At == from.At {
			return slope
		}
		if from, slope = next, least; from.At >= t {
			return slope
		}
	}
}
