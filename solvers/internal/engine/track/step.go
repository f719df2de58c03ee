package track

import "math"

const (
	maxCorrections = 4   // Newton steps after one prediction
	maxContraction = 0.3 // ratio of successive corrections beyond which the point may belong to another path
	maxDrift       = 30  // predictor error beyond which a step is rejected, in units of Options.Drift
	maxGrowth      = 3   // of the step length, from one step to the next
	minGrowth      = 0.2

	// ContractionPerDrift sets the ratio of the first two corrections that the
	// step length aims at. The ratio is the distance to the path in units of
	// the radius of Newton's basin, so it shortens steps where paths are close.
	ContractionPerDrift = 20
)

// start corrects the first point of a path and finds its slope.
func (tr *Tracker[T]) start(x []T, t float64) bool {
	const attempts = 12
	copy(tr.trial, x)
	for range attempts {
		size := tr.newton(tr.trial, t)
		if math.IsInf(size, 1) {
			return false
		}
		addScaled(tr.trial, tr.trial, -1, tr.h)
		if size <= 10*tr.active.Tol {
			tr.commit(x, 0)
			return true
		}
	}
	return false
}

// step leaves in tr.trial the point at parameter to of the path through
// (x, from), and returns the factor by which the step should change.
func (tr *Tracker[T]) step(x []T, from, to float64) (growth float64, ok bool) {
	if from != to && tr.active.Stiff {
		tr.extrapolate(x, to-from)
		return tr.correctPatiently(to)
	}
	if from == to || !tr.predict(x, from, to) {
		return 0.5, false
	}
	return tr.correct(to)
}

// commit accepts the trial point. Its slope comes from the corrector's last
// factorisation, which was made within one small correction of it.
func (tr *Tracker[T]) commit(x []T, step float64) {
	copy(tr.before, x)
	tr.slope, tr.slopeBefore, tr.stepBefore = tr.slopeBefore, tr.slope, step
	copy(x, tr.trial)
	copy(tr.slope, tr.ht)
	tr.system.Solve(tr.slope)
}

// predict takes one classical Runge-Kutta step on Davidenko's equation
// ∂H/∂x · dx/dt = -∂H/∂t.
func (tr *Tracker[T]) predict(x []T, from, to float64) bool {
	dt := to - from
	stages := [3]struct{ reach, t, weight float64 }{{dt / 2, from + dt/2, 2}, {dt / 2, from + dt/2, 2}, {dt, to, 1}}
	slope := tr.slope
	copy(tr.average, slope)
	for _, stage := range stages {
		addScaled(tr.trial, x, -stage.reach, slope)
		if !tr.system.Linearize(tr.trial, stage.t, tr.h, tr.ht) {
			return false
		}
		slope = tr.ht
		tr.system.Solve(slope)
		addScaled(tr.average, tr.average, stage.weight, slope)
	}
	addScaled(tr.trial, x, -dt/6, tr.average)
	return true
}

// correct brings the trial point onto the path by Newton's method, which must
// contract from its first step (Deuflhard, Newton Methods for Nonlinear
// Problems, section 5.1).
func (tr *Tracker[T]) correct(t float64) (growth float64, ok bool) {
	o := &tr.active
	var excess, last float64 // excess is the predictor's error over the error aimed at
	for k := range maxCorrections {
		size := tr.newton(tr.trial, t)
		left := size
		if k == 0 {
			if excess = size / o.Drift; excess > maxDrift {
				return growthFor(excess), false
			}
		} else if size > o.Tol {
			contraction := size / last
			if contraction > maxContraction {
				return 0.5, false
			}
			if k == 1 {
				excess = max(excess, contraction/(ContractionPerDrift*o.Drift))
			}
			left = size * contraction
		}
		addScaled(tr.trial, tr.trial, -1, tr.h)
		if left <= o.Tol {
			return growthFor(excess), true
		}
		last = size
	}
	return 0.5, false
}

// growthFor turns a predictor's excess error into a factor for the step, by
// the fifth-order law of its local error.
func growthFor(excess float64) float64 {
	const (
		order  = 5
		safety = 0.9 // the usual margin (Hairer, Nørsett and Wanner, section II.4)
	)
	return max(minGrowth, min(maxGrowth, safety*math.Exp(-math.Log(excess)/order)))
}

// newton leaves the Newton correction at x, to be subtracted, in tr.h and
// returns its size, or +Inf if there is none.
func (tr *Tracker[T]) newton(x []T, t float64) float64 {
	if !tr.system.Linearize(x, t, tr.h, tr.ht) {
		return math.Inf(1)
	}
	tr.system.Solve(tr.h)
	if size := tr.active.Norm(tr.h, x); !math.IsNaN(size) {
		return size
	}
	return math.Inf(1)
}

// addScaled sets dst to x + a·y.
func addScaled[T Scalar](dst, x []T, a float64, y []T) {
	factor := fromReal[T](a)
	for i := range dst {
		dst[i] = x[i] + factor*y[i]
	}
}

func fromReal[T Scalar](a float64) (v T) {
	switch p := any(&v).(type) {
	case *float64:
		*p = a
	case *complex128:
		*p = complex(a, 0)
	}
	return v
}

// magnitude is |v| to within a factor √2.
func magnitude[T Scalar](v T) float64 {
	if z, ok := any(v).(complex128); ok {
		return math.Abs(real(z)) + math.Abs(imag(z))
	}
	return math.Abs(any(v).(float64))
}

// mixedNorm is relative in large coordinates and absolute in small ones.
func mixedNorm[T Scalar](dx, x []T) float64 {
	var size float64
	for i, d := range dx {
		size = max(size, magnitude(d)/(1+magnitude(x[i])))
	}
	return size
}
