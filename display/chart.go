package display

import (
	"cmp"
	"math"
	"slices"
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
	ramp        func(step int) Color // of the colour bar for shade
	relief      *relief              // nil unless a layer is a Surface
	blank       bool                 // no data can be shown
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

func (p Panel) extent() extent {
	e := extent{newReach(p.X), newReach(p.Y), newReach(p.Color)}
	for _, layer := range p.Layers {
		layer.cover(&e)
	}
	return e
}

func newChart(pg *page, p Panel, cell rect) *chart {
	e := p.extent()
	e.shade.tight = true
	c := &chart{page: pg, Panel: p, cell: cell, x: newScale(p.X, e.x), y: newScale(p.Y, e.y), shade: newScale(p.Color, e.shade)}
	c.frame, c.ramp, c.Layers = cell.inset(usualMargins), gradient, slices.Clone(p.Layers)
	c.blank = (e.x.empty() || e.y.empty()) && !p.vacant()
	c.assignColors()
	for i, layer := range p.Layers {
		switch layer := layer.(type) {
		case Contours:
			layer.Levels = layer.levels()
			if c.Layers[i] = layer; !layer.Lines && len(c.bars) == 0 {
				c.bars = append(c.bars, layer.colorBar(cmp.Or(layer.Label, p.Color.Label)))
			}
		case Heat:
			if e.shade.min < 0 && e.shade.max > 0 {
				c.ramp = diverging
			}
		case Surface:
			c.Bare, c.Equal = true, false
		}
	}
	if !e.shade.empty() {
		c.bars = append(c.bars, gradientBar(c.shade, c.ramp))
	}
	c.legend = newLegend(c, cell.width()-2*gap)
	return c
}

// assignColors gives each layer without a colour that of an earlier layer with the
// same label, or else the next of the palette that no layer has asked for.
func (c *chart) assignColors() {
	var free []Color
	for i := range PaletteSize {
		free = append(free, Palette(i))
	}
	for _, layer := range c.Layers {
		if _, color := layer.key(); len(free) > 1 {
			free = slices.DeleteFunc(free, func(c Color) bool { return c == color })
		}
	}
	next, byLabel := 0, map[string]Color{}
	for _, layer := range c.Layers {
		label, color := layer.key()
		if color = cmp.Or(color, byLabel[label]); color == 0 {
			color = free[next%len(free)]
			next++
		}
		if label != "" {
			byLabel[label] = color
		}
		c.colors = append(c.colors, color)
	}
}

// at returns the place of a data point, which is invalid if it cannot be shown.
func (c *chart) at(x, y float64) point {
	if c.relief != nil {
		return c.relief.at(c, x, y)
	}
	return c.within(c.x.fraction(x), c.y.fraction(y))
}

// box returns the part of the frame that a box covers.
func (c *chart) box(b Box) (area rect, visible bool) {
	beyond := func(s scale, from, to float64) bool {
		return min(s.fraction(from), s.fraction(to)) > 1 || max(s.fraction(from), s.fraction(to)) < 0
	}
	p, q := c.within(c.x.clamped(b.X0), c.y.clamped(b.Y0)), c.within(c.x.clamped(b.X1), c.y.clamped(b.Y1))
	visible = p.valid() && q.valid() && !beyond(c.x, b.X0, b.X1) && !beyond(c.y, b.Y0, b.Y1) && c.relief == nil
	return rect{min(p.x, q.x), min(p.y, q.y), max(p.x, q.x), max(p.y, q.y)}, visible
}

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

// slant returns the angle at which the names on the horizontal axis have room.
func (c *chart) slant() float64 {
	pitch := c.frame.width() / float64(len(c.X.Names)+1)
	if len(c.X.Names) == 0 || pitch >= nameTickRoom && !c.crowded(c.x.namedTicks(len(c.X.Names))) {
		return 0
	}
	if pitch >= math.Sqrt2*nameTickRoom {
		return upright / 2
	}
	return upright
}

// xLabelDepth returns how far the labels of the ticks reach below them.
func (c *chart) xLabelDepth(ticks []tick) float64 {
	sin, cos := math.Sincos(c.slant())
	return c.widest(ticks)*sin + max(lineHeight*cos, gap)
}

// xTicks returns as many ticks as leave room between their labels.
func (c *chart) xTicks() ([]tick, string) {
	if len(c.X.Names) > 0 {
		return c.x.ticks(int(c.frame.width() / nameTickRoom))
	}
	count := int(c.frame.width() / xTickRoom)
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
	m.bottom = tickLength + c.xLabelDepth(ticks) + roomFor(title)
	if slant := c.slant(); slant == 0 {
		m.right = max(m.right, c.widest(ticks)/2)
	} else {
		for _, t := range ticks {
			m.left = max(m.left, c.measure(t.label, smallSize)*math.Cos(slant)-t.at*c.frame.width()+gap)
		}
	}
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

// settle fixes the frame, once the margins are known.
func (c *chart) settle() {
	if c.Equal {
		c.equalise()
	}
	if i := slices.IndexFunc(c.Layers, is[Surface]); i >= 0 {
		c.relief = newRelief(c, c.Layers[i].(Surface))
	}
}

// drawGuides draws the axes, the legend and the colour bars.
func (c *chart) drawGuides() {
	if c.relief != nil {
		c.relief.drawAxes(c)
	} else if !c.Bare {
		c.drawAxes()
	}
	c.legend.draw(c)
	left := c.frame.x1
	for _, bar := range c.bars {
		bar.draw(c.page, left, c.frame.y0, c.frame.y1)
		left += bar.width(c.page)
	}
}

func (c *chart) drawData() {
	for i, layer := range c.Layers {
		layer.draw(c, c.colors[i])
	}
	if !c.Bare {
		c.stroke([]path{c.frame.outline()}, axisPen)
	}
	if c.blank {
		c.write(c.fit(c.excuse(), smallSize, c.frame.width()), c.frame.centre(), textStyle{size: smallSize, align: centre})
	}
}

func (c *chart) drawTitle() {
	at := point{c.frame.centre().x, c.frame.y1 + c.legend.height() + gap + lineHeight/2}
	title := c.fit(c.Title, labelSize, c.cell.width())
	half := c.measure(title, labelSize) / 2
	at.x = max(min(at.x, c.cell.x1-half), c.cell.x0+half)
	c.write(title, at, textStyle{size: labelSize, align: centre})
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

	style, drop := textStyle{size: smallSize, align: centre}, lineHeight/2+1
	if slant := c.slant(); slant != 0 {
		style.angle, style.align, drop = slant, flushRight, gap
	}
	ticks, title := c.xTicks()
	for _, t := range ticks {
		at := c.within(t.at, 0)
		mark(t, at, c.within(t.at, 1), 0, -tickLength)
		c.write(t.label, at.plus(0, -tickLength-drop), style)
	}
	at := c.within(0.5, 0).plus(0, -tickLength-c.xLabelDepth(ticks)-lineHeight/2-gap/2)
	c.write(c.fit(title, labelSize, c.frame.width()+6*gap), at, textStyle{size: labelSize, align: centre})

	ticks, title = c.yTicks()
	for _, t := range ticks {
		at := c.within(0, t.at)
		mark(t, at, c.within(1, t.at), -tickLength, 0)
		c.write(t.label, at.plus(-tickLength-gap+1, 0), textStyle{size: smallSize, align: flushRight})
	}
	at = c.within(0, 0.5).plus(-tickLength-2*gap-c.widest(ticks)-lineHeight/2, 0)
	c.write(c.fit(title, labelSize, c.frame.height()+4*gap), at, textStyle{size: labelSize, align: centre, angle: upright})

	c.stroke(grid, pen{color: gridColor, width: hairlineWidth})
	c.stroke(marks, axisPen)
}
