package nlp

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// maxReleases limits the changes of the active set, which the barrier method has nearly right.
	maxReleases = 3
	// activeSetLoss is the share of the cost that moving onto the active set may lose.
	activeSetLoss = 1e-8
	// Newton's method converges only linearly at a degenerate minimum, so it goes on while its steps shrink at all.
	maxNewtonSteps, newtonContraction = 60, 0.95
)

// solveActiveSet takes the point from just inside its active bounds and inequalities onto
// them, and runs Newton's method there to full accuracy. It keeps the old point
// unless the new one is as good.
func (s *solver) solveActiveSet() {
	before, zl, zu := s.snapshot(), s.zl, s.zu
	for i, v := range s.at.v {
		atLower, atUpper := zl[i] > v-s.lower[i], zu[i] > s.upper[i]-v
		switch {
		case i >= s.n:
			s.at.v[i] = 0
			if s.held[i] = !s.fixed[i] && !atLower; s.held[i] {
				s.y[i-s.n] = 0
			}
			s.diagonal[i] = -regularisation
			continue
		case atLower && zl[i] >= zu[i]:
			s.at.v[i] = s.lower[i]
		case atUpper:
			s.at.v[i] = s.upper[i]
		}
		s.held[i] = s.fixed[i] || atLower || atUpper
	}
	defined := s.newtonOnActiveSet()
	for tries := 0; defined && tries < maxReleases && s.release(); tries++ {
		defined = s.newtonOnActiveSet()
	}
	// The old point may owe some of its cost to its violation.
	ceiling := before.cost() + activeSetLoss*(1+math.Abs(before.cost())) + before.violation()*dense.MaxNorm(before.multipliers())
	if !defined || s.violation() > max(before.violation(), roundingOfRow) || s.cost() > ceiling {
		s.at, s.y = before.at, before.y
		s.evaluate(&s.at)
	}
}

// release frees the bounds and inequalities that were taken for active but whose
// multipliers have the wrong sign, and reports whether there were any.
func (s *solver) release() (released bool) {
	const noise = roundingOfMultiplier
	s.differentiate(s.costScale)
	for i, v := range s.at.v {
		switch pull := s.stationarity[i]; {
		case s.fixed[i]:
		case i >= s.n && !s.held[i] && pull < -noise:
			s.held[i], s.y[i-s.n], released = true, 0, true
		case i < s.n && s.held[i] && (v == s.lower[i] && pull < -noise || v == s.upper[i] && pull > noise):
			s.held[i], released = false, true
		}
	}
	return released
}

// newtonOnActiveSet solves the optimality conditions with the held variables fixed
// and the other rows as equations, for as long as its steps shrink.
func (s *solver) newtonOnActiveSet() bool {
	previous := math.Inf(1)
	for range maxNewtonSteps {
		if !s.evaluate(&s.at) {
			return false
		}
		s.differentiate(s.costScale)
		if !s.correctInertia(func(int) float64 { return 0 }) {
			break
		}
		for i := range s.rhs {
			switch {
			case s.held[i]:
				s.rhs[i] = 0
			case i < s.n:
				s.rhs[i] = -s.stationarity[i]
			default:
				s.rhs[i] = -s.body(i - s.n)
			}
		}
		s.kkt.SolveRefined(s.rhs, refinements, refinementTol)
		size := 0.0
		for i, d := range s.rhs[:s.n] {
			size = max(size, math.Abs(d)/max(1, math.Abs(s.at.v[i])))
		}
		if !(size < newtonContraction*previous) {
			break
		}
		for i, d := range s.rhs[:s.n] {
			s.at.v[i] = min(max(s.at.v[i]+d, s.lower[i]), s.upper[i])
		}
		for r, dy := range s.rhs[s.n:] {
			s.y[r] += dy
		}
		if previous = size; size <= roundingOfNewton {
			break
		}
	}
	return s.evaluate(&s.at)
}
