package display

import (
	"cmp"
	"math"
)

// A chart is a Panel being drawn.
type chart struct {
	*page
	Panel
	cell, frame rect // all of its room, and the part that shows data
	x, y, shade scale
	colors      []Color // of each layer
	legend      legend
	bars        []colorBar
	blank       bool // no data can be shown
}

// An extent collects what the layers of a panel cover.
type extent struct {
	x, y, shade reach
}

func (e *extent) addPoints(x, y, along []float64) {
	for i := range x {
		if e.x.admits(x[i]) && e.y.admits(y[i]) {
			e.x.add(x[i])
			e.y.add(y[i])
		}
	}
	e.shade.add(along...)
}

func newChart(pg *page, p Panel, cell rect) *chart {
	e := extent{newReach(p.X), newReach(p.Y), newReach(p.Color)}
	for _, layer := range p.Layers {
		layer.cover(&e)
	}
	e.shade.tight = true
	c := &chart{page: pg, Panel: p, cell: cell, x: newScale(p.X, e.x), y: newScale(p.Y, e.y), shade: newScale(p.Color, e.shade)}
	c.frame = cell.inset(usualMargins)
	c.blank = e.x.empty() || e.y.empty()
	c.assignColors()
	for _, layer := range p.Layers {
		if contours, ok := layer.(Contours); ok && len(c.bars) == 0 {
			c.bars = append(c.bars, contours.colorBar(cmp.Or(contours.Label, p.Color.Label)))
		}
	}
	if !e.shade.empty() {
		c.bars = append(c.bars, gradientBar(c.shade))
	}
	c.legend = newLegend(c, cell.width()-2*gap)
	return c
}

// assignColors gives each layer without a colour the next of the palette, or
// that of an earlier layer with the same label.
func (c *chart) assignColors() {
	next, byLabel := 0, map[string]Color{}
	for _, layer := range c.Layers {
		label, color := layer.key()
		if color = cmp.Or(color, byLabel[label]); color == 0 {
			color = Palette(next)
			next++
		}
		if label != "" {
			byLabel[label] = color
		}
		c.colors = append(c.colors, color)
	}
}

// at returns the place of a data point, which is invalid if it cannot be shown.
func (c *chart) at(x, y float64) point { return c.within(c.x.fraction(x), c.y.fraction(y)) }

func (c *chart) within(across, up float64) point {
	return point{c.frame.x0 + across*c.frame.width(), c.frame.y0 + up*c.frame.height()}
}

func (c *chart) trace(x, y []float64) path {
	line := make(path, len(x))
	for i := range line {
		line[i] = c.at(x[i], y[i])
	}
	return line
}

// shadeOf returns the step of the gradient that stands for v.
func (c *chart) shadeOf(v float64) int {
	if math.IsNaN(v) {
		return 0
	}
	return min(int(c.shade.clamped(v)*gradientSteps), gradientSteps-1)
}

func (c *chart) yTicks() ([]tick, string) {
	if len(c.Y.Names) > 0 {
		return c.y.ticks(int(c.frame.height() / lineHeight))
	}
	return c.y.ticks(int(c.frame.height() / yTickRoom))
}

// xTicks returns as many ticks as leave room between their labels.
func (c *chart) xTicks() ([]tick, string) {
	count := int(c.frame.width() / xTickRoom)
	if len(c.X.Names) > 0 {
		count = int(c.frame.width() / nameTickRoom)
	}
	for ; ; count-- {
		if ticks, title := c.x.ticks(count); count <= 2 || !c.crowded(ticks) {
			return ticks, title
		}
	}
}

func (c *chart) crowded(ticks []tick) bool {
	end := math.Inf(-1)
	for _, t := range ticks {
		if t.label == "" {
			continue
		}
		middle, half := t.at*c.frame.width(), c.measure(t.label, smallSize)/2
		if middle-half < end+2*gap {
			return true
		}
		end = middle + half
	}
	return false
}

func (pg *page) widest(ticks []tick) float64 {
	width := 0.0
	for _, t := range ticks {
		width = max(width, pg.measure(t.label, smallSize))
	}
	return width
}

// margins returns the room that the chart needs round its frame.
func (c *chart) margins() margins {
	m := margins{left: 2 * gap, right: 3 * gap, top: 2*gap + c.legend.height(), bottom: 2 * gap}
	if c.Title != "" {
		m.top += lineHeight
	}
	for _, bar := range c.bars {
		m.right += bar.width(c.page)
	}
	if c.Bare {
		return m
	}
	if c.Equal {
		// Equal units may widen an axis, and so lengthen its labels.
		probe := *c
		probe.equalise()
		c = &probe
	}
	ticks, title := c.yTicks()
	m.left = tickLength + 2*gap + c.widest(ticks) + roomFor(title)
	ticks, title = c.xTicks()
	m.bottom = tickLength + lineHeight + roomFor(title)
	m.right = max(m.right, c.widest(ticks)/2)
	return m
}

func roomFor(title string) float64 {
	if title == "" {
		return 0
	}
	return lineHeight + gap
}

// equalise makes a unit equally long on both axes. It narrows the frame, and
// widens the range of an axis that is free rather than go narrower than a square.
func (c *chart) equalise() {
	width, height := c.frame.width(), c.frame.height()
	halfUnit := max(c.x.halfSpan()/width, c.y.halfSpan()/height) // per pixel
	side := min(width, height)
	fit := func(s *scale) float64 {
		pixels := s.halfSpan() / halfUnit
		if s.fixed && pixels >= side/4 || pixels >= side {
			return pixels
		}
		s.widen((side - pixels) * halfUnit)
		return side
	}
	dx, dy := (width-fit(&c.x))/2, (height-fit(&c.y))/2
	c.frame = c.frame.inset(margins{dx, dx, dy, dy})
}

func (c *chart) draw() {
	if !c.Bare {
		c.drawAxes()
	}
	for i, layer := range c.Layers {
		layer.draw(c, c.colors[i])
	}
	if !c.Bare {
		c.stroke([]path{c.frame.outline()}, axisPen)
	}
	if c.blank {
		c.write(c.fit(c.excuse(), smallSize, c.frame.width()), c.frame.centre(), textStyle{size: smallSize, align: centre})
	}
	c.legend.draw(c)
	if c.Title != "" {
		at := point{c.frame.centre().x, c.frame.y1 + c.legend.height() + gap + lineHeight/2}
		room := 2 * min(at.x-c.cell.x0, c.cell.x1-at.x)
		c.write(c.fit(c.Title, labelSize, room), at, textStyle{size: labelSize, align: centre})
	}
	left := c.frame.x1
	for _, bar := range c.bars {
		bar.draw(c.page, left, c.frame.y0, c.frame.y1)
		left += bar.width(c.page)
	}
}

func (c *chart) excuse() string {
	if c.X.Log || c.Y.Log {
		return "no positive values"
	}
	return "no finite values"
}

var axisPen = pen{color: 0xff444444, width: hairlineWidth}

func (c *chart) drawAxes() {
	var marks, grid []path
	mark := func(t tick, from, across point, dx, dy float64) {
		if t.label == "" {
			marks = append(marks, path{from, from.plus(dx/2, dy/2)})
			return
		}
		marks, grid = append(marks, path{from, from.plus(dx, dy)}), append(grid, path{from, across})
	}

	ticks, title := c.xTicks()
	for _, t := range ticks {
		at := c.within(t.at, 0)
		mark(t, at, c.within(t.at, 1), 0, -tickLength)
		c.write(t.label, at.plus(0, -tickLength-lineHeight/2-1), textStyle{size: smallSize, align: centre})
	}
	at := c.within(0.5, 0).plus(0, -tickLength-lineHeight-lineHeight/2-gap/2)
	c.write(c.fit(title, labelSize, c.frame.width()+6*gap), at, textStyle{size: labelSize, align: centre})

	ticks, title = c.yTicks()
	for _, t := range ticks {
		at := c.within(0, t.at)
		mark(t, at, c.within(1, t.at), -tickLength, 0)
		c.write(t.label, at.plus(-tickLength-gap+1, 0), textStyle{size: smallSize, align: flushRight})
	}
	at = c.within(0, 0.5).plus(-tickLength-2*gap-c.widest(ticks)-lineHeight/2, 0)
	c.write(c.fit(title, labelSize, c.frame.height()+4*gap), at, textStyle{size: labelSize, align: centre, upright: true})

	c.stroke(grid, pen{color: gridColor, width: hairlineWidth})
	c.stroke(marks, axisPen)
}
