package display

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Arrange returns one figure with the panels of the others, in rows. A short row is left empty at its end.
func Arrange(rows [][]Figure) Figure {
	var whole Figure
	panels := make([][]Panel, len(rows))
	for i, row := range rows {
		for _, f := range row {
			panels[i] = append(panels[i], f.titledPanels()...)
		}
		whole.Columns = max(whole.Columns, len(panels[i]))
	}
	for _, row := range panels {
		whole.Panels = slices.Concat(whole.Panels, row, slices.Repeat([]Panel{{Bare: true}}, whole.Columns-len(row)))
	}
	// The name that the user gave to the axis at the foot of a column serves for those above it that have none.
	for i, below := range slices.Backward(whole.Panels[min(whole.Columns, len(whole.Panels)):]) {
		if above := &whole.Panels[i].X; below.X.chosenLabel && !above.chosenLabel && saysLittle(above.Label) {
			above.Label, above.chosenLabel = "", true
		}
	}
	return whole
}

// titledPanels returns the panels, with the figure's title on the first.
func (f Figure) titledPanels() []Panel {
	panels := slices.DeleteFunc(slices.Clone(f.Panels), Panel.vacant)
	if len(panels) > 0 {
		panels[0].Title = cmp.Or(f.Title, panels[0].Title)
	}
	return panels
}

// vacant reports whether the panel only holds a place in the grid.
func (p Panel) vacant() bool { return p.Bare && len(p.Layers) == 0 && p.Title == "" }

// Overlay returns f with g drawn over it, on common axes and with one legend. Either they
// have equally many panels, or one has a single panel, which goes with each of the other's.
func (f Figure) Overlay(g Figure) (Figure, error) {
	m, n := len(f.Panels), len(g.Panels)
	if m != n && min(m, n) != 1 {
		return f, fmt.Errorf("a figure of %d panels cannot be laid over one of %d", n, m)
	}
	sum := Figure{
		Title: cmp.Or(f.Title, g.Title), Columns: cmp.Or(f.Columns, g.Columns),
		Width: cmp.Or(f.Width, g.Width), Height: cmp.Or(f.Height, g.Height),
	}
	for i := range max(m, n) {
		p, err := overlay(f.Panels[i%m], g.Panels[i%n])
		if err != nil {
			return f, err
		}
		sum.Panels = append(sum.Panels, p)
	}
	return sum, nil
}

func overlay(p, q Panel) (Panel, error) {
	switch {
	case p.vacant() || q.vacant():
		return Panel{Bare: true}, nil
	case len(p.Y.Names) > 0 && len(q.Y.Names) > 0 && !slices.Equal(p.Y.Names, q.Y.Names):
		return p, errors.New("the two figures have different names on their vertical axes")
	}
	if p.Y.Label != q.Y.Label {
		p, q = p.namedInLegend(), q.namedInLegend()
	}
	if len(p.X.Names) > 0 && len(q.X.Names) > 0 {
		p.X.Names, q.Layers = shareNames(p.X.Names, q)
	}
	a, b := p.extent(), q.extent()
	sum := Panel{
		Title: cmp.Or(p.Title, q.Title), Equal: p.Equal || q.Equal, Bare: p.Bare || q.Bare,
		X: p.X.joined(q.X, a.x, b.x), Y: p.Y.joined(q.Y, a.y, b.y), Color: p.Color.joined(q.Color, a.shade, b.shade),
		Layers: stack(p.Layers, q.Layers),
	}
	if len(sum.X.Names) > 0 {
		sum.Layers = sideBySide(sum.Layers, math.Round, 1)
	}
	if p.Scene != nil || q.Scene != nil {
		sum.Scene = func(t float64) Scene {
			under, over := p.at(t), q.at(t)
			return Scene{stack(under.Layers, over.Layers), cmp.Or(under.Caption, over.Caption)}
		}
	}
	return sum, nil
}

// anyValue labels an axis on which different things are shown.
const anyValue = "value"

// saysLittle reports whether a label is one that a plot gives to an axis of which it knows nothing.
func saysLittle(label string) bool {
	return slices.Contains([]string{"", "x", "y", "index", anyValue}, label)
}

// namedInLegend moves the name of a lone curve from the axis, which others are to share, to the legend.
func (p Panel) namedInLegend() Panel {
	if len(p.Layers) != 1 || p.Y.chosenLabel || saysLittle(p.Y.Label) || p.Scene != nil {
		return p
	}
	if line, ok := p.Layers[0].(Line); ok {
		line.Label = cmp.Or(line.Label, p.Y.Label)
		p.Layers, p.Y.Label = []Layer{line}, anyValue
	}
	return p
}

// joined returns an axis for the data of both. What the user chose prevails, and of two choices the later.
func (a Axis) joined(b Axis, dataA, dataB reach) Axis {
	sum := a
	if b.chosenLabel || !a.chosenLabel && saysLittle(a.Label) && (a.Label == "" || !saysLittle(b.Label)) {
		sum.Label, sum.chosenLabel = b.Label, b.chosenLabel
	}
	sum.Log, sum.Integer, sum.Reversed = a.Log || b.Log, a.Integer && b.Integer, a.Reversed || b.Reversed
	if len(a.Names) == 0 {
		sum.Names = b.Names
	}
	switch {
	case b.chosenLimits:
		sum.Min, sum.Max, sum.chosenLimits = b.Min, b.Max, true
	case a.chosenLimits:
	case a.limited() && b.limited():
		sum.Min, sum.Max = min(a.Min, b.Min), max(a.Max, b.Max)
	case a.limited():
		sum.Min, sum.Max = a.stretched(dataB)
	case b.limited():
		sum.Min, sum.Max = b.stretched(dataA)
	}
	return sum
}

func (a Axis) limited() bool { return a.Min < a.Max }

// stretched returns the axis's limits, moved out as far as it takes to show further data.
func (a Axis) stretched(data reach) (lo, hi float64) {
	lo, hi = min(a.Min, data.min), max(a.Max, data.max)
	room := axisRoom * (hi/2 - lo/2)
	if a.Log || data.tight {
		room = 0
	}
	if lo < a.Min {
		lo -= room
	}
	if hi > a.Max {
		hi += room
	}
	return lo, hi
}

// stack puts one set of layers over another, but keeps those that paint the whole panel at the bottom.
// Of two sets of shaded contours the second becomes lines, and a backdrop that both have is drawn once.
func stack(under, over []Layer) []Layer {
	layers := slices.Clone(under)
	shaded := slices.ContainsFunc(under, isBackdrop)
	for _, layer := range over {
		if slices.ContainsFunc(under, func(l Layer) bool { return sameField(l, layer) }) {
			continue
		}
		if contours, ok := layer.(Contours); ok && shaded {
			contours.Lines = true
			layer = contours
		}
		if isBackdrop(layer) {
			layers = slices.Insert(layers, 0, layer)
		} else {
			layers = append(layers, layer)
		}
	}
	return layers
}

func isBackdrop(layer Layer) bool {
	switch layer := layer.(type) {
	case Contours:
		return !layer.Lines
	case Heat, Surface:
		return true
	}
	return false
}

// sameField reports whether two layers show one function of two variables in one way.
func sameField(a, b Layer) bool {
	switch a := a.(type) {
	case Contours:
		b, ok := b.(Contours)
		return ok && a.Lines == b.Lines && slices.Equal(a.Levels, b.Levels) && a.equal(b.Grid)
	case Region:
		b, ok := b.(Region)
		return ok && a.Label == b.Label && a.Outside == b.Outside && a.equal(b.Grid)
	case Surface:
		b, ok := b.(Surface)
		return ok && a.equal(b.Grid)
	}
	return false
}

// shareNames returns names with those that q adds, and q's layers moved to their places among them.
func shareNames(names []string, q Panel) ([]string, []Layer) {
	names, places := slices.Clone(names), map[string]int{}
	for i, name := range names {
		places[name] = i
	}
	for _, name := range q.X.Names {
		if _, ok := places[name]; !ok {
			places[name], names = len(names), append(names, name)
		}
	}
	moved := func(x []float64) []float64 {
		x = slices.Clone(x)
		for i, v := range x {
			if k := math.Round(v); 1 <= k && k <= float64(len(q.X.Names)) {
				x[i] += float64(places[q.X.Names[int(k)-1]]+1) - k
			}
		}
		return x
	}
	layers := slices.Clone(q.Layers)
	for i, layer := range layers {
		switch l := layer.(type) {
		case Line:
			l.X = moved(l.X)
			layers[i] = l
		case Points:
			l.X = moved(l.X)
			layers[i] = l
		case Bars:
			l.X = moved(l.X)
			layers[i] = l
		case Labels:
			l.X = moved(l.X)
			layers[i] = l
		}
	}
	return names, layers
}

// sideBySide narrows and moves the sets of bars among the layers, so that none hides another.
// middle gives the middle of a bar's group, and the groups are pitch apart.
func sideBySide(layers []Layer, middle func(x float64) float64, pitch float64) []Layer {
	var places []int
	for i, layer := range layers {
		if _, ok := layer.(Bars); ok {
			places = append(places, i)
		}
	}
	layers, n := slices.Clone(layers), float64(len(places))
	for k, i := range places {
		bars := layers[i].(Bars)
		bars.X, bars.Width = slices.Clone(bars.X), barShare*pitch/n
		for j, x := range bars.X {
			bars.X[j] = middle(x) + bars.Width*(float64(k)-(n-1)/2)
		}
		layers[i] = bars
	}
	return layers
}

// Narrow returns the figure as it suits a phone: its panels stand above one another, and its text keeps its size.
func (f Figure) Narrow() Figure {
	f.Panels = slices.DeleteFunc(slices.Clone(f.Panels), Panel.vacant)
	height := 0
	for _, p := range f.Panels {
		rows := min(len(p.Y.Names), mostNamedRows) * int(lineHeight)
		if height = max(height, narrowHeight, narrowHeight/2+rows); p.Equal && !p.Bare {
			height = max(height, narrowWidth)
		}
	}
	f.Columns, f.Width, f.Height = 1, narrowWidth, min(height*len(f.Panels), maxFigureSize)
	return f
}
