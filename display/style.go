package display

// The look of a figure. Lengths are in CSS pixels, and were chosen by eye.

// Sizes of a figure for which the user gave none.
const (
	plainWidth, plainHeight   = 600, 400 // one panel
	squareWidth, squareHeight = 560, 460 // one panel with equal units
	cellWidth, cellHeight     = 420, 320 // each panel of a grid
	rowHeight                 = 360      // panels side by side
	stackedHeight             = 250      // each of some panels above one another
	widestFigure              = 1020     // what a notebook shows without scrolling
	narrowWidth, narrowHeight = 340, 270 // each panel on a phone
	// A panel grows to show up to so many names on its vertical axis.
	mostNamedRows = 60
)

// Distances round the frame of a chart.
const (
	tickLength = 4.0
	gap        = 4.0
	lineHeight = 17.0

	// The room for each labelled tick.
	xTickRoom, yTickRoom, nameTickRoom = 52, 38, 12.5
)

// usualMargins are a first guess at the room round a frame, to choose the ticks by.
var usualMargins = margins{left: 55, right: 15, top: 25, bottom: 40}

// Sizes of text.
const (
	titleSize = 15.0
	labelSize = 13.0
	smallSize = 12.0

	scriptScale = 0.75 // of a superscript or subscript, against its text
)

// Widths of strokes.
const (
	defaultLineWidth = 1.75
	regionLineWidth  = 1.5
	markerLineWidth  = 1.4
	outlineWidth     = 1.25 // of a polygon, and the least that a legend shows
	ruleWidth        = 1.1
	hairlineWidth    = 0.8 // of axes, the grid and the rim of a star
)

// Diameters of markers. Those of a crowd are smaller, so that they do not merge.
const (
	starSize, usualSize, crowdedSize, denseSize = 16, 6, 4.5, 3
	boldSize, fewPoints                         = 8, 50 // points that the user asked for, which may stand on the dots of a line
	crowdedPoints, densePoints                  = 200, 2000
)

const (
	// areaOpacity lets the grid and other layers show through a shaded area.
	areaOpacity = 0.28
	// veilColor greys out what lies outside a set, and lets a little of it show.
	veilColor Color = 0xd0d9d9d9
	// barShare is how much of the distance between neighbours a bar fills.
	barShare = 0.8
	// axisRoom is added at each end of an axis, as a share of half its range.
	axisRoom = 0.1
)
