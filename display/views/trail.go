package views

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// A trail is the points of a path in one or two variables.
type trail struct {
	points [][]float64
	starts []int // the places at which it begins, and begins afresh
	jumps  []int // the places that no step leads to
}

// pathOf returns the method's own path, unless the search's way has more to say of where the variables went.
func pathOf(r *solvers.Result) solvers.Series {
	way := r.Series[series.Way.Name()]
	if len(way.Rows) > 1 && (len(r.Path.Rows) < 2 || coordinateColumns(r.Path, variableNames(r)) == nil) {
		return way
	}
	return r.Path
}

// trailOf returns the points of the path, if it has a column for each variable.
func trailOf(r *solvers.Result) (t trail) {
	path := pathOf(r)
	places := coordinateColumns(path, variableNames(r))
	if len(places) < len(r.Problem.Vars) {
		return t
	}
	steps := series.Way.Read(&solvers.Result{Series: map[string]solvers.Series{series.Way.Name(): path}})
	for k, row := range path.Rows {
		t.points = append(t.points, each(places, func(j int) float64 { return row[j] }))
		switch {
		case k == 0:
			t.starts = []int{0}
		case steps == nil || !steps[k-1].Incumbent:
		case !steps[k].Incumbent && math.IsNaN(steps[k].Value):
			t.starts, t.jumps = append(t.starts, k), append(t.jumps, k)
		case math.Abs(steps[k].Value-steps[k-1].Value) <= r.Tol*math.Abs(steps[k].Value):
			t.jumps = append(t.jumps, k) // to an optimum that is as good
		}
	}
	return t
}

// layers returns what is drawn of the trail by each time: a line for each descent, and dashes for
// the jump from one to the next. On a curve, which a line would hide, it has only dots.
func (t trail) layers(method string, window []span, place func([]float64) (x, y float64)) func(time float64) []display.Layer {
	if len(t.points) < 2 {
		return func(float64) []display.Layer { return nil }
	}
	x, y := placeAll(t.points, place)
	times, color, label := byDistance(x, y, window), methodColors([]string{method})[0], "path"
	if method != "" {
		label += " (" + method + ")"
	}
	return func(time float64) []display.Layer {
		head := display.Points{Color: color, Size: headSize + 2}
		way := upTo(display.Line{X: x, Y: y}, times, time, &head)
		starts := display.Points{Label: "start", Color: display.Black, Marker: display.Ring, Size: 10}
		jumps := display.Segments{Color: color, Dashed: true}
		line := display.Line{Label: label, Color: color, Width: trailWidth, Marker: markerFor(len(x) / len(t.starts))}
		for k := range way.X {
			if slices.Contains(t.jumps, k) {
				jumps.Segments = append(jumps.Segments, display.Segment{X0: x[k-1], Y0: y[k-1], X1: way.X[k], Y1: way.Y[k]})
				line.X, line.Y = append(line.X, math.NaN()), append(line.Y, math.NaN())
			}
			if slices.Contains(t.starts, k) && times[k] <= time {
				starts.X, starts.Y = append(starts.X, x[k]), append(starts.Y, y[k])
			}
			line.X, line.Y = append(line.X, way.X[k]), append(line.Y, way.Y[k])
		}
		if len(window) > 1 {
			return []display.Layer{jumps, line, starts, head}
		}
		dots := display.Points{Label: label, Color: color, Size: 5}
		dots.X, dots.Y = x[:len(way.X)-len(head.X)], y[:len(way.X)-len(head.X)]
		if len(head.X) > 0 {
			_, head.Y[0] = place(head.X)
		}
		return []display.Layer{dots, starts, head}
	}
}
