package display

import (
	"bytes"
	"image/png"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	pixelsPerInch = 96
	// pointsPerPixel converts CSS pixels to the printer's points that all three formats use.
	pointsPerPixel = 72.0 / pixelsPerInch
)

// A canvas is the little that a figure needs of a file format.
type canvas interface {
	stroke(paths []path, p pen)
	// fill paints one shape. A loop within another of opposite sense is a hole.
	fill(loops []path, c Color)
	// text starts on the baseline at the given point, and runs right or up.
	text(s string, at point, size float64, upright bool)
	encode() ([]byte, error)
}

type pen struct {
	color  Color
	width  float64
	dashed bool
}

// dashes returns the lengths of a dash and a gap in points, or nil.
func (p pen) dashes() []float64 {
	if !p.dashed {
		return nil
	}
	const dash, space, leastUnit = 3.5, 2, 1.2 // in widths of the line, which for a thin one would blur
	unit := max(p.width, leastUnit) * pointsPerPixel
	return []float64{dash * unit, space * unit}
}

// vgCanvas draws on one of gonum/plot's canvases.
type vgCanvas struct {
	vg   vg.Canvas
	face *typeface
}

func length(pixels float64) vg.Length { return vg.Length(pixels * pointsPerPixel) }

func (p point) vg() vg.Point { return vg.Point{X: length(p.x), Y: length(p.y)} }

func vgPath(paths []path, closed bool) vg.Path {
	var out vg.Path
	for _, p := range paths {
		if len(p) < 2 {
			continue
		}
		out.Move(p[0].vg())
		for _, q := range p[1:] {
			out.Line(q.vg())
		}
		if closed || len(p) > 2 && p[0] == p[len(p)-1] {
			out.Close()
		}
	}
	return out
}

func (c vgCanvas) stroke(paths []path, p pen) {
	var dashes []vg.Length
	for _, d := range p.dashes() {
		dashes = append(dashes, vg.Length(d))
	}
	if outline := vgPath(paths, false); len(outline) > 0 {
		c.vg.SetColor(p.color.nrgba())
		c.vg.SetLineWidth(length(p.width))
		c.vg.SetLineDash(dashes, 0)
		c.vg.Stroke(outline)
	}
}

func (c vgCanvas) fill(loops []path, color Color) {
	if outline := vgPath(loops, true); len(outline) > 0 {
		c.vg.SetColor(color.nrgba())
		c.vg.Fill(outline)
	}
}

func (c vgCanvas) text(s string, at point, size float64, upright bool) {
	c.vg.Push()
	defer c.vg.Pop()
	c.vg.SetColor(inkColor.nrgba())
	origin := at.vg()
	if upright {
		c.vg.Rotate(math.Pi / 2)
		origin = vg.Point{X: origin.Y, Y: -origin.X}
	}
	c.vg.FillString(c.face.sized(size), origin, s)
}

type pngCanvas struct {
	vgCanvas
	image *vgimg.Canvas
}

func newPNG(width, height float64, t *typeface) canvas {
	image := vgimg.NewWith(vgimg.UseWH(length(width), length(height)), vgimg.UseDPI(2*pixelsPerInch))
	return pngCanvas{vgCanvas{image, t}, image}
}

// stroke works in short pieces, because the rasteriser's time is quadratic in
// the number of times that one path crosses a row of pixels.
func (c pngCanvas) stroke(paths []path, p pen) {
	const batch, solidPiece, dashedPiece = 8, 24, 400
	piece := solidPiece
	if p.dashed {
		piece = dashedPiece // each piece starts the pattern afresh
	}
	var short []path
	for _, line := range paths {
		for ; len(line) > piece+2; line = line[piece:] {
			c.vgCanvas.stroke([]path{line[:piece+2]}, p) // the overlap hides the joint
		}
		short = append(short, line)
	}
	for lines := range slices.Chunk(short, batch) {
		c.vgCanvas.stroke(lines, p)
	}
}

// text starts on a whole device pixel, which keeps the letters sharp.
func (c pngCanvas) text(s string, at point, size float64, upright bool) {
	c.vgCanvas.text(s, point{math.Round(2*at.x) / 2, math.Round(2*at.y) / 2}, size, upright)
}

func (c pngCanvas) encode() ([]byte, error) {
	var out bytes.Buffer
	err := png.Encode(&out, c.image.Image())
	return out.Bytes(), err
}

type svgCanvas struct {
	vgCanvas
	document *vgsvg.Canvas
}

func newSVG(width, height float64, t *typeface) canvas {
	t.fallback = true
	document := vgsvg.New(length(width), length(height))
	c := svgCanvas{vgCanvas{document, t}, document}
	c.fill([]path{rect{0, 0, width, height}.outline()}, white)
	return c
}

// encode adds two things that vgsvg has no setting for: round joins, and
// fonts of the same metrics for machines that lack Liberation Sans.
func (c svgCanvas) encode() ([]byte, error) {
	var out bytes.Buffer
	_, err := c.document.WriteTo(&out)
	svg := bytes.Replace(out.Bytes(), []byte("<svg "), []byte(`<svg stroke-linejoin="round" xml:space="preserve" `), 1)
	const family = `style="font-family:Liberation Sans`
	return bytes.ReplaceAll(svg, []byte(family), []byte(family+",Arial,Helvetica,sans-serif")), err
}
