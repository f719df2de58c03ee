package views

import (
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

func momentPictures(r *solvers.Result) []Picture {
	if r.Goal == solvers.Saddle {
		return saddlePictures(r)
	}
	relaxations := series.MomentPath.Read(r)
	if relaxations == nil {
		return nil
	}
	var pictures []Picture
	var panels []display.Panel
	add := func(kind string, panel display.Panel) {
		pictures, panels = append(pictures, Picture{kind, ready(func() display.Figure { return figure(panel) })}), append(panels, panel)
	}
	if r.Goal != solvers.Satisfy && r.Status != solvers.Infeasible {
		add("orders", ordersPanel(relaxations))
	}
	if spectrum := series.Spectrum.Read(r); spectrum != nil {
		add("spectrum", spectrumPanel("Spectrum of the moment matrix", spectrum))
	}
	if len(panels) < 2 {
		return pictures
	}
	return slices.Insert(pictures, 0, Picture{"moment", ready(func() display.Figure { return figure(panels...) })})
}

// ordersPanel draws the state after the last relaxation of each order.
func ordersPanel(relaxations []series.Relaxation) display.Panel {
	last := map[int]series.Relaxation{}
	for _, r := range relaxations {
		last[r.Order] = r
	}
	var orders, bounds, values []float64
	for _, order := range slices.Sorted(maps.Keys(last)) {
		orders, bounds, values = append(orders, float64(order)), append(bounds, last[order].Bound), append(values, last[order].Value)
	}
	y := display.Axis{Label: "objective"}
	const pixels = 1000 // more than any panel is high
	// A gap within the tolerance is not magnified into a difference.
	if size := axisRoom * max(1, math.Abs(values[0])); math.Abs(values[len(values)-1]-bounds[0]) < size/pixels {
		y.Min, y.Max = bounds[0]-size, bounds[0]+size
	}
	return display.Panel{
		Title: "Bound by order", Y: y,
		X: display.Axis{Label: "order", Integer: true, Min: orders[0] - 0.5, Max: orders[len(orders)-1] + 0.5},
		Layers: []display.Layer{
			display.Line{Label: "best value", Color: display.Blue, X: orders, Y: values, Marker: display.Ring},
			display.Line{Label: "proved bound", Color: display.Orange, X: orders, Y: bounds, Marker: display.Triangle, Dashed: true},
		},
	}
}

// spectrumPanel tells the eigenvalues that make up the rank from those taken for zero.
func spectrumPanel(title string, spectrum []series.Eigenvalue) display.Panel {
	counted := display.Points{Label: "counted in the rank", Color: display.Blue}
	rest := display.Points{Label: "taken for zero", Color: display.Grey, Marker: display.Ring}
	for _, e := range spectrum {
		points := &rest
		if e.Counted {
			points = &counted
		}
		points.X, points.Y = append(points.X, float64(e.Index)), append(points.Y, max(math.Abs(e.Value), leastShown))
	}
	panel := display.Panel{
		Title: title, X: countAxis("number"), Y: display.Axis{Label: "eigenvalue", Log: true},
		Layers: []display.Layer{counted},
	}
	if rest.X != nil {
		panel.Layers = append(panel.Layers, rest)
	}
	return panel
}
