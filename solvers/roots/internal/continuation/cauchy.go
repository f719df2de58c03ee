package continuation

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
)

const (
	maxWinding  = 1024 // turns after which a loop is given up
	loopSamples = 8    // in one turn

	leastError  = 1e-12 // relative, of a point of a loop: no estimate is trusted below it
	maxFlaw     = 1e-7  // relative: beyond it the path is no power series inside the loop
	maxResidual = 1e-11 // of a singular end, relative to the terms of each equation
	closingGap  = 30    // between the ends of a loop that closes, in units of their noise
)

// cauchy finds a singular end as the mean of the path over circles round
// s = 0, taken until it closes (Morgan, Sommese and Wampler, 1991). The mean
// counts only if it solves the system and the deepest samples still head for it.
func (w *follower) cauchy(ctx context.Context, from *sample, deepest []sample) {
	points, noise := w.circle(ctx, from)
	if points == nil {
		return
	}
	n, winding := w.target.n, len(points)/loopSamples
	root, sizes := Root{Centre: make([]complex128, n), Radii: make([]float64, n)}, make([]float64, n)
	for j := range n {
		var flaw, reach float64
		root.Centre[j], flaw, sizes[j] = cauchyMean(points, j)
		root.Radii[j] = flaw + max(10*noise, leastError)*sizes[j]
		for _, s := range deepest {
			reach = max(reach, (4*float64(winding)*cmplx.Abs(s.orders[j])+noiseMargin*s.noise)*cmplx.Abs(s.x[j]))
		}
		if flaw > max(maxFlaw, 10*noise)*sizes[j] || cmplx.Abs(deepest[1].x[j]-root.Centre[j]) > root.Radii[j]+min(reach, 2*sizes[j]) {
			return
		}
	}
	if w.residual(root.Centre, sizes) <= maxResidual {
		w.end.fate, w.end.root, w.end.winding = singular, root, winding
	}
}

// cauchyMean returns the mean and the largest size of coordinate j over a
// closed loop. The flaw is its largest Fourier coefficient of low negative
// order. Those vanish when the path is a power series inside the loop, so they
// show a pole, a branch point inside, and the error of the quadrature alike.
func cauchyMean(points [][]complex128, j int) (mean complex128, flaw, size float64) {
	const maxOrder = 32
	coefs := make([]complex128, 1+min(len(points)/2, maxOrder))
	for k, x := range points {
		size = max(size, cmplx.Abs(x[j]))
		term, turn := times(1/float64(len(points)), x[j]), phase(float64(k)/float64(len(points)))
		for order := range coefs {
			coefs[order] += term
			term *= turn
		}
	}
	for _, c := range coefs[1:] {
		flaw = max(flaw, cmplx.Abs(c))
	}
	return coefs[0], flaw, size
}

// circle returns evenly spaced points of the path round s = 0, over as many
// turns as it takes to close, and their rounding error. Without them it returns nil.
func (w *follower) circle(ctx context.Context, from *sample) (points [][]complex128, noise float64) {
	const arc = 2 * math.Pi / loopSamples
	w.steerEndgame(route{origin: complex(from.logS(), 0), heading: 1i})
	at, gap := *from, make([]complex128, w.target.n)
	for range maxWinding {
		for k := range loopSamples {
			if at.x, at.noise = w.carry(ctx, at.x, float64(k)*arc, float64(k+1)*arc, &at); at.x == nil || at.noise > maxNoise {
				return nil, 0
			}
			points = append(points, at.x)
		}
		for j, z := range at.x {
			gap[j] = z - from.x[j]
		}
		if relativeNorm(gap, from.x) <= max(closingGap*at.noise, leastError) {
			return points, at.noise
		}
	}
	return nil, 0
}

// residual returns the largest value of an equation at x, relative to its
// terms when the unknowns have the given sizes.
func (w *follower) residual(x []complex128, sizes []float64) float64 {
	c, ratios := w.certifier, make([]float64, w.target.n)
	c.run(x, c.residual, c.lu.A)
	w.target.magnitudes(sizes, ratios)
	for i, v := range c.residual {
		ratios[i] = cmplx.Abs(v) / ratios[i]
	}
	return slices.Max(ratios)
}
