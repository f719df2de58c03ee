package views

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// maxSeries is the largest number of curves or groups in one plot.
const maxSeries = 200

// PlotExprs draws expressions over the domains of their variables: curves in
// one variable, and a panel of contours for each in two.
func PlotExprs(ctx context.Context, es []*expr.Expr, vars []solvers.Variable) (display.Figure, error) {
	if err := checkPlottable(es, vars); err != nil {
		return display.Figure{}, err
	}
	axis := func(v solvers.Variable) display.Axis {
		return display.Axis{Label: v.Symbol.Name(), Min: v.Lo, Max: v.Hi}
	}
	label := func(i int) string {
		if len(es) == 1 {
			return exprLabel(es[i], "value")
		}
		return exprLabel(es[i], fmt.Sprint("expression ", i+1))
	}
	x := span{vars[0].Lo, vars[0].Hi}
	if len(vars) == 2 {
		y := span{vars[1].Lo, vars[1].Hi}
		var f display.Figure
		for i, e := range es {
			contours := display.Contours{Label: label(i), Grid: compileOne(vars, e).hearing(ctx).grid(x, y, gridPoints)}
			panel := display.Panel{X: axis(vars[0]), Y: axis(vars[1]), Equal: alike(x, y), Layers: []display.Layer{contours}}
			f.Panels = append(f.Panels, panel)
		}
		return f, ctx.Err()
	}

	panel, shown := display.Panel{X: axis(vars[0])}, emptySpan()
	for i, e := range es {
		curve, values := compileOne(vars, e).hearing(ctx).curve(x)
		shown = span{min(shown.lo, values.lo), max(shown.hi, values.hi)}
		panel.Layers = append(panel.Layers, colored(seriesLine(i, legendLabel(label(i), len(es)), curve.X, curve.Y), 0))
	}
	if panel.Y = axisOver("value", shown); len(es) == 1 {
		panel.Y.Label = label(0)
	}
	return figure(panel), ctx.Err()
}

// PlotSurfaces draws each expression in two variables as a surface.
func PlotSurfaces(ctx context.Context, es []*expr.Expr, vars []solvers.Variable) (display.Figure, error) {
	if len(vars) != 2 {
		return display.Figure{}, fmt.Errorf("a surface needs an expression in two variables, and this one has %d", len(vars))
	}
	f, err := PlotExprs(ctx, es, vars)
	for i, p := range f.Panels {
		f.Panels[i] = inRelief(p)
	}
	return f, err
}

// PlotSet draws where all the constraints hold, over the domains of their one or two variables.
func PlotSet(ctx context.Context, constraints []solvers.Constraint, vars []solvers.Variable) (display.Figure, error) {
	if len(vars) != 1 && len(vars) != 2 {
		return display.Figure{}, fmt.Errorf("only constraints in one or two variables can be plotted, and these have %d", len(vars))
	}
	if err := checkBounded(vars); err != nil {
		return display.Figure{}, err
	}
	p := &solvers.Problem{Goal: solvers.Satisfy, Vars: vars, Constraints: constraints}
	if p.Quantified() {
		return display.Figure{}, errors.New("a constraint with sos or forall cannot be plotted")
	}
	l := newLandscape(ctx, p)
	x := inDomain(span{vars[0].Lo, vars[0].Hi}, vars[0])
	if len(vars) == 1 {
		panel := l.curvePanel(x, nil)
		if len(l.equations) == 0 { // there is no residual to show
			panel.Y = display.Axis{Names: []string{""}, Min: -1, Max: 1}
		}
		return figure(panel), ctx.Err()
	}
	panel := l.contourPanel(x, inDomain(span{vars[1].Lo, vars[1].Hi}, vars[1]))
	for i, layer := range panel.Layers {
		if set, ok := layer.(display.Region); ok {
			if set.Color = 0; len(constraints) == 1 {
				set.Label = constraints[0].Cite()
			}
			panel.Layers[i] = set
		}
	}
	return figure(panel), ctx.Err()
}

func checkBounded(vars []solvers.Variable) error {
	for _, v := range vars {
		if !finite(v.Lo) || !finite(v.Hi) || v.Lo >= v.Hi {
			return fmt.Errorf("a plot needs a bounded range for %v; declare one, as in var %[1]v in [-1, 1]", v.Symbol)
		}
	}
	return nil
}

func checkPlottable(es []*expr.Expr, vars []solvers.Variable) error {
	const mostContours = 9
	switch {
	case len(es) == 0:
		return errors.New("there is nothing to plot")
	case len(vars) != 1 && len(vars) != 2:
		return fmt.Errorf("only an expression in one or two variables can be plotted, and this one has %d", len(vars))
	case len(es) > maxSeries, len(vars) == 2 && len(es) > mostContours:
		return fmt.Errorf("%d expressions are past the limit for one plot: %d in one variable, %d in two", len(es), maxSeries, mostContours)
	}
	if err := checkBounded(vars); err != nil {
		return err
	}
	for _, symbol := range expr.Vars(es...) {
		if !slices.ContainsFunc(vars, func(v solvers.Variable) bool { return v.Symbol == symbol }) {
			return fmt.Errorf("no range is given for %v", symbol)
		}
	}
	return nil
}

// legendLabel drops the label of a lone series, which the axis names.
func legendLabel(label string, series int) string {
	if series == 1 {
		return ""
	}
	return label
}

// seriesMarker tells the i-th series apart where colour is not to be had.
func seriesMarker(i int) display.Marker {
	markers := []display.Marker{display.Dot, display.Square, display.Triangle, display.Diamond, display.Ring, display.Cross}
	return markers[i%len(markers)]
}

// seriesLine returns the i-th of several lines. Dashes take over when the colours run out.
func seriesLine(i int, label string, x, y []float64) display.Line {
	line := display.Line{Label: label, Color: display.Palette(i), X: x, Y: y, Dashed: i/display.PaletteSize%2 == 1}
	if markerFor(len(x)) != 0 {
		line.Marker = seriesMarker(i)
	}
	return line
}

// colored returns the line in a colour. Zero leaves the choice until it is drawn, when it may have joined others.
func colored(l display.Line, color display.Color) display.Line {
	l.Color = color
	return l
}

// PlotVectors joins the points (x[i], y[i]) in order. A nil x counts from 1.
func PlotVectors(x, y []float64) (display.Figure, error) {
	panel := display.Panel{X: display.Axis{Label: "x"}, Y: display.Axis{Label: "y"}}
	if x == nil {
		x, panel.X, panel.Y.Label = ordinals(len(y)), countAxis("index"), "value"
	}
	if len(x) != len(y) {
		return display.Figure{}, fmt.Errorf("the vectors differ in length: x has %d entries and y has %d", len(x), len(y))
	}
	panel.Layers = []display.Layer{colored(seriesLine(0, "", x, y), 0)}
	return figure(panel), nil
}

// increasing reports whether each value is greater than the one before.
func increasing(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !(values[i] > values[i-1]) {
			return false
		}
	}
	return true
}

func wholeNumbers(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) })
}
