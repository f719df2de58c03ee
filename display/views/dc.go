package views

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// dcPictures draws the local searches and escapes of a d.c. global search,
// whatever its task, and the residuals of Newton's method.
func dcPictures(r *solvers.Result) []Picture {
	if steps := series.NewtonPath.Read(r); r.Method == "newton" && !hasRegion(r) && steps != nil {
		return []Picture{{"residuals", ready(func() display.Figure { return figure(newtonPanel(steps)) })}}
	}
	searches := series.EscapePath.Read(r)
	if searches == nil {
		return nil
	}
	escapes := Picture{"escapes", ready(func() display.Figure { return figure(escapesPanel(r, searches)) })}
	if !hasRegion(r) {
		return []Picture{escapes}
	}
	return []Picture{{"region", func(ctx context.Context) (display.Figure, error) { return escapesOnRegion(ctx, r, searches) }}, escapes}
}

func newtonPanel(steps []series.NewtonStep) display.Panel {
	residuals := each(steps, func(s series.NewtonStep) float64 { return magnitude(s.Residual) })
	return display.Panel{X: countAxis("iteration"), Y: display.Axis{Label: "residual", Log: true}, Layers: []display.Layer{
		display.Line{Color: display.Blue, X: ordinals(len(residuals)), Y: residuals, Marker: markerFor(len(residuals))},
	}}
}

func isStart(s series.LocalSearch) bool { return math.IsNaN(s.Level) }

// escapesPanel shows where each local search ended, in order.
func escapesPanel(r *solvers.Result, searches []series.LocalSearch) display.Panel {
	panel := display.Panel{X: countAxis("local search"), Y: display.Axis{Label: "objective"}}
	if !optimises(r.Goal) {
		panel.Y = display.Axis{Label: "error"}
		if r.Problem != nil {
			panel.Y, searches = display.Axis{Label: "residual", Log: true}, slices.Clone(searches)
			for k, s := range searches {
				searches[k].Value, searches[k].Best = magnitude(s.Value), magnitude(s.Best)
			}
		}
	}
	best := display.Line{Label: "best so far", Color: display.Blue, Steps: true}
	kinds := []display.Points{
		{Label: "no gain", Color: display.Grey, Size: 3},
		{Label: "start", Color: display.Black, Marker: display.Ring, Size: 8},
		{Label: "escape", Color: display.Orange, Marker: display.Triangle, Size: 8},
	}
	for _, s := range searches {
		kind := &kinds[0]
		if isStart(s) {
			kind = &kinds[1]
		} else if s.Escaped {
			kind = &kinds[2]
		}
		kind.X, kind.Y = append(kind.X, float64(s.Number)), append(kind.Y, s.Value)
		best.X, best.Y = append(best.X, float64(s.Number)), append(best.Y, s.Best)
	}
	if early := len(searches) / squeezed; early > 3 && best.Y[early] == best.Y[len(best.Y)-1] {
		panel.X.Log, panel.X.Integer = true, false
	}
	panel.Layers = []display.Layer{best}
	for _, kind := range kinds {
		if len(kind.X) > 0 {
			panel.Layers = append(panel.Layers, kind)
		}
	}
	if k := lastGain(searches); k >= 0 && r.Status != solvers.Unknown && (r.Problem != nil || best.Y[k] <= r.Tol) {
		panel.Layers = append(panel.Layers, solutionMarks(r, best.X[k:k+1], []float64{searches[k].Value}))
	}
	return panel
}

// lastGain returns the first search that has the final best value, up to rounding, or -1.
func lastGain(searches []series.LocalSearch) int {
	const rounding = 1e-9
	first := len(searches) - 1
	for final := searches[first].Best; first > 0 && math.Abs(searches[first-1].Best-final) <= rounding*math.Abs(final); {
		first--
	}
	if !finite(searches[first].Value) {
		return -1
	}
	return first
}

// escapesOnRegion draws as the path only the chain of escapes that led to the
// best point, and the other critical points as dots.
func escapesOnRegion(ctx context.Context, r *solvers.Result, searches []series.LocalSearch) (display.Figure, error) {
	chain := *r
	chain.Path.Rows = nil
	for k, s := range searches[:lastGain(searches)+1] {
		if isStart(s) {
			chain.Path.Rows = nil
		}
		if isStart(s) || s.Escaped {
			chain.Path.Rows = append(chain.Path.Rows, r.Path.Rows[k])
		}
	}
	x, y := placeAll(trailOf(r).points, newLandscape(ctx, r.Problem).place)
	panel, err := regionWith(ctx, &chain, func(t float64) display.Scene {
		done := int(math.Ceil(t * float64(len(x))))
		ends := display.Points{Label: "local searches", Color: display.Orange, X: x[:done], Y: y[:done], Size: 4}
		return display.Scene{Layers: []display.Layer{ends}}
	})
	return figure(panel), err
}
