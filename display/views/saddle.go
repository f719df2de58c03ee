package views

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/series"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

func saddlePictures(r *solvers.Result) []Picture {
	var pictures []Picture
	if r.X != nil && r.Problem != nil {
		pictures = append(pictures, Picture{"slices", func(ctx context.Context) (display.Figure, error) {
			f := figure(slicesPanel(ctx, r, false), slicesPanel(ctx, r, true))
			return f, ctx.Err()
		}})
	}
	if rounds := series.SaddlePath.Read(r); rounds != nil {
		pictures = append(pictures, Picture{"rounds", ready(func() display.Figure { return figure(roundsPanel(r, rounds)) })})
	}
	var spectra []display.Panel
	if spectrum := series.SpectrumInX.Read(r); spectrum != nil {
		spectra = append(spectra, spectrumPanel("Minimiser's moment matrix", spectrum))
	}
	if spectrum := series.SpectrumInY.Read(r); spectrum != nil {
		spectra = append(spectra, spectrumPanel("Maximiser's moment matrix", spectrum))
	}
	if spectra != nil {
		pictures = append(pictures, Picture{"spectrum", ready(func() display.Figure { return figure(spectra...) })})
	}
	return pictures
}

// roundsPanel draws how the estimates of the minimax and the maximin meet or
// cross. The paper's algorithm has none, only the values of its candidates.
func roundsPanel(r *solvers.Result, path []series.SaddleRound) display.Panel {
	var rounds, values, minimax, maximin []float64
	for _, row := range path {
		rounds, values = append(rounds, float64(row.Round)), append(values, row.Value)
		minimax, maximin = append(minimax, row.Minimax), append(maximin, row.Maximin)
	}
	panel := display.Panel{X: countAxis("round"), Y: display.Axis{Label: "F"}}
	if slices.ContainsFunc(minimax, finite) {
		panel.Title, panel.Layers = "Play against the replies so far", []display.Layer{
			display.Line{Label: "minimax, from below", Color: display.Blue, X: rounds, Y: minimax, Marker: display.Dot},
			display.Line{Label: "maximin, from above", Color: display.Orange, X: rounds, Y: maximin, Marker: display.Triangle},
		}
	} else {
		panel.Title, panel.Layers = "Candidates", []display.Layer{
			display.Line{Color: display.Blue, X: rounds, Y: values, Marker: display.Dot},
		}
	}
	if level := series.PartingLevel.Read(r); level != nil {
		panel.Layers = append(panel.Layers, display.Rule{Label: "proved to part them", Color: display.Black, At: level[0].Value})
	} else if r.Status == solvers.Solved {
		panel.Layers = append(panel.Layers, display.Rule{Label: "saddle value", Color: display.Black, At: r.Value})
	}
	return panel
}

// slicesPanel draws F as one player moves each of its variables from the point.
func slicesPanel(ctx context.Context, r *solvers.Result, maximiser bool) display.Panel {
	const mostLines, samples = 6, 161
	panel := display.Panel{Title: "The minimiser moves", X: display.Axis{Label: "change of the variable"}, Y: display.Axis{Label: "F"}}
	if maximiser {
		panel.Title = "The maximiser moves"
	}
	s := newSlicer(r.Problem, maximiser)
	for k, i := range s.own[:min(len(s.own), mostLines)] {
		v, at := r.Problem.Vars[i], r.X[i]
		lo, hi := v.Lo, v.Hi
		if !finite(hi - lo) {
			reach := 2 * max(1, math.Abs(at))
			lo, hi = max(lo, at-reach), min(hi, at+reach)
		}
		line := display.Line{Label: v.Symbol.Name(), Color: display.Palette(k)}
		for _, to := range slices.Sorted(slices.Values(append(floats.Span(make([]float64, samples), lo, hi), at))) {
			if ctx.Err() == nil {
				line.X, line.Y = append(line.X, to-at), append(line.Y, s.value(r.X, i, to))
			}
		}
		panel.Layers = append(panel.Layers, line)
	}
	star := display.Points{Label: "candidate", Color: display.Black, X: []float64{0}, Y: []float64{r.Value}, Marker: display.Star}
	if r.Status == solvers.Solved {
		star.Label = "saddle point"
	}
	panel.Layers = append(panel.Layers, star)
	return panel
}

// A slicer moves one variable of a player, and lets the player's others follow as
// far as the constraints demand: on a sphere or a simplex none can move alone.
type slicer struct {
	problem   *solvers.Problem
	own       []int
	objective *symbolic.Function
	bodies    []*symbolic.Function // of each constraint, followed by its gradient in own
}

func newSlicer(p *solvers.Problem, maximiser bool) *slicer {
	s := &slicer{problem: p, objective: symbolic.Compile(p.Symbols(), p.Cost())}
	var symbols []*expr.Expr
	for i, v := range p.Vars {
		if slices.Contains(p.Maximizers, i) == maximiser {
			s.own, symbols = append(s.own, i), append(symbols, v.Symbol)
		}
	}
	for _, c := range p.Constraints {
		s.bodies = append(s.bodies, symbolic.Compile(p.Symbols(), slices.Insert(symbolic.Grad(c.Body(), symbols), 0, c.Body())...))
	}
	return s
}

// value returns F at a feasible point near base whose variable i is to, or NaN
// if projecting on each constraint in turn finds none.
func (s *slicer) value(base []float64, i int, to float64) float64 {
	const sweeps, nudge, level = 60, 1e-3, 1e-12 // level is a squared gradient that gives no direction
	point := slices.Clone(base)
	point[i] = to
	for sweep := range sweeps {
		missed := false
		for k, c := range s.problem.Constraints {
			out := s.bodies[k].Eval(point)
			miss, gradient := out[0], out[1:]
			if miss <= solvers.FeasibilityTol && (c.Relation != solvers.Equal || miss >= -solvers.FeasibilityTol) {
				continue
			}
			missed, gradient[slices.Index(s.own, i)] = true, 0
			steepness := floats.Dot(gradient, gradient)
			for m, j := range s.own {
				if steepness > level {
					point[j] = s.problem.Vars[j].Nearest(point[j] - miss*gradient[m]/steepness)
				} else if j != i && sweep == 0 {
					point[j] = s.problem.Vars[j].Nearest(point[j] + nudge) // off a pole, where no direction is downhill
				}
			}
		}
		if !missed {
			return s.objective.Eval(point)[0]
		}
	}
	return math.NaN()
}
