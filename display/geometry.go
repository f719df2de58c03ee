package display

import "math"

// A point is a place on the page in CSS pixels, from the lower left corner.
type point struct{ x, y float64 }

func (p point) valid() bool { return !math.IsNaN(p.x) && !math.IsNaN(p.y) }

func (p point) plus(dx, dy float64) point { return point{p.x + dx, p.y + dy} }

func (p point) towards(q point, t float64) point {
	return point{p.x + t*(q.x-p.x), p.y + t*(q.y-p.y)}
}

// A cell is a square of a grid laid over the page.
type cell struct{ i, j int32 }

func (p point) cell(size float64) cell { return cell{int32(p.x / size), int32(p.y / size)} }

// A path is a chain of points: a polyline when stroked, a polygon when filled.
type path []point

type rect struct{ x0, y0, x1, y1 float64 }

func (r rect) width() float64  { return r.x1 - r.x0 }
func (r rect) height() float64 { return r.y1 - r.y0 }
func (r rect) centre() point   { return point{(r.x0 + r.x1) / 2, (r.y0 + r.y1) / 2} }

func (r rect) outline() path {
	return path{{r.x0, r.y0}, {r.x1, r.y0}, {r.x1, r.y1}, {r.x0, r.y1}, {r.x0, r.y0}}
}

// contains is generous by a rounding error, and false for an invalid point.
func (r rect) contains(p point) bool {
	const slack = 1e-6
	return r.x0-slack <= p.x && p.x <= r.x1+slack && r.y0-slack <= p.y && p.y <= r.y1+slack
}

func (r rect) overlaps(s rect) bool { return r.x0 < s.x1 && s.x0 < r.x1 && r.y0 < s.y1 && s.y0 < r.y1 }

type margins struct{ left, right, top, bottom float64 }

func (m margins) max(n margins) margins {
	return margins{max(m.left, n.left), max(m.right, n.right), max(m.top, n.top), max(m.bottom, n.bottom)}
}

// inset shrinks r by the margins, but never to nothing.
func (r rect) inset(m margins) rect {
	const least = 10
	x0, y0 := r.x0+m.left, r.y0+m.bottom
	return rect{x0, y0, max(r.x1-m.right, x0+least), max(r.y1-m.top, y0+least)}
}

// depths returns how far p is inside each of the four sides of r.
func (r rect) depths(p point) [4]float64 {
	return [4]float64{p.x - r.x0, r.x1 - p.x, p.y - r.y0, r.y1 - p.y}
}

// clipSegment returns the part of ab within r (Liang and Barsky).
func (r rect) clipSegment(a, b point) (from, to point, visible bool) {
	if r.contains(a) && r.contains(b) {
		return a, b, true
	}
	if !a.valid() || !b.valid() {
		return a, b, false
	}
	enter, leave := 0.0, 1.0
	ends := r.depths(b)
	for side, start := range r.depths(a) {
		switch end := ends[side]; {
		case start < 0 && end < 0:
			return a, b, false
		case start < 0:
			enter = max(enter, start/(start-end))
		case end < 0:
			leave = min(leave, start/(start-end))
		}
	}
	return a.towards(b, enter), b.towards(a, 1-leave), enter <= leave
}

// clipLine returns the pieces of a polyline within r. An invalid point breaks it.
func (r rect) clipLine(line path) []path {
	var pieces []path
	joined := false
	for i := 1; i < len(line); i++ {
		from, to, visible := r.clipSegment(line[i-1], line[i])
		if visible && joined {
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], to)
		} else if visible {
			pieces = append(pieces, path{from, to})
		}
		joined = visible && r.contains(line[i])
	}
	return pieces
}

// clipPolygon returns the part of a polygon within r (Sutherland and Hodgman),
// leaving out its invalid points.
func (r rect) clipPolygon(polygon path) path {
	var kept path
	for _, p := range polygon {
		if p.valid() {
			kept = append(kept, p)
		}
	}
	for side := range 4 {
		polygon, kept = kept, nil
		for i, a := range polygon {
			b := polygon[(i+1)%len(polygon)]
			start, end := r.depths(a)[side], r.depths(b)[side]
			if start >= 0 {
				kept = append(kept, a)
			}
			if (start < 0) != (end < 0) {
				kept = append(kept, a.towards(b, start/(start-end)))
			}
		}
	}
	return kept
}

// maxStrokes bounds the segments of one layer. More would only blacken the page.
const maxStrokes = 20_000

// thin keeps, of each run of points in one column of device pixels, the
// first, the lowest, the highest and the last, which draws the same picture.
// A line that is still too long is then sampled evenly.
func thin(line path) path {
	var kept path
	for start, end := 0, 0; start < len(line); start = end {
		column := math.Floor(2 * line[start].x)
		low, high := start, start
		for end = start; end < len(line) && math.Floor(2*line[end].x) == column; end++ {
			if line[end].y < line[low].y {
				low = end
			} else if line[end].y > line[high].y {
				high = end
			}
		}
		last := -1
		for _, i := range [4]int{start, min(low, high), max(low, high), end - 1} {
			if i != last {
				kept, last = append(kept, line[i]), i
			}
		}
	}
	return spread(kept, maxStrokes)
}

// spread returns at most limit items, evenly spaced from the first to the last.
func spread[T any](items []T, limit int) []T {
	if len(items) <= limit {
		return items
	}
	kept := make([]T, limit)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(limit-1)]
	}
	return kept
}
