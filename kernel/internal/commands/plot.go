package commands

import (
	"fmt"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

func plotFamily() family {
	return family{section: outputSection, commands: []command{{
		usage: "plot(values..., kind?, x?, y?, by?, target?, title?, xlabel?, ylabel?, logx?, logy?, size?)",
		help: "Draws a figure. `plot(r)` is the picture that best explains a result, and `plot(r, \"kind\")` a named one, such as " +
			"`\"region\"`, `\"bounds\"` or `\"path\"`. `plot([r1, r2])` overlays runs, and with `target = value` shows the time to reach it. " +
			"It also takes expressions in one or two bounded variables, a vector, two vectors, a graph, and a table with the columns " +
			"`x`, `y` and `by`. Of a table of runs, `plot(t, \"profile\")` is the performance profile, `plot(t, \"runs\")` the overlay " +
			"and `plot(t, target = value)` the time to a target. `size` is `[width, height]` in pixels.",
		example: "var t in [0, 10]\nplot(sin(t) + sin(10t/3), title = \"Two waves\")",
		run:     plot,
	}}}
}

// A drawing makes a figure. Its arguments are already read, so it may run on any goroutine.
type drawing func() (display.Figure, error)

func plot(c *call) (interp.Value, error) {
	options := c.figureOptions()
	values, words := c.rest, []string(nil)
	for len(values) > 1 {
		word, ok := values[len(values)-1].(interp.String)
		if !ok {
			break
		}
		values, words = values[:len(values)-1], append([]string{string(word)}, words...)
	}
	if c.has("kind") {
		words = append([]string{c.text("kind")}, words...)
	}
	draw, err := c.drawing(values, words)
	if err != nil {
		return nil, err
	}
	f, err := detached(c.Thread, draw)
	return &figure{f.With(options)}, err
}

func (c *call) figureOptions() display.FigureOptions {
	o := display.FigureOptions{Title: c.text("title"), XLabel: c.text("xlabel"), YLabel: c.text("ylabel")}
	if c.has("logx") {
		o.LogX = new(c.boolean("logx"))
	}
	if c.has("logy") {
		o.LogY = new(c.boolean("logy"))
	}
	if c.has("size") {
		const least, most = 100, 4000
		size := c.vector("size")
		if len(size) != 2 || min(size[0], size[1]) < least || max(size[0], size[1]) > most {
			c.reject("size", interp.Errorf("size must be [width, height] in pixels, each from %d to the limit of %d", least, most))
		}
		o.Width, o.Height = int(size[0]), int(size[1])
	}
	return o
}

// drawing picks the picture for the values; words are the strings that followed them.
func (c *call) drawing(values []interp.Value, words []string) (drawing, error) {
	if len(values) == 0 && c.has("y") {
		if values = []interp.Value{c.value("y")}; c.has("x") {
			values = []interp.Value{c.value("x"), c.value("y")}
		}
	}
	if len(values) == 0 {
		return nil, interp.Errorf("plot needs something to draw").Suggest("see help(plot)")
	}
	word := func(i int) string { return append(words, "", "", "")[i] }
	switch v := values[0].(type) {
	case *result:
		if len(values) == 1 {
			return func() (display.Figure, error) { return views.Plot(c.Context, v.pictures(), word(0)) }, nil
		}
	case *table:
		if len(values) == 1 {
			return c.tableDrawing(v, word)
		}
	}
	all, err := c.flatten(interp.NewList(values...))
	if err != nil {
		return nil, err
	}
	if results, ok := itemsOf[*result](all); ok {
		return c.runsDrawing(results, word(0))
	}
	if len(words) > 0 {
		return nil, interp.Errorf("%s has only one kind of picture", values[0].Type()).Suggest("a title is given as title = \"...\"")
	}
	return c.plainDrawing(values, all)
}

func (c *call) runsDrawing(results []*result, kind string) (drawing, error) {
	runs := make([]*solvers.Result, len(results))
	for i, r := range results {
		runs[i] = r.Result
	}
	switch {
	case c.has("target") && (kind == "" || kind == "target"):
		target := c.finiteNumber("target")
		return func() (display.Figure, error) { return views.TimeToTarget(runs, target) }, nil
	case kind == "":
		return func() (display.Figure, error) { return views.PlotRuns(runs) }, nil
	}
	return nil, interp.Errorf("several results have no picture called %s", interp.Brief(interp.String(kind))).
		Suggest("plot(results) overlays them, and plot(results, target = value) shows the time to a target")
}

// plainDrawing draws a figure, a graph, expressions or numbers; all is their entries.
func (c *call) plainDrawing(values []interp.Value, all *interp.List) (drawing, error) {
	if interp.HoldsVariable(all) {
		exprs, err := interp.ToExprs("each thing that is drawn with an expression", all)
		return func() (display.Figure, error) {
			return views.PlotExprs(c.Context, exprs, c.Globals.Variables.Of(exprs...))
		}, err
	}
	switch v := values[len(values)-1].(type) {
	case *figure:
		return func() (display.Figure, error) { return v.Figure, nil }, nil
	case *graphValue:
		return func() (display.Figure, error) { return views.PlotGraph(v.Graph) }, nil
	case *interp.List:
		if len(values) == 1 {
			return c.curves(nil, v)
		}
		if x, ok := values[0].(*interp.List); ok && len(values) == 2 {
			return c.curves(x, v)
		}
	}
	err := interp.Errorf("cannot plot %s", interp.Describe(values[0])).Suggest("see help(plot)")
	if _, ok := values[0].(interp.Callable); ok {
		err.Suggest("call it on a bounded variable: var t in [0, 1]; plot(f(t))")
	}
	return nil, err
}

// curves draws a vector, or each row of a matrix, against x or else against 1, 2, ...
func (c *call) curves(x, y *interp.List) (drawing, error) {
	lists := []*interp.List{y}
	if rows, ok := itemsOf[*interp.List](y); ok {
		lists = rows
	}
	if x == nil {
		x = interp.Tabulate(lists[0].Len(), func(i int) interp.Value { return interp.Number(i + 1) })
	}
	var t display.Table
	for k, l := range append([]*interp.List{x}, lists...) {
		numbers, ok := numbersOrMissing(l)
		if !ok {
			return nil, interp.Errorf("cannot plot %s, which holds more than numbers", l.Type())
		}
		if l.Len() != x.Len() {
			return nil, interp.Errorf("the lengths do not match: %d and %d", x.Len(), l.Len())
		}
		t.Columns = append(t.Columns, display.Column{Name: fmt.Sprint("y", k), Numbers: numbers})
	}
	t.Columns[0].Name = "x"
	if len(lists) == 1 {
		return func() (display.Figure, error) { return views.PlotVectors(t.Columns[0].Numbers, t.Columns[1].Numbers) }, nil
	}
	return func() (display.Figure, error) { return views.PlotTable(t, "x", "", "") }, nil
}
