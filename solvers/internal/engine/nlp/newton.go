package nlp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// regularisation keeps the Newton system quasi-definite, so that it can be
	// factored in any order and dependent rows do no harm.
	regularisation = 1e-10
	// leastPivot only guards a division: scaling and regularisation make genuine pivots tiny too.
	leastPivot = 1e-100
	// Iterative refinement makes up for the pivots that a fixed order cannot avoid, down to rounding errors.
	refinements, refinementTol = 5, 1e-13
	// steepest stands in for an infinite derivative. Products of a few of them stay finite.
	steepest = 1e40
)

// loadDerivatives takes the Hessian of the Lagrangian and the scaled Jacobian from the evaluator's point.
func (s *solver) loadDerivatives() {
	s.evaluator.Hessian(s.weights, s.derivatives[:s.kkt.Start[s.n]])
	for r, row := range s.evaluator.Jacobian()[1:] {
		floats.ScaleTo(s.derivatives[s.kkt.Start[s.n+r]:][:len(row.Value)], s.rowScale[r], row.Value)
	}
	for slot, v := range s.derivatives {
		s.derivatives[slot] = tame(v)
	}
}

// tame replaces a derivative that does not exist by one that Newton's method can use.
func tame(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return min(max(v, -steepest), steepest)
}

// factor factors the derivatives plus s.diagonal, with a step of 0 for the held unknowns.
// It reports whether the inertia is that of a minimum.
func (s *solver) factor() bool {
	copy(s.kkt.Value, s.derivatives)
	for i, d := range s.diagonal {
		*s.kkt.OnDiagonal(i) += d
	}
	s.kkt.Fix(s.held)
	return s.kkt.Factor(leastPivot)
}

// sigma returns Σᵢ, the curvature that the bounds add to unknown i.
func (s *solver) sigma(i int) float64 {
	return s.zl[i]/(s.at.v[i]-s.lower[i]) + s.zu[i]/(s.upper[i]-s.at.v[i])
}

// factorBarrier factors the Newton system of the barrier problem, with the
// slacks eliminated. The rows give way by deltaC times their multipliers.
func (s *solver) factorBarrier(deltaC float64) bool {
	copy(s.held, s.fixed[:s.n])
	for r, equation := range s.equation {
		if s.held[s.n+r], s.diagonal[s.n+r] = false, -deltaC; !equation {
			s.diagonal[s.n+r] -= 1 / s.sigma(s.n+r)
		} else if r >= s.m-len(s.nodes) {
			s.diagonal[s.n+r] = -regularisation
		}
	}
	return s.correctInertia(s.sigma)
}

// correctInertia factors the system with the least shift of the Hessian, of those
// it tries, that gives the inertia of a minimum (Wächter and Biegler, algorithm IC).
// The shift is relative to each variable's size.
func (s *solver) correctInertia(sigma func(i int) float64) bool {
	s.loadDerivatives()
	for s.shift = 0; s.shift < maxShift && s.ctx.Err() == nil; {
		for i, v := range s.at.v[:s.n] {
			if !s.held[i] {
				s.diagonal[i] = sigma(i) + (s.shift+regularisation)/max(1, v*v)
			}
		}
		if s.factor() {
			if s.shift > 0 {
				s.lastShift = s.shift
			}
			return true
		}
		switch {
		case s.shift == 0 && s.lastShift == 0:
			s.shift = firstShift
		case s.shift == 0:
			s.shift = max(regularisation, s.lastShift/shiftDecay)
		case s.lastShift == 0:
			s.shift *= firstShiftGrowth
		default:
			s.shift *= shiftGrowth
		}
	}
	return false
}

// direction solves for the step that removes the residuals c of the rows.
func (s *solver) direction(c []float64) {
	force := func(i int) float64 { return -s.stationarity[i] - s.mu*s.barrierSlope(i) }
	for i := range s.n {
		if s.rhs[i] = 0; !s.fixed[i] {
			s.rhs[i] = force(i)
		}
	}
	for r, equation := range s.equation {
		if s.rhs[s.n+r] = -c[r]; !equation {
			s.rhs[s.n+r] -= force(s.n+r) / s.sigma(s.n+r)
		}
	}
	s.kkt.SolveRefined(s.rhs, refinements, refinementTol)
	copy(s.step, s.rhs[:s.n])
	copy(s.dy, s.rhs[s.n:])
	for r, equation := range s.equation {
		if s.step[s.n+r] = 0; !equation {
			s.step[s.n+r] = (force(s.n+r) - s.dy[r]) / s.sigma(s.n+r)
		}
	}
}

// inconsistent reports whether the linearised rows have no solution. The regularisation then gives way by a fair
// share of their residual, and the multipliers of the step are huge and mean nothing.
func (s *solver) inconsistent() bool {
	const share = 1e-2
	residual := dense.MaxNorm(s.at.c)
	return residual > acceptable && regularisation*dense.MaxNorm(s.dy) > share*residual
}

// tau is the fraction of the way to a bound that one step may cover (equation 8).
func (s *solver) tau() float64 { return max(tauMin, 1-s.mu) }

// longestStep returns the longest multiple of the step, up to 1, that stays
// inside the bounds and within a sane multiple of the point's own size.
func (s *solver) longestStep() float64 {
	const leap = 1e8 // a flat direction must not carry the point to overflow at once
	alpha, size := 1.0, max(1, dense.MaxNorm(s.at.v))
	for i, d := range s.step {
		room := s.upper[i] - s.at.v[i]
		if d < 0 {
			room = s.at.v[i] - s.lower[i]
		}
		if d != 0 {
			alpha = min(alpha, min(s.tau()*room, leap*size)/math.Abs(d))
		}
	}
	return alpha
}

// try evaluates the trial point at alpha times the step.
func (s *solver) try(alpha float64) bool {
	for i, v := range s.at.v {
		if s.trial.v[i] = v + alpha*s.step[i]; !(s.lower[i] < s.trial.v[i] && s.trial.v[i] < s.upper[i]) {
			s.trial.v[i] = v
		}
	}
	return s.evaluate(&s.trial)
}

// slope returns the derivative of the barrier function along the step.
func (s *solver) slope() float64 {
	sum := 0.0
	for i, d := range s.step {
		sum += (s.gradient[i] + s.mu*s.barrierSlope(i)) * d
	}
	return sum
}

// advance moves to the trial point, which lies at alpha times the step, and
// moves the multipliers with it.
func (s *solver) advance(alpha float64) {
	change := func(z, distance, approach float64) float64 { return (s.mu+z*approach)/distance - z }
	dual := 1.0
	for i, v := range s.at.v {
		if s.fixed[i] {
			continue
		}
		if dz := change(s.zl[i], v-s.lower[i], -s.step[i]); dz < 0 {
			dual = min(dual, -s.tau()*s.zl[i]/dz)
		}
		if dz := change(s.zu[i], s.upper[i]-v, s.step[i]); dz < 0 {
			dual = min(dual, -s.tau()*s.zu[i]/dz)
		}
	}
	// A multiplier stays within a wide band round its value on the central path.
	banded := func(z, distance float64) float64 {
		return min(max(z, 1/kappaSigma*s.mu/distance), kappaSigma*s.mu/distance)
	}
	for i, v := range s.at.v {
		if next := s.trial.v[i]; !s.fixed[i] {
			s.zl[i] = banded(s.zl[i]+dual*change(s.zl[i], v-s.lower[i], -s.step[i]), next-s.lower[i])
			s.zu[i] = banded(s.zu[i]+dual*change(s.zu[i], s.upper[i]-v, s.step[i]), s.upper[i]-next)
		}
	}
	for r, equation := range s.equation {
		if s.y[r] += alpha * s.dy[r]; !equation {
			s.y[r] = s.zl[s.n+r]
		}
	}
	s.at, s.trial = s.trial, s.at
	s.watch.step(alpha)
	s.count()
}

func (s *solver) count() {
	s.iterations++
	if s.Visit != nil {
		s.Visit(s.point()[:len(s.original.Vars)], s.cost(), s.violation())
	}
}

func (s *solver) spent() bool { return s.iterations >= s.MaxIter || s.ctx.Err() != nil }

// tinyStep reports whether the step is lost in the rounding of the point.
func (s *solver) tinyStep() bool {
	for i, d := range s.step {
		if math.Abs(d) > roundingOfPoint*math.Abs(s.at.v[i]) && math.Abs(d) > roundingNearZero {
			return false
		}
	}
	return true
}
