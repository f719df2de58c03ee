package dc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/dc/internal/descent"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

const (
	// maxShorSize is the most variables for the r-algorithm, which keeps an n×n matrix.
	maxShorSize = 150

	// A value sets a record if it is lower by this share: by more than rounding, or
	// for a sum of residuals, whose descent is less exact, by residualGain.
	leastGain, residualGain = 1e-9, 1e-6

	// σ is multiplied by sigmaDecay after a feasible point and by sigmaGrowth after an
	// infeasible one, up to sigmaRange times its first value; past that the cost is lost.
	sigmaDecay, sigmaGrowth, sigmaRange = 0.9, 1.5, 1e6
)

// Descend is the local search. It solves the problem (2.2) linearised at y, and
// goes on from there with H linearised anew at each iterate, which (2.3) allows
// and which keeps the metric that the iterations have learnt. The finish is
// Newton's method, on the equations or on the conditions of optimality.
func (o *objective) Descend(y []float64) escape.Point {
	b := bounds{o.lo, o.hi}
	if o.whole {
		y, b = o.wholeNear(y)
	}
	x, way := o.linearised(y, b), run.NewDescent(y)
	way.Visit(x, math.NaN(), 0)
	o.Approach(way)
	switch {
	case o.Stopped():
		return o.offer(x, o.Offer)
	case o.equations:
		return o.solveNear(x, b)
	case len(o.Problem.Constraints) > 0:
		return o.constrainedNear(x, b)
	}
	return o.minimiseNear(x, b)
}

// bounds confine one local search.
type bounds struct{ lo, hi []float64 }

// wholeNear chooses the whole values for a local search from y, and returns
// bounds that hold them. Half of the time they come from a descent that takes
// all variables as real; always to do so would undo every small move.
func (o *objective) wholeNear(y []float64) ([]float64, bounds) {
	b := bounds{slices.Clone(o.lo), slices.Clone(o.hi)}
	if o.rng.IntN(2) == 0 {
		if y = o.linearised(y, b); !o.equations && len(o.Problem.Constraints) > 0 {
			y = o.polish(y, b, false).X
		} else {
			y = o.critical(y, b, roughDescent)
		}
	}
	y = slices.Clone(y)
	for i, v := range o.Problem.Vars {
		if v.Kind != solvers.Real {
			y[i] = v.Nearest(y[i])
			b.lo[i], b.hi[i] = y[i], y[i]
		}
	}
	return y, b
}

// linearised minimises G - ⟨∇H(y), ·⟩ within a box round y, to a few digits.
func (o *objective) linearised(y []float64, b bounds) []float64 {
	n := len(y)
	gap, slope := o.tangentGap(y), make([]float64, n)
	task := descent.Task{Lo: make([]float64, n), Hi: make([]float64, n)}
	for i, v := range y {
		v = min(max(v, b.lo[i]), b.hi[i])
		task.Lo[i], task.Hi[i] = max(v-o.width[i], b.lo[i]), min(v+o.width[i], b.hi[i])
	}
	task.F = func(x, g []float64) float64 {
		value := o.value(x, g) + gap(x, slope)
		floats.Add(g, slope)
		return value
	}
	return o.minimise(task, y, linearisedDescent)
}

// critical descends on F from x.
func (o *objective) critical(x []float64, b bounds, e effort) []float64 {
	return o.minimise(descent.Task{F: o.value, Lo: b.lo, Hi: b.hi}, x, e)
}

// minimise runs the r-algorithm on a function with kinks, and the quasi-Newton
// method on one that is smooth or has too many variables.
func (o *objective) minimise(task descent.Task, start []float64, e effort) []float64 {
	const firstStep = 0.01 // of the box
	n := float64(len(start))
	task.Accuracy, task.Iterations = e.accuracy, e.iterations.of(len(start))
	task.Unit = floats.ScaleTo(make([]float64, len(start)), firstStep, o.width)
	if o.nonsmooth && n <= maxShorSize {
		minimum := descent.Shor(o.Ctx, task, start, o.options.Dilation)
		o.work += float64(minimum.Iterations) * n * (n + shorOverhead)
		return minimum.X
	}
	minimum := descent.LBFGS(o.Ctx, task, start)
	o.work += float64(minimum.Iterations) * descent.Memory * 4 * (n + lbfgsOverhead)
	return minimum.X
}

// solveNear ends a local search on equations (section 3). Newton's method has
// a try before the descent on F as well as after it, because the sum of absolute
// values has many critical points at which the sum of squares still falls.
func (o *objective) solveNear(x []float64, b bounds) escape.Point {
	if o.options.NoFinish || o.system().TooLarge() {
		return o.offer(o.critical(x, b, unfinishedDescent), o.Offer)
	}
	early := o.newton(x, b)
	if early.Value <= o.Options.Tol || o.Stopped() {
		return early
	}
	z := o.offer(o.critical(x, b, roughDescent), o.Offer)
	z = lower(lower(z, o.newton(z.X, b)), early)
	if z.Value > o.Options.Tol && z.Value < o.record*(1-residualGain) { // the least sum of squares is not the least sum
		z = o.offer(o.critical(z.X, b, residualDescent), o.Offer)
		o.record = z.Value
	}
	return z
}

func (o *objective) newton(x []float64, b bounds) escape.Point {
	system := o.system()
	system.Work = 0
	x, _ = system.Solve(o.Ctx, x, gauss.Settings{Lo: b.lo, Hi: b.hi, Tol: o.Options.Tol})
	o.work += system.Work
	return o.offer(x, o.Offer)
}

func lower(a, b escape.Point) escape.Point {
	if b.Value < a.Value {
		return b
	}
	return a
}

// minimiseNear ends a local search without constraints. Only a point that sets
// a record is worth the polish.
func (o *objective) minimiseNear(x []float64, b bounds) escape.Point {
	x = o.critical(x, b, usualDescent)
	z := escape.Point{X: x, Value: o.value(x, nil)}
	if !(z.Value+leastGain*math.Abs(z.Value) < o.record) {
		return z
	}
	if o.nonsmooth { // Newton's method cannot sit on every kind of kink
		x = o.critical(x, b, nonsmoothDescent)
	}
	z = o.offer(x, o.Offer)
	z = lower(z, o.offer(o.polish(x, b, true).X, o.OfferPolished))
	o.record = z.Value
	return z
}

// constrainedNear ends a local search with constraints. It keeps σ above the
// multipliers, which makes the penalty exact, and raises it after each failure.
func (o *objective) constrainedNear(x []float64, b bounds) escape.Point {
	warm := o.rng.IntN(2) == 0 // a cold start leaves the boundary, and may leave the basin
	solution := o.polish(x, b, warm)
	z := o.offer(solution.X, o.OfferPolished)
	switch sigma := &o.weights[1]; {
	case z.Violation == 0 && solution.Converged && !o.whole:
		*sigma = max(2*floats.Norm(solution.Multipliers, math.Inf(1)), *sigma*sigmaDecay, o.leastSigma)
	case z.Violation == 0:
		*sigma = max(*sigma*sigmaDecay, o.leastSigma)
	default:
		*sigma *= sigmaGrowth
	}
	o.weights[1] = min(o.weights[1], sigmaRange*o.leastSigma)
	return z
}

func (o *objective) polish(x []float64, b bounds, warm bool) nlp.Solution {
	if o.Stopped() {
		return nlp.Solution{X: x}
	}
	if o.newtonWork == 0 {
		o.newtonWork = newtonEvaluations*o.f.work + math.Pow(float64(o.f.HessianSize()), factorExponent)
	}
	settings := nlp.Settings{Lo: slices.Clone(b.lo), Hi: slices.Clone(b.hi), Warm: warm, MaxIter: mostPolishSteps}
	for i, v := range o.Problem.Vars {
		// A bound that a constraint implies would only repeat it, and share its multiplier.
		if v.Kind == solvers.Real {
			settings.Lo[i], settings.Hi[i] = v.Lo, v.Hi
		}
	}
	if len(o.Problem.Constraints) == 0 { // then x is critical already
		settings.MaxIter = int(min(max(usualWork/o.newtonWork, leastPolishSteps), mostPolishSteps))
	}
	solution := o.model().Solve(o.Ctx, x, settings)
	o.work += float64(solution.Iterations+1) * o.newtonWork
	return solution
}

// offer hands x to the search, and returns it as a point.
func (o *objective) offer(x []float64, offer func([]float64) (float64, bool)) escape.Point {
	value, ok := offer(x)
	z := escape.Point{X: x, Value: value}
	if !ok && o.Problem.Goal != solvers.Satisfy {
		if z.Violation = max(o.f.Eval(x)[1], solvers.FeasibilityTol); math.IsNaN(z.Violation) || math.IsInf(value, 1) {
			z.Violation = math.Inf(1)
		}
	}
	return z
}
