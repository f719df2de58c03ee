package views

import (
	"context"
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
	const width, height, onTheWay, atTheEnds = 620, 540, 1.3, 2.8 // the figure, and the lines round the sets
	panel := deformationPanel(r, d)
	panel.Color = display.Axis{Label: "share of the deformation still to come", Min: 0, Max: 1}
	last := len(d.Outlines) - 1
	ball, target := d.Outlines[0], d.Outlines[last]
	panel.Layers = []display.Layer{
		display.Polygon{Label: "ball", Color: display.Yellow, X: ball.X, Y: ball.Y},
		display.Polygon{Label: "feasible set", Color: display.Sky, X: target.X, Y: target.Y},
	}
	for k, o := range d.Outlines {
		line := display.Line{X: o.X, Y: o.Y, Along: slices.Repeat([]float64{1 - float64(k)/float64(last)}, len(o.X)), Width: onTheWay}
		if k == 0 || k == last {
			line.Width = atTheEnds
		}
		panel.Layers = append(panel.Layers, line)
	}
	trail, start, end := optimumTrail(d, 1)
	if trail.Label, end.Label = "optimum on the way", "optimum"; r.Status != solvers.Optimal {
		end.Label = "end of the path"
	}
	panel.Layers = append(panel.Layers, trail, start, end)
	return display.Figure{Panels: []display.Panel{panel}, Width: width, Height: height}
}

// stagesFigure shows a few of the sets side by side, each with the trail so far.
func stagesFigure(r *solvers.Result, d *homotopy.Deformation) display.Figure {
	const stages, width, height = 5, 900, 210
	figure := display.Figure{Columns: stages, Width: width, Height: height}
	target := d.Outlines[len(d.Outlines)-1]
	for k := range stages {
		o, panel := d.Outlines[k*(len(d.Outlines)-1)/(stages-1)], deformationPanel(r, d)
		panel.Title, panel.Bare = "t = "+display.Rounded(o.T, 2), true
		trail, start, end := optimumTrail(d, o.T)
		panel.Layers = []display.Layer{
			display.Line{X: target.X, Y: target.Y, Color: display.LightGrey, Dashed: true, Width: 1},
			display.Polygon{Color: display.Blue, X: o.X, Y: o.Y}, trail, start, end,
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

// deformationPanel frames the ball, the trail, and as much of the sets as lies near them.
func deformationPanel(r *solvers.Result, d *homotopy.Deformation) display.Panel {
	const margin = 0.06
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
		if max(slices.Max(o.X)-slices.Min(o.X), slices.Max(o.Y)-slices.Min(o.Y)) < reach {
			x, y = append(x, o.X...), append(y, o.Y...)
		}
	}
	frameSquare(&panel, x, y, margin)
	return panel
}

// optimumTrail returns the way of the optimum up to t, with its ends marked.
func optimumTrail(d *homotopy.Deformation, t float64) (trail display.Line, start, end display.Points) {
	const bold = 2.4
	trail = display.Line{Color: display.Red, Width: bold, X: d.X, Y: d.Y}
	if k := slices.IndexFunc(d.T, func(later float64) bool { return later > t }); k > 0 {
		share := (t - d.T[k-1]) / (d.T[k] - d.T[k-1])
		trail.X = append(slices.Clone(d.X[:k]), d.X[k-1]+share*(d.X[k]-d.X[k-1]))
		trail.Y = append(slices.Clone(d.Y[:k]), d.Y[k-1]+share*(d.Y[k]-d.Y[k-1]))
	}
	last := len(trail.X) - 1
	return trail, display.Points{Color: display.Red, Size: 7, X: d.X[:1], Y: d.Y[:1]},
		display.Points{Color: display.Red, Marker: display.Star, Size: 16, X: trail.X[last:], Y: trail.Y[last:]}
}
