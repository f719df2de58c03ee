package views

import (
	"math"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

func sdpPictures(r *solvers.Result) []Picture {
	steps := series.InteriorPath.Read(r)
	if steps == nil || r.Method != "sdp" && r.Method != "conic" {
		return nil
	}
	var pictures []Picture
	if hasRegion(r) {
		pictures = generalPictures(r)[:1]
	}
	pictures = append(pictures, Picture{"convergence", ready(func() display.Figure { return figure(sdpConvergence(steps)) })})
	if pairs := series.Complementarity.Read(r); pairs != nil {
		pictures = append(pictures, Picture{"spectrum", ready(func() display.Figure { return figure(sdpSpectrum(pairs)) })})
	}
	return pictures
}

// magnitude keeps a number that has fallen to rounding level, or to zero, on a logarithmic axis.
func magnitude(v float64) float64 { return max(math.Abs(v), roundingLevel) }

func sdpConvergence(steps []series.InteriorStep) display.Panel {
	var x, gap, primal, dual []float64
	for _, s := range steps {
		x, gap = append(x, float64(s.Iteration)), append(gap, magnitude(s.Gap))
		primal, dual = append(primal, magnitude(s.PrimalResidual)), append(dual, magnitude(s.DualResidual))
	}
	return display.Panel{X: countAxis("iteration"), Y: display.Axis{Label: "relative error", Log: true}, Layers: []display.Layer{
		seriesLine(0, "relative gap", x, gap), seriesLine(1, "primal residual", x, primal), seriesLine(2, "dual residual", x, dual),
	}}
}

// sdpSpectrum shows complementarity: of each pair of eigenvalues, one vanishes.
func sdpSpectrum(pairs []series.EigenvaluePair) display.Panel {
	panel := display.Panel{X: countAxis("eigenvalue, by matrix"), Y: display.Axis{Label: "size", Log: true}}
	matrix := display.Points{Label: "matrix", Color: display.Blue, X: ordinals(len(pairs))}
	multiplier := display.Points{Label: "multiplier", Color: display.Orange, Marker: display.Square, X: matrix.X}
	for i, pair := range pairs {
		if i > 0 && pair.Constraint != pairs[i-1].Constraint {
			panel.Layers = append(panel.Layers, display.Rule{At: float64(i) + 0.5, Vertical: true})
		}
		matrix.Y, multiplier.Y = append(matrix.Y, magnitude(pair.Matrix)), append(multiplier.Y, magnitude(pair.Multiplier))
	}
	panel.Layers = append(panel.Layers, matrix, multiplier)
	return panel
}
