package views

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/roots"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// RootsCard returns the summary of the roots of a system, with the real ones as its points.
func RootsCard(r *roots.Result) display.Card {
	card := Card(&r.Result)
	reals, multiple := 0, 0
	for _, root := range r.Roots {
		if root.Real {
			reals++
		}
		if root.Multiplicity > 1 {
			multiple++
		}
	}
	card.Subtitle = counted(len(r.Roots), "isolated solution") + ", " + strconv.Itoa(reals) + " real"
	if multiple > 0 {
		card.Subtitle += ", " + strconv.Itoa(multiple) + " multiple"
	}
	if r.Method == string(roots.Bisection) {
		card.Subtitle = counted(len(r.Points), "real solution") + " within the bounds"
		card.Facts = append(card.Facts, display.Fact{Name: "boxes", Value: strconv.Itoa(r.Iterations)})
	}
	if len(r.Boxes) > 0 {
		card.Tables = append(card.Tables, boxTable(r.Problem, r.Boxes))
	}
	if r.Status != solvers.Solved {
		card.Subtitle += "; there may be others"
	}
	if r.Paths > 0 || r.StartSystem != "" {
		start := cmp.Or(string(r.StartSystem), "from earlier roots")
		card.Facts = append(card.Facts, display.Fact{Name: "paths", Value: strconv.Itoa(r.Paths) + " (" + start + ")"})
	}
	return card
}

// boxTable has a row for each undecided box, with the ranges of the first variables.
func boxTable(p *solvers.Problem, boxes []roots.Box) display.Table {
	const digits = 9
	columns := []display.Column{cardColumn("undecided", len(boxes), func(k int) string { return strconv.Itoa(k + 1) })}
	for j, v := range p.Vars[:min(len(p.Vars), cardColumns)] {
		columns = append(columns, cardColumn(v.Symbol.Name(), len(boxes), func(k int) string {
			return "[" + display.Rounded(boxes[k].Lo[j], digits) + ", " + display.Rounded(boxes[k].Hi[j], digits) + "]"
		}))
	}
	return display.Table{Columns: columns}
}

// realPictures returns those of a search by bisection, with its undecided boxes marked on the region.
func realPictures(r *roots.Result) []Picture {
	proved := r.Result
	proved.Status = solvers.Solved // each of the points is, even if others may be missing
	pictures := branchPictures(&proved)
	if hasRegion(&r.Result) {
		pictures = slices.Insert(pictures, 0, Picture{"region", func(ctx context.Context) (display.Figure, error) {
			panel, err := regionPanel(ctx, &proved)
			marks := display.Points{Label: "undecided", Color: display.Black, Marker: display.Ring, Size: 11}
			boxes := display.Boxes{Color: display.Orange}
			for _, b := range r.Boxes {
				box := display.Box{X0: b.Lo[0], X1: b.Hi[0], Y0: math.Inf(-1), Y1: math.Inf(1)}
				y := 0.0
				if len(b.Lo) == 2 {
					box.Y0, box.Y1, y = b.Lo[1], b.Hi[1], b.Lo[1]/2+b.Hi[1]/2
				}
				boxes.Boxes, marks.X, marks.Y = append(boxes.Boxes, box), append(marks.X, box.X0/2+box.X1/2), append(marks.Y, y)
			}
			if len(r.Boxes) > 0 {
				panel.Layers = append(panel.Layers, boxes, marks)
			}
			return figure(panel), err
		}})
	}
	if len(r.Points) > 0 {
		pictures = append(pictures, Picture{"roots", ready(func() display.Figure { return figure(pointsPanel(&r.Result)) })})
	}
	return pictures
}

// pointsPanel draws each point as a line through its coordinates.
func pointsPanel(r *solvers.Result) display.Panel {
	panel := display.Panel{X: display.Axis{Label: "variable", Names: variableNames(r)}, Y: display.Axis{Label: "value"}}
	for k, x := range r.Points[:min(len(r.Points), mostMarked)] {
		panel.Layers = append(panel.Layers, display.Line{Color: display.Palette(k), X: ordinals(len(x)), Y: x, Marker: display.Dot})
	}
	return panel
}

// RootsPictures returns the paths in the complex plane of each of the first
// variables, the roots alone, and for two variables the real plane.
func RootsPictures(r *roots.Result) []Picture {
	if r.Method == string(roots.Bisection) {
		return realPictures(r)
	}
	draw := func(paths bool) func(context.Context) (display.Figure, error) {
		return func(context.Context) (display.Figure, error) {
			const mostPanels = 4
			var figure display.Figure
			for j := range min(len(r.Problem.Vars), mostPanels) {
				figure.Panels = append(figure.Panels, complexPlane(r, j, paths))
			}
			return figure, nil
		}
	}
	var pictures []Picture
	if len(r.Path.Rows) > 0 {
		pictures = append(pictures, Picture{Kind: "paths", Draw: draw(true)})
	}
	if len(r.Roots) > 0 {
		pictures = append(pictures, Picture{Kind: "roots", Draw: draw(false)})
	}
	plain := r.Result
	plain.Path = solvers.Series{}
	return append(pictures, slices.DeleteFunc(Pictures(&plain), func(p Picture) bool { return p.Kind != "region" })...)
}

// complexPlane shows variable j. The roots and the starts set the frame, out of
// which a divergent path runs.
func complexPlane(r *roots.Result, j int, paths bool) display.Panel {
	const pathWidth, margin = 1.2, 0.2
	name := r.Problem.Vars[j].Symbol.Name()
	panel := display.Panel{X: display.Axis{Label: "Re " + name}, Y: display.Axis{Label: "Im " + name}, Equal: true}
	starts := display.Points{Label: "start", Color: display.Grey, Marker: display.Ring, Size: 5}
	if paths {
		panel.Color = display.Axis{Label: "t", Min: 0, Max: 1}
		trails, points := display.Line{Width: pathWidth}, series.RootPaths.Read(&r.Result)
		for i, p := range points {
			re, im := p.Parts[2*j], p.Parts[2*j+1]
			if i == 0 || p.Path != points[i-1].Path {
				trails.X, trails.Y, trails.Along = append(trails.X, math.NaN()), append(trails.Y, math.NaN()), append(trails.Along, 0)
				starts.X, starts.Y = append(starts.X, re), append(starts.Y, im)
			}
			trails.X, trails.Y, trails.Along = append(trails.X, re), append(trails.Y, im), append(trails.Along, p.T)
		}
		panel.Layers = []display.Layer{trails, starts}
	}
	others := display.Points{Label: "complex root", Color: display.Black, Size: 5}
	reals := display.Points{Label: "real root", Color: display.Red, Marker: display.Diamond, Size: 8}
	for _, root := range r.Roots {
		marks := &others
		if root.Real {
			marks = &reals
		}
		marks.X, marks.Y = append(marks.X, real(root.X[j])), append(marks.Y, imag(root.X[j]))
	}
	for _, marks := range []display.Points{others, reals} {
		if len(marks.X) > 0 {
			panel.Layers = append(panel.Layers, marks)
		}
	}
	frameSquare(&panel, slices.Concat(starts.X, others.X, reals.X), slices.Concat(starts.Y, others.Y, reals.Y), margin)
	if paths {
		panel = captioned(traced(panel, func(l display.Line) []float64 { return l.Along }), func(t float64) string {
			return "t = " + strconv.FormatFloat(t, 'f', 2, 64)
		})
	}
	return panel
}

// frameSquare gives a panel the square range that holds the points, with a margin.
func frameSquare(panel *display.Panel, x, y []float64, margin float64) {
	if len(x) == 0 {
		return
	}
	half := (0.5 + margin) * max(slices.Max(x)-slices.Min(x), slices.Max(y)-slices.Min(y))
	midX, midY := (slices.Max(x)+slices.Min(x))/2, (slices.Max(y)+slices.Min(y))/2
	panel.X.Min, panel.X.Max, panel.Y.Min, panel.Y.Max = midX-half, midX+half, midY-half, midY+half
}
