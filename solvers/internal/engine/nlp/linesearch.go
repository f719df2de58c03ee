package nlp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// armijo is the share of the predicted decrease that a step must achieve.
const armijo = 1e-4

// A filterEntry is a pair of infeasibility θ and barrier value φ that later
// iterates must improve on in one or the other.
type filterEntry struct{ theta, phi float64 }

func (s *solver) measure(p *point) filterEntry {
	return filterEntry{floats.Norm(p.c, 1), p.f + s.mu*s.barrier(p)}
}

// demanding returns e with the margins by which it must be beaten.
func (e filterEntry) demanding() filterEntry {
	return filterEntry{(1 - 1e-5) * e.theta, e.phi - 1e-8*e.theta}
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
		s.filter = append(s.filter, filterEntry{1e4 * max(1, here.theta), math.Inf(-1)})
	}
	nearlyFeasible := here.theta <= 1e-8*s.filter[0].theta
	accepts := func(alpha float64) bool {
		trial := s.measure(&s.trial)
		if s.filtered(trial) {
			return false
		}
		if nearlyFeasible && slope < 0 && alpha*math.Pow(-slope, 2.3) > math.Pow(here.theta, 1.1) {
			return trial.phi-here.phi <= armijo*alpha*slope+2e-15*math.Abs(here.phi)
		}
		if here.demanding().dominates(trial) {
			return false
		}
		s.filter = append(s.filter, here.demanding())
		return true
	}
	longest := s.longestStep()
	shortest := 1e-12 * longest
	if !nearlyFeasible {
		shortest = max(shortest, 5e-7*min(1, 1e-3*here.theta/max(-slope, 0), 1/max(1, dense.MaxNorm(s.step))))
	}
	for alpha := longest; alpha >= shortest && alpha > 0; alpha /= 2 {
		defined := s.try(alpha)
		if defined && accepts(alpha) {
			s.advance(alpha)
			return true
		}
		if defined && alpha == longest && s.m > 0 && floats.Norm(s.trial.c, 1) >= here.theta && s.correct(alpha, accepts) {
			return true
		}
	}
	s.evaluate(&s.at)
	return false
}

// correct tries a second-order correction of a full step that curved rows have
// spoilt. Failing that, it puts the step back.
func (s *solver) correct(alpha float64, accepts func(alpha float64) bool) bool {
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

// restore reduces the infeasibility, paying no heed to the cost, until the filter
// accepts the point. It is Newton's method on ½|c|² plus the barrier, and reports
// false at a local minimum of that.
func (s *solver) restore() bool {
	entry, mu := s.measure(&s.at), s.mu
	s.filter = append(s.filter, entry.demanding())
	s.mu = min(mu, 1e-2*floats.Dot(s.at.c, s.at.c)/float64(s.m))
	s.centreMultipliers()
	restored := false
	for !restored && !s.spent() && s.restorationStep() {
		inner := s.mu
		s.mu = mu
		now := s.measure(&s.at)
		restored = now.theta <= 0.5*entry.theta && !s.filtered(now) || now.theta <= tolerance/10
		s.mu = inner
	}
	s.mu = mu
	s.centreMultipliers()
	return restored
}

func (s *solver) restorationStep() bool {
	merit := func(p *point) float64 { return floats.Dot(p.c, p.c)/2 + s.mu*s.barrier(p) }
	squares := floats.Dot(s.at.c, s.at.c)
	copy(s.y, s.at.c)
	s.differentiate(0)
	if !s.factorBarrier(1) {
		return false
	}
	s.direction(make([]float64, s.m))
	slope, here := s.slope()+floats.Dot(s.stationarity, s.step), merit(&s.at)
	moved := false
	for alpha, tries := s.longestStep(), 0; tries < 40 && !moved && slope < 0; alpha, tries = alpha/2, tries+1 {
		if moved = s.try(alpha) && merit(&s.trial) <= here+armijo*alpha*slope; moved {
			s.advance(alpha)
		}
	}
	if !moved {
		s.evaluate(&s.at)
	}
	if !moved || here-merit(&s.at) <= max(s.mu, 1e-6*squares) {
		s.mu /= 10
	}
	s.mu = min(s.mu, 1e-2*floats.Dot(s.at.c, s.at.c)/float64(s.m)+1e-40)
	return s.mu > 1e-10*squares
}
