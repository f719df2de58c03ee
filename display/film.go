package display

import (
	"bytes"
	"context"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"maps"
	"math"
	"slices"
	"time"
)

// A film turns the frames of an animation into patches: each holds the pixels by which its frame differs from the one before.
type film struct {
	frames  []Figure // of one size
	density float64  // device pixels to a CSS pixel
	period  time.Duration
	shown   *image.RGBA // the frame that was developed last
}

// develop hands over the patches in order. What all frames begin with, such as axes and contours, is rasterised only once.
func (f *film) develop(ctx context.Context, take func(patch *image.Paletted) error) error {
	face, err := newTypeface()
	if err != nil {
		return err
	}
	width, height := float64(f.frames[0].Width), float64(f.frames[0].Height)
	record := func(frame Figure) recording {
		var r recording
		frame.draw(&page{canvas: &r, face: face}, rect{0, 0, width, height})
		return r
	}
	first := record(f.frames[0])
	raster, backdrop := newRaster(width, height, f.density, face), []uint8(nil)
	blank, shared := slices.Clone(raster.pixels().Pix), len(first)
	for k, frame := range f.frames {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		marks := first
		if k > 0 {
			marks = record(frame)
		}
		if common := marks.commonStart(first); common < shared || backdrop == nil {
			shared = min(common, shared)
			copy(raster.pixels().Pix, blank)
			first[:shared].replay(raster)
			backdrop = slices.Clone(raster.pixels().Pix)
		}
		copy(raster.pixels().Pix, backdrop)
		marks[shared:].replay(raster)
		if err := take(changes(f.shown, raster.pixels())); err != nil {
			return err
		}
		if f.shown == nil {
			f.shown = image.NewRGBA(raster.pixels().Rect)
		}
		copy(f.shown.Pix, raster.pixels().Pix)
	}
	return nil
}

// A recording is a canvas that keeps what is drawn on it.
type recording []mark

// A mark is a stroke if its pen has a width, and otherwise a fill or some letters.
type mark struct {
	paths   []path
	pen     pen
	letters letters
}

func (r *recording) stroke(paths []path, p pen) { *r = append(*r, mark{paths: paths, pen: p}) }
func (r *recording) fill(loops []path, c Color) {
	*r = append(*r, mark{paths: loops, pen: pen{color: c}})
}
func (r *recording) text(l letters) { *r = append(*r, mark{letters: l}) }

func (r recording) replay(c canvas) {
	for _, m := range r {
		switch {
		case m.letters.text != "":
			c.text(m.letters)
		case m.pen.width > 0:
			c.stroke(m.paths, m.pen)
		default:
			c.fill(m.paths, m.pen.color)
		}
	}
}

// commonStart returns the number of marks with which both recordings begin.
func (r recording) commonStart(other recording) (n int) {
	same := func(a, b mark) bool {
		return a.pen == b.pen && a.letters == b.letters && slices.EqualFunc(a.paths, b.paths, slices.Equal)
	}
	for n < min(len(r), len(other)) && same(r[n], other[n]) {
		n++
	}
	return n
}

const bytesPerPixel = 4

// changes returns the pixels of next that are not those of before, which may be nil, in the least rectangle
// that holds them. The others there are transparent.
func changes(before, next *image.RGBA) *image.Paletted {
	type run struct {
		x, y, length int
		color        uint32
	}
	var runs []run
	var area image.Rectangle
	counts := map[uint32]int{}
	for y := range next.Rect.Dy() {
		start := y * next.Stride
		row := next.Pix[start : start+next.Stride]
		if before != nil && bytes.Equal(row, before.Pix[start:start+next.Stride]) {
			continue
		}
		for x := range next.Rect.Dx() {
			pixel := binary.LittleEndian.Uint32(row[bytesPerPixel*x:])
			if before != nil && pixel == binary.LittleEndian.Uint32(before.Pix[start+bytesPerPixel*x:]) {
				continue
			}
			if n := len(runs) - 1; n >= 0 && runs[n].color == pixel && runs[n].y == y && runs[n].x+runs[n].length == x {
				runs[n].length++
			} else {
				runs = append(runs, run{x, y, 1, pixel})
			}
		}
	}
	for _, r := range runs {
		counts[r.color] += r.length
		area = area.Union(image.Rect(r.x, r.y, r.x+r.length, r.y+1))
	}
	if area.Empty() {
		area = image.Rect(0, 0, 1, 1)
	}
	palette, places := quantise(counts)
	patch := image.NewPaletted(area, palette)
	for _, r := range runs {
		pixels, place := patch.Pix[patch.PixOffset(r.x, r.y):][:r.length], places[r.color]
		for i := range pixels {
			pixels[i] = place
		}
	}
	return patch
}

// quantise returns a palette whose first colour is transparent, and the place in it that stands for each counted
// colour. It keeps adding the colour that contributes most to the squared error, so large areas stay exact.
func quantise(counts map[uint32]int) (color.Palette, map[uint32]uint8) {
	const negligible = 12 // a squared distance between colours that the eye does not see in a few pixels
	type entry struct {
		color.RGBA
		key           uint32
		count, misfit int
		place         uint8
	}
	entries := make([]entry, 0, len(counts))
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		c := color.RGBA{R: uint8(key), G: uint8(key >> 8), B: uint8(key >> 16), A: math.MaxUint8}
		entries = append(entries, entry{RGBA: c, key: key, count: counts[key], misfit: 3 << 16})
	}
	palette := color.Palette{color.RGBA{}}
	for len(entries) > 0 && len(palette) <= math.MaxUint8 {
		worst := &entries[0]
		for i := range entries {
			if e := &entries[i]; e.count*e.misfit > worst.count*worst.misfit {
				worst = e
			}
		}
		if worst.count*worst.misfit <= negligible {
			break
		}
		for i := range entries {
			e := &entries[i]
			r, g, b := int(e.R)-int(worst.R), int(e.G)-int(worst.G), int(e.B)-int(worst.B)
			if distance := r*r + g*g + b*b; distance < e.misfit {
				e.misfit, e.place = distance, uint8(len(palette))
			}
		}
		palette = append(palette, worst.RGBA)
	}
	places := make(map[uint32]uint8, len(entries))
	for _, e := range entries {
		places[e.key] = e.place
	}
	return palette, places
}

func encodePNG(img image.Image) []byte {
	var out bytes.Buffer
	_ = png.Encode(&out, img) // it fails only for an empty image, or in writing
	return out.Bytes()
}
