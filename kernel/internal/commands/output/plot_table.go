package output

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/data"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// tableDrawing draws columns of a table, or compares the runs that are its rows.
// The words after the table name either a kind of picture or the columns x, y and by.
func tableDrawing(c *builtin.Call, t *values.Table, word func(int) string) (drawing, error) {
	x, y, by := c.Text("x"), c.Text("y"), c.Text("by")
	kind := word(0)
	if slices.Contains(t.Names, kind) {
		kind = ""
	}
	switch {
	case kind == "gantt":
		y, by = cmp.Or(y, word(1)), cmp.Or(by, word(4))
		start, finish := cmp.Or(c.Text("start"), word(2), "start"), cmp.Or(c.Text("finish"), word(3), "finish")
		if y == "" {
			return nil, interp.Errorf("a Gantt chart needs the column that names its rows").
				Suggest(`write plot(t, "gantt", y = "machine", start = "begins", finish = "ends")`)
		}
		return func() (display.Figure, error) { return views.PlotGantt(t.Display(), y, start, finish, by) }, nil
	case kind == "profile":
		shown, err := instancesApart(c, t, cmp.Or(by, "method"))
		return func() (display.Figure, error) { return views.Profile(shown, cmp.Or(y, x), by, nil) }, err
	case kind == "runs" || kind == "target" || c.Has("target"):
		return historyDrawing(c, t, by, kind != "runs")
	}
	return func() (display.Figure, error) {
		return views.PlotTable(t.Display(), cmp.Or(x, word(0)), cmp.Or(y, word(1)), cmp.Or(by, word(2)))
	}, nil
}

// instancesApart returns t for a profile. Values that differ may read the same, as two graphs of
// one size do, so each column of such values is replaced by numbers that tell them apart.
func instancesApart(c *builtin.Call, t *values.Table, by string) (display.Table, error) {
	shown := t.Display()
	for j, column := range t.Columns {
		if _, isText := values.ItemsOf[interp.String](column); isText || shown.Columns[j].Text == nil || t.Names[j] == by {
			continue
		}
		groups, err := data.Partition(c, column)
		if err != nil {
			return shown, err
		}
		for g, rows := range groups {
			for _, i := range rows {
				shown.Columns[j].Text[i] = interp.Number(g).String()
			}
		}
	}
	return shown, nil
}

// historyDrawing draws how the runs behind a table improved, or when they reached a target.
func historyDrawing(c *builtin.Call, t *values.Table, by string, toTarget bool) (drawing, error) {
	if !slices.ContainsFunc(t.Runs, func(r *solvers.Result) bool { return r != nil }) {
		return nil, interp.Errorf("this table does not hold the history of any run").
			Suggest("it must come from table(results), or from a sweep whose function returns a result")
	}
	if toTarget && !c.Has("target") {
		return nil, interp.Errorf("a time-to-target plot needs its target").Suggest("write plot(t, target = value)")
	}
	labels, err := t.Column(cmp.Or(by, "method"))
	if err != nil && by != "" {
		return nil, c.Blame("by", interp.AsError(err))
	}
	var runs []*solvers.Result
	for i, r := range t.Runs {
		if r == nil && !toTarget {
			continue
		}
		// A run that failed never reached the target.
		run := *cmp.Or(r, &solvers.Result{Status: solvers.Unknown, Value: math.NaN()})
		if labels != nil {
			run.Method = values.CellText(labels.At(i))
		}
		runs = append(runs, &run)
	}
	if toTarget {
		target := c.FiniteNumber("target")
		return func() (display.Figure, error) { return views.TimeToTarget(runs, target) }, nil
	}
	return func() (display.Figure, error) { return views.PlotRuns(runs) }, nil
}
