package views

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// gridPoints is the number of samples along each side of a picture of two variables.
const gridPoints = 181

func hasRegion(r *solvers.Result) bool {
	return r.Problem != nil && !r.Problem.Quantified() && (len(r.Problem.Vars) == 1 || len(r.Problem.Vars) == 2)
}

// regionPanel draws a problem in one or two variables: the objective as a
// curve or contours, grey where it is infeasible, the path and the solutions on
// top. The axes hold the limits of what was sampled.
func regionPanel(ctx context.Context, r *solvers.Result) (display.Panel, error) {
	return regionWith(ctx, r, nil)
}

// regionWith is regionPanel with a method's own layers, which may be nil, between the landscape and the path.
func regionWith(ctx context.Context, r *solvers.Result, own func(t float64) display.Scene) (display.Panel, error) {
	if !hasRegion(r) {
		return display.Panel{}, errors.New("a region can be drawn only for a problem in one or two variables")
	}
	l := newLandscape(ctx, r.Problem)
	points, way := solutions(r), trailOf(r)
	window := l.window(points, way.points)

	var panel display.Panel
	if len(window) == 1 {
		panel = l.curvePanel(window[0], points)
	} else {
		panel = l.contourPanel(window[0], window[1])
	}
	// The scenes outlive the context.
	place := newLandscape(context.WithoutCancel(ctx), r.Problem).place
	ground, path := panel.Layers, way.layers(r.Method, window, place)
	x, y := placeAll(points, place)
	scenes := func(t float64) (scene display.Scene) {
		if own != nil {
			scene = own(t)
		}
		if scene.Layers = slices.Concat(ground, scene.Layers, path(t)); len(points) > 0 {
			scene.Layers = append(scene.Layers, arriving(solutionMarks(r, x, y), t))
		}
		return scene
	}
	if panel.Layers = scenes(1).Layers; own != nil || len(way.points) > 1 {
		panel.Scene = scenes
	}
	return panel, ctx.Err()
}

// inRelief returns a panel of contours as a surface, with all else that it shows lying on that.
func inRelief(p display.Panel) display.Panel {
	raise := func(layers []display.Layer) []display.Layer {
		layers = slices.Clone(layers)
		for i, layer := range layers {
			if contours, ok := layer.(display.Contours); ok {
				layers[i] = display.Surface{Label: contours.Label, Grid: contours.Grid}
			}
		}
		return layers
	}
	if flat := p.Scene; flat != nil {
		p.Scene = func(t float64) display.Scene { return display.Scene{Layers: raise(flat(t).Layers)} }
	}
	p.Layers = raise(p.Layers)
	return p
}

func placeAll(points [][]float64, place func([]float64) (x, y float64)) (x, y []float64) {
	x, y = make([]float64, len(points)), make([]float64, len(points))
	for k, point := range points {
		x[k], y[k] = place(point)
	}
	return x, y
}

// markerFor returns a dot for a line of so few points that each is worth seeing.
func markerFor(points int) display.Marker {
	if points > mostMarked {
		return 0
	}
	return display.Dot
}

// solutionMarks marks the answer, and claims no more for it than the status does.
func solutionMarks(r *solvers.Result, x, y []float64) display.Points {
	marks := display.Points{Color: display.Red, X: x, Y: y, Marker: display.Star}
	switch {
	case r.Status == solvers.Optimal:
		marks.Label = "optimum"
	case r.Status == solvers.Solved && r.Goal == solvers.Saddle:
		marks.Label = "saddle point"
	case r.Status == solvers.Solved:
		marks.Label = "solution"
	case r.Status == solvers.Feasible:
		marks.Label = "best found"
	default:
		marks.Label, marks.Marker, marks.Size = "candidate", display.Cross, 9
	}
	return marks
}

func (l landscape) axis(i int, s span) display.Axis {
	return display.Axis{Label: l.vars[i].Symbol.Name(), Min: s.lo, Max: s.hi, Integer: l.vars[i].Kind != solvers.Real}
}

func (l landscape) discrete() bool {
	return slices.ContainsFunc(l.vars, func(v solvers.Variable) bool { return v.Kind != solvers.Real })
}

// shadeLabel names the shaded set, which is the feasible set only if nothing else restricts it.
func (l landscape) shadeLabel() string {
	if len(l.equations) > 0 || l.discrete() {
		return "inequalities hold"
	}
	return "feasible"
}

func (l landscape) equationLabel(i int) string {
	if len(l.equations) == 1 {
		return "equation"
	}
	return fmt.Sprint("equation ", i+1)
}

func equationColor(i int) display.Color {
	colors := []display.Color{display.Green, display.Purple, display.Blue, display.Grey}
	return colors[i%len(colors)]
}

// place returns where a point lies in the picture: with one variable, on the curve.
func (l landscape) place(x []float64) (float64, float64) {
	if len(x) > 1 {
		return x[0], x[1]
	}
	if l.objective == nil {
		return x[0], 0
	}
	return x[0], l.objective.at(x[0])
}

func (l landscape) curvePanel(s span, points [][]float64) display.Panel {
	panel := display.Panel{X: l.axis(0, s)}
	if l.excess != nil {
		shaded := display.Boxes{Label: "infeasible", Color: display.Grey, Boxes: stretches(*l.excess, s, l.objective == nil)}
		if l.objective == nil {
			shaded.Label, shaded.Color = l.shadeLabel(), display.Orange
		}
		panel.Layers = append(panel.Layers, shaded)
	}
	label, shown := "residual", span{0, 0}
	if l.objective != nil {
		var line display.Line
		line, shown = l.objective.curve(s)
		label, line.Color = "objective", display.Blue
		panel.Layers = append(panel.Layers, line)
	} else {
		panel.Layers = append(panel.Layers, display.Rule{At: 0})
		for i, equation := range l.equations {
			line, values := equation.curve(s)
			line.Label, line.Color = l.equationLabel(i), equationColor(i)
			panel.Layers, shown = append(panel.Layers, line), span{min(shown.lo, values.lo), max(shown.hi, values.hi)}
		}
	}
	if lattice := l.lattice([]span{s}); len(lattice) > 0 {
		x, y := placeAll(lattice, l.place)
		panel.Layers = append(panel.Layers, display.Points{Label: "feasible", Color: display.Blue, X: x, Y: y})
	}
	for _, point := range points {
		if _, y := l.place(point); finite(y) {
			shown = shown.including(y)
		}
	}
	panel.Y = axisOver(label, shown)
	return panel
}

// stretches returns, as boxes of infinite height, the intervals on which f <= 0 holds, or else fails.
func stretches(f function, s span, holds bool) []display.Box {
	var boxes []display.Box
	x := f.abscissae(s)
	wasInside := false
	for i, y := range f.values(x) {
		inside := (y <= 0) == holds
		if inside && wasInside {
			boxes[len(boxes)-1].X1 = x[i]
		} else if inside {
			boxes = append(boxes, display.Box{X0: x[i], X1: x[i], Y0: math.Inf(-1), Y1: math.Inf(1)})
		}
		wasInside = inside
	}
	return boxes
}

func (l landscape) contourPanel(x, y span) display.Panel {
	panel := display.Panel{X: l.axis(0, x), Y: l.axis(1, y), Equal: alike(x, y)}
	var set display.Region
	if l.excess != nil {
		set = display.Region{Label: l.shadeLabel(), Color: display.Orange, Grid: l.excess.grid(x, y, gridPoints)}
	}
	if l.objective != nil {
		// The feasible set keeps the colours of the bar, whose levels are chosen for it.
		contours := display.Contours{Label: "objective", Grid: l.objective.grid(x, y, gridPoints)}
		if l.excess != nil {
			set.Label, set.Color, set.Outside = "infeasible", display.Grey, true
			contours.Within = resampled(set.Grid, len(contours.X))
		}
		panel.Layers = append(panel.Layers, contours)
	}
	if l.excess != nil {
		panel.Layers = append(panel.Layers, set)
	}
	for i, equation := range l.equations {
		curve := display.Region{Label: l.equationLabel(i), Color: equationColor(i), Grid: equation.grid(x, y, gridPoints), Outline: true}
		panel.Layers = append(panel.Layers, curve)
	}
	if lattice := l.lattice([]span{x, y}); len(lattice) > 0 {
		x, y := placeAll(lattice, l.place)
		panel.Layers = append(panel.Layers, display.Points{Label: "feasible", Color: display.Grey, X: x, Y: y})
	}
	return panel
}

// resampled returns a square grid's nearest values on n by n points of the same rectangle.
func resampled(g display.Grid, n int) []float64 {
	values, last := make([]float64, n*n), len(g.X)-1
	for k := range values {
		values[k] = g.Z[k/n*last/(n-1)*len(g.X)+k%n*last/(n-1)]
	}
	return values
}

// alike reports whether two ranges are close enough in width to share a unit.
func alike(x, y span) bool {
	const longestSide = 2.5 // against the shorter
	return x.width() < longestSide*y.width() && y.width() < longestSide*x.width()
}

// lattice returns the feasible points of a problem with discrete variables, a
// real variable being sampled densely. It returns none if they would merge.
func (l landscape) lattice(window []span) [][]float64 {
	const most, dense = 60, 200
	if !l.discrete() {
		return nil
	}
	points := [][]float64{nil}
	for i, v := range l.vars {
		values := window[i].points(dense)
		if v.Kind != solvers.Real {
			if window[i].width() > most {
				return nil
			}
			for k, x := range values {
				values[k] = v.Nearest(x)
			}
			values = slices.Compact(values)
		}
		var longer [][]float64
		for _, point := range points {
			for _, x := range values {
				longer = append(longer, append(slices.Clone(point), x))
			}
		}
		points = longer
	}
	return slices.DeleteFunc(points, func(x []float64) bool { return !l.admits(x...) })
}
