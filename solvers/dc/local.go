package dc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/dc/internal/descent"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

// maxShorSize is the most variables for the r-algorithm, which keeps an n×n matrix.
const maxShorSize = 150

// Descend is the local search. It solves the problem (2.2) linearised at y, and
// goes on from there with H linearised anew at each iterate, which (2.3) allows
// and which keeps the metric that the iterations have learnt. The finish is
// Newton's method, on the equations or on the conditions of optimality.
func (l *landscape) Descend(y []float64) escape.Point {
	b := bounds{l.lo, l.hi}
	if l.whole {
		y, b = l.wholeNear(y)
	}
	x := l.linearised(y, b)
	switch {
	case l.Stopped():
		return l.offer(x, l.Offer)
	case l.equations:
		return l.solveNear(x, b)
	case len(l.Problem.Constraints) > 0:
		return l.constrainedNear(x, b)
	}
	return l.minimiseNear(x, b)
}

// bounds confine one local search.
type bounds struct{ lo, hi []float64 }

// wholeNear chooses the whole values for a local search from y, and returns
// bounds that hold them. Half of the time they come from a descent that takes
// all variables as real; always to do so would undo every small move.
func (l *landscape) wholeNear(y []float64) ([]float64, bounds) {
	b := bounds{slices.Clone(l.lo), slices.Clone(l.hi)}
	if l.rng.IntN(2) == 0 {
		if y = l.linearised(y, b); !l.equations && len(l.Problem.Constraints) > 0 {
			y = l.polish(y, b, false).X
		} else {
			y = l.critical(y, b, 1e-3, min(20+5*len(y), 300))
		}
	}
	y = slices.Clone(y)
	for i, v := range l.Problem.Vars {
		if v.Kind != solvers.Real {
			y[i] = v.Nearest(y[i])
			b.lo[i], b.hi[i] = y[i], y[i]
		}
	}
	return y, b
}

// linearised minimises G - ⟨∇H(y), ·⟩ within a box round y, to a few digits.
func (l *landscape) linearised(y []float64, b bounds) []float64 {
	n := len(y)
	gap, slope := l.tangentGap(y), make([]float64, n)
	task := descent.Task{Lo: make([]float64, n), Hi: make([]float64, n), Accuracy: 1e-2, Iterations: min(10+2*n, 60)}
	for i, v := range y {
		v = min(max(v, b.lo[i]), b.hi[i])
		task.Lo[i], task.Hi[i] = max(v-l.width[i], b.lo[i]), min(v+l.width[i], b.hi[i])
	}
	task.F = func(x, g []float64) float64 {
		value := l.value(x, g) + gap(x, slope)
		floats.Add(g, slope)
		return value
	}
	return l.minimise(task, y)
}

// critical descends on F from x.
func (l *landscape) critical(x []float64, b bounds, accuracy float64, iterations int) []float64 {
	return l.minimise(descent.Task{F: l.value, Lo: b.lo, Hi: b.hi, Accuracy: accuracy, Iterations: iterations}, x)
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

// solveNear ends a local search on equations (section 3). Newton's method has
// a try before the descent on F as well as after it, because the sum of absolute
// values has many critical points at which the sum of squares still falls.
func (l *landscape) solveNear(x []float64, b bounds) escape.Point {
	if l.options.NoFinish || l.system().TooLarge() {
		return l.offer(l.critical(x, b, 1e-13, 200+100*min(len(x), maxShorSize)), l.Offer)
	}
	early := l.newton(x, b)
	if early.Value <= l.Options.Tol || l.Stopped() {
		return early
	}
	iterations := min(20+5*len(x), 300)
	z := l.offer(l.critical(x, b, 1e-3, iterations), l.Offer)
	z = lower(lower(z, l.newton(z.X, b)), early)
	if z.Value > l.Options.Tol && z.Value < l.record*(1-1e-6) { // the least sum of squares is not the least sum
		z = l.offer(l.critical(z.X, b, 1e-9, 5*iterations), l.Offer)
		l.record = z.Value
	}
	return z
}

func (l *landscape) newton(x []float64, b bounds) escape.Point {
	system := l.system()
	system.Work = 0
	x, _ = system.Solve(l.Ctx, x, gauss.Settings{Lo: b.lo, Hi: b.hi, Tol: l.Options.Tol})
	l.work += system.Work
	return l.offer(x, l.Offer)
}

func lower(a, b escape.Point) escape.Point {
	if b.Value < a.Value {
		return b
	}
	return a
}

// minimiseNear ends a local search without constraints. Only a point that sets
// a record is worth the polish.
func (l *landscape) minimiseNear(x []float64, b bounds) escape.Point {
	x = l.critical(x, b, 1e-6, min(100+40*len(x), 2000))
	z := escape.Point{X: x, Value: l.value(x, nil)}
	if !(z.Value+1e-9*math.Abs(z.Value) < l.record) {
		return z
	}
	if l.kinked { // Newton's method cannot sit on every kind of kink
		x = l.critical(x, b, 1e-14, min(200+100*len(x), 5000))
	}
	z = l.offer(x, l.Offer)
	z = lower(z, l.offer(l.polish(x, b, true).X, l.OfferPolished))
	l.record = z.Value
	return z
}

// constrainedNear ends a local search with constraints. It keeps σ above the
// multipliers, which makes the penalty exact, and raises it after each failure.
func (l *landscape) constrainedNear(x []float64, b bounds) escape.Point {
	warm := l.rng.IntN(2) == 0 // a cold start leaves the boundary, and may leave the basin
	solution := l.polish(x, b, warm)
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

func (l *landscape) polish(x []float64, b bounds, warm bool) nlp.Solution {
	if l.Stopped() {
		return nlp.Solution{X: x}
	}
	if l.newtonWork == 0 {
		l.newtonWork = 20*l.f.work + math.Pow(float64(l.f.HessianSize()), 1.5)
	}
	settings := nlp.Settings{Lo: slices.Clone(b.lo), Hi: slices.Clone(b.hi), Warm: warm, MaxIter: 200}
	for i, v := range l.Problem.Vars {
		// A bound that a constraint implies would only repeat it, and share its multiplier.
		if v.Kind == solvers.Real {
			settings.Lo[i], settings.Hi[i] = v.Lo, v.Hi
		}
	}
	if len(l.Problem.Constraints) == 0 { // then x is critical already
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
