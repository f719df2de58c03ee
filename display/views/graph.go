package views

import (
	"math"
	"math/cmplx"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// Graph returns the size of a graph and the range of its weights.
func Graph(g *solvers.Graph) display.Card {
	card := display.Card{Title: "graph", Facts: []display.Fact{
		{Name: "vertices", Value: strconv.Itoa(g.Vertices)},
		{Name: "edges", Value: strconv.Itoa(len(g.Edges))},
	}}
	if len(g.Edges) == 0 {
		return card
	}
	weights, total := emptySpan(), 0.0
	for _, e := range g.Edges {
		weights, total = weights.including(e.Weight), total+e.Weight
	}
	text := "all " + display.Rounded(weights.lo, 7)
	if weights.width() > 0 {
		text = display.Rounded(weights.lo, 7) + " to " + display.Rounded(weights.hi, 7)
	}
	sum := display.Fact{Name: "total weight", Value: display.Rounded(total, 7)}
	card.Facts = append(card.Facts, display.Fact{Name: "weights", Value: text}, sum)
	return card
}

// PlotGraph draws a graph, with its negative edges dashed.
func PlotGraph(g *solvers.Graph) (display.Figure, error) {
	if err := g.Validate(); err != nil {
		return display.Figure{}, err
	}
	const mostLabels, crowd = 40, 500
	x, y := graphLayout(g)
	positive := display.Segments{Color: display.Grey}
	negative := display.Segments{Color: display.Red, Dashed: len(g.Edges) <= crowd}
	if len(g.Edges) > crowd {
		positive.Color, positive.Width, negative.Width = display.LightGrey, faintEdge, faintEdge
	}
	for _, e := range g.Edges {
		edges := &positive
		if e.Weight < 0 {
			edges, positive.Label, negative.Label = &negative, "positive weight", "negative weight"
		}
		edges.Segments = append(edges.Segments, display.Segment{X0: x[e.From], Y0: y[e.From], X1: x[e.To], Y1: y[e.To]})
	}
	layers := []display.Layer{positive, negative, display.Points{Color: display.Blue, X: x, Y: y}}
	if g.Vertices <= mostLabels {
		labels := display.Labels{X: x, Y: y}
		for v := range g.Vertices {
			labels.Text = append(labels.Text, strconv.Itoa(v+1))
		}
		layers = append(layers, labels)
	}
	return figure(display.Panel{Equal: true, Bare: true, Layers: layers}), nil
}

// graphLayout places the vertices on a circle and, unless the graph is large,
// lets edges pull and vertices push from there (Fruchterman and Reingold).
func graphLayout(g *solvers.Graph) (x, y []float64) {
	const budget, mostRounds, fewestRounds = 40_000_000, 300, 30
	const firstStep = 0.2 // of the circle's radius; the steps cool linearly to 0
	n := g.Vertices
	at := make([]complex128, n)
	for v := range at {
		at[v] = cmplx.Rect(1, 2*math.Pi*float64(v)/float64(n))
	}
	if rounds := min(budget/(n*n/2+len(g.Edges)+1), mostRounds); rounds >= fewestRounds {
		for round := range rounds {
			relax(g, at, firstStep*(1-float64(round)/float64(rounds)))
		}
	}
	x, y = make([]float64, n), make([]float64, n)
	for v, z := range at {
		x[v], y[v] = real(z), imag(z)
	}
	return x, y
}

// relax moves each vertex along the force on it, by no more than step. A pull
// to the centre keeps the components of the graph together.
func relax(g *solvers.Graph, at []complex128, step float64) {
	const gravity, nearest = 1.0, 1e-9
	scaled := func(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }
	ideal := 1 / math.Sqrt(float64(len(at)))
	force := make([]complex128, len(at))
	for u := range at {
		force[u] -= scaled(at[u], gravity)
		for v := range u {
			d := at[u] - at[v]
			push := scaled(d, ideal*ideal/(real(d)*real(d)+imag(d)*imag(d)+nearest))
			force[u], force[v] = force[u]+push, force[v]-push
		}
	}
	for _, e := range g.Edges {
		d := at[e.From] - at[e.To]
		pull := scaled(d, cmplx.Abs(d)/ideal)
		force[e.From] -= pull
		force[e.To] += pull
	}
	for v, f := range force {
		at[v] += scaled(f, min(1, step/(cmplx.Abs(f)+nearest)))
	}
}
