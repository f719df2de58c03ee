package views

import (
	"fmt"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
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
	if r.Problem != nil && len(r.Duals) > 0 && len(r.X) > 0 {
		pictures = append(pictures, Picture{"duals", ready(func() display.Figure { return figure(pointPanel(r), pricePanel(r)) })})
	}
	if pivots := series.SimplexPath.Read(r); len(pivots) > 0 {
		pictures = append(pictures, Picture{"pivots", ready(func() display.Figure { return pivotsFigure(pivots) })})
	}
	return pictures
}

// pricePanel draws the dual value of each constraint.
func pricePanel(r *solvers.Result) display.Panel {
	panel := namedBars(r.Duals, func(k int) string {
		if k < len(r.Problem.Constraints) && r.Problem.Constraints[k].Name != "" {
			return r.Problem.Constraints[k].Name
		}
		return fmt.Sprint(k + 1)
	}, display.Orange)
	panel.X.Label, panel.Y.Label = "constraint", "dual value"
	return panel
}

// pivotsFigure follows the objective and the infeasibility from vertex to vertex.
func pivotsFigure(pivots []series.Pivot) display.Figure {
	x := each(pivots, func(p series.Pivot) float64 { return float64(p.Number) })
	panel := func(label string, color display.Color, y func(series.Pivot) float64) display.Panel {
		line := display.Line{Color: color, X: x, Y: each(pivots, y), Marker: markerFor(len(x))}
		return display.Panel{X: countAxis("pivot"), Y: display.Axis{Label: label}, Layers: []display.Layer{line}}
	}
	return figure(
		panel("objective", display.Blue, func(p series.Pivot) float64 { return p.Objective }),
		panel("infeasibility", display.Orange, func(p series.Pivot) float64 { return p.Infeasibility }),
	)
}
