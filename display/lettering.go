package display

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
)

// A fontKind is one of the fonts of a figure.
type fontKind int

const (
	regularFont fontKind = iota
	italicFont
	symbolFont // for the signs that the others lack
)

var fontFiles = [...][]byte{regularFont: liberationsansregular.TTF, italicFont: liberationsansitalic.TTF, symbolFont: dejavusans.TTF}

// A typeface holds the fonts of a figure. They are parsed for each drawing, which
// touches only a few pages of them, so that a program that draws nothing pays nothing.
type typeface struct {
	fonts [len(fontFiles)]*opentype.Font

	// fallback says that the viewer finds other fonts for what these lack.
	fallback bool
}

func newTypeface() (t *typeface, err error) {
	t = new(typeface)
	for i, file := range fontFiles {
		if t.fonts[i], err = opentype.Parse(file); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *typeface) sized(kind fontKind, size float64) font.Face {
	face := font.Face{Face: t.fonts[kind], Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: length(size)}}
	if kind == italicFont {
		face.Font.Style = xfont.StyleItalic
	}
	return face
}

func (t *typeface) has(kind fontKind, r rune) bool {
	glyph, err := t.fonts[kind].GlyphIndex(nil, r)
	return err == nil && glyph != 0
}

// spell returns r in characters that will be seen, and their font: a reader is
// better served by a code point than by a gap.
func (t *typeface) spell(r rune, wanted fontKind) (string, fontKind) {
	const lastInPDF = 0xffff // fpdf embeds no character beyond it
	for _, kind := range []fontKind{wanted, symbolFont} {
		if r <= lastInPDF && t.has(kind, r) {
			return string(r), kind
		}
	}
	if t.fallback {
		return string(r), wanted
	}
	if plain := norm.NFKC.String(string(r)); !strings.ContainsFunc(plain, func(r rune) bool { return !t.has(wanted, r) }) {
		return plain, wanted // such as x for 𝐱
	}
	return fmt.Sprintf("[%U]", r), regularFont
}

// A span is a piece of text in one font. Its lengths are in units of the size of the whole text.
type span struct {
	text           string
	font           fontKind
	x, rise, scale float64
}

func (t *typeface) width(s span) float64 {
	const borrowed = 0.3 // a glyph from another font may be a full square
	face := t.sized(s.font, s.scale)
	width := face.Width(s.text).Points() / pointsPerPixel
	for _, r := range s.text {
		if !t.has(s.font, r) {
			width += borrowed
		}
	}
	return width
}

// A setter lays out a line of text, from left to right.
type setter struct {
	face   *typeface
	spans  []span
	open   span // is being filled, and starts where the others end
	levels []scriptLevel
	script float64 // where the last superscript or subscript began
}

// A scriptLevel is what a superscript or subscript returns to.
type scriptLevel struct{ rise, scale, start, leastEnd float64 }

// How far scripts and accents stand above the line that they belong to, in units of its size.
const superscriptRise, subscriptRise, capitalRise = 0.4, -0.2, 0.2

// set returns the pieces of a text and its width. It sets superscripts and subscripts as small ordinary
// characters, since the font has only some of them. Where the viewer chooses the font, text without
// maths stays in one piece, because pieces placed by our metrics could collide.
func (t *typeface) set(text string) (spans []span, width float64) {
	s := setter{face: t, open: span{scale: 1}}
	if text = norm.NFC.String(oneLine(text)); t.fallback && !strings.ContainsFunc(text, isMark) {
		s.open.text = text
	} else {
		s.write(markScripts(text))
	}
	s.flush()
	return s.spans, s.open.x
}

func (s *setter) write(text string) {
	var previous, base rune
	for _, r := range text {
		switch {
		case r == markSuperscript || r == markOverSubscript:
			s.enter(superscriptRise, r == markOverSubscript)
		case r == markSubscript:
			s.enter(subscriptRise, false)
		case r == markEnd:
			s.leave()
		case isMark(r):
		case previous == markAccent:
			s.accent(r, base)
		case previous == markItalic:
			s.add(s.face.spell(r, italicFont))
			base = r
		default:
			s.add(s.face.spell(r, regularFont))
			base = r
		}
		previous = r
	}
}

func (s *setter) add(text string, kind fontKind) {
	if kind != s.open.font {
		s.flush()
	}
	s.open.text, s.open.font = s.open.text+text, kind
}

func (s *setter) flush() {
	const overhang = 0.04 // of a slanted letter
	if s.open.text == "" {
		return
	}
	s.spans = append(s.spans, s.open)
	if s.open.x, s.open.text = s.open.x+s.face.width(s.open), ""; s.open.font == italicFont {
		s.open.x += overhang
	}
}

func (s *setter) enter(rise float64, overLast bool) {
	s.flush()
	end := s.open.x
	if overLast {
		s.open.x = s.script
	}
	s.levels = append(s.levels, scriptLevel{s.open.rise, s.open.scale, s.open.x, end})
	s.open.rise, s.open.scale = s.open.rise+rise*s.open.scale, max(scriptScale*s.open.scale, scriptScale*scriptScale)
}

func (s *setter) leave() {
	if s.flush(); len(s.levels) > 0 {
		level := s.levels[len(s.levels)-1]
		s.levels, s.script = s.levels[:len(s.levels)-1], level.start
		s.open.x, s.open.rise, s.open.scale = max(s.open.x, level.leastEnd), level.rise, level.scale
	}
}

// accent centres a mark over the letter that was set last.
func (s *setter) accent(r, base rune) {
	const arrowScale, arrowRise, slant = 0.55, 0.5, 0.06
	s.flush()
	mark, letter := s.open, s.open
	mark.text, mark.font = s.face.spell(r, regularFont)
	letter.text = string(base)
	if unicode.IsUpper(base) || strings.ContainsRune("bdfhijkltβδθλξζ", base) {
		mark.rise += capitalRise * mark.scale
	}
	if r == '→' {
		mark.rise, mark.scale = mark.rise+arrowRise*mark.scale, arrowScale*mark.scale
	}
	mark.x += slant - (s.face.width(letter)+s.face.width(mark))/2
	s.spans = append(s.spans, mark)
}

// markScripts replaces Unicode's raised and lowered characters by ordinary ones between marks.
func markScripts(text string) string {
	var b strings.Builder
	for _, r := range text {
		plain, shift := script(r)
		if shift != 0 && plain == '-' {
			plain = '−'
		}
		switch shift {
		case 1:
			b.WriteString(string([]rune{markSuperscript, plain, markEnd}))
		case -1:
			b.WriteString(string([]rune{markSubscript, plain, markEnd}))
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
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

// upright is the angle of text that runs up the page.
const upright = math.Pi / 2

type textStyle struct {
	size, align, angle float64
	color              Color // the ink, if zero
}

func (pg *page) measure(s string, size float64) float64 {
	_, width := pg.face.set(s)
	return width * size
}

// longestText is the most characters of a text that a figure tries to show.
const longestText = 400

// fit shortens s until it is no wider than room.
func (pg *page) fit(s string, size, room float64) string {
	s = shorten(s, longestText)
	for width := pg.measure(s, size); width > room; width = pg.measure(s, size) {
		count := len([]rune(s))
		if count <= 1 {
			break
		}
		s = shorten(s, max(1, min(count-1, int(float64(count)*room/width)+1)))
	}
	return s
}

// wrap breaks s between words into a few lines that are no wider than room, and shortens the last.
func (pg *page) wrap(s string, size, room float64) (lines []string) {
	const mostLines = 3
	for s = shorten(oneLine(s), longestText); s != ""; {
		line := pg.fit(s, size, room)
		space := strings.LastIndexByte(line, ' ')
		if line == s || space <= 0 || len(lines) == mostLines-1 {
			return append(lines, line)
		}
		lines, s = append(lines, s[:space]), s[space+1:]
	}
	return lines
}

// write draws s with the middle of its height at the anchor.
func (pg *page) write(s string, anchor point, style textStyle) {
	const baseline = -0.35 // from the middle of a line, in units of its size
	spans, width := pg.face.set(s)
	sin, cos := math.Sincos(style.angle)
	for _, span := range spans {
		along, across := style.size*(span.x-style.align*width), style.size*(baseline+span.rise)
		at := anchor.plus(along*cos-across*sin, along*sin+across*cos)
		pg.text(letters{span.text, span.font, at, style.size * span.scale, style.angle, cmp.Or(style.color, inkColor)})
	}
}
