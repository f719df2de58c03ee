package display

import (
	"errors"
	"fmt"
	"slices"
)

// A Stroke is a way to draw a series of points.
type Stroke string

// The strokes.
const (
	AsLine   Stroke = "line"
	AsDashes Stroke = "dashed"
	AsPoints Stroke = "points"
	AsSteps  Stroke = "steps"
	AsBars   Stroke = "bars"
)

// A Style is a user's changes to what a figure's panels show. Zero values change nothing.
//
// A panel's series are its lines; or if it has none, its points and bars; or else its sets and level curves.
type Style struct {
	Labels []string // for the legend: one for each series, or one for all
	Colors []Color  // for the series in turn
	Stroke Stroke
	Texts  []string  // one for each point of the first series
	Levels []float64 // of contours; where those stand alone, they become level curves
	Bands  int       // about how many bands contours have
}

// Styled returns the figure with the style applied to every panel.
func (f Figure) Styled(s Style) (Figure, error) {
	f.Panels = slices.Clone(f.Panels)
	contoured := false
	for i, p := range f.Panels {
		if p.vacant() {
			continue
		}
		layers, err := s.apply(p.Layers)
		if err != nil {
			return f, err
		}
		if f.Panels[i].Layers = layers; p.Scene != nil {
			f.Panels[i].Scene = func(t float64) Scene {
				scene := p.Scene(t)
				scene.Layers, _ = s.apply(scene.Layers) // texts that are for the whole of a line wait for it
				return scene
			}
		}
		contoured = contoured || slices.ContainsFunc(layers, is[Contours])
	}
	if !contoured && (s.Levels != nil || s.Bands > 0) {
		return f, errors.New("levels are for contours, and this figure has none")
	}
	return f, nil
}

func is[L Layer](layer Layer) bool {
	_, ok := layer.(L)
	return ok
}

// apply returns the restyled layers, and as much of that as can be done if there is an error.
func (s Style) apply(layers []Layer) ([]Layer, error) {
	layers = slices.Clone(layers)
	for i, layer := range layers {
		if k, ok := layer.(Contours); ok && s.Levels != nil {
			k.Levels, k.Lines = slices.Compact(slices.Sorted(slices.Values(s.Levels))), k.Lines || len(layers) == 1
			layers[i] = k
		} else if ok && s.Bands > 0 {
			k.Levels = k.spacedLevels(s.Bands)
			layers[i] = k
		}
	}
	places := seriesAmong(layers)
	switch {
	case len(places) == 0 && (s.Labels != nil || s.Colors != nil || s.Stroke != ""):
		return layers, errors.New("this picture has no line, points, bars or set to take a label, colour or style")
	case len(s.Labels) > 1 && len(s.Labels) != len(places):
		return layers, fmt.Errorf("there are %d series, and %d labels for the legend", len(places), len(s.Labels))
	}
	var x, y []float64
	for k, i := range slices.Backward(places) {
		label, color := layers[i].key()
		if len(s.Labels) > 0 {
			label = s.Labels[k%len(s.Labels)]
		}
		if len(s.Colors) > 0 {
			color = s.Colors[k%len(s.Colors)]
		}
		x, y = pointsOf(layers[i])
		layers[i] = s.restyle(layers[i], label, color, k)
	}
	if s.Stroke == AsBars && x != nil {
		layers = sideBySide(layers, func(x float64) float64 { return x }, closest(x))
	}
	if s.Texts == nil {
		return layers, nil
	}
	texts := Labels{X: x, Y: y, Text: s.Texts}
	if err := texts.validate(); err != nil {
		return layers, err
	}
	return append(layers, texts), nil
}

// seriesAmong returns the places of the layers that a Style is for.
func seriesAmong(layers []Layer) (places []int) {
	for _, wanted := range []func(Layer) bool{
		is[Line],
		func(l Layer) bool { return is[Points](l) || is[Bars](l) || is[Blocks](l) },
		func(l Layer) bool { return is[Region](l) || is[Boxes](l) || is[Contours](l) },
	} {
		for i, layer := range layers {
			if wanted(layer) {
				places = append(places, i)
			}
		}
		if places != nil {
			break
		}
	}
	return places
}

func pointsOf(layer Layer) (x, y []float64) {
	switch l := layer.(type) {
	case Line:
		return l.X, l.Y
	case Points:
		return l.X, l.Y
	case Bars:
		return l.X, l.Y
	}
	return nil, nil
}

// restyle returns the k-th series with a new label, colour and stroke.
func (s Style) restyle(layer Layer, label string, color Color, k int) Layer {
	if x, y := pointsOf(layer); x != nil && s.Stroke != "" {
		switch s.Stroke {
		case AsPoints:
			points := Points{Label: label, Color: color, X: x, Y: y, Marker: Dot + Marker(k)%Cross}
			if len(x) <= fewPoints {
				points.Size = boldSize
			}
			return points
		case AsBars:
			return Bars{Label: label, Color: color, X: x, Y: y}
		}
		return Line{Label: label, Color: color, X: x, Y: y, Dashed: s.Stroke == AsDashes, Steps: s.Stroke == AsSteps}
	}
	switch l := layer.(type) {
	case Line:
		if l.Label, l.Color = label, color; len(s.Colors) > 0 {
			l.Along = nil
		}
		return l
	case Points:
		l.Label, l.Color = label, color
		return l
	case Bars:
		l.Label, l.Color = label, color
		return l
	case Blocks:
		l.Label, l.Color = label, color
		return l
	case Boxes:
		l.Label, l.Color = label, color
		return l
	case Region:
		l.Label, l.Color = label, color
		l.Outline, l.Dashed = l.Outline || s.Stroke == AsLine || s.Stroke == AsDashes, l.Dashed || s.Stroke == AsDashes
		return l
	case Contours:
		l.Lines, l.Dashed = l.Lines || len(s.Colors) > 0 || s.Stroke != "", l.Dashed || s.Stroke == AsDashes
		if l.Label = label; len(s.Colors) > 0 {
			l.Color = color
		}
		return l
	}
	return layer
}
