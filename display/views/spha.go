package views

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

func sphaPictures(r *solvers.Result) []Picture {
	rounds, ok := r.Series["gamma"]
	if r.Method != "spha" || !ok || len(r.Path.Rows) == 0 {
		return nil
	}
	return []Picture{
		{"spha", ready(func() display.Figure { return figure(append(stagePanels(r), gammaPanel(rounds))...) })},
		{"stages", ready(func() display.Figure { return figure(stagePanels(r)...) })},
		{"gamma", ready(func() display.Figure { return figure(gammaPanel(rounds)) })},
	}
}

// stagePanels draws the variables along both stages of the path, on one scale.
func stagePanels(r *solvers.Result) []display.Panel {
	const mostLines = 6
	panels := []display.Panel{
		{Title: "First stage", X: display.Axis{Label: "first-stage parameter"}},
		{Title: "Second stage", X: display.Axis{Label: "θ"}},
	}
	stages, parameter := r.Path.Column("stage"), r.Path.Column("parameter")
	second := slices.Index(stages, 2)
	if second < 0 {
		second, panels = len(stages), panels[:1]
	}
	var all []float64
	vars := r.Problem.Vars[:min(len(r.Problem.Vars), mostLines)]
	for i, v := range vars {
		values := r.Path.Column(v.Symbol.Name())
		all = append(all, values...)
		for k, part := range [][2]int{{0, second}, {second, len(stages)}}[:len(panels)] {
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
	shown := span{math.Inf(1), math.Inf(-1)}
	for _, v := range all {
		if finite(v) {
			shown = shown.including(v)
		}
	}
	for k := range panels {
		panels[k].Y = axisOver(label, shown)
	}
	return panels
}

func gammaPanel(rounds solvers.Series) display.Panel {
	x := rounds.Column("round")
	return display.Panel{
		Title: "Iteration on γ", X: display.Axis{Label: "round", Integer: true}, Y: display.Axis{Label: "objective"},
		Layers: []display.Layer{
			display.Line{Label: "best value", Color: display.Blue, X: x, Y: rounds.Column("value"), Marker: display.Dot},
			display.Line{Label: "bound", Color: display.Orange, X: x, Y: rounds.Column("bound"), Marker: display.Triangle, Dashed: true},
			display.Points{Label: "γ", Color: display.Black, X: x, Y: rounds.Column("gamma"), Marker: display.Ring, Size: 11},
		},
	}
}
