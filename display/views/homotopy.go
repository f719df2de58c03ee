package views

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
)

func homotopyPictures(r *solvers.Result) []Picture {
	if !homotopy.HasDeformation(r) {
		return nil
	}
	draw := func(figure func(*solvers.Result, *homotopy.Deformation) display.Figure) func(context.Context) (display.Figure, error) {
		return func(ctx context.Context) (display.Figure, error) {
			d, err := homotopy.Deform(ctx, r)
			if err != nil {
				return display.Figure{}, err
			}
			return figure(r, d), nil
		}
	}
	return []Picture{{Kind: "deformation", Draw: draw(deformationFigure)}, {Kind: "stages", Draw: draw(stagesFigure)}}
}

// deformationFigure shows the ball, every set on the way, and the feasible set in one plane.
func deformationFigure(r *solvers.Result, d *homotopy.Deformation) display.Figure {
	panel := deformationPanel(r, d)
	panel.Color = display.Axis{Label: "t, from the ball to the feasible set", Min: 0, Max: 1}
	ball, target := d.Outlines[0], d.Outlines[len(d.Outlines)-1]
	panel.Layers = []display.Layer{display.Polygon{Label: "feasible set", Color: display.Sky, X: target.X, Y: target.Y}}
	for _, o := range d.Outlines {
		line := display.Line{X: o.X, Y: o.Y, Along: slices.Repeat([]float64{o.T}, len(o.X)), Width: 1.1}
		if o.T == ball.T || o.T == target.T {
			line.Width = 2.6
		}
		panel.Layers = append(panel.Layers, line)
	}
	panel.Layers = append(panel.Layers, optimumTrail(r, d, 1)...)
	return display.Figure{Panels: []display.Panel{panel}, Width: 620, Height: 540}
}

// stagesFigure shows a few of the sets side by side, each with the trail so far.
func stagesFigure(r *solvers.Result, d *homotopy.Deformation) display.Figure {
	const stages = 5
	figure := display.Figure{Columns: stages, Width: 900, Height: 240}
	target := d.Outlines[len(d.Outlines)-1]
	for k := range stages {
		o, panel := d.Outlines[k*(len(d.Outlines)-1)/(stages-1)], deformationPanel(r, d)
		panel.Title, panel.Bare = "t = "+display.Rounded(o.T, 2), true
		panel.Layers = append([]display.Layer{
			display.Line{X: target.X, Y: target.Y, Color: display.LightGrey, Dashed: true, Width: 1},
			display.Polygon{Color: display.Blue, X: o.X, Y: o.Y},
		}, optimumTrail(r, d, o.T)...)
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

// deformationPanel frames the ball, the trail, and as much of the sets as lies near them.
func deformationPanel(r *solvers.Result, d *homotopy.Deformation) display.Panel {
	const nearby = 12 // times the extent of the ball and the trail
	panel := display.Panel{Equal: true, X: display.Axis{Label: "towards the optimum"}, Y: display.Axis{Label: "across"}}
	if d.Slice {
		panel.Title = "A slice through the centre of the ball"
	} else {
		panel.X.Label, panel.Y.Label = r.Problem.Vars[0].Symbol.Name(), r.Problem.Vars[1].Symbol.Name()
	}
	x, y := slices.Concat(d.Outlines[0].X, d.X), slices.Concat(d.Outlines[0].Y, d.Y)
	reach := nearby * max(slices.Max(x)-slices.Min(x), slices.Max(y)-slices.Min(y))
	for _, o := range d.Outlines {
		if math.Max(slices.Max(o.X)-slices.Min(o.X), slices.Max(o.Y)-slices.Min(o.Y)) < reach {
			x, y = append(x, o.X...), append(y, o.Y...)
		}
	}
	frameSquare(&panel, x, y, 0.06)
	return panel
}

// optimumTrail returns the way of the optimum up to t, with its ends marked.
func optimumTrail(r *solvers.Result, d *homotopy.Deformation, t float64) []display.Layer {
	trail := display.Line{Label: "optimum on the way", Color: display.Red, Width: 2.2, X: d.X, Y: d.Y}
	end := display.Points{Label: "optimum", Color: display.Red, Marker: display.Star, Size: 16}
	if k := slices.IndexFunc(d.T, func(later float64) bool { return later > t }); k > 0 {
		share := (t - d.T[k-1]) / (d.T[k] - d.T[k-1])
		trail.X = append(slices.Clone(d.X[:k]), d.X[k-1]+share*(d.X[k]-d.X[k-1]))
		trail.Y = append(slices.Clone(d.Y[:k]), d.Y[k-1]+share*(d.Y[k]-d.Y[k-1]))
	} else if r.Status != solvers.Optimal {
		end.Label = "end of the path"
	}
	end.X, end.Y = trail.X[len(trail.X)-1:], trail.Y[len(trail.Y)-1:]
	return []display.Layer{trail, display.Points{Color: display.Red, Size: 7, X: d.X[:1], Y: d.Y[:1]}, end}
}
