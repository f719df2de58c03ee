package display

import (
	"fmt"
	"math"
	"slices"
)

// A Marker is the shape of a point. Zero is none on a Line and a Dot in Points.
type Marker int

// The markers. A Star stands for an optimum.
const (
	Dot Marker = iota + 1
	Ring
	Square
	Triangle
	Diamond
	Cross
	Star
)

// outline returns the closed outline of the marker round p.
func (m Marker) outline(p point, radius float64) path {
	// Each shape reaches further than a dot by as much as makes it look equally heavy.
	const square, triangle, diamond, starWaist = 1.25, 1.35, 1.3, 0.45
	corners, turn, inner := 16, 0.0, 1.0
	switch m {
	case Square:
		corners, turn, radius = 4, math.Pi/4, square*radius
	case Triangle:
		corners, radius = 3, triangle*radius
	case Diamond:
		corners, radius = 4, diamond*radius
	case Cross:
		corners, turn, inner, radius = 8, math.Pi/4, 0, square*radius
	case Star:
		corners, inner = 10, starWaist
	default:
		if radius < 2 {
			corners = 8
		}
	}
	outline := make(path, corners+1)
	for i := range corners {
		sin, cos := math.Sincos(turn + 2*math.Pi*float64(i)/float64(corners))
		r := radius
		if i%2 == 1 {
			r *= inner
		}
		outline[i] = p.plus(r*sin, r*cos)
	}
	outline[corners] = outline[0]
	return outline
}

func (m Marker) draw(pg *page, places []point, size float64, color Color) {
	const batch = 32
	for group := range slices.Chunk(places, batch) {
		outlines := make([]path, len(group))
		for i, p := range group {
			outlines[i] = m.outline(p, size/2)
		}
		if m == Ring || m == Cross {
			pg.stroke(outlines, pen{color: color, width: min(markerLineWidth, size/4)})
			continue
		}
		pg.fill(outlines, color)
		if m == Star {
			pg.stroke(outlines, pen{color: inkColor, width: hairlineWidth})
		}
	}
}

// Points are markers that are not joined.
type Points struct {
	Label  string
	Color  Color
	X, Y   []float64
	Along  []float64 // if set, a parameter at each point that chooses its colour
	Marker Marker
	Size   float64 // the diameter in CSS pixels; 0 chooses by their number
}

func (p Points) key() (string, Color) { return p.Label, p.Color }
func (p Points) validate() error      { return sameLength(p.X, p.Y, p.Along) }
func (p Points) cover(e *extent)      { e.addPoints(p.X, p.Y, p.Along) }

func (p Points) size() float64 {
	switch {
	case p.Size > 0:
		return p.Size
	case p.Marker == Star:
		return starSize
	case len(p.X) > densePoints:
		return denseSize
	case len(p.X) > crowdedPoints:
		return crowdedSize
	}
	return usualSize
}

// draw leaves out the points that would be hidden under another.
func (p Points) draw(c *chart, color Color) {
	spacing := 0.5
	if len(p.X) > maxStrokes {
		spacing = max(p.size(), denseSize) / 2
	}
	taken := map[cell]bool{}
	var byShade [gradientSteps][]point
	for i := range p.X {
		at := c.at(p.X[i], p.Y[i])
		if !c.frame.contains(at) || taken[at.cell(spacing)] {
			continue
		}
		taken[at.cell(spacing)] = true
		shade := 0
		if p.Along != nil {
			shade = c.shadeOf(p.Along[i])
		}
		byShade[shade] = append(byShade[shade], at)
	}
	for shade, places := range byShade {
		if p.Along != nil {
			color = gradient(shade)
		}
		p.Marker.draw(c.page, places, p.size(), color)
	}
}

func (p Points) swatch(pg *page, area rect, color Color) {
	if p.Along != nil {
		color = gradient(gradientSteps / 2)
	}
	p.Marker.draw(pg, []point{area.centre()}, min(max(p.size(), 6), 14), color)
}

// Labels are short texts beside points. Each faces away from the middle of
// the points if it can, and one that would overlap another wherever it stood is left out.
type Labels struct {
	X, Y []float64
	Text []string
}

func (l Labels) key() (string, Color) { return "", inkColor }

func (l Labels) swatch(*page, rect, Color) {}

func (l Labels) cover(e *extent) {
	e.addPoints(l.X, l.Y, nil)
	e.x.lettered, e.y.lettered = true, true
}

func (l Labels) validate() error {
	if len(l.Text) != len(l.X) {
		return fmt.Errorf("there are %d points and %d labels", len(l.X), len(l.Text))
	}
	return sameLength(l.X, l.Y, nil)
}

func (l Labels) draw(c *chart, _ Color) {
	const most = 500
	places := c.trace(l.X, l.Y)[:min(len(l.X), most)]
	var middle point
	visible := slices.DeleteFunc(slices.Clone(places), func(p point) bool { return !c.frame.contains(p) })
	for _, p := range visible {
		middle = middle.plus(p.x/float64(len(visible)), p.y/float64(len(visible)))
	}
	var taken []rect
	for i, at := range places {
		text := c.fit(l.Text[i], smallSize, c.frame.width()/2)
		for _, area := range beside(at, middle, c.measure(text, smallSize)) {
			inside := c.frame.contains(at) && c.frame.contains(point{area.x0, area.y0}) && c.frame.contains(point{area.x1, area.y1})
			if inside && !slices.ContainsFunc(taken, area.overlaps) {
				taken = append(taken, area)
				c.write(text, area.centre(), textStyle{size: smallSize, align: centre})
				break
			}
		}
	}
}

// beside returns the places for a text of some width round a point, those furthest from middle first.
func beside(at, middle point, width float64) (areas []rect) {
	const offset = 5.0
	dx, dy := math.Copysign(width/2+offset, at.x-middle.x), math.Copysign((smallSize+offset)/2, at.y-middle.y)
	for _, p := range []point{at.plus(dx, dy), at.plus(dx, -dy), at.plus(-dx, dy), at.plus(-dx, -dy)} {
		areas = append(areas, rect{p.x - width/2, p.y - smallSize/2, p.x + width/2, p.y + smallSize/2})
	}
	return areas
}
