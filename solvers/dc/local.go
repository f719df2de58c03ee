package dc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/dc/internal/descent"
	"github.com/nadir-kernel/nadir/solvers/internal/escape"
	"github.com/nadir-kernel/nadir/solvers/internal/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/nlp"
)

// maxShorSize is the most variables for the r-algorithm, which keeps an n×n matrix.
const maxShorSize = 150

// Descend is the local search. It solves the problem (2.2) linearised at y, and
// goes on from there with H linearised anew at each iterate, which (2.3) allows
// and which keeps the metric that the iterations have learnt. The finish is
// Newton's method, on the equations or on the conditions of optimality.
func (l *landscape) Descend(y []float64) escape.Point {
	x := l.linearised(y)
	switch {
	case l.Stopped():
		return l.offer(x, l.Offer)
	case l.equations:
		return l.solveNear(x)
	case len(l.Problem.Constraints) > 0:
		return l.constrainedNear(x)
	}
	return l.minimiseNear(x)
}

// linearised minimises G - ⟨∇H(y), ·⟩ within a box round y, to a few digits.
func (l *landscape) linearised(y []float64) []float64 {
	n := len(y)
	gap, slope := l.tangentGap(y), make([]float64, n)
	task := descent.Task{Lo: make([]float64, n), Hi: make([]float64, n), Accuracy: 1e-2, Iterations: min(10+2*n, 60)}
	for i, v := range y {
		task.Lo[i], task.Hi[i] = max(v-l.width[i], l.lo[i]), min(v+l.width[i], l.hi[i])
	}
	task.F = func(x, g []float64) float64 {
		value := l.value(x, g) + gap(x, slope)
		floats.Add(g, slope)
		return value
	}
	return l.minimise(task, y)
}

// minimise runs the r-algorithm on a function with kinks, and the quasi-Newton
// method on one that is smooth or has too many variables.
func (l *landscape) minimise(task descent.Task, start []float64) []float64 {
	const firstStep = 0.01 // of the box
	n := float64(len(start))
	task.Unit = floats.ScaleTo(make([]float64, len(start)), firstStep, l.width)
	if l.kinked && n <= maxShorSize {
		minimum := descent.Shor(l.Ctx, task, start, l.options.Dilation)
		l.work += float64(minimum.Iterations) * n * (n + 60)
		return minimum.X
	}
	minimum := descent.LBFGS(l.Ctx, task, start)
	l.work += float64(minimum.Iterations) * descent.Memory * 4 * (n + 20)
	return minimum.X
}

// critical descends on F from x. If some variables take whole values, it rounds
// them and descends again in the others. It returns the bounds that hold them.
func (l *landscape) critical(x []float64, accuracy float64, iterations int) (z, lo, hi []float64) {
	task := descent.Task{F: l.value, Lo: l.lo, Hi: l.hi, Accuracy: accuracy, Iterations: iterations}
	if !l.whole {
		return l.minimise(task, x), l.lo, l.hi
	}
	if l.rng.IntN(2) == 0 { // or the relaxation would undo every small move
		x = l.minimise(task, x)
	}
	x, task.Lo, task.Hi = l.rounded(x)
	return l.minimise(task, x), task.Lo, task.Hi
}

// rounded returns the nearest point of the domains, and bounds that fix its whole values.
func (l *landscape) rounded(x []float64) (nearest, lo, hi []float64) {
	nearest, lo, hi = slices.Clone(x), slices.Clone(l.lo), slices.Clone(l.hi)
	for i, v := range l.Problem.Vars {
		if lo[i], hi[i] = v.Lo, v.Hi; v.Kind != solvers.Real {
			nearest[i] = v.Nearest(x[i])
			lo[i], hi[i] = nearest[i], nearest[i]
		}
	}
	return nearest, lo, hi
}

// solveNear ends a local search on equations (section 3).
func (l *landscape) solveNear(x []float64) escape.Point {
	accuracy, iterations := 1e-3, min(20+5*len(x), 300)
	if l.options.NoFinish || l.system().TooLarge() {
		accuracy, iterations = 1e-13, 200+100*min(len(x), maxShorSize)
	}
	x, lo, hi := l.critical(x, accuracy, iterations)
	z := l.offer(x, l.Offer)
	if l.options.NoFinish || l.Stopped() {
		return z
	}
	system := l.system()
	system.Work = 0
	finished, _ := system.Solve(l.Ctx, x, gauss.Settings{Lo: lo, Hi: hi, Tol: l.Options.Tol})
	l.work += system.Work
	if u := l.offer(finished, l.Offer); u.Value < z.Value {
		return u
	}
	if z.Value < l.record { // the least sum of squares is not the least sum
		x, _, _ = l.critical(x, 1e-9, 5*iterations)
		z = l.offer(x, l.Offer)
		l.record = z.Value
	}
	return z
}

// minimiseNear ends a local search without constraints. Only a point that sets
// a record is worth the polish.
func (l *landscape) minimiseNear(x []float64) escape.Point {
	x, lo, hi := l.critical(x, 1e-6, min(100+40*len(x), 2000))
	z := escape.Point{X: x, Value: l.value(x, nil)}
	if !(z.Value+1e-9*math.Abs(z.Value) < l.record) {
		return z
	}
	if l.kinked { // Newton's method cannot sit on every kind of kink
		x = l.minimise(descent.Task{F: l.value, Lo: lo, Hi: hi, Accuracy: 1e-14, Iterations: min(200+100*len(x), 5000)}, x)
	}
	z = l.offer(x, l.Offer)
	if u := l.offer(l.polish(x, nlp.Settings{Lo: lo, Hi: hi, Warm: true}).X, l.OfferPolished); u.Value < z.Value {
		z = u
	}
	l.record = z.Value
	return z
}

// constrainedNear ends a local search with constraints. It keeps σ above the
// multipliers, which makes the penalty exact, and raises it after each failure.
func (l *landscape) constrainedNear(x []float64) escape.Point {
	var settings nlp.Settings
	if l.whole {
		if l.rng.IntN(2) == 0 {
			x = l.polish(x, settings).X
		}
		x, settings.Lo, settings.Hi = l.rounded(x)
	}
	settings.Warm = l.rng.IntN(2) == 0 // a cold start leaves the boundary, and may leave the basin
	solution := l.polish(x, settings)
	z := l.offer(solution.X, l.OfferPolished)
	switch sigma := &l.weights[1]; {
	case z.Violation == 0 && solution.Converged && !l.whole:
		*sigma = max(2*floats.Norm(solution.Multipliers, math.Inf(1)), 0.9**sigma, l.leastSigma)
	case z.Violation == 0:
		*sigma = max(0.9**sigma, l.leastSigma)
	default:
		*sigma *= 1.5
	}
	l.weights[1] = min(l.weights[1], 1e6*l.leastSigma)
	return z
}

func (l *landscape) polish(x []float64, settings nlp.Settings) nlp.Solution {
	if l.Stopped() {
		return nlp.Solution{X: x}
	}
	if l.newtonWork == 0 {
		l.newtonWork = 20*l.f.work + math.Pow(float64(l.f.HessianSize()), 1.5)
	}
	if settings.MaxIter = 200; len(l.Problem.Constraints) == 0 { // then x is critical already
		settings.MaxIter = int(min(max(usualWork/l.newtonWork, 10), 200))
	}
	solution := l.model().Solve(l.Ctx, x, settings)
	l.work += float64(solution.Iterations+1) * l.newtonWork
	return solution
}

// offer hands x to the search, and returns it as a point.
func (l *landscape) offer(x []float64, offer func([]float64) (float64, bool)) escape.Point {
	value, ok := offer(x)
	z := escape.Point{X: x, Value: value}
	if !ok && l.Problem.Goal != solvers.Satisfy {
		if z.Violation = max(l.f.Eval(x)[1], solvers.FeasibilityTol); math.IsNaN(z.Violation) || math.IsInf(value, 1) {
			z.Violation = math.Inf(1)
		}
	}
	return z
}
