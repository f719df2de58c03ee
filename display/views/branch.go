package views

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

func branchPictures(r *solvers.Result) []Picture {
	boxes := series.Boxes.Read(r)
	if len(boxes) < 2 || !hasRegion(r) || len(r.Problem.Vars) != 2 {
		return nil
	}
	return []Picture{{"boxes", func(ctx context.Context) (display.Figure, error) {
		panel, err := regionPanel(ctx, r)
		if err != nil {
			return display.Figure{}, err
		}
		// The boxes go over the landscape, and under the marks of the solutions.
		at := slices.IndexFunc(panel.Layers, func(l display.Layer) bool { _, isMark := l.(display.Points); return isMark })
		if at < 0 {
			at = len(panel.Layers)
		}
		panel.Layers = slices.Insert(panel.Layers, at, boxLayers(boxes, r.X)...)
		return figure(panel), nil
	}}}
}

// boxLayers draws the boxes that were discarded, and those that were kept:
// the ones still open, or else the smallest round the point.
func boxLayers(boxes []series.Box, point []float64) []display.Layer {
	discarded := display.Segments{Label: "discarded", Color: display.Black, Width: 0.5}
	kept := display.Boxes{Label: "kept", Color: display.Orange}
	var smallest []display.Box
	for _, row := range boxes {
		b := display.Box{X0: row.X0, Y0: row.Y0, X1: row.X1, Y1: row.Y1}
		if row.Kept {
			kept.Boxes = append(kept.Boxes, b)
			continue
		}
		// A box comes after the one it was cut from.
		if point != nil && b.X0 <= point[0] && point[0] <= b.X1 && b.Y0 <= point[1] && point[1] <= b.Y1 {
			smallest = []display.Box{b}
		}
		discarded.Segments = append(discarded.Segments,
			display.Segment{X0: b.X0, Y0: b.Y0, X1: b.X1, Y1: b.Y0}, display.Segment{X0: b.X1, Y0: b.Y0, X1: b.X1, Y1: b.Y1},
			display.Segment{X0: b.X1, Y0: b.Y1, X1: b.X0, Y1: b.Y1}, display.Segment{X0: b.X0, Y0: b.Y1, X1: b.X0, Y1: b.Y0})
	}
	if kept.Boxes == nil {
		kept.Boxes = smallest
	}
	if kept.Boxes == nil {
		return []display.Layer{discarded}
	}
	return []display.Layer{discarded, kept}
}
