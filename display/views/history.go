package views

import (
	"cmp"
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

// pathFigure draws the coordinates of the path step by step, and beside them the objective. A path
// that has no coordinates is drawn column by column, and a result without a path as one step.
func pathFigure(r *solvers.Result) display.Figure {
	path, names := pathOf(r), variableNames(r)
	if len(path.Rows) == 0 && len(r.X) > 0 && len(r.X) == len(names) {
		path = solvers.Series{Columns: names, Rows: [][]float64{r.X}}
	}
	steps, columns, places := ordinals(len(path.Rows)), Table(path).Columns, coordinateColumns(path, names)
	panels := []display.Panel{{X: countAxis("step"), Y: display.Axis{Label: "value"}}}
	switch {
	case places != nil && len(steps) > 0:
		var coordinates []display.Column
		for _, j := range places {
			coordinates = append(coordinates, columns[j])
		}
		panels[0] = travelPanel(steps, coordinates, len(names))
		own := columns[:places[0]]
		if j := slices.IndexFunc(own, func(c display.Column) bool { return slices.Contains(objectiveColumns, c.Name) }); j >= 0 {
			line := display.Line{Color: methodColors([]string{r.Method})[0], X: steps, Y: own[j].Numbers, Marker: markerFor(len(steps))}
			up := display.Axis{Label: valueLabel(r.Goal)}
			panels = append(panels, display.Panel{X: panels[0].X, Y: up, Layers: []display.Layer{line}})
		}
	case len(columns) > 1 && increasing(columns[0].Numbers):
		panels[0].X, steps, columns = display.Axis{Label: columns[0].Name}, columns[0].Numbers, columns[1:]
		panels[0].X.Integer = wholeNumbers(steps)
		if series.MomentPath.Read(r) != nil { // its sizes and times would dwarf the values
			columns = slices.DeleteFunc(columns, func(c display.Column) bool {
				return !slices.Contains([]string{"relaxation", "bound", "value"}, c.Name)
			})
		}
		fallthrough
	default:
		for i, c := range columns[:min(len(columns), maxSeries)] {
			panels[0].Layers = append(panels[0].Layers, seriesLine(i, c.Name, steps, c.Numbers))
		}
	}
	for i := range panels {
		if len(steps) > 1 {
			panels[i] = traced(panels[i], evenly)
		}
	}
	return figure(panels...)
}

// objectiveColumns are the names that paths have for the objective.
var objectiveColumns = []string{"value", "objective", "primal objective"}

// travelPanel names the coordinates that move most, as far as the colours go, and draws the others faintly.
func travelPanel(steps []float64, columns []display.Column, variables int) display.Panel {
	panel := display.Panel{X: countAxis("step"), Y: display.Axis{Label: "coordinate"}}
	if len(columns) < variables {
		panel.Title = fmt.Sprintf("the first %d of %d variables", len(columns), variables)
	}
	if len(columns) > display.PaletteSize {
		travel := func(c display.Column) float64 { return extentOf(c.Numbers).width() }
		columns = slices.Clone(columns)
		slices.SortStableFunc(columns, func(a, b display.Column) int { return cmp.Compare(travel(b), travel(a)) })
		for _, c := range columns[display.PaletteSize:] {
			panel.Layers = append(panel.Layers, display.Line{Color: display.LightGrey, X: steps, Y: c.Numbers, Width: 1})
		}
	}
	for i, c := range columns[:min(len(columns), display.PaletteSize)] {
		panel.Layers = append(panel.Layers, seriesLine(i, c.Name, steps, c.Numbers))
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

// pointPanel draws the best point as bars, by name.
func pointPanel(r *solvers.Result) display.Panel {
	return namedBars(r.X, func(i int) string {
		if r.Problem == nil || i >= len(r.Problem.Vars) {
			return fmt.Sprint(i + 1)
		}
		return r.Problem.Vars[i].Symbol.Name()
	}, 0)
}
