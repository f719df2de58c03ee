package output

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Plots returns the commands that draw figures.
func Plots() builtin.Family {
	return builtin.Family{Section: builtin.OutputSection, Acts: true, Commands: []builtin.Command{{
		Usage: "plot(values..., kind?, x?, y?, by?, target?, start?, finish?, " + optionsUsage + ")",
		Help: "Draws a figure. `plot(r)` is the picture that best explains a result, and `plot(r, \"kind\")` a named one, such as " +
			"`\"region\"`, `\"surface\"`, `\"bounds\"` or `\"path\"`. `plot([r1, r2])` overlays runs, and with `target = value` shows " +
			"the time to reach it. It also takes expressions or constraints in one or two bounded variables, a vector, two vectors, a " +
			"dictionary, a graph, and a table with the columns `x`, `y` and `by`. `\"surface\"` draws an expression in relief, " +
			"`\"heat\"` a matrix, and `\"gantt\"` a table with the columns `y`, `start` and `finish`. Of a table of runs, " +
			"`plot(t, \"profile\")` is the performance profile, `plot(t, \"runs\")` the overlay and `plot(t, target = value)` the " +
			"time to a target. `f + g` overlays figures, and `plot([[f, g], [h, k]])` makes panels of them. `style` is `\"line\"`, " +
			"`\"dashed\"`, `\"points\"`, `\"steps\"` or `\"bars\"`; `label` is for the legend, and `labels` has a text for each point; " +
			"`levels` is a list of values or a count; `size` is `[width, height]` in pixels. Text may hold `$maths$`.",
		Example: "var t in [0, 10]\nplot(sin(t) + sin(10t/3), title = \"Two waves\") + plot([5.15], [-1.9], style = \"points\")",
		Run:     plot,
	}, {
		Usage: "animate(value, kind?, " + optionsUsage + ")",
		Help: "Shows a result's path as it was taken, with a button to play and a scrubber. `kind` names the picture, and the options " +
			"are those of `plot`. A figure has its lines drawn from end to end, and a list of figures is shown in turn. It plays " +
			"without a kernel, also in an HTML page; `save` writes it to `.gif`.",
		Example: "var x in [0, 6]\nanimate([plot(sin(k*x)) for k in 1..3])", Run: animate,
	}}}
}

// A drawing makes a figure. Its arguments are already read, so it may run on any goroutine.
type drawing func() (display.Figure, error)

func plot(c *builtin.Call) (interp.Value, error) {
	options := readLook(c)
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
	draw, err := chooseDrawing(c, things, words, options)
	if err != nil {
		return nil, err
	}
	f, err := interp.Detached(c.Thread, func() (display.Figure, error) { return options.draw(draw) })
	return &values.Figure{Figure: f}, err
}

// chooseDrawing picks the picture for the things to draw; words are the strings that followed them.
func chooseDrawing(c *builtin.Call, things []interp.Value, words []string, options look) (drawing, error) {
	if len(things) == 0 && c.Has("y") {
		if things = []interp.Value{c.Value("y")}; c.Has("x") {
			things = []interp.Value{c.Value("x"), c.Value("y")}
		}
	}
	if len(things) == 0 {
		return nil, interp.Errorf("plot needs something to draw").Suggest("see help(plot)")
	}
	word := func(i int) string { return append(words, "", "", "", "", "")[i] }
	switch v := things[0].(type) {
	case *values.Result:
		if len(things) == 1 {
			return func() (display.Figure, error) { return views.Plot(c.Context, v.Pictures(), word(0)) }, nil
		}
	case *values.Table:
		if len(things) == 1 {
			return tableDrawing(c, v, word)
		}
	case *interp.Dict:
		if len(things) == 1 && !interp.HoldsVariable(v.Values()) {
			return dictDrawing(v, word(0))
		}
	}
	if word(0) == "heat" && len(things) == 1 {
		return matrixHeat(things[0])
	}
	all, err := c.Flatten(interp.NewList(things...))
	if err != nil {
		return nil, err
	}
	if results, ok := values.ItemsOf[*values.Result](all); ok {
		return runsDrawing(c, results, word(0))
	}
	constraints, isSet := constraintsIn(all)
	switch {
	case !isSet && interp.HoldsVariable(all):
		return exprDrawing(c, all, word(0), options)
	case len(words) > 0:
		return nil, noSuchKind(things[0], word(0), `"heat" for a matrix, and "surface" for an expression`)
	case isSet:
		var exprs []*expr.Expr
		for _, constraint := range constraints {
			exprs = constraint.AppendExprs(exprs)
		}
		return func() (display.Figure, error) {
			return views.PlotSet(c.Context, constraints, ranges(c, exprs, options))
		}, nil
	}
	if figures, ok := values.ItemsOf[*values.Figure](all); ok {
		return func() (display.Figure, error) { return panels(things, figures), nil }, nil
	}
	return plainDrawing(c, things)
}

func noSuchKind(v interp.Value, kind, kinds string) error {
	return interp.Errorf("%s has no picture called %s", v.Type(), interp.Brief(interp.String(kind))).
		Suggest(`there is %s; a title is given as title = "..."`, kinds)
}

// panels sets figures side by side, or a list of lists of them in rows.
func panels(things []interp.Value, figures []*values.Figure) display.Figure {
	const longestRow = 3 // more than that, unless they were asked for, are wrapped
	if len(figures) == 1 {
		return figures[0].Figure
	}
	rows, inRows := []interp.Value{interp.NewList(things...)}, false
	if list, ok := things[0].(*interp.List); ok && len(things) == 1 {
		if _, flat := values.ItemsOf[*values.Figure](list); !flat {
			rows, inRows = nil, true
			for _, row := range list.All() {
				rows = append(rows, row)
			}
		}
	}
	grid := make([][]display.Figure, len(rows))
	for i, row := range rows {
		for leaf := range interp.Leaves(row) {
			grid[i] = append(grid[i], leaf.(*values.Figure).Figure)
		}
	}
	f := display.Arrange(grid)
	if !inRows && f.Columns > longestRow {
		f.Columns = 0
	}
	return f
}

func exprDrawing(c *builtin.Call, all *interp.List, kind string, options look) (drawing, error) {
	draw, known := map[string]func(context.Context, []*expr.Expr, []solvers.Variable) (display.Figure, error){
		"": views.PlotExprs, "surface": views.PlotSurfaces,
	}[kind]
	if !known {
		return nil, noSuchKind(all.At(0), kind, `"surface"`)
	}
	exprs, err := interp.ToExprs("each thing that is drawn with an expression", all)
	return func() (display.Figure, error) { return draw(c.Context, exprs, ranges(c, exprs, options)) }, err
}

// ranges returns the variables of some expressions, with their domains cut to the limits of the axes.
func ranges(c *builtin.Call, exprs []*expr.Expr, options look) []solvers.Variable {
	vars := c.Globals.Variables.Of(exprs...)
	for i, limits := range [][2]float64{options.XLimits, options.YLimits}[:min(len(vars), 2)] {
		if lo, hi := max(vars[i].Lo, limits[0]), min(vars[i].Hi, limits[1]); lo < hi {
			vars[i].Lo, vars[i].Hi = lo, hi
		}
	}
	return vars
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

// plainDrawing draws a graph or numbers.
func plainDrawing(c *builtin.Call, things []interp.Value) (drawing, error) {
	last := things[len(things)-1]
	if _, isList := last.(*interp.List); !isList && len(things) > 1 {
		return nil, interp.Errorf("cannot draw %s together with %s", things[0].Type(), last.Type()).
			Suggest("plot each on its own, and add the figures with +")
	}
	switch v := last.(type) {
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
