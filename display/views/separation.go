package views

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/separation"
)

// SeparationCard returns the summary of a separation, with its planes.
func SeparationCard(r *separation.Result) display.Card {
	card := Card(&r.Result)
	switch r.Status {
	case solvers.Infeasible:
		card.Subtitle = "proved: no polyhedron holds A and leaves out B"
		return card
	case solvers.Unknown:
		card.Subtitle = "these planes do not separate the sets"
	}
	card.Facts = slices.DeleteFunc(card.Facts, func(f display.Fact) bool { return f.Name == "residual" })
	card.Facts = slices.Insert(card.Facts, 0,
		display.Fact{Name: "planes", Value: strconv.Itoa(len(r.Offsets))},
		display.Fact{Name: "error", Value: display.Rounded(r.Value, 3)},
	)
	rows, n := min(len(r.Offsets), cardRows), len(r.Inside[0])
	column := func(name string, value func(p int) float64) display.Column {
		c := display.Column{Name: name}
		for p := range rows {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value(p), 'g', 6, 64), 64)
			c.Numbers = append(c.Numbers, rounded)
		}
		return c
	}
	var table display.Table
	for k := range min(n, cardColumns) {
		table.Columns = append(table.Columns, column(fmt.Sprintf("normal[%d]", k+1), func(p int) float64 { return r.Normals[p][k] }))
	}
	table.Columns = append(table.Columns, column("offset", func(p int) float64 { return r.Offsets[p] }))
	if card.Tables = []display.Table{table}; rows < len(r.Offsets) || n > cardColumns {
		card.Notes = append(card.Notes, display.Fact{Name: "shown", Value: "a part of the fields normals and offsets"})
	}
	return card
}

// SeparationPictures returns the pictures of a separation: the points and the polyhedron first.
func SeparationPictures(r *separation.Result) []Picture {
	draw := func() display.Figure {
		switch {
		case r.Status == solvers.Infeasible:
			return figure(witnessPanel(r))
		case len(r.Inside[0]) == 2:
			return figure(polygonPanel(r))
		}
		return figure(heightsPanel(r))
	}
	return append([]Picture{{"polyhedron", ready(draw)}}, Pictures(&r.Result)...)
}

// setsPanel draws both sets, and has axes that hold them with room to spare.
func setsPanel(r *separation.Result, place func([]float64) (x, y float64), xLabel, yLabel string) display.Panel {
	ax, ay := placeAll(r.Inside, place)
	bx, by := placeAll(r.Outside, place)
	axis := func(label string, values []float64) display.Axis {
		lo, hi := slices.Min(values), slices.Max(values)
		const share = 0.08
		room := share*hi - share*lo // hi - lo could overflow
		if room == 0 {
			room = max(1, math.Abs(lo)/10)
		}
		return display.Axis{Label: label, Min: lo - room, Max: hi + room}
	}
	return display.Panel{X: axis(xLabel, slices.Concat(ax, bx)), Y: axis(yLabel, slices.Concat(ay, by)), Layers: []display.Layer{
		display.Points{Label: "A", Color: display.Blue, X: ax, Y: ay},
		display.Points{Label: "B", Color: display.Orange, X: bx, Y: by, Marker: display.Triangle},
	}}
}

// coordinatesPanel draws both sets by their first two coordinates.
func coordinatesPanel(r *separation.Result) (display.Panel, func([]float64) (x, y float64)) {
	place, yLabel := func(x []float64) (float64, float64) { return x[0], x[1] }, "coordinate 2"
	if len(r.Inside[0]) == 1 {
		place, yLabel = func(x []float64) (float64, float64) { return x[0], 0 }, ""
	}
	panel := setsPanel(r, place, "coordinate 1", yLabel)
	panel.Equal = alike(span{panel.X.Min, panel.X.Max}, span{panel.Y.Min, panel.Y.Max})
	return panel, place
}

func polygonPanel(r *separation.Result) display.Panel {
	panel, _ := coordinatesPanel(r)
	return withPolygon(panel, r.Normals, r.Offsets)
}

// heightsPanel shows points of any dimension by their heights over the planes:
// across, the greatest over the first half of them; up, over the rest. The
// polyhedron is then exactly a quadrant. With one plane, up is the first coordinate.
func heightsPanel(r *separation.Result) display.Panel {
	count := len(r.Offsets)
	half := (count + 1) / 2
	height := func(x []float64, from, to int) float64 {
		top := math.Inf(-1)
		for p := from; p < to; p++ {
			top = max(top, floats.Dot(r.Normals[p], x)-r.Offsets[p])
		}
		return top
	}
	label := func(from, to int) string {
		if to == from+1 {
			return fmt.Sprintf("height over plane %d", to)
		}
		return fmt.Sprintf("greatest height over planes %d to %d", from+1, to)
	}
	if count == 1 {
		panel := setsPanel(r, func(x []float64) (float64, float64) { return height(x, 0, 1), x[0] }, label(0, 1), "coordinate 1")
		return withPolygon(panel, [][]float64{{1, 0}}, []float64{0})
	}
	place := func(x []float64) (float64, float64) { return height(x, 0, half), height(x, half, count) }
	return withPolygon(setsPanel(r, place, label(0, half), label(half, count)), [][]float64{{1, 0}, {0, 1}}, []float64{0, 0})
}

// withPolygon shades, under the panel's layers, the points with normals·x <= offsets.
func withPolygon(panel display.Panel, normals [][]float64, offsets []float64) display.Panel {
	w, h := panel.X.Max-panel.X.Min, panel.Y.Max-panel.Y.Min
	x0, x1, y0, y1 := panel.X.Min-2*w, panel.X.Max+2*w, panel.Y.Min-2*h, panel.Y.Max+2*h
	corners := [][]float64{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}
	for p, normal := range normals {
		corners = cutPolygon(corners, normal, offsets[p])
	}
	x, y := placeAll(corners, func(c []float64) (float64, float64) { return c[0], c[1] })
	panel.Layers = slices.Insert(panel.Layers, 0, display.Layer(display.Polygon{Label: "polyhedron", Color: display.Sky, X: x, Y: y}))
	return panel
}

// cutPolygon returns the part of a convex polygon in which normal·x <= offset.
func cutPolygon(corners [][]float64, normal []float64, offset float64) [][]float64 {
	var kept [][]float64
	for k, from := range corners {
		to := corners[(k+1)%len(corners)]
		a, b := floats.Dot(normal, from)-offset, floats.Dot(normal, to)-offset
		if a <= 0 {
			kept = append(kept, from)
		}
		if t := a / (a - b); (a <= 0) != (b <= 0) {
			kept = append(kept, []float64{from[0] + t*(to[0]-from[0]), from[1] + t*(to[1]-from[1])})
		}
	}
	return kept
}

// witnessPanel marks the point of B that is a mean of points of A, and joins it to them.
func witnessPanel(r *separation.Result) display.Panel {
	panel, place := coordinatesPanel(r)
	x, y := place(r.Outside[r.Witness])
	spokes := display.Segments{Label: "is a mean of", Color: display.Black}
	for _, i := range r.Support {
		x1, y1 := place(r.Inside[i])
		spokes.Segments = append(spokes.Segments, display.Segment{X0: x, Y0: y, X1: x1, Y1: y1})
	}
	label := fmt.Sprintf("row %d of B", r.Witness+1)
	star := display.Points{Label: label, Color: display.Red, X: []float64{x}, Y: []float64{y}, Marker: display.Star}
	panel.Layers = append(panel.Layers, star, spokes)
	return panel
}
