package views

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

func momentPictures(r *solvers.Result) []Picture {
	if r.Goal == solvers.Saddle {
		return saddlePictures(r)
	}
	if r.Path.Column("relaxation") == nil || r.Path.Column("order") == nil || len(r.Path.Rows) == 0 {
		return nil
	}
	var pictures []Picture
	var panels []display.Panel
	add := func(kind string, panel display.Panel) {
		pictures, panels = append(pictures, Picture{kind, ready(func() display.Figure { return figure(panel) })}), append(panels, panel)
	}
	if r.Goal != solvers.Satisfy && r.Status != solvers.Infeasible {
		add("orders", ordersPanel(r.Path))
	}
	if spectrum := r.Series["spectrum"]; len(spectrum.Rows) > 0 {
		add("spectrum", spectrumPanel("Spectrum of the moment matrix", spectrum))
	}
	if len(panels) < 2 {
		return pictures
	}
	return slices.Insert(pictures, 0, Picture{"moment", ready(func() display.Figure { return figure(panels...) })})
}

// ordersPanel draws the state after the last relaxation of each order.
func ordersPanel(path solvers.Series) display.Panel {
	var orders, bounds, values []float64
	all, bound, value := path.Column("order"), path.Column("bound"), path.Column("value")
	for _, order := range slices.Compact(slices.Sorted(slices.Values(all))) {
		last := len(all) - 1
		for all[last] != order {
			last--
		}
		orders, bounds, values = append(orders, order), append(bounds, bound[last]), append(values, value[last])
	}
	y := display.Axis{Label: "objective"}
	// A gap within the tolerance is not magnified into a difference.
	if size := 0.05 * max(1, math.Abs(values[0])); math.Abs(values[len(values)-1]-bounds[0]) < size/1000 {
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
func spectrumPanel(title string, spectrum solvers.Series) display.Panel {
	const least = 1e-17
	counted := display.Points{Label: "counted in the rank", Color: display.Blue}
	rest := display.Points{Label: "taken for zero", Color: display.Grey, Marker: display.Ring}
	index, counts := spectrum.Column("index"), spectrum.Column("counted")
	for i, value := range spectrum.Column("eigenvalue") {
		points := &rest
		if counts[i] == 1 {
			points = &counted
		}
		points.X, points.Y = append(points.X, index[i]), append(points.Y, max(math.Abs(value), least))
	}
	panel := display.Panel{
		Title: title, X: display.Axis{Label: "number", Integer: true}, Y: display.Axis{Label: "eigenvalue", Log: true},
		Layers: []display.Layer{counted},
	}
	if rest.X != nil {
		panel.Layers = append(panel.Layers, rest)
	}
	return panel
}
