package display

import (
	"math"
	"slices"
)

func areaSwatch(pg *page, area rect, color Color) {
	shape := []path{area.inset(margins{left: 3, right: 3}).outline()}
	pg.fill(shape, color.faded(areaOpacity))
	pg.stroke(shape, pen{color: color, width: 1})
}

// Bars rise from zero, or from the foot of a logarithmic axis.
type Bars struct {
	Label string
	Color Color
	X, Y  []float64 // the middle and the height of each
	Width float64   // in units of X; 0 leaves a small gap between neighbours
}

func (b Bars) key() (string, Color) { return b.Label, b.Color }
func (b Bars) validate() error      { return sameLength(b.X, b.Y, nil) }

func (b Bars) boxes() Boxes {
	width := b.Width
	if width <= 0 {
		width = barShare * closest(b.X)
	}
	var boxes Boxes
	for i, x := range b.X {
		if isFinite(x) && isFinite(b.Y[i]) && b.Y[i] != 0 {
			boxes.Boxes = append(boxes.Boxes, Box{x - width/2, 0, x + width/2, b.Y[i]})
		}
	}
	return boxes
}

// closest returns the least distance between distinct values, or 1 if there is none.
func closest(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	least := math.Inf(1)
	for i := 1; i < len(sorted); i++ {
		if d := sorted[i] - sorted[i-1]; d > 0 {
			least = min(least, d)
		}
	}
	if math.IsInf(least, 1) {
		return 1
	}
	return least
}

func (b Bars) cover(e *extent) {
	e.addPoints(b.X, b.Y, nil)
	b.boxes().cover(e)
	e.y.grounded = true
}

func (b Bars) draw(c *chart, color Color) {
	for group := range slices.Chunk(b.boxes().outlines(c), boxBatch) {
		c.fill(group, color)
	}
}

func (b Bars) swatch(pg *page, area rect, color Color) {
	pg.fill([]path{area.inset(margins{left: 3, right: 3}).outline()}, color)
}

// Boxes are many shaded rectangles in one style.
type Boxes struct {
	Label string
	Color Color
	Boxes []Box
}

// A Box has the opposite corners (X0, Y0) and (X1, Y1), which may be infinite.
type Box struct {
	X0, Y0, X1, Y1 float64
}

// boxBatch is how many rectangles go into one path.
const boxBatch = 64

func (b Boxes) key() (string, Color) { return b.Label, b.Color }
func (b Boxes) validate() error      { return nil }

func (b Boxes) cover(e *extent) {
	for _, box := range b.Boxes {
		e.x.add(box.X0, box.X1)
		e.y.add(box.Y0, box.Y1)
	}
}

// outlines returns the boxes that look different from each other, each at
// least a device pixel across.
func (b Boxes) outlines(c *chart) []path {
	const pixel = 0.5
	var outlines []path
	seen := map[[2]cell]bool{}
	for _, box := range b.Boxes {
		r, visible := c.box(box)
		if look := [2]cell{point{r.x0, r.y0}.cell(2 * pixel), point{r.x1, r.y1}.cell(2 * pixel)}; visible && !seen[look] {
			seen[look] = true
			outlines = append(outlines, rect{r.x0, r.y0, max(r.x1, r.x0+pixel), max(r.y1, r.y0+pixel)}.outline())
		}
	}
	return spread(outlines, 5*maxStrokes)
}

func (b Boxes) draw(c *chart, color Color) {
	for group := range slices.Chunk(b.outlines(c), boxBatch) {
		c.fill(group, color.faded(areaOpacity))
		c.stroke(group, pen{color: color, width: 0.5})
	}
}

func (b Boxes) swatch(pg *page, area rect, color Color) { areaSwatch(pg, area, color) }

// Blocks are solid rectangles, such as the tasks of a schedule.
type Blocks struct {
	Label string
	Color Color
	Boxes []Box
	Text  string // is written in each that has room for it
}

func (b Blocks) key() (string, Color) { return b.Label, b.Color }
func (b Blocks) validate() error      { return nil }
func (b Blocks) cover(e *extent)      { Boxes{Boxes: b.Boxes}.cover(e) }

func (b Blocks) draw(c *chart, color Color) {
	const parting = 0.5 // at each end, so that neighbours of one colour are told apart
	width := c.measure(b.Text, smallSize)
	for _, outline := range (Boxes{Boxes: b.Boxes}).outlines(c) {
		r := rect{outline[0].x, outline[0].y, outline[2].x, outline[2].y}
		r.x0, r.x1 = r.x0+parting, max(r.x1-parting, r.x0+parting+1)
		if c.fill([]path{r.outline()}, color); width+gap <= r.width() && smallSize <= r.height() {
			c.write(b.Text, r.centre(), textStyle{size: smallSize, align: centre, color: inkOn(color)})
		}
	}
}

func (b Blocks) swatch(pg *page, area rect, color Color) { Bars{}.swatch(pg, area, color) }

// A Polygon is a shaded shape with an outline. Its last point joins its first.
type Polygon struct {
	Label string
	Color Color
	X, Y  []float64
}

func (p Polygon) key() (string, Color) { return p.Label, p.Color }
func (p Polygon) validate() error      { return sameLength(p.X, p.Y, nil) }
func (p Polygon) cover(e *extent)      { e.addPoints(p.X, p.Y, nil) }

func (p Polygon) draw(c *chart, color Color) {
	outline := slices.DeleteFunc(c.trace(p.X, p.Y), func(p point) bool { return !p.valid() })
	if len(outline) == 0 {
		return
	}
	outline = thin(append(outline, outline[0]))
	c.fill([]path{c.frame.clipPolygon(outline)}, color.faded(areaOpacity))
	c.stroke(c.frame.clipLine(outline), pen{color: color, width: outlineWidth})
}

func (p Polygon) swatch(pg *page, area rect, color Color) { areaSwatch(pg, area, color) }
