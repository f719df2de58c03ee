package display

import (
	"bytes"
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	pixelsPerInch = 96
	// fullDensity is the number of device pixels to a CSS pixel that looks sharp on any screen.
	fullDensity = 2
	// pointsPerPixel converts CSS pixels to the printer's points that all three formats use.
	pointsPerPixel = 72.0 / pixelsPerInch
)

// A canvas is the little that a figure needs of a file format.
type canvas interface {
	stroke(paths []path, p pen)
	// fill paints one shape. A loop within another of opposite sense is a hole.
	fill(loops []path, c Color)
	text(l letters)
}

// A document is a canvas that ends as a file.
type document interface {
	canvas
	encode() ([]byte, error)
}

// letters start on their baseline at a point, and run at an angle to the horizontal.
type letters struct {
	text        string
	font        fontKind
	at          point
	size, angle float64
	color       Color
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

func (c vgCanvas) text(l letters) {
	c.vg.Push()
	defer c.vg.Pop()
	c.vg.SetColor(l.color.nrgba())
	origin := l.at
	if l.angle != 0 {
		c.vg.Rotate(l.angle)
		sin, cos := math.Sincos(l.angle)
		origin = point{origin.x*cos + origin.y*sin, origin.y*cos - origin.x*sin}
	}
	c.vg.FillString(c.face.sized(l.font, l.size), origin.vg(), l.text)
}

type pngCanvas struct {
	vgCanvas
	image   *vgimg.Canvas
	density float64 // device pixels to a CSS pixel
}

func newPNG(width, height float64, t *typeface) document {
	return newRaster(width, height, fullDensity, t)
}

func newRaster(width, height, density float64, t *typeface) pngCanvas {
	raster := vgimg.NewWith(vgimg.UseWH(length(width), length(height)), vgimg.UseDPI(int(density*pixelsPerInch)))
	return pngCanvas{vgCanvas{raster, t}, raster, raster.DPI() / pixelsPerInch}
}

func (c pngCanvas) pixels() *image.RGBA { return c.image.Image().(*image.RGBA) }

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
func (c pngCanvas) text(l letters) {
	l.at = point{math.Round(c.density*l.at.x) / c.density, math.Round(c.density*l.at.y) / c.density}
	c.vgCanvas.text(l)
}

func (c pngCanvas) encode() ([]byte, error) { return encodePNG(c.pixels()), nil }

type svgCanvas struct {
	vgCanvas
	file *vgsvg.Canvas
}

func newSVG(width, height float64, t *typeface) document {
	t.fallback = true
	file := vgsvg.New(length(width), length(height))
	c := svgCanvas{vgCanvas{file, t}, file}
	c.fill([]path{rect{0, 0, width, height}.outline()}, white)
	return c
}

// encode adds two things that vgsvg has no setting for: round joins, and
// fonts of the same metrics for machines that lack Liberation Sans.
func (c svgCanvas) encode() ([]byte, error) {
	var out bytes.Buffer
	_, err := c.file.WriteTo(&out)
	svg := bytes.Replace(out.Bytes(), []byte("<svg "), []byte(`<svg stroke-linejoin="round" xml:space="preserve" `), 1)
	for _, name := range []string{"Liberation Sans", "DejaVu Sans"} {
		family := `style="font-family:` + name
		svg = bytes.ReplaceAll(svg, []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
	}
	return svg, err
}
