package views

import (
	"hash/crc32"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
)

// Colours from Tol's muted scheme, which go with the palette where that runs out.
const (
	wine   display.Color = 0xff882255
	indigo display.Color = 0xff332288
	olive  display.Color = 0xff999933
	teal   display.Color = 0xff44aa99
	forest display.Color = 0xff117733
	violet display.Color = 0xffaa4499
	rose   display.Color = 0xffcc6677
)

// manyColors are for more groups than the palette has colours.
var manyColors = []display.Color{
	display.Blue, display.Orange, display.Green, display.Red, display.Purple, display.Sky,
	indigo, olive, wine, teal, rose, forest, violet, display.Black,
}

// colorOfMethod keeps each method's colour the same in every figure. Two share one only if they solve different kinds of problem.
var colorOfMethod = map[string]display.Color{
	"auto": display.Blue, "branch": display.Black, "local": wine, "dc": display.Green, "moment": display.Orange,
	"spha": display.Purple, "homotopy": display.Red, "hypercomplex": display.Sky,
	"lp": indigo, "sdp": olive, "conic": forest, "newton": violet,
	"realaxis": display.Sky, "discrete": display.Purple, "coordinate": olive, "gw": display.Orange, "tabu": display.Green,
}

// methodName returns the name with which a label such as "dc(restarts = 5)" begins.
func methodName(label string) string {
	name, _, _ := strings.Cut(label, "(")
	return name
}

// MethodColor returns the colour of the method that a label names, or 0.
func MethodColor(label string) display.Color { return colorOfMethod[methodName(label)] }

// methodColors returns a colour for each method of a figure. A user's own gets one by
// its name. Where two would get the same, the later takes the next that is free.
func methodColors(labels []string) []display.Color {
	colors := make([]display.Color, len(labels))
	for i, label := range labels {
		if own := MethodColor(label); !slices.Contains(colors, own) {
			colors[i] = own
		}
	}
	for i, label := range labels {
		first := int(crc32.ChecksumIEEE([]byte(label)) % uint32(len(manyColors)))
		for k := 0; colors[i] == 0; k++ {
			if next := manyColors[(first+k)%len(manyColors)]; k >= len(manyColors) || !slices.Contains(colors, next) {
				colors[i] = next
			}
		}
	}
	return colors
}

// groupColors returns the colours of a table's groups if those are methods, and otherwise leaves them to the palette.
func groupColors(by string, labels []string) []display.Color {
	if by == "method" || !slices.ContainsFunc(labels, func(label string) bool { return MethodColor(label) == 0 }) {
		return methodColors(labels)
	}
	return make([]display.Color, len(labels))
}
