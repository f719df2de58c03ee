package views

import (
	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// lpPictures leaves the first place to the region, where there is one: it shows
// the vertices that the method visited.
func lpPictures(r *solvers.Result) []Picture {
	if r.Method != "lp" {
		return nil
	}
	var pictures []Picture
	if hasRegion(r) {
		pictures = generalPictures(r)[:1]
	}
	if len(r.Duals) > 0 && len(r.X) > 0 {
		pictures = append(pictures, Picture{"duals", ready(func() display.Figure { return figure(pointPanel(r), pricePanel(r)) })})
	}
	if len(r.Path.Rows) > 0 {
		pictures = append(pictures, Picture{"pivots", ready(func() display.Figure { return pivotsFigure(r) })})
	}
	return pictures
}

// pricePanel draws the dual value of each constraint.
func pricePanel(r *solvers.Result) display.Panel {
	return display.Panel{
		X: display.Axis{Label: "constraint", Integer: true}, Y: display.Axis{Label: "dual value"},
		Layers: []display.Layer{display.Bars{Color: display.Orange, X: ordinals(len(r.Duals)), Y: r.Duals}},
	}
}

// pivotsFigure follows the objective and the infeasibility from vertex to vertex.
func pivotsFigure(r *solvers.Result) display.Figure {
	pivots := r.Path.Column("pivot")
	panel := func(column string, color display.Color) display.Panel {
		return display.Panel{
			X: display.Axis{Label: "pivot", Integer: true}, Y: display.Axis{Label: column},
			Layers: []display.Layer{display.Line{Color: color, X: pivots, Y: r.Path.Column(column), Marker: markerFor(len(pivots))}},
		}
	}
	return figure(panel("objective", display.Blue), panel("infeasibility", display.Orange))
}
