package views

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// history returns the best value and the bound over time, up to the end of the run.
func history(r *solvers.Result) (seconds, values, bounds []float64) {
	for _, row := range series.Trace.Read(r) {
		seconds, values, bounds = append(seconds, row.Seconds), append(values, row.Value), append(bounds, row.Bound)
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
		axis.Log = sorted[0] > 0 && sorted[len(sorted)-1] > squeezed*sorted[len(sorted)/2]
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
	stairs := func(label string, color display.Color, y []float64) display.Line {
		return display.Line{Label: label, Color: color, X: seconds, Y: y, Steps: true, Marker: markerFor(len(seconds))}
	}
	if slices.ContainsFunc(values, finite) {
		closing.Layers = append(closing.Layers, stairs("best value", display.Blue, values))
	}
	if optimises(r.Goal) && slices.ContainsFunc(bounds, finite) {
		closing.Layers = append(closing.Layers, stairs("proved bound", display.Orange, bounds))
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
	path, names := r.Path, variableNames(r)
	if len(path.Rows) == 0 && len(r.X) > 0 && len(r.X) == len(names) {
		path = solvers.Series{Columns: names, Rows: [][]float64{r.X}}
	}
	panel := display.Panel{X: countAxis("step"), Y: display.Axis{Label: "coordinate"}}
	steps, columns := ordinals(len(path.Rows)), Table(path).Columns
	var drawn []display.Column
	for _, j := range coordinateColumns(path, names) {
		drawn = append(drawn, columns[j])
	}
	if len(drawn) == 0 && len(columns) > 1 && increasing(columns[0].Numbers) {
		panel.X, steps = display.Axis{Label: columns[0].Name}, columns[0].Numbers
		panel.Y.Label, drawn = "value", columns[1:]
	} else if len(drawn) == 0 {
		panel.Y.Label, drawn = "value", columns
	}
	if len(drawn) > mostLines {
		panel.Title, drawn = fmt.Sprintf("the first %d of %d coordinates", mostLines, len(drawn)), drawn[:mostLines]
	}
	for i, c := range drawn {
		line := seriesLine(i, c.Name, steps, c.Numbers)
		if len(drawn) > 2*display.PaletteSize {
			line.Label, line.Dashed, line.Width = "", false, 1
		}
		panel.Layers = append(panel.Layers, line)
	}
	return panel
}

// coordinateColumns returns the places in a path of the first variables, as many as it has. It looks
// from the right, since a variable may be called like one of the method's own columns, which come first.
func coordinateColumns(path solvers.Series, names []string) (places []int) {
	for _, name := range names {
		j := len(path.Columns) - 1
		for j >= 0 && path.Columns[j] != name {
			j--
		}
		if j < 0 {
			break
		}
		places = append(places, j)
	}
	return places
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
	panel := display.Panel{X: countAxis("variable"), Y: display.Axis{Label: "value"}}
	if len(r.X) <= mostNames {
		panel.X.Names = variableNames(r)
	}
	panel.Layers = []display.Layer{display.Bars{X: ordinals(len(r.X)), Y: r.X}}
	return panel
}
