package views

import (
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

func sphaPictures(r *solvers.Result) []Picture {
	steps, rounds := series.SPHAPath.Read(r), series.Gammas.Read(r)
	attempts := series.SPHAAttempts.Read(r)
	if r.Method != "spha" || steps == nil {
		return nil
	}
	stages := func() []display.Panel { return stagePanels(r, steps, attempts) }
	return []Picture{
		{"spha", ready(func() display.Figure { return figure(append(stages(), gammaPanel(rounds, attempts))...) })},
		{"stages", ready(func() display.Figure { return figure(stages()...) })},
		{"gamma", ready(func() display.Figure { return figure(gammaPanel(rounds, attempts)) })},
	}
}

// stagePanels draws the variables along both stages of the path, on one scale.
func stagePanels(r *solvers.Result, steps []series.SPHAStep, attempts []series.SPHAAttempt) []display.Panel {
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
	last, end := &panels[len(panels)-1], steps[len(steps)-1]
	if k := slices.IndexFunc(attempts, func(a series.SPHAAttempt) bool { return a.Shown }); k >= 0 {
		panels[0].Title = fmt.Sprintf("First stage: γ = %.4g, θ₀ = %.4g", end.Gamma, attempts[k].Theta)
		last.Layers = append(last.Layers, endLayers(r, end, attempts[k], len(vars))...)
	}
	if r.X != nil {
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

// endLayers shows where a path broke off, and the way of a shortcut from its end to the answer.
func endLayers(r *solvers.Result, end series.SPHAStep, attempt series.SPHAAttempt, count int) (layers []display.Layer) {
	if attempt.ShortcutPoint && r.X != nil {
		for i := range count {
			jump := display.Line{Color: display.Grey, Dashed: true, X: []float64{end.Parameter, 1}, Y: []float64{end.X[i], r.X[i]}}
			if i == 0 {
				jump.Label = "shortcut"
			}
			layers = append(layers, jump)
		}
	}
	if !attempt.Arrived {
		at := slices.Repeat([]float64{end.Parameter}, count)
		layers = append(layers, display.Points{Label: "path breaks", Color: display.Black, Marker: display.Cross, X: at, Y: end.X[:count]})
	}
	return layers
}

// gammaPanel draws each round's γ by whether a path arrived, and marks the bounds that no path gave.
func gammaPanel(rounds []series.GammaRound, attempts []series.SPHAAttempt) display.Panel {
	const ringSize = 11
	arrived := display.Points{Label: "γ", Color: display.Black, Marker: display.Ring, Size: ringSize}
	broken := display.Points{Label: "γ, paths break", Color: display.Black, Marker: display.Cross}
	shortcut := display.Points{Label: "bound by shortcut", Color: display.Grey, Marker: display.Square, Size: ringSize}
	var x, value, bound []float64
	for _, r := range rounds {
		x, value, bound = append(x, float64(r.Round)), append(value, r.Value), append(bound, r.Bound)
		marks := &arrived
		for _, a := range attempts {
			if a.Round != r.Round {
				continue
			}
			if marks = &broken; a.Arrived {
				marks = &arrived
			}
			if a.ShortcutBound {
				shortcut.X, shortcut.Y = append(shortcut.X, float64(r.Round)), append(shortcut.Y, r.Bound)
			}
		}
		marks.X, marks.Y = append(marks.X, float64(r.Round)), append(marks.Y, r.Gamma)
	}
	panel := display.Panel{Title: "Iteration on γ", X: countAxis("round"), Y: display.Axis{Label: "objective"}}
	for _, marks := range []display.Points{shortcut, arrived, broken} {
		if marks.X != nil {
			panel.Layers = append(panel.Layers, marks)
		}
	}
	panel.Layers = append(panel.Layers,
		display.Line{Label: "best value", Color: display.Blue, X: x, Y: value, Marker: display.Dot},
		display.Line{Label: "bound", Color: display.Orange, X: x, Y: bound, Marker: display.Triangle, Dashed: true})
	return panel
}
