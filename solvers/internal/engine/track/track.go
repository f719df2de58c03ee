// Package track follows a solution path x(t) of H(x, t) = 0, over the real or
// the complex numbers, by a Runge-Kutta predictor and a Newton corrector.
//
// A [Tracker] advances by the parameter t and leaves the linear algebra to its
// [System]. [Arc] advances by arc length, and so passes turning points.
package track

import (
	"cmp"
	"context"
	"math"
)

// Scalar is the field of the unknowns. The parameter is always real: a path in
// the complex plane is parametrised by the system itself.
type Scalar interface{ float64 | complex128 }

// A System is a homotopy H(x, t) together with its linear algebra.
type System[T Scalar] interface {
	// Linearize writes H and ∂H/∂t at (x, t) and prepares Solve. It reports
	// false outside the domain of H and where ∂H/∂x is singular.
	Linearize(x []T, t float64, h, ht []T) bool
	// Solve replaces b by (∂H/∂x)⁻¹ b, at the point last linearised.
	Solve(b []T)
}

// Options tune a tracker. The zero value of each field selects its default.
type Options[T Scalar] struct {
	// Tol is the accuracy of every accepted point, measured by Norm (1e-8).
	Tol float64
	// Drift is the predictor error that the step length aims at (1e-3). A
	// smaller one is slower, and less likely to jump to a neighbouring path.
	Drift float64
	// FirstStep, MinStep and MaxStep bound the step length. The defaults are
	// 1/20, 1e-13 and all of the distance to go.
	FirstStep, MinStep, MaxStep float64
	// MaxSteps limits the steps tried, rejected ones included (10000).
	MaxSteps int
	// Stiff is for a path along which ∂H/∂x is so nearly singular that the
	// tangent means nothing a little off the path, where Runge-Kutta would ask
	// for it. Steps are then predicted from the last two points alone, and
	// Newton's method is judged by where it ends. Arc ignores it.
	Stiff bool
	// Norm measures a correction dx at x (max |dx_i|/(1 + |x_i|)).
	Norm func(dx, x []T) float64
	// Accept may refuse a corrected point; the step is then tried shorter.
	Accept func(x []T, t float64) bool
	// Visit sees each accepted point, and stops the path by returning false.
	// It must copy x to keep it.
	Visit func(x []T, t float64) bool
}

// The defaults of Options.
const (
	defaultTol       = 1e-8  // half the digits, which one more Newton step doubles
	defaultDrift     = 1e-3  // from which Newton's method needs two steps to the tolerance
	defaultMinStep   = 1e-13 // of the distance: a few hundred units in the parameter's last place
	defaultFirstStep = 0.05  // of the distance
	defaultMaxSteps  = 10000 // a hundred times what a usual path takes
)

const (
	lastStepStretch = 1.1   // a step grows by this to reach the end, rather than leave a sliver
	fullAccuracy    = 1e-15 // a correction below it moves only last places
)

// withDefaults fills the zero fields for a path over the given distance.
func (o Options[T]) withDefaults(distance float64) Options[T] {
	o.Tol = cmp.Or(o.Tol, defaultTol)
	o.Drift = cmp.Or(o.Drift, defaultDrift)
	o.MaxStep = cmp.Or(o.MaxStep, distance)
	o.MinStep = cmp.Or(o.MinStep, defaultMinStep*distance)
	o.FirstStep = min(cmp.Or(o.FirstStep, defaultFirstStep*distance), o.MaxStep)
	o.MaxSteps = cmp.Or(o.MaxSteps, defaultMaxSteps)
	if o.Norm == nil {
		o.Norm = mixedNorm[T]
	}
	return o
}

// A Reason says why tracking ended.
type Reason int

// The reasons for which tracking ends.
const (
	Reached   Reason = iota // the path arrived
	Stalled                 // the step fell below MinStep
	Exhausted               // MaxSteps were tried
	Halted                  // Visit returned false
	Cancelled               // the context ended
	BadStart                // Newton's method failed at the start
	Returned                // the path turned and came back through its start
)

func (r Reason) String() string {
	return [...]string{"reached", "stalled", "exhausted", "halted", "cancelled", "bad start", "returned"}[r]
}

// An End describes where a path was left.
type End struct {
	T        float64 // the parameter of the last accepted point
	Reason   Reason
	Steps    int     // accepted steps
	Rejected int     // rejected steps
	Step     float64 // the length that the next step would have had
}

// over sets the reason and reports true when no further step may be tried.
func (e *End) over(ctx context.Context, minStep float64, maxSteps int) bool {
	switch {
	case ctx.Err() != nil:
		e.Reason = Cancelled
	case e.Step < minStep:
		e.Reason = Stalled
	case e.Steps+e.Rejected >= maxSteps:
		e.Reason = Exhausted
	default:
		return false
	}
	return true
}

// A Tracker follows paths of one system, one at a time, without allocating.
type Tracker[T Scalar] struct {
	// Options may be changed between paths.
	Options Options[T]

	system  System[T]
	active  Options[T] // Options with the defaults filled in
	slope   []T        // -dx/dt at the last accepted point
	trial   []T        // the point being predicted and corrected
	average []T        // the weighted sum of the Runge-Kutta slopes
	h, ht   []T

	// The point before the last, its slope, and the step since, which is 0 at a start.
	before, slopeBefore []T
	stepBefore          float64
}

// New returns a tracker for a system of n equations in n unknowns.
func New[T Scalar](system System[T], n int, options Options[T]) *Tracker[T] {
	vector := func() []T { return make([]T, n) }
	return &Tracker[T]{
		Options: options, system: system,
		slope: vector(), trial: vector(), average: vector(), h: vector(), ht: vector(),
		before: vector(), slopeBefore: vector(),
	}
}

// Follow moves x along its path as the parameter goes from one value to
// another. Whatever the outcome, x is left at the last accepted point.
func (tr *Tracker[T]) Follow(ctx context.Context, x []T, from, to float64) End {
	tr.active = tr.Options.withDefaults(math.Abs(to - from))
	o := &tr.active
	end := End{T: from, Step: o.FirstStep}
	if !tr.start(x, from) {
		end.Reason = BadStart
		return end
	}
	for end.T != to && !end.over(ctx, o.MinStep, o.MaxSteps) {
		t := end.T + math.Copysign(end.Step, to-from)
		if math.Abs(to-end.T) <= lastStepStretch*end.Step {
			t = to
		}
		length := math.Abs(t - end.T)
		growth, ok := tr.step(x, end.T, t)
		if !ok || o.Accept != nil && !o.Accept(tr.trial, t) {
			end.Step = length * min(growth, 0.5)
			end.Rejected++
			continue
		}
		tr.commit(x, t-end.T)
		end.T, end.Step = t, min(length*growth, o.MaxStep)
		end.Steps++
		if o.Visit != nil && !o.Visit(x, t) {
			end.Reason = Halted
			break
		}
	}
	return end
}

// Refine applies at most the given number of Newton steps to x at a fixed
// parameter, for as long as they shrink. It returns the size of the last
// correction computed, which estimates the error left; that is +Inf where the
// system is singular.
func (tr *Tracker[T]) Refine(x []T, t float64, iterations int) float64 {
	tr.active = tr.Options.withDefaults(1)
	last := math.Inf(1)
	for range iterations {
		size := tr.newton(x, t)
		if size >= last {
			return size
		}
		addScaled(x, x, -1, tr.h)
		if last = size; size < fullAccuracy {
			break
		}
	}
	return last
}
