package views

import (
	"context"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
	"github.com/nadir-kernel/nadir/solvers/series"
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
	panel.Color = display.Axis{Label: "deformation still to come", Min: 0, Max: 1}
	last := len(d.Outlines) - 1
	ball, target := d.Outlines[0], d.Outlines[last]
	panel.Scene = func(share float64) display.Scene {
		layers := []display.Layer{
			display.Polygon{Label: "ball", Color: display.Yellow, X: ball.X, Y: ball.Y},
			display.Polygon{Label: "feasible set", Color: display.Sky, X: target.X, Y: target.Y},
		}
		rim := func(o homotopy.Outline, share, width float64) {
			layers = append(layers, display.Line{X: o.X, Y: o.Y, Along: slices.Repeat([]float64{1 - share}, len(o.X)), Width: width})
		}
		rim(ball, 0, atTheEnds)
		for k := 1; float64(k) < share*float64(last); k++ {
			rim(d.Outlines[k], float64(k)/float64(last), onTheWay)
		}
		now := outlineAt(d, share)
		rim(now, share, atTheEnds)
		trail, start, end := optimumTrail(d, now.T)
		if trail.Label, end.Label = "optimum on the way", "optimum"; r.Status != solvers.Optimal {
			end.Label = "end of the path"
		}
		return display.Scene{Layers: append(layers, trail, start, end), Caption: "t = " + strconv.FormatFloat(now.T, 'f', 3, 64)}
	}
	panel.Layers = panel.Scene(1).Layers
	return display.Figure{Panels: []display.Panel{panel}, Width: width, Height: height}
}

// outlineAt returns the boundary after a share of the deformation, between the two nearest that were traced.
func outlineAt(d *homotopy.Deformation, share float64) homotopy.Outline {
	steps := share * float64(len(d.Outlines)-1)
	k := min(int(steps), len(d.Outlines)-2)
	a, b, s := d.Outlines[k], d.Outlines[k+1], steps-float64(k)
	between := homotopy.Outline{T: (1-s)*a.T + s*b.T}
	for i := range a.X {
		between.X, between.Y = append(between.X, (1-s)*a.X[i]+s*b.X[i]), append(between.Y, (1-s)*a.Y[i]+s*b.Y[i])
	}
	return between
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
	panel := display.Panel{X: display.Axis{Label: "towards the optimum"}, Y: display.Axis{Label: "across"}}
	if d.Slice {
		panel.Title = "A slice through the centre of the ball"
	} else {
		panel.X.Label, panel.Y.Label = r.Problem.Vars[0].Symbol.Name(), r.Problem.Vars[1].Symbol.Name()
	}
	x, y := slices.Concat(d.Outlines[0].X, d.X), slices.Concat(d.Outlines[0].Y, d.Y)
	width, height := extentOf(x).width(), extentOf(y).width()
	if panel.Equal = alike(extentOf(x), extentOf(y)) || d.Slice || !series.Ball.Read(r)[0].Rescaled; panel.Equal {
		width, height = max(width, height), max(width, height)
	}
	for _, o := range d.Outlines {
		if extentOf(o.X).width() < nearby*width && extentOf(o.Y).width() < nearby*height {
			x, y = append(x, o.X...), append(y, o.Y...)
		}
	}
	if frameSquare(&panel, x, y, margin); !panel.Equal {
		panel.X, panel.Y = axisOver(panel.X.Label, extentOf(x)), axisOver(panel.Y.Label, extentOf(y))
	}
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
