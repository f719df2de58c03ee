package display

import (
	"fmt"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
)

// A typeface is the one font of a figure. It is parsed for each drawing, which
// touches only a few pages of it, so that a program that draws nothing pays nothing.
type typeface struct {
	font *opentype.Font

	// fallback says that the viewer finds other fonts for what this one lacks.
	fallback bool
}

func newTypeface() (*typeface, error) {
	parsed, err := opentype.Parse(liberationsansregular.TTF)
	return &typeface{font: parsed}, err
}

func (t *typeface) sized(size float64) font.Face {
	return font.Face{Face: t.font, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: length(size)}}
}

func (t *typeface) has(r rune) bool {
	glyph, err := t.font.GlyphIndex(nil, r)
	return err == nil && glyph != 0
}

// standIns replace signs that the font lacks.
var standIns = map[rune]string{
	'∈': "in", '∇': "grad ", '∗': "*", '⋅': "·", '⟨': "‹", '⟩': "›", '⪰': "≥", '⪯': "≤",
	'⋮': ":", '⋯': "…", '\ufffd': "?",
}

// spell returns r in characters that will be seen: a reader is better served
// by a code point than by a gap.
func (t *typeface) spell(r rune) string {
	if t.has(r) {
		return string(r)
	}
	if s, ok := standIns[r]; ok {
		return s
	}
	if plain := norm.NFKC.String(string(r)); !strings.ContainsFunc(plain, func(r rune) bool { return !t.has(r) }) {
		return plain // such as R for ℝ
	}
	return fmt.Sprintf("[%U]", r)
}

// A span is a piece of text on one baseline: shift is 1 above and -1 below the line.
type span struct {
	text  string
	shift int
}

func (s span) size(base float64) float64 {
	if s.shift != 0 {
		return scriptScale * base
	}
	return base
}

// spans sets superscripts and subscripts as small ordinary characters, since
// the font has only some of them. Where the viewer chooses the font the text
// stays in one piece, because pieces placed by our metrics could collide.
func (t *typeface) spans(s string) []span {
	if t.fallback && s != "" {
		return []span{{text: oneLine(s)}}
	}
	var spans []span
	for _, r := range norm.NFC.String(oneLine(s)) {
		plain, shift := script(r)
		if shift != 0 && plain == '-' {
			plain = '−'
		}
		if len(spans) == 0 || spans[len(spans)-1].shift != shift {
			spans = append(spans, span{shift: shift})
		}
		spans[len(spans)-1].text += t.spell(plain)
	}
	return spans
}

func (t *typeface) spanWidth(s span, base float64) float64 {
	const borrowed = 0.3 // a glyph from another font may be a full square
	face := t.sized(s.size(base))
	width := face.Width(s.text).Points() / pointsPerPixel
	for _, r := range s.text {
		if !t.has(r) {
			width += borrowed * base
		}
	}
	return width
}

// A page is a canvas that can measure and align text.
type page struct {
	canvas
	face *typeface
}

// How much of a text's width lies before its anchor.
const (
	flushLeft  = 0.0
	centre     = 0.5
	flushRight = 1.0
)

type textStyle struct {
	size, align float64
	upright     bool
}

func (pg *page) measure(s string, size float64) float64 {
	width := 0.0
	for _, span := range pg.face.spans(s) {
		width += pg.face.spanWidth(span, size)
	}
	return width
}

// fit shortens s until it is no wider than room.
func (pg *page) fit(s string, size, room float64) string {
	const longest = 400
	s = shorten(s, longest)
	for width := pg.measure(s, size); width > room; width = pg.measure(s, size) {
		count := len([]rune(s))
		if count <= 1 {
			break
		}
		s = shorten(s, max(1, min(count-1, int(float64(count)*room/width)+1)))
	}
	return s
}

// baselines says how far a subscript, plain text and a superscript stand above the middle of a line, in units of its size.
var baselines = [...]float64{-0.55, -0.35, 0.05}

// write draws s with the middle of its height at the anchor.
func (pg *page) write(s string, anchor point, style textStyle) {
	along := -style.align * pg.measure(s, style.size)
	for _, span := range pg.face.spans(s) {
		across := style.size * baselines[span.shift+1]
		at := anchor.plus(along, across)
		if style.upright {
			at = anchor.plus(-across, along)
		}
		pg.text(span.text, at, span.size(style.size), style.upright)
		along += pg.face.spanWidth(span, style.size)
	}
}
