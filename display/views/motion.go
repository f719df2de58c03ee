package views

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
)

// An animation has usualFrames, or fewFrames if its lines have more than manyPoints, each of which is drawn again in every frame.
const usualFrames, fewFrames, manyPoints = 48, 16, 10_000

// headSize is the diameter of the dot at the moving end of a line.
const headSize = 7

// Moving draws the picture of the given kind, or if kind is empty the first that has a motion of its own.
func Moving(ctx context.Context, pictures []Picture, kind string) (display.Figure, error) {
	if kind != "" {
		return Plot(ctx, pictures, kind)
	}
	for _, p := range pictures {
		if f, err := p.Draw(ctx); err != nil || f.Moves() {
			return f, err
		}
	}
	// The line in a region that does not move is the objective, and no way that was taken.
	return Plot(ctx, slices.DeleteFunc(slices.Clone(pictures), func(p Picture) bool { return p.Kind == "region" }), "")
}

// Animate sets a figure in motion. One that has no motion of its own has its lines drawn from end to end.
func Animate(f display.Figure) (display.Animation, error) {
	own, points := f.Moves(), 0
	f.Panels = slices.Clone(f.Panels)
	for i, p := range f.Panels {
		for _, layer := range p.Layers {
			if line, ok := layer.(display.Line); ok && len(line.X) > 1 {
				if points += len(line.X); !own {
					f.Panels[i].Scene = tracing(p.Layers, evenly)
				}
			}
		}
	}
	if !f.Moves() {
		return display.Animation{}, errors.New("nothing in this picture moves: it has no path, and no line to follow")
	}
	if points > manyPoints {
		return f.Animate(fewFrames), nil
	}
	return f.Animate(usualFrames), nil
}

// A pace gives the time, from 0 to 1, at which each point of a line is reached, or nil for a line that stands still.
type pace func(display.Line) []float64

// evenly gives each step of a line the same time.
func evenly(l display.Line) []float64 { return span{0, 1}.points(max(len(l.X), 2))[:len(l.X)] }

// traced returns the panel with its lines in motion.
func traced(p display.Panel, when pace) display.Panel {
	p.Scene = tracing(p.Layers, when)
	return p
}

// tracing returns the scenes in which the lines among some layers are drawn, and stars appear when they arrive.
func tracing(layers []display.Layer, when pace) func(t float64) display.Scene {
	return func(t float64) (scene display.Scene) {
		heads := display.Points{Color: display.Black, Size: headSize}
		for _, layer := range layers {
			switch l := layer.(type) {
			case display.Line:
				if times := when(l); times != nil {
					layer = upTo(l, times, t, &heads)
				}
			case display.Points:
				if l.Marker == display.Star {
					layer = arriving(l, t)
				}
			}
			scene.Layers = append(scene.Layers, layer)
		}
		if len(heads.X) > mostMarked {
			heads.Size /= 2
		}
		scene.Layers = append(scene.Layers, heads)
		return scene
	}
}

// arriving keeps marks to the legend until the end.
func arriving(marks display.Points, t float64) display.Points {
	if t < 1 {
		marks.X, marks.Y = nil, nil
	}
	return marks
}

// upTo returns what is drawn of a line by the time t, and adds to heads where each of its unbroken runs has got to.
func upTo(l display.Line, times []float64, t float64, heads *display.Points) display.Line {
	if t >= 1 {
		return l
	}
	drawn := l
	drawn.X, drawn.Y, drawn.Along = nil, nil, nil
	add := func(i, j int, share float64) {
		between := func(v []float64) float64 {
			if share == 0 {
				return v[i] // whatever the next may be
			}
			return v[i] + share*(v[j]-v[i])
		}
		x, y := between(l.X), between(l.Y)
		if l.Steps {
			y = l.Y[i]
		}
		if drawn.X, drawn.Y = append(drawn.X, x), append(drawn.Y, y); l.Along != nil {
			drawn.Along = append(drawn.Along, between(l.Along))
		}
	}
	for i := range l.X {
		switch {
		case times[i] <= t || math.IsNaN(l.X[i]):
			add(i, i, 0)
		case i > 0 && times[i-1] <= t && !math.IsNaN(l.X[i-1]):
			add(i-1, i, (t-times[i-1])/(times[i]-times[i-1]))
			heads.X, heads.Y = append(heads.X, drawn.X[len(drawn.X)-1]), append(heads.Y, drawn.Y[len(drawn.Y)-1])
		}
	}
	return drawn
}

// byDistance paces a line in a window. A step's time grows with the root of its length, so that neither
// the leaps at the start of a descent nor the creeping at its end take over.
func byDistance(x, y []float64, window []span) []float64 {
	times := make([]float64, len(x))
	for i := 1; i < len(x); i++ {
		length := math.Abs(x[i]-x[i-1]) / window[0].width()
		if len(window) > 1 {
			length = math.Hypot(length, (y[i]-y[i-1])/window[1].width())
		}
		if times[i] = times[i-1]; finite(length) {
			times[i] += math.Sqrt(min(length, 1))
		}
	}
	for i, time := range times {
		times[i] = time / max(times[len(times)-1], math.SmallestNonzeroFloat64)
	}
	return times
}

// captioned returns the panel with a caption on each scene.
func captioned(p display.Panel, caption func(t float64) string) display.Panel {
	scenes := p.Scene
	p.Scene = func(t float64) display.Scene { return display.Scene{Layers: scenes(t).Layers, Caption: caption(t)} }
	return p
}
