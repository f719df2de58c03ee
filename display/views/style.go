package views

// The look that several pictures share. Lengths are in CSS pixels, and were chosen by eye.
const (
	thinEdge   = 0.3 // of a cut with many edges
	faintEdge  = 0.4 // of a graph with many edges
	trailWidth = 1.6

	// groupWidth is how much of the distance between two categories the bars of one fill.
	groupWidth = 0.8
	// axisRoom is left at each end of an axis, as a share of its range.
	axisRoom = 0.05
	// mostMarked is the most points of a line that are each worth seeing.
	mostMarked = 30
	// squeezed is the ratio of a whole run to its eventful part from which an axis is logarithmic.
	squeezed = 30
	// roundingLevel is where a logarithmic axis puts errors that are smaller, or zero.
	roundingLevel = 1e-16
)

// groupOffset returns how far from its category's middle the i-th of n bars stands.
func groupOffset(i, n int) float64 { return groupWidth * ((float64(i)+0.5)/float64(n) - 0.5) }
