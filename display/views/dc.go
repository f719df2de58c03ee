package views

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// dcPictures draws the local searches and escapes of a d.c. global search,
// whatever its task, and the residuals of Newton's method.
func dcPictures(r *solvers.Result) []Picture {
	if r.Method == "newton" && !hasRegion(r) && len(r.Path.Column("residual")) > 0 {
		return []Picture{{"residuals", ready(func() display.Figure { return figure(newtonPanel(r)) })}}
	}
	if len(r.Path.Column("escape")) == 0 {
		return nil
	}
	escapes := Picture{"escapes", ready(func() display.Figure { return figure(escapesPanel(r)) })}
	if !hasRegion(r) {
		return []Picture{escapes}
	}
	return []Picture{{"region", func(ctx context.Context) (display.Figure, error) { return escapesOnRegion(ctx, r) }}, escapes}
}

func newtonPanel(r *solvers.Result) display.Panel {
	residuals := r.Path.Column("residual")
	axis := residualAxis("residual", residuals)
	return display.Panel{X: display.Axis{Label: "iteration", Integer: true}, Y: axis, Layers: []display.Layer{
		display.Line{Color: display.Blue, X: ordinals(len(residuals)), Y: residuals, Marker: markerFor(len(residuals))},
	}}
}

// residualAxis returns a logarithmic axis, and raises the values below rounding level onto it.
func residualAxis(label string, columns ...[]float64) display.Axis {
	const floor = 1e-16
	for _, values := range columns {
		for k, v := range values {
			values[k] = max(v, floor)
		}
	}
	return display.Axis{Label: label, Log: true}
}

// escapesPanel shows where each local search ended, in order.
func escapesPanel(r *solvers.Result) display.Panel {
	searches, values, best := r.Path.Column("search"), r.Path.Column("value"), r.Path.Column("best")
	levels, escaped := r.Path.Column("level"), r.Path.Column("escape")
	panel := display.Panel{X: display.Axis{Label: "local search", Integer: true}, Y: display.Axis{Label: "objective"}}
	if !optimises(r.Goal) {
		panel.Y = display.Axis{Label: "error"}
		if r.Problem != nil {
			panel.Y = residualAxis("residual", values, best)
		}
	}
	kinds := []display.Points{
		{Label: "no gain", Color: display.Grey, Size: 3},
		{Label: "start", Color: display.Black, Marker: display.Ring, Size: 8},
		{Label: "escape", Color: display.Orange, Marker: display.Triangle, Size: 8},
	}
	for k := range searches {
		kind := &kinds[0]
		if math.IsNaN(levels[k]) {
			kind = &kinds[1]
		} else if escaped[k] == 1 {
			kind = &kinds[2]
		}
		kind.X, kind.Y = append(kind.X, searches[k]), append(kind.Y, values[k])
	}
	if early := len(searches) / 30; early > 3 && best[early] == best[len(best)-1] {
		panel.X.Log, panel.X.Integer = true, false
	}
	panel.Layers = []display.Layer{display.Line{Label: "best so far", Color: display.Blue, X: searches, Y: best, Steps: true}}
	for _, kind := range kinds {
		if len(kind.X) > 0 {
			panel.Layers = append(panel.Layers, kind)
		}
	}
	if k := lastBest(values, best); k >= 0 && r.Status != solvers.Unknown && (r.Problem != nil || best[k] <= r.Tol) {
		panel.Layers = append(panel.Layers, solutionMarks(r, searches[k:k+1], values[k:k+1]))
	}
	return panel
}

// lastBest returns the first row that has the final best value, up to rounding, or -1.
func lastBest(values, best []float64) int {
	final, first := best[len(best)-1], len(best)-1
	for first > 0 && math.Abs(best[first-1]-final) <= 1e-9*math.Abs(final) {
		first--
	}
	if !finite(values[first]) {
		return -1
	}
	return first
}

// escapesOnRegion draws as the path only the chain of escapes that led to the
// best point, and the other critical points as dots.
func escapesOnRegion(ctx context.Context, r *solvers.Result) (display.Figure, error) {
	levels, escaped := r.Path.Column("level"), r.Path.Column("escape")
	chain := *r
	chain.Path.Rows = nil
	for k := range lastBest(r.Path.Column("value"), r.Path.Column("best")) + 1 {
		if math.IsNaN(levels[k]) {
			chain.Path.Rows = nil
		}
		if math.IsNaN(levels[k]) || escaped[k] == 1 {
			chain.Path.Rows = append(chain.Path.Rows, r.Path.Rows[k])
		}
	}
	panel, err := regionPanel(ctx, &chain)
	if err != nil {
		return display.Figure{}, err
	}
	place := func(x []float64) (float64, float64) { return x[0], x[1] }
	if len(r.Problem.Vars) == 1 {
		place = newLandscape(ctx, r.Problem).onCurve
	}
	x, y := placeAll(trailOf(r), place)
	ends := display.Points{Label: "local searches", Color: display.Orange, X: x, Y: y, Size: 4}
	panel.Layers = slices.Insert(panel.Layers, max(0, len(panel.Layers)-1), display.Layer(ends))
	return figure(panel), nil
}
