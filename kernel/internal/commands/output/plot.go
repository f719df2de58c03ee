package output

import (
	"fmt"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// Plots returns the command that draws figures.
func Plots() builtin.Family {
	return builtin.Family{Section: builtin.OutputSection, Acts: true, Commands: []builtin.Command{{
		Usage: "plot(values..., kind?, x?, y?, by?, target?, title?, xlabel?, ylabel?, logx?, logy?, size?)",
		Help: "Draws a figure. `plot(r)` is the picture that best explains a result, and `plot(r, \"kind\")` a named one, such as " +
			"`\"region\"`, `\"bounds\"` or `\"path\"`. `plot([r1, r2])` overlays runs, and with `target = value` shows the time to " +
			"reach it. It also takes expressions in one or two bounded variables, a vector, two vectors, a graph, and a table with " +
			"the columns `x`, `y` and `by`. Of a table of runs, `plot(t, \"profile\")` is the performance profile, " +
			"`plot(t, \"runs\")` the overlay and `plot(t, target = value)` the time to a target. `size` is `[width, height]` in " +
			"pixels.",
		Example: "var t in [0, 10]\nplot(sin(t) + sin(10t/3), title = \"Two waves\")",
		Run:     plot,
	}}}
}

// A drawing makes a figure. Its arguments are already read, so it may run on any goroutine.
type drawing func() (display.Figure, error)

func plot(c *builtin.Call) (interp.Value, error) {
	options := figureOptions(c)
	things, words := c.Rest, []string(nil)
	for len(things) > 1 {
		word, ok := things[len(things)-1].(interp.String)
		if !ok {
			break
		}
		things, words = things[:len(things)-1], append([]string{string(word)}, words...)
	}
	if c.Has("kind") {
		words = append([]string{c.Text("kind")}, words...)
	}
	draw, err := chooseDrawing(c, things, words)
	if err != nil {
		return nil, err
	}
	f, err := interp.Detached(c.Thread, draw)
	return &values.Figure{Figure: f.With(options)}, err
}

func figureOptions(c *builtin.Call) display.FigureOptions {
	o := display.FigureOptions{Title: c.Text("title"), XLabel: c.Text("xlabel"), YLabel: c.Text("ylabel")}
	if c.Has("logx") {
		o.LogX = new(c.Boolean("logx"))
	}
	if c.Has("logy") {
		o.LogY = new(c.Boolean("logy"))
	}
	if c.Has("size") {
		const least, most = 100, 4000
		size := c.Vector("size")
		if len(size) != 2 || min(size[0], size[1]) < least || max(size[0], size[1]) > most {
			c.Reject("size", interp.Errorf("size must be [width, height] in pixels, each from %d to the limit of %d", least, most))
		}
		o.Width, o.Height = int(size[0]), int(size[1])
	}
	return o
}

// chooseDrawing picks the picture for the things to draw; words are the strings that followed them.
func chooseDrawing(c *builtin.Call, things []interp.Value, words []string) (drawing, error) {
	if len(things) == 0 && c.Has("y") {
		if things = []interp.Value{c.Value("y")}; c.Has("x") {
			things = []interp.Value{c.Value("x"), c.Value("y")}
		}
	}
	if len(things) == 0 {
		return nil, interp.Errorf("plot needs something to draw").Suggest("see help(plot)")
	}
	word := func(i int) string { return append(words, "", "", "")[i] }
	switch v := things[0].(type) {
	case *values.Result:
		if len(things) == 1 {
			return func() (display.Figure, error) { return views.Plot(c.Context, v.Pictures(), word(0)) }, nil
		}
	case *values.Table:
		if len(things) == 1 {
			return tableDrawing(c, v, word)
		}
	}
	all, err := c.Flatten(interp.NewList(things...))
	if err != nil {
		return nil, err
	}
	if results, ok := values.ItemsOf[*values.Result](all); ok {
		return runsDrawing(c, results, word(0))
	}
	if len(words) > 0 {
		return nil, interp.Errorf("%s has only one kind of picture", things[0].Type()).Suggest("a title is given as title = \"...\"")
	}
	return plainDrawing(c, things, all)
}

func runsDrawing(c *builtin.Call, results []*values.Result, kind string) (drawing, error) {
	runs := make([]*solvers.Result, len(results))
	for i, r := range results {
		runs[i] = r.Result
	}
	switch {
	case c.Has("target") && (kind == "" || kind == "target"):
		target := c.FiniteNumber("target")
		return func() (display.Figure, error) { return views.TimeToTarget(runs, target) }, nil
	case kind == "":
		return func() (display.Figure, error) { return views.PlotRuns(runs) }, nil
	}
	return nil, interp.Errorf("several results have no picture called %s", interp.Brief(interp.String(kind))).
		Suggest("plot(results) overlays them, and plot(results, target = value) shows the time to a target")
}

// plainDrawing draws a figure, a graph, expressions or numbers; all is their entries.
func plainDrawing(c *builtin.Call, things []interp.Value, all *interp.List) (drawing, error) {
	if interp.HoldsVariable(all) {
		exprs, err := interp.ToExprs("each thing that is drawn with an expression", all)
		return func() (display.Figure, error) {
			return views.PlotExprs(c.Context, exprs, c.Globals.Variables.Of(exprs...))
		}, err
	}
	last := things[len(things)-1]
	if _, isList := last.(*interp.List); !isList && len(things) > 1 {
		return nil, interp.Errorf("cannot draw %s together with %s", things[0].Type(), last.Type()).Suggest("show each on its own")
	}
	switch v := last.(type) {
	case *values.Figure:
		return func() (display.Figure, error) { return v.Figure, nil }, nil
	case *values.Graph:
		return func() (display.Figure, error) { return views.PlotGraph(v.Graph) }, nil
	case *interp.List:
		if len(things) == 1 {
			return curves(c, nil, v)
		}
		if x, ok := things[0].(*interp.List); ok && len(things) == 2 {
			return curves(c, x, v)
		}
	}
	err := interp.Errorf("cannot plot %s", interp.Describe(things[0])).Suggest("see help(plot)")
	if _, ok := things[0].(interp.Callable); ok {
		err.Suggest("call it on a bounded variable: var t in [0, 1]; plot(f(t))")
	}
	return nil, err
}

// curves draws a vector, or each row of a matrix, against x or else against 1, 2, ...
func curves(c *builtin.Call, x, y *interp.List) (drawing, error) {
	lists := []*interp.List{y}
	if rows, ok := values.ItemsOf[*interp.List](y); ok {
		lists = rows
	}
	if x == nil {
		x = interp.Tabulate(lists[0].Len(), func(i int) interp.Value { return interp.Number(i + 1) })
	}
	var t display.Table
	for k, l := range append([]*interp.List{x}, lists...) {
		numbers, ok := values.NumbersOrMissing(l)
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
