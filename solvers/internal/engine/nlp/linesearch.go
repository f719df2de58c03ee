package nlp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// leastStepShare is the share of the longest step at which backtracking gives up in any case.
const leastStepShare = 1e-12

// A filterEntry is a pair of infeasibility θ and barrier value φ that later
// iterates must improve on in one or the other.
type filterEntry struct{ theta, phi float64 }

func (s *solver) measure(p *point) filterEntry {
	return filterEntry{floats.Norm(p.c, 1), p.f + s.mu*s.barrier(p)}
}

// withMargins returns e with the margins by which it must be beaten.
func (e filterEntry) withMargins() filterEntry {
	return filterEntry{(1 - gammaTheta) * e.theta, e.phi - gammaPhi*e.theta}
}

func (e filterEntry) dominates(other filterEntry) bool {
	return other.theta >= e.theta && other.phi >= e.phi
}

func (s *solver) filtered(trial filterEntry) bool {
	return slices.ContainsFunc(s.filter, func(e filterEntry) bool { return e.dominates(trial) })
}

// lineSearch takes a step that the filter accepts, and reports whether there
// was one (Wächter and Biegler, algorithm A, step 5).
func (s *solver) lineSearch() bool {
	here, slope := s.measure(&s.at), s.slope()
	if len(s.filter) == 0 {
		s.filter = append(s.filter, filterEntry{thetaMaxFactor * max(1, here.theta), math.Inf(-1)})
	}
	nearlyFeasible := here.theta <= thetaMinShare*s.filter[0].theta
	accepts := func(alpha float64) bool {
		trial := s.measure(&s.trial)
		if s.filtered(trial) {
			return false
		}
		if nearlyFeasible && slope < 0 && alpha*math.Pow(-slope, sPhi) > math.Pow(here.theta, sTheta) { // the switching condition
			return trial.phi-here.phi <= etaPhi*alpha*slope+roundingOfBarrier*math.Abs(here.phi)
		}
		if here.withMargins().dominates(trial) {
			return false
		}
		s.filter = append(s.filter, here.withMargins())
		return true
	}
	longest := s.longestStep()
	shortest := leastStepShare * longest
	if !nearlyFeasible { // equation 23, made relative to a long step
		share := min(1, gammaPhi/gammaTheta*here.theta/max(-slope, 0), 1/max(1, dense.MaxNorm(s.step)))
		shortest = max(shortest, gammaAlpha*gammaTheta*share)
	}
	for alpha := longest; alpha >= shortest && alpha > 0; alpha /= 2 {
		defined := s.try(alpha)
		if defined && accepts(alpha) {
			s.advance(alpha)
			return true
		}
		if defined && alpha == longest && s.m > 0 && floats.Norm(s.trial.c, 1) >= here.theta && s.secondOrderCorrection(alpha, accepts) {
			return true
		}
	}
	s.evaluate(&s.at)
	return false
}

// secondOrderCorrection tries a second-order correction of a full step that curved rows have
// spoilt. Failing that, it puts the step back.
func (s *solver) secondOrderCorrection(alpha float64, accepts func(alpha float64) bool) bool {
	residual := slices.Clone(s.trial.c)
	floats.AddScaled(residual, alpha, s.at.c)
	s.direction(residual)
	if corrected := s.longestStep(); s.try(corrected) && accepts(alpha) {
		s.advance(corrected)
		return true
	}
	s.direction(s.at.c)
	return false
}
