package display

import (
	"cmp"
	"math"
	"slices"
)

// A Surface shows a function of two variables in relief, with axes of its own. The lines and
// points of the panel's other layers lie on it, and are drawn even where it would hide them.
type Surface struct {
	Label string // the title of the vertical axis
	Grid
}

func (s Surface) key() (string, Color)      { return "", Grey }
func (s Surface) swatch(*page, rect, Color) {}

// The view of a surface, which stands in a box on a square of side 1.
const (
	elevation   = 36 * math.Pi / 180
	azimuth     = 25 * math.Pi / 180 // to either side of an axis
	boxHeight   = 0.55
	facets      = 60 // along a side
	wallColor   = Color(0xfff6f6f6)
	reliefRoomX = 62.0 // for the labels beside the box
	reliefRoomY = 34.0 // and below it
)

// A relief projects the box of a Surface on the page. Its coordinates u, v and w run from 0 to 1.
type relief struct {
	Surface
	z        scale
	sin, cos float64 // of the angle by which the box is turned
	origin   point   // the middle of its floor
	unit     float64 // pixels to a side
}

// newRelief turns the box so that the surface hides the least of itself, and fits it into the chart's frame.
func newRelief(c *chart, s Surface) *relief {
	r, heights := &relief{Surface: s}, newReach(Axis{})
	heights.add(s.withoutPoles()...)
	heights.tight = true
	r.z = newScale(Axis{Label: s.Label}, heights)
	best := math.Inf(-1)
	for view := range 8 {
		turned := *r
		turned.sin, turned.cos = math.Sincos(float64(1-view%2*2)*azimuth + float64(view/2)*math.Pi/2)
		if seen := turned.openness(c); seen > best+tickSlack {
			best, r.sin, r.cos = seen, turned.sin, turned.cos
		}
	}
	diagonal := math.Abs(r.sin) + math.Abs(r.cos)
	depth := diagonal * math.Sin(elevation)
	room := c.frame.inset(margins{left: reliefRoomX, right: reliefRoomX / 2, bottom: reliefRoomY})
	r.unit = min(room.width()/diagonal, room.height()/(depth+boxHeight*math.Cos(elevation)))
	r.origin = room.centre().plus(0, -r.unit*boxHeight*math.Cos(elevation)/2)
	return r
}

// withoutPoles returns the finite values, less the few at either end if those dwarf the rest.
func (s Surface) withoutPoles() []float64 {
	const outliers, dwarfing = 50, 10 // one in so many values; times the range of the others
	values := s.sortedValues()
	if n, trim := len(values), len(values)/outliers; trim > 0 {
		if bulk := values[n-1-trim] - values[trim]; bulk > 0 && values[n-1]-values[0] > dwarfing*bulk {
			return values[trim : n-trim]
		}
	}
	return values
}

// openness is lower the more of the surface faces away from the viewer, and a little higher if it rises towards the back.
func (r *relief) openness(c *chart) (sum float64) {
	const step, riseWeight = 1.0 / 24, 0.1
	height := func(u, v float64) float64 { return r.z.clamped(r.interpolate(c.x.value(u), c.y.value(v))) }
	for u := step; u < 1; u += step {
		for v := step; v < 1; v += step {
			w := height(u, v)
			slope := boxHeight * (height(u+step*r.sin, v+step*r.cos) - w) / step
			if facing := math.Sin(elevation) + slope*math.Cos(elevation); isFinite(facing) {
				sum += min(facing, 0) + riseWeight*r.depth(u, v)*w
			}
		}
	}
	return sum
}

func onFloor(u, v float64) bool { return rect{0, 0, 1, 1}.contains(point{u, v}) }

// depth returns how far behind the middle of the floor a place is.
func (r *relief) depth(u, v float64) float64 { return (u-0.5)*r.sin + (v-0.5)*r.cos }

func (r *relief) project(u, v, w float64) point {
	across, up := (u-0.5)*r.cos-(v-0.5)*r.sin, r.depth(u, v)*math.Sin(elevation)+w*boxHeight*math.Cos(elevation)
	return r.origin.plus(r.unit*across, r.unit*up)
}

// at returns the place of the surface's point over (x, y), which is invalid if there is none.
func (r *relief) at(c *chart, x, y float64) point {
	u, v := c.x.fraction(x), c.y.fraction(y)
	if !onFloor(u, v) {
		return point{math.NaN(), math.NaN()}
	}
	return r.project(u, v, r.z.clamped(r.interpolate(x, y)))
}

// drape returns a line with points enough that it follows the surface.
func drape(l Line) Line {
	const mostPoints, mostParts = 4000, 24
	parts := min(mostPoints/max(len(l.X), 1), mostParts)
	divide := func(values []float64) (divided []float64) {
		for i, v := range values {
			for k := 1; k < parts && i > 0; k++ {
				divided = append(divided, values[i-1]+(v-values[i-1])*float64(k)/float64(parts))
			}
			divided = append(divided, v)
		}
		return divided
	}
	l.X, l.Y, l.Along = divide(l.X), divide(l.Y), divide(l.Along)
	return l
}

// A facet is one quadrilateral of a surface.
type facet struct {
	outline path
	depth   float64
	color   Color
}

// draw paints the facets from the back to the front.
func (s Surface) draw(c *chart, _ Color) {
	const meshDarkness = 0.12
	r, levels := c.relief, s.sortedValues()
	var all []facet
	for i := range facets {
		for j := range facets {
			if f, ok := r.facet(c, i, j, levels); ok {
				all = append(all, f)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b facet) int { return cmp.Compare(b.depth, a.depth) })
	for _, f := range all {
		c.fill([]path{f.outline}, f.color)
		c.stroke([]path{f.outline}, pen{color: blend(meshDarkness, f.color, inkColor), width: hairlineWidth / 2})
	}
}

// facet is tinted by the rank of its height among the sorted values, as contours are, and lit from above left.
func (r *relief) facet(c *chart, i, j int, sorted []float64) (f facet, ok bool) {
	const shadow, lowland, highland = 0.35, 0xff6f9fcf, 0xffeaf4fd
	shade := Color(0xff1c4f86)
	var w [4]float64
	for k, corner := range [4]node{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}} {
		u, v := float64(corner.i)/facets, float64(corner.j)/facets
		if w[k] = r.z.clamped(r.interpolate(c.x.value(u), c.y.value(v))); math.IsNaN(w[k]) {
			return f, false
		}
		f.outline = append(f.outline, r.project(u, v, w[k]))
	}
	u, v := (float64(i)+0.5)/facets, (float64(j)+0.5)/facets
	x, y := c.x.value(u), c.y.value(v)
	rank, _ := slices.BinarySearch(sorted, r.interpolate(x, y))
	f.outline, f.depth = append(f.outline, f.outline[0]), r.depth(u, v)
	f.color = blend(float64(rank)/float64(len(sorted)), lowland, highland)
	for _, layer := range c.Layers {
		if set, ok := layer.(Region); ok && set.Outside && !(set.interpolate(x, y) <= 0) {
			f.color, shade = veilColor.faded(1), inkColor
		}
	}
	slopeU, slopeV := (w[1]+w[2]-w[0]-w[3])/2*facets*boxHeight, (w[2]+w[3]-w[0]-w[1])/2*facets*boxHeight
	lit := (1 + (slopeU*r.cos-slopeV*r.sin)/2) / math.Sqrt(1+slopeU*slopeU+slopeV*slopeV)
	f.color = blend(shadow*(1-lit), f.color, shade)
	return f, true
}

// drawAxes draws the floor and the two far walls, with ticks along the near edges and up the left one.
func (r *relief) drawAxes(c *chart) {
	corners := [4]point{{0, 0}, {1, 0}, {1, 1}, {0, 1}}
	least := func(measure func(u, v float64) float64) point {
		return slices.MinFunc(corners[:], func(a, b point) int { return cmp.Compare(measure(a.x, a.y), measure(b.x, b.y)) })
	}
	near, left := least(r.depth), least(func(u, v float64) float64 { return r.project(u, v, 0).x })
	far := point{1 - near.x, 1 - near.y}
	round := func(w float64) path {
		return path{r.project(near.x, far.y, w), r.project(far.x, far.y, w), r.project(far.x, near.y, w)}
	}
	top := round(1)
	slices.Reverse(top)
	outline := slices.Concat(path{r.project(near.x, near.y, 0), round(0)[2]}, top, path{round(0)[0], r.project(near.x, near.y, 0)})
	c.fill([]path{outline}, wallColor)
	grid := []path{outline, round(0), {r.project(far.x, far.y, 0), r.project(far.x, far.y, 1)}}
	ticks, _ := r.z.ticks(int(r.unit * boxHeight / yTickRoom))
	for _, t := range ticks {
		grid = append(grid, round(t.at))
	}
	c.stroke(grid, pen{color: LightGrey, width: hairlineWidth / 2})

	r.drawEdge(c, c.x, r.project(0, near.y, 0), r.project(1, near.y, 0))
	r.drawEdge(c, c.y, r.project(near.x, 0, 0), r.project(near.x, 1, 0))
	foot := r.project(left.x, left.y, 0)
	lines := []path{{foot, r.project(left.x, left.y, 1)}}
	for _, t := range ticks {
		at := r.project(left.x, left.y, t.at)
		lines = append(lines, path{at, at.plus(-tickLength, 0)})
		c.write(t.label, at.plus(-tickLength-gap, 0), textStyle{size: smallSize, align: flushRight})
	}
	c.stroke(lines, axisPen)
	_, title := r.z.ticks(2)
	at := r.project(left.x, left.y, 0.5).plus(-tickLength-2*gap-c.widest(ticks)-lineHeight/2, 0)
	c.write(c.fit(title, labelSize, c.frame.height()), at, textStyle{size: labelSize, align: centre, angle: upright})
}

// drawEdge draws the axis of a scale along a near edge of the floor.
func (r *relief) drawEdge(c *chart, s scale, from, to point) {
	const labelAway, titleAway = 16.0, 38.0
	length := math.Hypot(to.x-from.x, to.y-from.y)
	out := point{(to.y - from.y) / length, (from.x - to.x) / length}
	if out.y > 0 {
		out = point{-out.x, -out.y}
	}
	ticks, title := s.ticks(int(length / xTickRoom))
	lines := []path{{from, to}}
	for _, t := range ticks {
		at := from.towards(to, t.at)
		lines = append(lines, path{at, at.plus(tickLength*out.x, tickLength*out.y)})
		c.write(t.label, at.plus(labelAway*out.x, labelAway*out.y), textStyle{size: smallSize, align: centre})
	}
	c.stroke(lines, axisPen)
	at := from.towards(to, 0.5).plus(titleAway*out.x, titleAway*out.y)
	c.write(c.fit(title, labelSize, length/2), at, textStyle{size: labelSize, align: centre - out.x/2})
}
