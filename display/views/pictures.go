// Package views says how Nadir's results, expressions, problems, graphs and
// games are shown, as the cards, formulas and figures of package display.
package views

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// A Picture is one way to draw a result. Nothing is computed before Draw.
type Picture struct {
	Kind string
	Draw func(ctx context.Context) (display.Figure, error)
}

// Pictures returns the pictures of r, the one that explains it best first.
func Pictures(r *solvers.Result) []Picture {
	return slices.Concat(
		curvePictures(r), quantifiedPictures(r), sphaPictures(r), homotopyPictures(r), momentPictures(r),
		dcPictures(r), hypercomplexPictures(r), branchPictures(r),
		lpPictures(r), sdpPictures(r), generalPictures(r),
	)
}

// generalPictures returns those that every method has. The ones that would
// show next to nothing come last.
func generalPictures(r *solvers.Result) []Picture {
	var telling, dull []Picture
	add := func(kind string, tells bool, draw func(context.Context) (display.Figure, error)) {
		if tells {
			telling = append(telling, Picture{kind, draw})
		} else {
			dull = append(dull, Picture{kind, draw})
		}
	}
	if hasRegion(r) {
		add("region", true, func(ctx context.Context) (display.Figure, error) {
			panel, err := regionPanel(ctx, r)
			return figure(panel), err
		})
	}
	add("bounds", len(r.Trace.Rows) > 2, ready(func() display.Figure { return boundsFigure(r) }))
	add("path", len(pathOf(r).Rows) > 2, ready(func() display.Figure { return pathFigure(r) }))
	if len(r.X) > 0 {
		add("point", true, ready(func() display.Figure { return figure(pointPanel(r)) }))
	}
	if hasRegion(r) && len(r.Problem.Vars) == 2 && r.Problem.Objective != nil && r.Goal != solvers.Satisfy {
		add("surface", false, func(ctx context.Context) (display.Figure, error) {
			panel, err := regionPanel(ctx, r)
			return figure(inRelief(panel)), err
		})
	}
	return append(telling, dull...)
}

// ready adapts a drawing that is quick and cannot fail.
func ready(draw func() display.Figure) func(context.Context) (display.Figure, error) {
	return func(context.Context) (display.Figure, error) { return draw(), nil }
}

func figure(panels ...display.Panel) display.Figure { return display.Figure{Panels: panels} }

// Plot draws the picture of the given kind, or the first if kind is empty.
func Plot(ctx context.Context, pictures []Picture, kind string) (display.Figure, error) {
	if len(pictures) == 0 {
		return display.Figure{}, errors.New("this result has no picture")
	}
	var kinds []string
	for _, p := range pictures {
		if kind == "" || p.Kind == kind {
			return p.Draw(ctx)
		}
		if !slices.Contains(kinds, p.Kind) {
			kinds = append(kinds, p.Kind)
		}
	}
	why := ""
	switch kind {
	case "region":
		why = " (it needs a problem in one or two variables)"
	case "surface":
		why = " (it needs an objective in two variables)"
	}
	return display.Figure{}, fmt.Errorf("this result has no picture %.40q%s; it has %s", kind, why, quoted(kinds))
}

// quoted lists the first few names for a message.
func quoted(names []string) string {
	const most = 12
	var list []string
	for _, name := range names[:min(len(names), most)] {
		list = append(list, fmt.Sprintf("%.40q", name))
	}
	if len(names) > most {
		list = append(list, "…")
	}
	return strings.Join(list, ", ")
}

// counted writes a number of things, as in "1 point" and "2 points".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// each returns one number from each row of a series.
func each[R any](rows []R, field func(R) float64) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = field(row)
	}
	return values
}

// countAxis returns an axis of whole numbers.
func countAxis(label string) display.Axis { return display.Axis{Label: label, Integer: true} }

// ordinals returns 1, 2, ..., n.
func ordinals(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	return values
}
