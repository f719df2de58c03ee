package display

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"codeberg.org/go-pdf/fpdf"
)

// pdfCanvas uses the library under gonum/plot's vgpdf directly, because vgpdf
// writes text in Windows-1252, which has no Greek and no minus sign.
type pdfCanvas struct {
	doc      *fpdf.Fpdf
	height   float64
	embedded map[fontKind]bool
}

func newPDF(width, height float64, _ *typeface) document {
	doc := fpdf.NewCustom(&fpdf.InitType{
		UnitStr: "pt",
		Size:    fpdf.SizeType{Wd: width * pointsPerPixel, Ht: height * pointsPerPixel},
	})
	// With fixed dates and order, the same figure gives the same file.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return pdfCanvas{doc, height, map[fontKind]bool{}}
}

// place converts to fpdf's coordinates, which run down from the top.
func (c pdfCanvas) place(p point) (x, y float64) {
	return p.x * pointsPerPixel, (c.height - p.y) * pointsPerPixel
}

func (c pdfCanvas) setColor(color Color) {
	v := color.nrgba()
	c.doc.SetDrawColor(int(v.R), int(v.G), int(v.B))
	c.doc.SetFillColor(int(v.R), int(v.G), int(v.B))
	c.doc.SetTextColor(int(v.R), int(v.G), int(v.B))
	c.doc.SetAlpha(float64(v.A)/math.MaxUint8, "Normal")
}

func (c pdfCanvas) paint(paths []path, operation string) {
	empty := true
	for _, p := range paths {
		if len(p) < 2 {
			continue
		}
		empty = false
		c.doc.MoveTo(c.place(p[0]))
		for _, q := range p[1:] {
			c.doc.LineTo(c.place(q))
		}
		if len(p) > 2 && p[0] == p[len(p)-1] {
			c.doc.ClosePath()
		}
	}
	if !empty {
		c.doc.DrawPath(operation)
	}
}

func (c pdfCanvas) stroke(paths []path, p pen) {
	c.setColor(p.color)
	c.doc.SetLineWidth(p.width * pointsPerPixel)
	c.doc.SetDashPattern(p.dashes(), 0)
	c.paint(paths, "D")
}

func (c pdfCanvas) fill(loops []path, color Color) {
	c.setColor(color)
	c.paint(loops, "F")
}

func (c pdfCanvas) text(l letters) {
	const halfTurn = 180 // degrees
	family := fmt.Sprint("sans", l.font)
	if !c.embedded[l.font] {
		c.embedded[l.font] = true
		c.doc.AddUTF8FontFromBytes(family, "", bytes.Clone(fontFiles[l.font])) // fpdf writes into the slice
	}
	c.setColor(l.color)
	c.doc.SetFont(family, "", l.size*pointsPerPixel)
	x, y := c.place(l.at)
	if l.angle != 0 {
		c.doc.TransformBegin()
		defer c.doc.TransformEnd()
		c.doc.TransformRotate(halfTurn*l.angle/math.Pi, x, y)
	}
	c.doc.Text(x, y, l.text)
}

func (c pdfCanvas) encode() ([]byte, error) {
	var out bytes.Buffer
	err := c.doc.Output(&out)
	return out.Bytes(), err
}
