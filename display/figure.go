package display

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Limits on a figure. Sizes are in CSS pixels, 96 to the inch.
const (
	minFigureSize = 100
	maxFigureSize = 4000
	maxPanels     = 36
)

// A Figure is a grid of panels. It only describes a picture: drawing happens
// in Bundle, PNG, SVG, PDF and Save.
type Figure struct {
	Title         string
	Panels        []Panel
	Columns       int // panels in a row; 0 chooses
	Width, Height int // in CSS pixels; 0 chooses
}

// A Panel is one pair of axes with its layers, which are drawn in order. The
// legend stands above the axes, where it can cover no data.
type Panel struct {
	Title  string
	X, Y   Axis
	Color  Axis // the colour bar of the layers that are coloured along a parameter
	Equal  bool // a unit is as long on X as on Y
	Bare   bool // no frame, ticks or axis labels
	Layers []Layer

	// Scene, if set, gives the layers at a time t of an animation, which runs from 0 to 1.
	Scene func(t float64) Scene
}

// An Axis says how one coordinate is shown.
type Axis struct {
	Label    string
	Log      bool     // values that are not positive are left out
	Integer  bool     // ticks only at whole numbers
	Min, Max float64  // taken from the data unless Min < Max
	Names    []string // labels for the positions 1, 2, ...
	Reversed bool     // values grow downwards, or to the left

	chosenLabel, chosenLimits bool // by the user, so that they prevail in an overlay
}

// Bundle returns the figure for a notebook: a PNG and a line that describes it.
func (f Figure) Bundle() (Bundle, error) {
	data, err := f.PNG()
	if err != nil {
		return Bundle{}, err
	}
	width, height := f.size()
	narrow := func(context.Context) (Bundle, error) { return f.Narrow().Bundle() }
	return Bundle{Text: f.String(), PNG: data, Width: width, Height: height, Narrow: narrow}, nil
}

// String describes the figure in a line.
func (f Figure) String() string {
	var parts []string
	for _, p := range f.Panels {
		if p.Title != "" {
			parts = append(parts, p.Title)
		} else if p.X.Label != "" && p.Y.Label != "" {
			parts = append(parts, p.Y.Label+" against "+p.X.Label)
		}
	}
	if about := cmp.Or(f.Title, strings.Join(parts, "; ")); about != "" {
		return "figure: " + oneLine(shorten(unmarked(about), longestMention))
	}
	return "figure"
}

// PNG draws the figure with two pixels to each CSS pixel.
func (f Figure) PNG() ([]byte, error) { return f.render(newPNG) }

// SVG draws the figure as vector graphics whose text can be edited.
func (f Figure) SVG() ([]byte, error) { return f.render(newSVG) }

// PDF draws the figure as one page of its own size, with the font embedded.
func (f Figure) PDF() ([]byte, error) { return f.render(newPDF) }

func (f Figure) render(open func(width, height float64, t *typeface) document) ([]byte, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	face, err := newTypeface()
	if err != nil {
		return nil, err
	}
	width, height := f.size()
	c := open(float64(width), float64(height), face)
	f.draw(&page{canvas: c, face: face}, rect{0, 0, float64(width), float64(height)})
	return c.encode()
}

func (f Figure) validate() error {
	for _, size := range []int{f.Width, f.Height} {
		if size != 0 && (size < minFigureSize || size > maxFigureSize) {
			return fmt.Errorf("the size of a figure is from %d to %d pixels a side (the limit), not %d", minFigureSize, maxFigureSize, size)
		}
	}
	if len(f.Panels) == 0 || len(f.Panels) > maxPanels {
		return fmt.Errorf("a figure has from 1 to %d panels (the limit), not %d", maxPanels, len(f.Panels))
	}
	for _, p := range f.Panels {
		for _, layer := range p.Layers {
			if err := layer.validate(); err != nil {
				return fmt.Errorf("cannot draw the figure: %w", err)
			}
		}
	}
	return nil
}

// grid returns how the panels are arranged.
func (f Figure) grid() (rows, columns int) {
	n := max(len(f.Panels), 1)
	switch {
	case f.Columns > 0:
		columns = min(f.Columns, n)
	case n <= 3:
		columns = n
	default:
		columns = int(math.Ceil(math.Sqrt(float64(n))))
	}
	return (n + columns - 1) / columns, columns
}

func (f Figure) size() (width, height int) {
	rows, columns := f.grid()
	width, height = min(cellWidth*columns, widestFigure), min(cellHeight*rows, maxFigureSize)
	switch {
	case len(f.Panels) == 1 && (f.Panels[0].Equal || slices.ContainsFunc(f.Panels[0].Layers, is[Surface])):
		width, height = squareWidth, squareHeight
	case len(f.Panels) == 1:
		width, height = plainWidth, plainHeight
	case columns == 1:
		width, height = plainWidth, min(stackedHeight*rows, maxFigureSize)
	case rows == 1:
		height = rowHeight
	}
	for _, p := range f.Panels {
		named := usualMargins.top + usualMargins.bottom + lineHeight*float64(min(len(p.Y.Names), mostNamedRows)+1)
		height = max(height, min(rows*int(named), maxFigureSize))
	}
	return cmp.Or(f.Width, width), cmp.Or(f.Height, height)
}

func (f Figure) draw(pg *page, area rect) {
	area = area.inset(margins{6, 6, 6, 6})
	const titleLeading = titleSize + 4
	heading, lines := point{area.centre().x, area.y1 - titleSize/2 - 2}, pg.wrap(f.Title, titleSize, area.width())
	if len(lines) > 0 {
		area.y1 -= float64(len(lines))*titleLeading + 6
	}
	rows, columns := f.grid()
	width, height := area.width()/float64(columns), area.height()/float64(rows)
	charts := make([]*chart, len(f.Panels))
	for i, p := range f.Panels {
		row, column := i/columns, i%columns
		x, y := area.x0+float64(column)*width, area.y1-float64(row+1)*height
		charts[i] = newChart(pg, p, rect{x, y, x + width, y + height - 2*gap*float64(min(row, 1))})
	}
	align(charts, rows, columns)
	align(charts, rows, columns) // the ticks, and so the margins, depend on the frame
	// What changes in an animation comes last, so that its frames have much to share.
	for _, stage := range []func(*chart){(*chart).settle, (*chart).drawGuides, (*chart).drawData, (*chart).drawTitle} {
		for _, c := range charts {
			stage(c)
		}
	}
	for i, line := range lines {
		pg.write(line, heading.plus(0, -float64(i)*titleLeading), textStyle{size: titleSize, align: centre})
	}
}

// align gives the charts of a row the same top and bottom, and those of a
// column the same sides.
func align(charts []*chart, rows, columns int) {
	byRow, byColumn := make([]margins, rows), make([]margins, columns)
	for i, c := range charts {
		needed := c.margins()
		byRow[i/columns] = byRow[i/columns].max(needed)
		byColumn[i%columns] = byColumn[i%columns].max(needed)
	}
	for i, c := range charts {
		row, column := byRow[i/columns], byColumn[i%columns]
		c.frame = c.cell.inset(margins{left: column.left, right: column.right, top: row.top, bottom: row.bottom})
	}
}
