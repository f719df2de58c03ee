package views

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// history returns the best value and the bound over time, up to the end of the run.
func history(r *solvers.Result) (seconds, values, bounds []float64) {
	seconds, values, bounds = r.Trace.Column("seconds"), r.Trace.Column("value"), r.Trace.Column("bound")
	if len(values) != len(seconds) || len(bounds) != len(seconds) {
		seconds, values, bounds = nil, nil, nil
	}
	end := r.Seconds
	if len(seconds) > 0 {
		end = max(end, seconds[len(seconds)-1])
	}
	return append(seconds, end), append(values, r.Value), append(bounds, r.Bound)
}

// timeAxis is logarithmic if most of what happened would be squeezed at the left.
func timeAxis(seconds []float64) display.Axis {
	axis := display.Axis{Label: "time (s)"}
	if sorted := slices.Sorted(slices.Values(seconds)); len(sorted) > 3 {
		axis.Log = sorted[0] > 0 && sorted[len(sorted)-1] > 30*sorted[len(sorted)/2]
	}
	return axis
}

func valueLabel(goal solvers.Goal) string {
	if goal == solvers.Satisfy {
		return "residual"
	}
	return "objective"
}

// boundsFigure shows the best value and the bound closing in, and beside them
// the gap, whose last orders of magnitude the first panel cannot show.
func boundsFigure(r *solvers.Result) display.Figure {
	seconds, values, bounds := history(r)
	closing := display.Panel{X: timeAxis(seconds), Y: display.Axis{Label: valueLabel(r.Goal)}}
	closing.Y.Log = r.Goal == solvers.Satisfy && slices.Min(values) > 0
	if slices.ContainsFunc(values, finite) {
		closing.Layers = append(closing.Layers, display.Line{Label: "best value", Color: display.Blue, X: seconds, Y: values, Steps: true, Marker: markerFor(len(seconds))})
	}
	if optimises(r.Goal) && slices.ContainsFunc(bounds, finite) {
		closing.Layers = append(closing.Layers, display.Line{Label: "proved bound", Color: display.Orange, X: seconds, Y: bounds, Steps: true, Marker: markerFor(len(seconds))})
	}
	if r.Status == solvers.Optimal {
		closing.Layers = append(closing.Layers, solutionMarks(r, seconds[len(seconds)-1:], []float64{r.Value}))
	}

	gaps := make([]float64, len(seconds))
	for i := range gaps {
		gaps[i] = math.Abs(values[i]-bounds[i]) / max(1, math.Abs(values[i]))
	}
	visible := slices.DeleteFunc(slices.Clone(gaps), func(gap float64) bool { return !finite(gap) || gap == 0 })
	if !optimises(r.Goal) || len(slices.Compact(visible)) < 3 {
		return figure(closing)
	}
	return figure(closing, display.Panel{X: closing.X, Y: display.Axis{Label: "gap", Log: true}, Layers: []display.Layer{
		display.Line{Color: display.Green, X: seconds, Y: gaps, Steps: true},
		display.Rule{Label: "tolerance", At: r.Tol},
	}})
}

// pathPanel draws the coordinates of the path step by step. A path that has
// none is drawn column by column, and a result without a path as one step.
func pathPanel(r *solvers.Result) display.Panel {
	const mostLines = 60
	path := r.Path
	names := variableNames(r)
	if len(path.Rows) == 0 && len(r.X) > 0 && len(r.X) == len(names) {
		path = solvers.Series{Columns: names, Rows: [][]float64{r.X}}
	}
	isVariable := make(map[string]bool, len(names))
	for _, name := range names {
		isVariable[name] = true
	}
	panel := display.Panel{X: display.Axis{Label: "step", Integer: true}, Y: display.Axis{Label: "coordinate"}}
	steps := ordinals(len(path.Rows))
	drawn := slices.DeleteFunc(slices.Clone(path.Columns), func(name string) bool { return !isVariable[name] })
	if len(drawn) == 0 && len(path.Columns) > 1 && increasing(path.Column(path.Columns[0])) {
		panel.X, steps = display.Axis{Label: path.Columns[0]}, path.Column(path.Columns[0])
		panel.Y.Label, drawn = "value", path.Columns[1:]
	} else if len(drawn) == 0 {
		panel.Y.Label, drawn = "value", path.Columns
	}
	if len(drawn) > mostLines {
		panel.Title, drawn = fmt.Sprintf("the first %d of %d coordinates", mostLines, len(drawn)), drawn[:mostLines]
	}
	for i, name := range drawn {
		line := seriesLine(i, name, steps, path.Column(name))
		if len(drawn) > 2*display.PaletteSize {
			line.Label, line.Dashed, line.Width = "", false, 1
		}
		panel.Layers = append(panel.Layers, line)
	}
	return panel
}

func variableNames(r *solvers.Result) []string {
	if r.Problem == nil {
		return nil
	}
	names := make([]string, len(r.Problem.Vars))
	for i, v := range r.Problem.Vars {
		names[i] = v.Symbol.Name()
	}
	return names
}

// pointPanel draws the best point as one bar for each variable.
func pointPanel(r *solvers.Result) display.Panel {
	const mostNames = 40
	panel := display.Panel{X: display.Axis{Label: "variable", Integer: true}, Y: display.Axis{Label: "value"}}
	if len(r.X) <= mostNames {
		panel.X.Names = variableNames(r)
	}
	panel.Layers = []display.Layer{display.Bars{X: ordinals(len(r.X)), Y: r.X}}
	return panel
}
