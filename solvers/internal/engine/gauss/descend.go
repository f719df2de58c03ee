package gauss

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A model is the residuals f(x) of some equations, with their linear algebra.
type model interface {
	// linearize differentiates f at x, which is the point last given to norm,
	// and returns |f(x)|. It may choose new weights for that norm.
	linearize(x []float64) float64
	// step returns the p that minimises |Jp + f|² plus a multiple of |p|² that
	// grows with the damping, or nil if rounding prevents that.
	step(damping float64) []float64
	// norm moves x into the domain, and returns |f(x)|.
	norm(x []float64) float64
	// solved reports whether the point last linearised needs no further step,
	// and goodEnough whether it may stand once a step from it has failed.
	solved() bool
	goodEnough() bool
}

// A schedule says how a descent begins and when it gives up.
type schedule struct {
	iterations int
	damping    float64 // the first
	leastGain  float64 // the share of |f| that a step must remove, or it is a stall
	visit      func(x []float64)
}

const (
	// The damping stays between these: the first changes no digit of a step,
	// and the second leaves nothing of it.
	leastDamping, mostDamping = 1e-16, 1e8
	// dampingFactor is Marquardt's ν. A step that fails outright applies it twice.
	dampingFactor = 10
	// After a short or a failed step the damping is at least this, so that no
	// iterations are spent on amounts that do not turn the step.
	dampingAfterShortStep, dampingAfterFailure = 1e-12, 1e-8

	shortStep    = 0.2       // a fraction of the step below which the linear model is poor
	shortestStep = 1.0 / 256 // below this fraction, turning the step does more than halving it
	mostStalls   = 8         // a descent that crawls this often is at a local minimum
)

// levenbergMarquardt lowers |f| from x, which it overwrites. It takes the damped
// Gauss-Newton step or a part of it, and damps more when only a small part
// helps, which turns the step towards steepest descent (Marquardt, 1963).
func levenbergMarquardt(ctx context.Context, m model, x []float64, s schedule) {
	trial := make([]float64, len(x))
	damping, stalls, norm := s.damping, 0, m.linearize(x)
	for k := 0; k < s.iterations && stalls < mostStalls && damping <= mostDamping && !m.solved() && ctx.Err() == nil; k++ {
		fraction, lowered := backtrack(m, x, m.step(damping), norm, trial)
		switch {
		case fraction == 0 && m.goodEnough():
			return
		case fraction == 0:
			damping = max(dampingFactor*dampingFactor*damping, dampingAfterFailure)
			continue
		case fraction == 1:
			damping = max(damping/dampingFactor, leastDamping)
		case fraction < shortStep:
			damping = max(dampingFactor*damping, dampingAfterShortStep)
		}
		if 1-lowered/norm < s.leastGain {
			stalls++
		}
		copy(x, trial)
		if norm = m.linearize(x); s.visit != nil {
			s.visit(x)
		}
	}
}

// backtrack leaves in trial the end of the longest of step, step/2, ... that
// lowers the norm. It returns that fraction, or 0, and the norm there.
func backtrack(m model, x, step []float64, norm float64, trial []float64) (fraction, lowered float64) {
	notFinite := func(v float64) bool { return !scalar.Finite(v) }
	for fraction = 1; step != nil && fraction >= shortestStep; fraction /= 2 {
		for j := range x {
			trial[j] = x[j] + fraction*step[j]
		}
		if lowered = m.norm(trial); lowered < norm && !slices.ContainsFunc(trial, notFinite) {
			return fraction, lowered
		}
	}
	return 0, norm
}
