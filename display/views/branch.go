package views

import (
	"context"
	"fmt"
	"math"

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
		panel, err := regionWith(ctx, r, boxScenes(boxes, r.X))
		return figure(panel), err
	}}}
}

// boxScenes draws the boxes in the order of the search. Those that wait their turn are shaded as kept,
// and so in the end are the ones still open, or else the smallest round the point.
func boxScenes(rows []series.Box, point []float64) func(t float64) display.Scene {
	const edgeColor, edgeWidth = 0xff555555, 0.5
	parents := parentsOf(rows)
	return func(t float64) display.Scene {
		done := int(math.Round(t * float64(len(rows))))
		discarded := display.Segments{Label: "discarded", Color: edgeColor, Width: edgeWidth}
		kept := display.Boxes{Label: "kept", Color: display.Orange}
		var smallest []display.Box
		for k, row := range rows {
			b := display.Box{X0: row.X0, Y0: row.Y0, X1: row.X1, Y1: row.Y1}
			if row.Kept || k >= done {
				if parents[k] < done {
					kept.Boxes = append(kept.Boxes, b)
				}
				continue
			}
			if point != nil && holds(row, point[0], point[1]) {
				smallest = []display.Box{b}
			}
			discarded.Segments = append(discarded.Segments,
				display.Segment{X0: b.X0, Y0: b.Y0, X1: b.X1, Y1: b.Y0}, display.Segment{X0: b.X1, Y0: b.Y0, X1: b.X1, Y1: b.Y1},
				display.Segment{X0: b.X1, Y0: b.Y1, X1: b.X0, Y1: b.Y1}, display.Segment{X0: b.X0, Y0: b.Y1, X1: b.X0, Y1: b.Y0})
		}
		if kept.Boxes == nil {
			kept.Boxes = smallest
		}
		return display.Scene{Layers: []display.Layer{discarded, kept}, Caption: fmt.Sprintf("%d of %d boxes", done, len(rows))}
	}
}

func holds(b series.Box, x, y float64) bool { return b.X0 <= x && x <= b.X1 && b.Y0 <= y && y <= b.Y1 }

// parentsOf returns for each box the place of the one that it was cut from. For a root it is the place before its own.
func parentsOf(boxes []series.Box) []int {
	parents := make([]int, len(boxes))
	for k, b := range boxes {
		j := k - 1
		for j >= 0 && !(boxes[j].Depth < b.Depth && holds(boxes[j], b.X0, b.Y0) && holds(boxes[j], b.X1, b.Y1)) {
			j--
		}
		if parents[k] = j; j < 0 {
			parents[k] = k - 1
		}
	}
	return parents
}
