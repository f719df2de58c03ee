package display

import "fmt"

const (
	swatchWidth = 22.0
	maxEntries  = 16
)

// A legend flows in rows above the frame, outside it.
type legend struct {
	rows [][]entry
}

// An entry shows the layers that share a label.
type entry struct {
	label  string
	layers []int
	width  float64
}

func newLegend(c *chart, room float64) legend {
	var l legend
	used := room
	for _, e := range entries(c.Layers) {
		e.label = c.fit(e.label, smallSize, room-swatchWidth-4*gap)
		e.width = swatchWidth + gap + c.measure(e.label, smallSize) + 3*gap
		if used+e.width > room {
			l.rows, used = append(l.rows, nil), 0
		}
		l.rows[len(l.rows)-1] = append(l.rows[len(l.rows)-1], e)
		used += e.width
	}
	return l
}

func entries(layers []Layer) []entry {
	var list []entry
	position := map[string]int{}
	for i, layer := range layers {
		label, _ := layer.key()
		if label == "" || isBackdrop(layer) {
			continue
		}
		if _, ok := position[label]; !ok {
			position[label] = len(list)
			list = append(list, entry{label: label})
		}
		if e := &list[position[label]]; len(e.layers) < 3 {
			e.layers = append(e.layers, i)
		}
	}
	if extra := len(list) - (maxEntries - 1); extra > 1 {
		list = append(list[:maxEntries-1], entry{label: fmt.Sprintf("and %d more", extra)})
	}
	return list
}

func (l legend) height() float64 { return float64(len(l.rows)) * lineHeight }

func (l legend) draw(c *chart) {
	widest := 0.0
	for _, row := range l.rows {
		width := -3 * gap
		for _, e := range row {
			width += e.width
		}
		widest = max(widest, width)
	}
	left := max(min(c.frame.centre().x-widest/2, c.cell.x1-widest-gap), c.cell.x0)
	for i, row := range l.rows {
		at := point{left, c.frame.y1 + gap + l.height() - (float64(i)+0.5)*lineHeight}
		for _, e := range row {
			for _, layer := range e.layers {
				c.Layers[layer].swatch(c.page, rect{at.x, at.y - 5, at.x + swatchWidth, at.y + 5}, c.colors[layer])
			}
			c.write(e.label, at.plus(swatchWidth+gap, 0), textStyle{size: smallSize, align: flushLeft})
			at.x += e.width
		}
	}
}

// A colorBar explains a scale of colours, at the right of the frame.
type colorBar struct {
	colors []Color // from the bottom, in bands of equal height
	ticks  []tick
	title  string
}

const (
	barOffset    = 10.0
	barThickness = 11.0
)

func gradientBar(s scale, ramp func(step int) Color) colorBar {
	var bar colorBar
	for step := range gradientSteps {
		bar.colors = append(bar.colors, ramp(step))
	}
	bar.ticks, bar.title = s.ticks(5)
	return bar
}

func (b colorBar) width(pg *page) float64 {
	return barOffset + barThickness + tickLength + gap + pg.widest(b.ticks) + roomFor(b.title)
}

func (b colorBar) draw(pg *page, left, bottom, top float64) {
	area := rect{left + barOffset, bottom, left + barOffset + barThickness, top}
	for i, color := range b.colors {
		band := area // each reaches the top, so that no seam shows between two
		band.y0 += area.height() * float64(i) / float64(len(b.colors))
		pg.fill([]path{band.outline()}, color)
	}
	lines := []path{area.outline()}
	free := bottom - smallSize
	for _, t := range b.ticks {
		at := point{area.x1, bottom + t.at*area.height()}
		if t.label != "" && at.y >= free {
			lines = append(lines, path{at, at.plus(tickLength-1, 0)})
			pg.write(t.label, at.plus(tickLength+gap/2, 0), textStyle{size: smallSize, align: flushLeft})
			free = at.y + smallSize + 2
		}
	}
	pg.stroke(lines, axisPen)
	at := point{left + b.width(pg) - lineHeight/2, area.centre().y}
	pg.write(pg.fit(b.title, labelSize, area.height()), at, textStyle{size: labelSize, align: centre, angle: upright})
}
