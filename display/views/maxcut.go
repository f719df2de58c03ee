package views

import (
	"fmt"
	"math"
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
	cut := display.Segments{Label: "cut", Color: display.Green}
	uncut := display.Segments{Label: "not cut", Color: display.Grey, Dashed: true}
	points := [2]display.Points{
		{Label: "side +1", Color: display.Blue},
		{Label: "side -1", Color: display.Orange, Marker: display.Square},
	}
	if len(g.Edges) > crowd {
		cut.Width, uncut.Width, uncut.Dashed = thinEdge, thinEdge, false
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
