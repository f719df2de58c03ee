package views

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/maxcut"
)

// CutCard returns the card of a cut, with its two sides.
func CutCard(r *maxcut.Result) display.Card {
	card := Card(&r.Result)
	crossing := 0
	for _, e := range r.Graph.Edges {
		if r.Side[e.From] != r.Side[e.To] {
			crossing++
		}
	}
	card.Facts = append(card.Facts,
		display.Fact{Name: "edges cut", Value: fmt.Sprintf("%d of %d", crossing, len(r.Graph.Edges))},
		display.Fact{Name: "side +1", Value: listSide(r.Side, 1)},
		display.Fact{Name: "side -1", Value: listSide(r.Side, -1)},
	)
	return card
}

// listSide names the first vertices on one side.
func listSide(sides []int8, side int8) string {
	const mostListed = 12
	text, count := "", 0
	for v, s := range sides {
		if s == side {
			if count++; count <= mostListed {
				text += " " + strconv.Itoa(v+1)
			}
		}
	}
	switch {
	case count == 0:
		return "no vertex"
	case count > mostListed:
		text += fmt.Sprintf(" … (%d vertices)", count)
	}
	return text[1:]
}

// CutPictures returns the pictures of a cut.
func CutPictures(r *maxcut.Result) []Picture {
	pictures := []Picture{{"cut", ready(func() display.Figure { return figure(cutPanel(r.Graph, r.Side)) })}}
	return append(pictures, Pictures(&r.Result)...)
}

// cutPanel draws the graph with its vertices marked by side, and the edges of the cut in colour.
func cutPanel(g *solvers.Graph, side []int8) display.Panel {
	const mostLabels, crowd, mostEdges, mostVertices = 40, 300, 3000, 4000
	x, y := cutLayout(g, side)
	cut, uncut := display.Segments{Label: "cut", Color: display.Green}, display.Segments{Label: "not cut", Color: display.Grey, Dashed: true}
	points := [2]display.Points{{Label: "side +1", Color: display.Blue}, {Label: "side -1", Color: display.Orange, Marker: display.Square}}
	if len(g.Edges) > crowd {
		cut.Width, uncut.Width, uncut.Dashed = 0.3, 0.3, false
	}
	panel, stride := display.Panel{Equal: true, Bare: true}, len(g.Edges)/mostEdges+1
	if stride > 1 {
		panel.Title = fmt.Sprintf("One edge in %d", stride)
	}
	for k := 0; k < len(g.Edges); k += stride {
		e, edges := g.Edges[k], &uncut
		if side[e.From] != side[e.To] {
			edges = &cut
		}
		edges.Segments = append(edges.Segments, display.Segment{X0: x[e.From], Y0: y[e.From], X1: x[e.To], Y1: y[e.To]})
	}
	for v := 0; v < len(side); v += len(side)/mostVertices + 1 {
		p := &points[(1-side[v])/2]
		if p.X, p.Y = append(p.X, x[v]), append(p.Y, y[v]); len(side) > crowd {
			p.Size = 3
		}
	}
	if g.Vertices <= mostLabels {
		points[0].Size, points[1].Size = 9, 9
	}
	panel.Layers = []display.Layer{cut, uncut, points[0], points[1]}
	if g.Vertices <= mostLabels {
		labels := display.Labels{X: x, Y: y}
		for v := range g.Vertices {
			labels.Text = append(labels.Text, strconv.Itoa(v+1))
		}
		panel.Layers = append(panel.Layers, labels)
	}
	return panel
}

// cutLayout is the graph's own layout where its edges can be told apart. Otherwise
// each side fills a disc of its own, like the seeds of a sunflower.
func cutLayout(g *solvers.Graph, side []int8) (x, y []float64) {
	const legible, apart = 300, 1.5
	if len(g.Edges) <= legible && g.Vertices <= legible {
		return graphLayout(g)
	}
	goldenAngle := math.Pi * (3 - math.Sqrt(5))
	x, y = make([]float64, len(side)), make([]float64, len(side))
	var placed [2]float64
	for v, s := range side {
		k := &placed[(1-s)/2]
		*k++
		radius := math.Sqrt(2 * *k / float64(len(side)))
		x[v], y[v] = radius*math.Cos(goldenAngle**k)-apart*float64(s), radius*math.Sin(goldenAngle**k)
	}
	return x, y
}

// maxcutPictures draws the variables of a hypercomplex relaxation.
func maxcutPictures(r *solvers.Result) []Picture {
	plane := r.Series["plane"]
	if len(plane.Rows) == 0 {
		return nil
	}
	circle := Picture{"circle", ready(func() display.Figure { return figure(circlePanel(plane)) })}
	if r.Problem == nil || r.Path.Column("objective") == nil {
		return []Picture{circle}
	}
	const few = 4
	tunnel := Picture{"tunnel", ready(func() display.Figure { return figure(tunnelPanel(r, few), descentPanel(r)) })}
	if len(r.Problem.Vars) <= few {
		return []Picture{tunnel, circle}
	}
	return []Picture{circle, tunnel}
}

func argandPanel(title string) display.Panel {
	return display.Panel{Title: title, Equal: true, X: display.Axis{Label: "real part"}, Y: display.Axis{Label: "imaginary part"}}
}

// circlePanel draws the variables as they fall from the unit circle onto the real axis.
func circlePanel(plane solvers.Series) display.Panel {
	const corners = 120
	panel, ring := argandPanel(""), display.Line{Color: display.LightGrey}
	panel.Color = display.Axis{Label: "ε"}
	for k := range corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / corners)
		ring.X, ring.Y = append(ring.X, cos), append(ring.Y, sin)
	}
	panel.Layers = []display.Layer{ring}
	epsilon, variable, re, im := plane.Column("epsilon"), plane.Column("variable"), plane.Column("real"), plane.Column("imaginary")
	first := display.Points{Label: "first local minimum", Color: display.Black, Marker: display.Ring}
	last := display.Points{Label: "end", Color: display.Red, Marker: display.Star}
	for _, v := range slices.Compact(slices.Sorted(slices.Values(variable))) {
		var trail display.Line
		for k := range variable {
			if variable[k] == v {
				trail.X, trail.Y, trail.Along = append(trail.X, re[k]), append(trail.Y, im[k]), append(trail.Along, epsilon[k])
			}
		}
		end := len(trail.X) - 1
		first.X, first.Y = append(first.X, trail.X[0]), append(first.Y, trail.Y[0])
		last.X, last.Y = append(last.X, trail.X[end]), append(last.Y, trail.Y[end])
		panel.Layers = append(panel.Layers, trail)
	}
	panel.Layers = append(panel.Layers, first, last)
	return panel
}

// tunnelPanel draws the first variables' whole way through the complex plane.
func tunnelPanel(r *solvers.Result, most int) display.Panel {
	panel, start := argandPanel("The way through the complex plane"), display.Points{Label: "start", Color: display.Black, Marker: display.Ring}
	vars := r.Problem.Vars[:min(len(r.Problem.Vars), most)]
	for i, v := range vars {
		name := v.Symbol.Name()
		line := display.Line{Label: name, Color: display.Palette(i), X: r.Path.Column(name), Y: r.Path.Column("Im " + name)}
		start.X, start.Y = append(start.X, line.X[0]), append(start.Y, line.Y[0])
		panel.Layers = append(panel.Layers, line)
	}
	if panel.Layers = append(panel.Layers, start); r.X != nil {
		panel.Layers = append(panel.Layers, solutionMarks(r, r.X[:len(vars)], make([]float64, len(vars))))
	}
	return panel
}

func descentPanel(r *solvers.Result) display.Panel {
	return display.Panel{
		Title: "The objective along it", X: display.Axis{Label: "step", Integer: true}, Y: display.Axis{Label: "objective"},
		Layers: []display.Layer{display.Line{Color: display.Blue, X: r.Path.Column("step"), Y: r.Path.Column("objective")}},
	}
}
