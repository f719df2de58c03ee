package views

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// methodsOf returns the methods of the runs, and the place among them of each run's.
func methodsOf(rs []*solvers.Result) (methods []string, places []int) {
	c := display.Column{Text: make([]string, len(rs))}
	for i, r := range rs {
		c.Text[i] = cmp.Or(r.Method, "run")
	}
	return distinct(c)
}

// PlotRuns overlays the best value of each run against time. A few runs each
// get a colour; many are coloured by method.
func PlotRuns(rs []*solvers.Result) (display.Figure, error) {
	if len(rs) == 0 {
		return display.Figure{}, errors.New("there are no runs to plot")
	}
	methods, places := methodsOf(rs)
	panel := display.Panel{Y: display.Axis{Label: "best " + valueLabel(rs[0].Goal)}}
	var times []float64
	apart := len(methods) < len(rs) && len(rs) <= display.PaletteSize
	colors := methodColors(methods)
	if apart {
		names := make([]string, len(rs))
		for i, place := range places {
			names[i] = methods[place]
		}
		colors = methodColors(names)
	}
	for i, r := range rs {
		seconds, values, _ := history(r)
		times = append(times, seconds...)
		label, style := methods[places[i]], places[i]
		if apart {
			label, style = fmt.Sprintf("%d: %s", i+1, label), i
		}
		line := seriesLine(style, label, seconds, values)
		line.Color, line.Steps, line.Marker = colors[style], true, 0
		last := len(seconds) - 1
		end := display.Points{Label: label, Color: line.Color, X: seconds[last:], Y: values[last:], Marker: seriesMarker(style)}
		panel.Layers = append(panel.Layers, line, end)
	}
	panel.X = timeAxis(times)
	return figure(panel), nil
}

// TimeToTarget draws, for each method, the share of its runs that had reached
// the target value by each time (Aiex, Resende and Ribeiro).
func TimeToTarget(rs []*solvers.Result, target float64) (display.Figure, error) {
	if len(rs) == 0 || !finite(target) {
		return display.Figure{}, errors.New("a time-to-target plot needs some runs and a finite target")
	}
	methods, places := methodsOf(rs)
	times := make([][]float64, len(methods))
	var reached []float64
	end := 0.0
	for i, r := range rs {
		when := timeToReach(r, target)
		times[places[i]], end = append(times[places[i]], when), max(end, r.Seconds)
		if finite(when) {
			reached = append(reached, when)
		}
	}
	axis, start := timeAxis(append(reached, end)), 0.0
	if axis.Log {
		start = slices.Min(reached) / 2
	}
	return figure(sharePanel(axis, "share of runs that reached "+display.Rounded(target, 7), methods, times, span{start, end})), nil
}

func timeToReach(r *solvers.Result, target float64) float64 {
	sense := 1.0
	if r.Goal == solvers.Maximize {
		sense = -1
	}
	slack := cmp.Or(r.Tol, solvers.DefaultTol) * max(1, math.Abs(target))
	seconds, values, _ := history(r)
	if r.Status == solvers.Unknown {
		values = values[:len(values)-1] // the last is that of an unchecked candidate
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return sense*(v-target) <= slack }); i >= 0 {
		return seconds[i]
	}
	return math.Inf(1)
}

// sharePanel draws the distribution function of each sample over a range. An
// infinite value is a failure, which keeps its curve below 1.
func sharePanel(x display.Axis, yLabel string, labels []string, samples [][]float64, over span) display.Panel {
	const room = 0.03 // keeps a curve at 0 or 1 off the frame
	panel := display.Panel{X: x, Y: display.Axis{Label: yLabel, Min: -room, Max: 1 + room}}
	colors := methodColors(labels)
	for i, sample := range samples {
		at, share := []float64{over.lo}, []float64{0}
		for k, v := range slices.Sorted(slices.Values(sample)) {
			if finite(v) {
				at, share = append(at, v), append(share, float64(k+1)/float64(len(sample)))
			}
		}
		line := seriesLine(i, labels[i], append(at, max(over.hi, at[len(at)-1])), append(share, share[len(share)-1]))
		line.Color, line.Steps, line.Marker, line.Dashed = colors[i], true, 0, i%2 == 1 // curves often coincide
		panel.Layers = append(panel.Layers, line)
	}
	return panel
}

// Profile draws the performance profile (Dolan and Moré) of a table of runs:
// for each value of the column by, the share of instances on which its cost
// was within a factor of the best.
//
// The cost defaults to "seconds" and by to "method". The columns that identify
// an instance default to the others before "status", as in a sweep. Repeated
// runs are averaged. A run has failed if its cost is missing or its status
// settles nothing; "feasible", and a sweep's "done", count only in a table with
// no stronger status.
func Profile(t display.Table, cost, by string, instance []string) (display.Figure, error) {
	cost, by = cmp.Or(cost, "seconds"), cmp.Or(by, "method")
	costs, err := runCosts(t, cost)
	if err != nil {
		return display.Figure{}, err
	}
	labels, groups, err := grouping(t, by)
	if err != nil {
		return display.Figure{}, err
	}
	instances, err := instanceRows(t, instance, cost, by)
	if err != nil {
		return display.Figure{}, err
	}

	ratios, worst := make([][]float64, len(labels)), 2.0
	for _, rows := range instances {
		means := meanCosts(rows, costs, groups, len(labels))
		best := slices.Min(means)
		for g, mean := range means {
			ratio := mean / best
			switch {
			case !finite(mean):
				ratio = math.Inf(1)
			case mean == best:
				ratio = 1
			case finite(ratio):
				worst = max(worst, ratio)
			}
			ratios[g] = append(ratios[g], ratio)
		}
	}
	const overrun = 1.2 // shows the last step of each curve
	axis := display.Axis{Label: cost + " as a multiple of the best", Log: true}
	return figure(sharePanel(axis, "share of instances", labels, ratios, span{1, overrun * worst})), nil
}

// meanCosts returns each group's mean cost over the rows, infinite if it has none.
func meanCosts(rows []int, costs []float64, groups []int, groupCount int) []float64 {
	means, runs := make([]float64, groupCount), make([]float64, groupCount)
	for _, row := range rows {
		means[groups[row]] += costs[row]
		runs[groups[row]]++
	}
	for g := range means {
		if means[g] /= runs[g]; runs[g] == 0 {
			means[g] = math.Inf(1)
		}
	}
	return means
}

// runCosts returns the cost of each row, infinite where the run failed.
func runCosts(t display.Table, name string) ([]float64, error) {
	c, err := numericColumn(t, name)
	if err != nil {
		return nil, err
	}
	settles := func(status string) bool {
		settled := []solvers.Status{solvers.Optimal, solvers.Solved, solvers.Infeasible, solvers.Unbounded}
		return slices.Contains(settled, solvers.Status(status))
	}
	status, err := column(t, "status")
	judged := err == nil && status.Text != nil
	if !slices.ContainsFunc(status.Text, settles) {
		settles = func(status string) bool { return status == string(solvers.Feasible) || status == "done" }
	}
	costs := slices.Clone(c.Numbers)
	for i, cost := range costs {
		if math.IsNaN(cost) || judged && !settles(status.Text[i]) {
			costs[i] = math.Inf(1)
		} else if cost < 0 {
			return nil, fmt.Errorf("a cost cannot be negative, but %.40q is %v in row %d", name, cost, i+1)
		}
	}
	return costs, nil
}

// instanceRows returns the rows of each instance.
func instanceRows(t display.Table, names []string, cost, by string) ([][]int, error) {
	if len(names) == 0 {
		for _, c := range t.Columns {
			if c.Name == "status" {
				break
			} else if c.Name != cost && c.Name != by {
				names = append(names, c.Name)
			}
		}
	}
	keys := display.Column{Text: make([]string, t.Rows())}
	for _, name := range names {
		c, err := column(t, name)
		if err != nil {
			return nil, err
		}
		_, places := distinct(c)
		for i, place := range places {
			keys.Text[i] += fmt.Sprint(place, " ")
		}
	}
	instances, places := distinct(keys)
	rows := make([][]int, len(instances))
	for i, place := range places {
		rows[place] = append(rows[place], i)
	}
	return rows, nil
}
