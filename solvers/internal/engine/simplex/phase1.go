package simplex

import (
	"context"
	"math"
)

// dualPhaseOne seeks a basis whose reduced costs have the right signs. It
// minimises their violations by the dual method itself, on the problem with
// every finite bound at 0 and every infinite one at ±1 (Fourer, 1994).
// Whatever remains is left to shifts of the costs.
func (s *Solver) dualPhaseOne(ctx context.Context) {
	for k := range s.state {
		s.lo[k], s.hi[k] = unitBound(s.lo[k], -1), unitBound(s.hi[k], 1)
		s.place(k)
	}
	s.computeValues()
	cutoff, observe := s.Cutoff, s.Observe
	s.Cutoff, s.Observe = math.Inf(1), nil
	s.dual(ctx) // a stop is noticed again by the phase that follows
	s.Cutoff, s.Observe = cutoff, observe
	for k, state := range s.state {
		if state != Basic {
			s.state[k] = Free // so that loadBounds takes the bound nearest to 0
		}
	}
	s.loadBounds()
	s.loadCosts()
	s.computeValues()
	s.computeDuals()
}

func unitBound(bound, sign float64) float64 {
	if sign*bound > far {
		return sign
	}
	return 0
}

// unflippable counts the wrong reduced costs that no change of bound puts right.
func (s *Solver) unflippable() (count int) {
	for k := range s.state {
		if s.gain(k) > s.optimalTol && s.hi[k]-s.lo[k] >= far {
			count++
		}
	}
	return count
}
