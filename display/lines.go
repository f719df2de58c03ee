package display

import (
	"cmp"
	"fmt"
	"slices"
)

// A Layer is one set of marks in a Panel: Line, Segments, Rule, Points, Labels,
// Bars, Boxes, Blocks, Polygon, Contours, Region, Heat or Surface.
//
// A layer with a Label appears in the legend, and layers with equal labels
// share an entry. NaN and infinite coordinates break a line and drop a point.
type Layer interface {
	key() (label string, color Color)
	validate() error
	cover(e *extent)
	draw(c *chart, color Color)
	swatch(pg *page, area rect, color Color)
}

// A Line joins points in order.
type Line struct {
	Label  string
	Color  Color
	X, Y   []float64
	Along  []float64 // if set, a parameter at each point that chooses its colour
	Steps  bool      // hold each Y until the next X
	Dashed bool
	Width  float64 // in CSS pixels; 0 chooses
	Marker Marker  // drawn at each point
}

func (l Line) key() (string, Color) { return l.Label, l.Color }
func (l Line) validate() error      { return sameLength(l.X, l.Y, l.Along) }
func (l Line) cover(e *extent)      { e.addPoints(l.X, l.Y, l.Along) }

func sameLength(x, y, along []float64) error {
	if len(x) != len(y) {
		return fmt.Errorf("there are %d values of x and %d of y", len(x), len(y))
	}
	if along != nil && len(along) != len(x) {
		return fmt.Errorf("there are %d points and %d values to colour them by", len(x), len(along))
	}
	return nil
}

func (l Line) pen(color Color) pen {
	return pen{color, cmp.Or(max(l.Width, 0), defaultLineWidth), l.Dashed}
}

func (l Line) draw(c *chart, color Color) {
	dots := Points{X: l.X, Y: l.Y, Along: l.Along, Marker: l.Marker}
	if c.relief != nil {
		l = drape(l)
	}
	line := c.trace(l.X, l.Y)
	if l.Along == nil {
		l.drawPiece(c, line, color)
	} else {
		l.drawShaded(c, line)
	}
	if l.Marker == 0 {
		dots = l.loners(line)
	}
	dots.draw(c, color)
}

func (l Line) drawPiece(c *chart, line path, color Color) {
	if l.Steps {
		line = staircase(line)
	}
	pieces := c.frame.clipLine(line)
	for i := range pieces {
		pieces[i] = thin(pieces[i])
	}
	c.stroke(spread(pieces, maxStrokes), l.pen(color))
}

// drawShaded draws each stretch of one colour as a piece. A segment that spans
// several colours is divided among them.
func (l Line) drawShaded(c *chart, line path) {
	const overlapEnd = 0.1 // a piece runs on under the next, to this far from its end, so that no seam shows
	line, along := spread(line, maxStrokes), spread(l.Along, maxStrokes)
	if len(line) == 0 {
		return
	}
	piece, shade := path{line[0]}, c.shadeOf(along[0])
	for i := 1; i < len(line); i++ {
		target := c.shadeOf(along[i])
		parts := min(max(target-shade, shade-target), maxStrokes/len(line))
		for k, from := 1, shade; k <= parts; k++ {
			turn := line[i-1].towards(line[i], (float64(k)-0.5)/float64(parts))
			overlap := line[i-1].towards(line[i], (float64(k)-overlapEnd)/float64(parts))
			if l.Steps {
				turn, overlap = line[i], line[i]
			}
			l.drawPiece(c, append(piece, overlap), gradient(shade))
			piece, shade = path{turn}, from+(target-from)*k/parts
		}
		piece = append(piece, line[i])
	}
	l.drawPiece(c, piece, gradient(shade))
}

// loners returns the points that no segment would show.
func (l Line) loners(line path) Points {
	dots := Points{Size: 4}
	still := len(line) > 0 && line[0].valid() && !slices.ContainsFunc(line, farFrom(line[0], 1))
	for i, p := range line {
		if p.valid() && (still || (i == 0 || !line[i-1].valid()) && (i == len(line)-1 || !line[i+1].valid())) {
			dots.X, dots.Y = append(dots.X, l.X[i]), append(dots.Y, l.Y[i])
			if l.Along != nil {
				dots.Along = append(dots.Along, l.Along[i])
			}
		}
	}
	return dots
}

func staircase(line path) path {
	stairs := make(path, 0, 2*len(line))
	for i, p := range line {
		if i > 0 {
			stairs = append(stairs, point{p.x, line[i-1].y})
		}
		stairs = append(stairs, p)
	}
	return stairs
}

func (l Line) swatch(pg *page, area rect, color Color) {
	if l.Along != nil {
		color = gradient(gradientSteps / 2)
	}
	y := area.centre().y
	pg.stroke([]path{{{area.x0, y}, {area.x1, y}}}, l.pen(color))
	if l.Marker != 0 {
		Points{Marker: l.Marker}.swatch(pg, area, color)
	}
}

// Segments are many straight lines in one style, such as the edges of a graph.
type Segments struct {
	Label    string
	Color    Color
	Segments []Segment
	Dashed   bool
	Width    float64 // in CSS pixels; 0 chooses
}

// A Segment runs from (X0, Y0) to (X1, Y1).
type Segment struct {
	X0, Y0, X1, Y1 float64
}

func (s Segments) key() (string, Color) { return s.Label, s.Color }
func (s Segments) validate() error      { return nil }

func (s Segments) cover(e *extent) {
	for _, g := range s.Segments {
		e.x.add(g.X0, g.X1)
		e.y.add(g.Y0, g.Y1)
	}
}

func (s Segments) draw(c *chart, color Color) {
	var lines []path
	for _, g := range spread(s.Segments, maxStrokes) {
		if from, to, visible := c.frame.clipSegment(c.at(g.X0, g.Y0), c.at(g.X1, g.Y1)); visible {
			lines = append(lines, path{from, to})
		}
	}
	c.stroke(lines, pen{color, cmp.Or(max(s.Width, 0), 1), s.Dashed})
}

func (s Segments) swatch(pg *page, area rect, color Color) {
	Line{Dashed: s.Dashed, Width: max(s.Width, outlineWidth)}.swatch(pg, area, color)
}

// A Rule is a dashed line across the whole panel, grey unless it has a Color.
type Rule struct {
	Label    string
	Color    Color
	At       float64
	Vertical bool
}

func (r Rule) key() (string, Color) { return r.Label, cmp.Or(r.Color, Grey) }
func (r Rule) validate() error      { return nil }

func (r Rule) cover(e *extent) {
	if r.Vertical {
		e.x.add(r.At)
	} else {
		e.y.add(r.At)
	}
}

func (r Rule) draw(c *chart, color Color) {
	line := path{c.within(0, c.y.fraction(r.At)), c.within(1, c.y.fraction(r.At))}
	if r.Vertical {
		line = path{c.within(c.x.fraction(r.At), 0), c.within(c.x.fraction(r.At), 1)}
	}
	if slices.ContainsFunc(line, c.frame.contains) {
		c.stroke([]path{line}, pen{color, ruleWidth, true})
	}
}

func (r Rule) swatch(pg *page, area rect, color Color) {
	Line{Dashed: true, Width: ruleWidth}.swatch(pg, area, color)
}
