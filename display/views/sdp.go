package views

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

func sdpPictures(r *solvers.Result) []Picture {
	if r.Path.Column("dual residual") == nil || r.Method != "sdp" {
		return nil
	}
	var pictures []Picture
	if hasRegion(r) {
		pictures = append(pictures, Picture{"region", func(ctx context.Context) (display.Figure, error) {
			panel, err := regionPanel(ctx, r)
			return figure(panel), err
		}})
	}
	pictures = append(pictures, Picture{"convergence", ready(func() display.Figure { return figure(sdpConvergence(r.Path)) })})
	if spectrum, ok := r.Series["spectrum"]; ok {
		pictures = append(pictures, Picture{"spectrum", ready(func() display.Figure { return figure(sdpSpectrum(spectrum)) })})
	}
	return pictures
}

// sdpMagnitudes keeps numbers that have fallen to rounding level, or to zero, on a logarithmic axis.
func sdpMagnitudes(values []float64) []float64 {
	for i, v := range values {
		values[i] = max(math.Abs(v), 1e-16)
	}
	return values
}

func sdpConvergence(path solvers.Series) display.Panel {
	panel := display.Panel{X: display.Axis{Label: "iteration", Integer: true}, Y: display.Axis{Label: "relative error", Log: true}}
	for i, name := range []string{"relative gap", "primal residual", "dual residual"} {
		panel.Layers = append(panel.Layers, seriesLine(i, name, path.Column("iteration"), sdpMagnitudes(path.Column(name))))
	}
	return panel
}

// sdpSpectrum shows complementarity: of each pair of eigenvalues, one vanishes.
func sdpSpectrum(spectrum solvers.Series) display.Panel {
	places, constraints := ordinals(len(spectrum.Rows)), spectrum.Column("constraint")
	panel := display.Panel{X: display.Axis{Label: "eigenvalue, by matrix", Integer: true}, Y: display.Axis{Label: "size", Log: true}}
	for i := 1; i < len(constraints); i++ {
		if constraints[i] != constraints[i-1] {
			panel.Layers = append(panel.Layers, display.Rule{At: float64(i) + 0.5, Vertical: true})
		}
	}
	panel.Layers = append(panel.Layers,
		display.Points{Label: "matrix", Color: display.Blue, X: places, Y: sdpMagnitudes(spectrum.Column("matrix"))},
		display.Points{Label: "multiplier", Color: display.Orange, Marker: display.Square, X: places, Y: sdpMagnitudes(spectrum.Column("multiplier"))},
	)
	return panel
}
