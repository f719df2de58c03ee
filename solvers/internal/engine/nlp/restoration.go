package nlp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The restoration phase measures everything against |c|².
const (
	// restorationMu keeps the barrier small beside the mean square of the residuals.
	restorationMu = 1e-2
	// positiveMu keeps it from vanishing with them.
	positiveMu = 1e-40
	// slowProgress is the decrease at which the barrier parameter falls tenfold.
	slowProgress = 1e-6
	// localMinimum is the barrier parameter at which the residuals will fall no further.
	localMinimum = 1e-10
	// kappaResto is the share of the infeasibility that may be left on return.
	kappaResto = 0.5
	// maxHalvings takes a step down to about leastStepShare.
	maxHalvings = 40
)

// restore reduces the infeasibility, paying no heed to the cost, until the filter
// accepts the point. It is Newton's method on ½|c|² plus the barrier, and reports
// false at a local minimum of that.
func (s *solver) restore() bool {
	entry, mu := s.measure(&s.at), s.mu
	s.filter = append(s.filter, entry.withMargins())
	s.mu = min(mu, restorationMu*floats.Dot(s.at.c, s.at.c)/float64(s.m))
	s.centreMultipliers()
	restored := false
	for !restored && !s.spent() && s.restorationStep() {
		inner := s.mu
		s.mu = mu
		now := s.measure(&s.at)
		restored = now.theta <= kappaResto*entry.theta && !s.filtered(now) || now.theta <= tolerance/10
		s.mu = inner
	}
	s.mu = mu
	s.centreMultipliers()
	s.watch.restart(math.Inf(1))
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
	for alpha, tries := s.longestStep(), 0; tries < maxHalvings && !moved && slope < 0; alpha, tries = alpha/2, tries+1 {
		if moved = s.try(alpha) && merit(&s.trial) <= here+etaPhi*alpha*slope; moved {
			s.advance(alpha)
		}
	}
	if !moved {
		s.evaluate(&s.at)
	}
	if !moved || here-merit(&s.at) <= max(s.mu, slowProgress*squares) {
		s.mu /= 10
	}
	s.mu = min(s.mu, restorationMu*floats.Dot(s.at.c, s.at.c)/float64(s.m)+positiveMu)
	return s.mu > localMinimum*squares
}
