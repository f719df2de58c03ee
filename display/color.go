package display

import (
	"image/color"
	"math"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"
	"gonum.org/v1/plot/palette/moreland"
)

// A Color is written 0xAARRGGBB. In a layer, zero takes the next of the palette.
type Color uint32

// The colours of Okabe and Ito, which colour-blind readers can tell apart, and greys.
const (
	Blue      Color = 0xff0072b2
	Orange    Color = 0xffe69f00
	Green     Color = 0xff009e73
	Red       Color = 0xffd55e00
	Purple    Color = 0xffcc79a7
	Sky       Color = 0xff56b4e9
	Yellow    Color = 0xfff0e442
	Black     Color = 0xff000000
	Grey      Color = 0xff777777
	LightGrey Color = 0xffc4c4c4

	white     Color = 0xffffffff
	inkColor  Color = 0xff222222
	gridColor Color = 0xffebebeb
)

// PaletteSize is the number of colours after which Palette repeats.
const PaletteSize = 7

// Palette returns the colour of the i-th series, from 0.
func Palette(i int) Color {
	return [PaletteSize]Color{Blue, Orange, Green, Red, Purple, Sky, Black}[uint(i)%PaletteSize]
}

// alphaShift is the place of a colour's opacity.
const alphaShift = 24

func (c Color) nrgba() color.NRGBA {
	return color.NRGBA{A: uint8(c >> alphaShift), R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c)}
}

// faded returns c with the given opacity.
func (c Color) faded(opacity float64) Color {
	return c&0xffffff | Color(math.MaxUint8*opacity)<<alphaShift
}

// blend returns the colour at t, from 0 to 1, along evenly spaced stops.
func blend(t float64, stops ...Color) Color {
	t = min(max(t, 0), 1) * float64(len(stops)-1)
	i := min(int(t), len(stops)-2)
	var mixed Color
	for shift := 0; shift < 32; shift += 8 {
		from, to := float64(stops[i]>>shift&0xff), float64(stops[i+1]>>shift&0xff)
		mixed |= Color(math.Round(from+(t-float64(i))*(to-from))) << shift
	}
	return mixed
}

// gradientSteps is the number of colours that stand for a parameter.
const gradientSteps = 48

// gradient follows viridis (Smith and van der Walt), short of its palest yellow.
func gradient(step int) Color {
	return blend(float64(step)/(gradientSteps-1), 0xff440154, 0xff414487, 0xff2a788e, 0xff22a884, 0xff7ad151, 0xffdde318)
}

// tint is the scale of contour bands: pale, so that what is drawn on it stands out.
func tint(t float64) Color { return blend(t, 0xff7fa9d1, 0xffc3d9ec, 0xfffafcfe) }

// diverging runs from blue through pale grey to red (Moreland).
func diverging(step int) Color {
	scale := moreland.SmoothBlueRed()
	scale.SetMax(gradientSteps - 1)
	shade, _ := scale.At(float64(step)) // it fails only outside its range
	c := color.NRGBAModel.Convert(shade).(color.NRGBA)
	return Color(c.A)<<alphaShift | Color(c.R)<<16 | Color(c.G)<<8 | Color(c.B)
}

// inkOn returns the colour of text that can be read on a background.
func inkOn(background Color) Color {
	const dark = 140 // of 255
	if color.GrayModel.Convert(background.nrgba()).(color.Gray).Y < dark {
		return white
	}
	return inkColor
}

// namedColors are the palette's, by their plain names.
var namedColors = map[string]Color{
	"blue": Blue, "orange": Orange, "green": Green, "red": Red, "purple": Purple,
	"sky": Sky, "yellow": Yellow, "black": Black, "grey": Grey, "gray": Grey,
}

// ParseColor reads "#rrggbb", "#rgb", a name of the palette, or any other name that CSS has.
func ParseColor(text string) (Color, bool) {
	name := strings.ToLower(text)
	if c, ok := namedColors[name]; ok {
		return c, true
	}
	if c, ok := colornames.Map[name]; ok {
		return Black | Color(c.R)<<16 | Color(c.G)<<8 | Color(c.B), true
	}
	digits, isHex := strings.CutPrefix(name, "#")
	if len(digits) == len("rgb") {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	rgb, err := strconv.ParseUint(digits, 16, alphaShift)
	return Black | Color(rgb), isHex && err == nil && len(digits) == len("rrggbb")
}
