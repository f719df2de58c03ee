package views

import (
	"math"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/roots"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// DiagramCard returns the summary of the curves of a system, with a table of their folds and crossings.
func DiagramCard(d *roots.Diagram) display.Card {
	card := Card(&d.Result)
	card.Subtitle = counted(d.Curves, "curve") + ", " + counted(len(d.Folds), "fold") + ", " + counted(len(d.Crossings), "crossing")
	if d.Status != solvers.Solved {
		card.Subtitle += "; there may be others"
	}
	card.Facts = append(card.Facts, display.Fact{Name: "points", Value: strconv.Itoa(len(d.Path.Rows))})
	marks := series.CurveMarks.Read(&d.Result)
	if len(marks) == 0 {
		return card
	}
	const digits = 7
	columns := []display.Column{cardColumn("kind", len(marks), func(k int) string { return markName(marks[k]) })}
	for _, j := range append([]int{d.Parameter}, unknownsOf(&d.Result, d.Parameter, cardColumns-1)...) {
		cell := func(k int) string { return display.Rounded(marks[k].X[j], digits) }
		columns = append(columns, cardColumn(d.Problem.Vars[j].Symbol.Name(), len(marks), cell))
	}
	card.Tables = []display.Table{{Columns: columns}}
	return card
}

func markName(mark series.CurveMark) string {
	if mark.Crossing {
		return "crossing"
	}
	return "fold"
}

// unknownsOf returns the places of the first variables other than the parameter.
func unknownsOf(r *solvers.Result, parameter, most int) []int {
	var places []int
	for j := range r.Problem.Vars {
		if j != parameter && len(places) < most {
			places = append(places, j)
		}
	}
	return places
}

// curvePictures returns the bifurcation diagram, with a panel for each of the first unknowns.
func curvePictures(r *solvers.Result) []Picture {
	const mostPanels = 4
	place := series.CurveParameter.Read(r)
	if len(place) == 0 || r.Problem == nil {
		return nil
	}
	parameter := place[0].Variable - 1
	draw := func(kind string, lines func(r *solvers.Result, x, y int) []display.Layer) Picture {
		return Picture{kind, ready(func() (f display.Figure) {
			for _, j := range unknownsOf(r, parameter, mostPanels) {
				v := r.Problem.Vars[parameter]
				f.Panels = append(f.Panels, traced(display.Panel{
					X: display.Axis{Label: v.Symbol.Name(), Min: v.Lo, Max: v.Hi}, Y: display.Axis{Label: r.Problem.Vars[j].Symbol.Name()},
					Layers: append(lines(r, parameter, j), curveMarks(r, parameter, j)...),
				}, evenly))
			}
			return f
		})}
	}
	return []Picture{draw("diagram", linesByCurve), draw("stability", linesByStability)}
}

// linesByCurve gives each curve a colour, and while the colours last, a label.
func linesByCurve(r *solvers.Result, x, y int) []display.Layer {
	var lines []display.Line
	for _, point := range series.CurvePath.Read(r) {
		if point.Curve > len(lines) {
			lines = append(lines, display.Line{Color: display.Palette(len(lines))})
		}
		line := &lines[len(lines)-1]
		line.X, line.Y = append(line.X, point.X[x]), append(line.Y, point.X[y])
	}
	var layers []display.Layer
	for k, line := range lines {
		if len(lines) > 1 && len(lines) <= display.PaletteSize {
			line.Label = "curve " + strconv.Itoa(k+1)
		}
		layers = append(layers, line)
	}
	return layers
}

// linesByStability draws the steps between stable points solid, and the others dashed.
func linesByStability(r *solvers.Result, x, y int) []display.Layer {
	lines := [2]display.Line{{Label: "stable", Color: display.Blue}, {Label: "unstable", Color: display.Orange, Dashed: true}}
	path, stability, last := series.CurvePath.Read(r), series.CurveStability.Read(r), -1
	for k := 1; k < min(len(path), len(stability)); k++ {
		kind := min(1, stability[k-1].Unstable+stability[k].Unstable)
		if path[k].Curve != path[k-1].Curve {
			last = -1
			continue
		}
		line := &lines[kind]
		if kind != last {
			line.X, line.Y = append(line.X, math.NaN(), path[k-1].X[x]), append(line.Y, math.NaN(), path[k-1].X[y])
		}
		line.X, line.Y, last = append(line.X, path[k].X[x]), append(line.Y, path[k].X[y]), kind
	}
	var layers []display.Layer
	for _, line := range lines {
		if line.X != nil {
			layers = append(layers, line)
		}
	}
	return layers
}

func curveMarks(r *solvers.Result, x, y int) []display.Layer {
	var layers []display.Layer
	for _, points := range []display.Points{
		{Label: "fold", Color: display.Red, Marker: display.Dot, Size: 8},
		{Label: "crossing", Color: display.Black, Marker: display.Square, Size: 7},
	} {
		for _, mark := range series.CurveMarks.Read(r) {
			if markName(mark) == points.Label {
				points.X, points.Y = append(points.X, mark.X[x]), append(points.Y, mark.X[y])
			}
		}
		if points.X != nil {
			layers = append(layers, points)
		}
	}
	return layers
}
