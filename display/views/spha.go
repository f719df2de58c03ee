package views

import (
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

func sphaPictures(r *solvers.Result) []Picture {
	steps, rounds := series.SPHAPath.Read(r), series.Gammas.Read(r)
	if r.Method != "spha" || steps == nil {
		return nil
	}
	return []Picture{
		{"spha", ready(func() display.Figure { return figure(append(stagePanels(r, steps), gammaPanel(rounds))...) })},
		{"stages", ready(func() display.Figure { return figure(stagePanels(r, steps)...) })},
		{"gamma", ready(func() display.Figure { return figure(gammaPanel(rounds)) })},
	}
}

// stagePanels draws the variables along both stages of the path, on one scale.
func stagePanels(r *solvers.Result, steps []series.SPHAStep) []display.Panel {
	const mostLines = 6
	panels := []display.Panel{
		{Title: "First stage", X: display.Axis{Label: "first-stage parameter"}},
		{Title: "Second stage", X: display.Axis{Label: "θ"}},
	}
	parameter := each(steps, func(s series.SPHAStep) float64 { return s.Parameter })
	second := slices.IndexFunc(steps, func(s series.SPHAStep) bool { return s.Stage == 2 })
	if second < 0 {
		second, panels = len(steps), panels[:1]
	}
	var all []float64
	vars := r.Problem.Vars[:min(len(r.Problem.Vars), mostLines)]
	for i, v := range vars {
		values := each(steps, func(s series.SPHAStep) float64 { return s.X[i] })
		all = append(all, values...)
		for k, part := range [][2]int{{0, second}, {second, len(steps)}}[:len(panels)] {
			line := display.Line{Color: display.Palette(i), X: parameter[part[0]:part[1]], Y: values[part[0]:part[1]]}
			if k == 0 && len(vars) > 1 {
				line.Label = v.Symbol.Name()
			}
			panels[k].Layers = append(panels[k].Layers, line)
		}
	}
	if last := &panels[len(panels)-1]; r.X != nil {
		all = append(all, r.X[:len(vars)]...)
		last.Layers = append(last.Layers, solutionMarks(r, slices.Repeat([]float64{1}, len(vars)), r.X[:len(vars)]))
	}
	label := "variables"
	if len(vars) == 1 {
		label = vars[0].Symbol.Name()
	}
	shown := emptySpan()
	for _, v := range all {
		if finite(v) {
			shown = shown.including(v)
		}
	}
	for k := range panels {
		panels[k].Y = axisOver(label, shown)
		turn := span{float64(k) / float64(len(panels)), float64(k+1) / float64(len(panels))}
		panels[k] = traced(panels[k], func(l display.Line) []float64 { return turn.points(max(len(l.X), 2)) })
	}
	return panels
}

func gammaPanel(rounds []series.GammaRound) display.Panel {
	var x, gamma, value, bound []float64
	for _, r := range rounds {
		x, gamma, value, bound = append(x, float64(r.Round)), append(gamma, r.Gamma), append(value, r.Value), append(bound, r.Bound)
	}
	return display.Panel{
		Title: "Iteration on γ", X: countAxis("round"), Y: display.Axis{Label: "objective"},
		Layers: []display.Layer{
			display.Line{Label: "best value", Color: display.Blue, X: x, Y: value, Marker: display.Dot},
			display.Line{Label: "bound", Color: display.Orange, X: x, Y: bound, Marker: display.Triangle, Dashed: true},
			display.Points{Label: "γ", Color: display.Black, X: x, Y: gamma, Marker: display.Ring, Size: 11},
		},
	}
}
