package display

import (
	"fmt"
	"math"
	"slices"
)

// A Heat shows a matrix as coloured cells, with the entry of row i and column j, both from 1, at (j, i).
// If it has entries of both signs, the scale runs from blue through pale at zero to red.
type Heat struct {
	Rows [][]float64 // an entry that is not finite leaves its cell empty
}

const (
	// mostCells is the most cells along a side of a Heat. Beyond it a cell shows the largest entry, in size, of a block.
	mostCells = 300
	// cellDigits is the number of digits of a value that is written in its cell.
	cellDigits = 3
)

func (h Heat) key() (string, Color)      { return "", Grey }
func (h Heat) swatch(*page, rect, Color) {}

func (h Heat) validate() error {
	misfit := func(row []float64) bool { return len(row) == 0 || len(row) != len(h.Rows[0]) }
	if len(h.Rows) == 0 || slices.ContainsFunc(h.Rows, misfit) {
		return fmt.Errorf("the %d rows of a heat map are empty, or differ in length", len(h.Rows))
	}
	return nil
}

func (h Heat) cover(e *extent) {
	for _, row := range h.Rows {
		e.x.add(0.5, float64(len(row))+0.5)
		e.shade.add(row...)
	}
	e.y.add(0.5, float64(len(h.Rows))+0.5)
	e.x.tight, e.y.tight = true, true
	if e.shade.min < 0 && e.shade.max > 0 {
		e.shade.add(-e.shade.min, -e.shade.max)
	}
}

// largest returns the entry of greatest size in a block, or NaN.
func (h Heat) largest(i, j, height, width int) float64 {
	largest := math.NaN()
	for _, row := range h.Rows[i:min(i+height, len(h.Rows))] {
		for _, v := range row[j:min(j+width, len(row))] {
			if isFinite(v) && !(math.Abs(v) <= math.Abs(largest)) {
				largest = v
			}
		}
	}
	return largest
}

func (h Heat) draw(c *chart, _ Color) {
	m, n := len(h.Rows), len(h.Rows[0])
	height, width := (m+mostCells-1)/mostCells, (n+mostCells-1)/mostCells
	var byShade [gradientSteps][]path
	for i := 0; i < m; i += height {
		for j, end := 0, 0; j < n; j = end {
			shade := h.shade(c, i, j, height, width)
			for end = j + width; end < n && h.shade(c, i, end, height, width) == shade; end += width {
			}
			area, visible := c.box(Box{float64(j) + 0.5, float64(i) + 0.5, float64(min(end, n)) + 0.5, float64(min(i+height, m)) + 0.5})
			if visible && shade >= 0 {
				byShade[shade] = append(byShade[shade], seamless(area).outline())
			}
		}
	}
	for shade, cells := range byShade {
		for group := range slices.Chunk(cells, boxBatch) {
			c.fill(group, c.ramp(shade))
		}
	}
	h.writeValues(c)
}

// seamless keeps the paper from showing between cells: their edges fall on whole device
// pixels, and large ones overlap a little, for viewers that have other pixels.
func seamless(r rect) rect {
	const large, overlap = 8, 0.25
	snap := func(v float64) float64 { return math.Round(fullDensity*v) / fullDensity }
	if r = (rect{snap(r.x0), snap(r.y0), snap(r.x1), snap(r.y1)}); min(r.width(), r.height()) < large {
		return r
	}
	return r.inset(margins{-overlap, -overlap, -overlap, -overlap})
}

// shade returns the step of the colour scale for a block, or -1 if it is empty.
func (h Heat) shade(c *chart, i, j, height, width int) int {
	if v := h.largest(i, j, height, width); !math.IsNaN(v) {
		return c.shadeOf(v)
	}
	return -1
}

// writeValues writes each value in its cell, if all of them fit.
func (h Heat) writeValues(c *chart) {
	a, b := c.at(1, 1), c.at(2, 2)
	if min(math.Abs(b.x-a.x), math.Abs(b.y-a.y)) < lineHeight {
		return
	}
	type entry struct {
		at    point
		text  string
		color Color
	}
	var entries []entry
	for i, row := range h.Rows {
		for j, v := range row {
			if at := c.at(float64(j+1), float64(i+1)); isFinite(v) && c.frame.contains(at) {
				entries = append(entries, entry{at, typeset(significant(v, cellDigits)), inkOn(c.ramp(c.shadeOf(v)))})
			}
		}
	}
	if slices.ContainsFunc(entries, func(e entry) bool { return c.measure(e.text, smallSize) > math.Abs(b.x-a.x)-gap }) {
		return
	}
	for _, e := range entries {
		c.write(e.text, e.at, textStyle{size: smallSize, align: centre, color: e.color})
	}
}
