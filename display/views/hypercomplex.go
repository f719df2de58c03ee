package views

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// hypercomplexPictures draws the variables of a hypercomplex relaxation.
func hypercomplexPictures(r *solvers.Result) []Picture {
	plane, steps := series.ComplexPlane.Read(r), series.HypercomplexPath.Read(r)
	if plane == nil {
		return nil
	}
	circle := Picture{"circle", ready(func() display.Figure { return figure(circlePanel(plane)) })}
	if r.Problem == nil || steps == nil {
		return []Picture{circle}
	}
	const few = 4
	tunnel := Picture{"tunnel", ready(func() display.Figure {
		return figure(traced(tunnelPanel(r, steps, few), evenly), traced(descentPanel(steps), evenly))
	})}
	if len(r.Problem.Vars) <= few {
		return []Picture{tunnel, circle}
	}
	return []Picture{circle, tunnel}
}

func argandPanel(title string) display.Panel {
	return display.Panel{Title: title, Equal: true, X: display.Axis{Label: "real part"}, Y: display.Axis{Label: "imaginary part"}}
}

// circlePanel draws the variables as they fall from the unit circle onto the real axis.
func circlePanel(plane []series.ComplexVariable) display.Panel {
	const corners = 120
	panel, ring := argandPanel(""), display.Line{Color: display.LightGrey}
	panel.Color = display.Axis{Label: "ε"}
	for k := range corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / corners)
		ring.X, ring.Y = append(ring.X, cos), append(ring.Y, sin)
	}
	panel.Layers = []display.Layer{ring}
	trails := map[int]display.Line{}
	for _, z := range plane {
		t := trails[z.Variable]
		trails[z.Variable] = display.Line{X: append(t.X, z.Real), Y: append(t.Y, z.Imaginary), Along: append(t.Along, z.Epsilon)}
	}
	first := display.Points{Label: "first local minimum", Color: display.Black, Marker: display.Ring}
	last := display.Points{Label: "end", Color: display.Red, Marker: display.Star}
	for _, v := range slices.Sorted(maps.Keys(trails)) {
		trail := trails[v]
		end := len(trail.X) - 1
		first.X, first.Y = append(first.X, trail.X[0]), append(first.Y, trail.Y[0])
		last.X, last.Y = append(last.X, trail.X[end]), append(last.Y, trail.Y[end])
		panel.Layers = append(panel.Layers, trail)
	}
	panel.Layers = append(panel.Layers, first, last)
	levels, times := trails[plane[0].Variable].Along, fallTimes(slices.Collect(maps.Values(trails)))
	falling := func(l display.Line) []float64 {
		if l.Along == nil {
			return nil
		}
		return times
	}
	return captioned(traced(panel, falling), func(t float64) string {
		k, _ := slices.BinarySearch(times, t)
		return "ε = " + display.Rounded(levels[min(k, len(levels)-1)], 2)
	})
}

// fallTimes gives each value of ε as much time as the furthest move at it deserves: most values see none.
func fallTimes(trails []display.Line) []float64 {
	var furthest []float64
	for _, l := range trails {
		furthest = append(furthest, make([]float64, max(len(l.X)-len(furthest), 0))...)
		for k := 1; k < len(l.X); k++ {
			furthest[k] = max(furthest[k], math.Hypot(l.X[k]-l.X[k-1], l.Y[k]-l.Y[k-1]))
		}
	}
	return byDistance(floats.CumSum(furthest, furthest), nil, []span{{-1, 1}})
}

// tunnelPanel draws the first variables' whole way through the complex plane.
func tunnelPanel(r *solvers.Result, steps []series.HypercomplexStep, most int) display.Panel {
	panel := argandPanel("The way through the complex plane")
	start := display.Points{Label: "start", Color: display.Black, Marker: display.Ring}
	vars := r.Problem.Vars[:min(len(r.Problem.Vars), most)]
	for i, v := range vars {
		line := display.Line{Label: v.Symbol.Name(), Color: display.Palette(i)}
		for _, s := range steps {
			line.X, line.Y = append(line.X, s.Parts[i]), append(line.Y, s.Parts[len(s.Parts)/2+i])
		}
		start.X, start.Y = append(start.X, line.X[0]), append(start.Y, line.Y[0])
		panel.Layers = append(panel.Layers, line)
	}
	if panel.Layers = append(panel.Layers, start); r.X != nil {
		panel.Layers = append(panel.Layers, solutionMarks(r, r.X[:len(vars)], make([]float64, len(vars))))
	}
	return panel
}

func descentPanel(steps []series.HypercomplexStep) display.Panel {
	line := display.Line{Color: display.Blue}
	for _, s := range steps {
		line.X, line.Y = append(line.X, float64(s.Step)), append(line.Y, s.Objective)
	}
	return display.Panel{
		Title: "The objective along it", X: countAxis("step"), Y: display.Axis{Label: "objective"},
		Layers: []display.Layer{line},
	}
}
