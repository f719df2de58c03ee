package nlp

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// tolerance is the scaled error at which the barrier method hands over to finish.
	tolerance = 1e-9
	// acceptable is the error that counts as converged when no step improves on it.
	acceptable = 1e-6
	// infinity is the size at which iterates have diverged.
	infinity = 1e20
)

// solve runs the barrier method, and runs it again from where it ends when that
// is a saddle point, a dead end, or a place that the scaling no longer suits.
func (s *solver) solve(start []float64) {
	mu, push := 0.1, 1e-2
	if s.Warm {
		mu, push = 1e-6, 1e-6
	}
	var best *solver
	for round := 0; round < 4 && s.place(start, push); round++ {
		s.begin(mu, push)
		s.outcome = s.descend()
		curvedDown := s.outcome == converged && s.shift > acceptable
		if s.outcome == converged || s.outcome == stalled {
			s.finish()
		}
		if best == nil || s.improves(best) {
			best = s.snapshot()
		}
		start = slices.Clone(s.at.v[:len(start)])
		rescale := s.outcome != diverged && scaleFor(s.evaluator.Jacobian()[0].Value) > 100*s.costScale
		stuck := s.outcome == infeasible && round == 0 && !s.Warm
		if s.spent() || !curvedDown && !rescale && !stuck {
			break
		}
		if curvedDown || stuck {
			for i, v := range start {
				start[i] += 1e-2 * min(max(1, math.Abs(v)), s.upper[i]-s.lower[i]) * s.rng.NormFloat64()
			}
		}
		if !stuck {
			mu, push = 1e-6, 1e-6
		}
	}
	if best != nil {
		s.at, s.y, s.rowScale, s.costScale, s.outcome = best.at, best.y, best.rowScale, best.costScale, best.outcome
	}
}

// snapshot returns a copy of the part of s that a Solution is made from.
func (s *solver) snapshot() *solver {
	return &solver{
		Model: s.Model, n: s.n, m: s.m, outcome: s.outcome, costScale: s.costScale,
		at: point{slices.Clone(s.at.v), s.at.f, slices.Clone(s.at.c)},
		y:  slices.Clone(s.y), rowScale: slices.Clone(s.rowScale),
	}
}

func (s *solver) improves(other *solver) bool {
	if max(s.violation(), other.violation()) > 10*tolerance {
		return s.violation() <= other.violation()
	}
	return s.cost() <= other.cost()+1e-14*math.Abs(other.cost())
}

// descend is algorithm A of Wächter and Biegler.
func (s *solver) descend() outcome {
	const leastMu = tolerance / 100
	s.shift = 0
	for first := true; !s.spent(); first = false {
		if dense.MaxNorm(s.at.v[:s.n]) > infinity {
			return diverged
		}
		s.differentiate(s.costScale)
		if !first && s.kktError(0) <= tolerance {
			return converged
		}
		for s.mu > leastMu && !first && s.kktError(s.mu) <= 10*s.mu {
			s.lowerMu(leastMu)
		}
		if !s.factorBarrier(regularisation) {
			break
		}
		s.direction(s.at.c)
		switch {
		case s.negligible():
			s.try(0)
			s.advance(1)
			s.differentiate(s.costScale)
		case s.lineSearch():
			continue
		case dense.MaxNorm(s.at.c) > tolerance && s.kktError(0) > acceptable:
			if s.restore() {
				continue
			}
			if s.violation() > acceptable {
				return infeasible
			}
			s.differentiate(s.costScale)
		}
		if s.mu <= leastMu {
			if s.kktError(0) <= acceptable {
				return converged
			}
			return stalled
		}
		s.lowerMu(leastMu)
	}
	return exhausted
}

func (s *solver) lowerMu(least float64) {
	s.mu = max(least, min(0.2*s.mu, math.Pow(s.mu, 1.5)))
	s.filter = s.filter[:0]
}

// kktError returns how far the point is from the central path at mu (equation 5).
func (s *solver) kktError(mu float64) float64 {
	dual, complementary, total := 0.0, 0.0, 0.0
	for i, v := range s.at.v {
		if s.fixed[i] {
			continue
		}
		dual = max(dual, math.Abs(s.stationarity[i]-s.zl[i]+s.zu[i]+mu*s.tether(i)))
		if s.zl[i] > 0 {
			complementary = max(complementary, math.Abs(s.zl[i]*(v-s.lower[i])-mu))
		}
		if s.zu[i] > 0 {
			complementary = max(complementary, math.Abs(s.zu[i]*(s.upper[i]-v)-mu))
		}
		total += s.zl[i] + s.zu[i]
	}
	for _, y := range s.y {
		total += math.Abs(y)
	}
	size := max(1, total/float64(100*max(1, len(s.at.v))))
	return max(dual/size, complementary/size, dense.MaxNorm(s.at.c))
}

// finish takes the point from just inside its active bounds and inequalities onto
// them, and runs Newton's method there to full accuracy. It keeps the old point
// unless the new one is as good.
func (s *solver) finish() {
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
	defined := s.newtonOnFace()
	for tries := 0; defined && tries < 3 && s.release(); tries++ {
		defined = s.newtonOnFace()
	}
	slack := 1e-8 * (1 + math.Abs(before.cost()))
	if !defined || s.violation() > max(before.violation(), 1e-12) || s.cost() > before.cost()+slack+before.violation()*dense.MaxNorm(before.multipliers()) {
		s.at, s.y = before.at, before.y
		s.evaluate(&s.at)
	}
}

// release frees the bounds and inequalities that were taken for active but whose
// multipliers have the wrong sign, and reports whether there were any.
func (s *solver) release() (released bool) {
	const noise = 1e-13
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

// newtonOnFace solves the optimality conditions with the held variables fixed
// and the other rows as equations, for as long as its steps shrink.
func (s *solver) newtonOnFace() bool {
	previous := math.Inf(1)
	for range 60 {
		if !s.evaluate(&s.at) {
			return false
		}
		s.differentiate(s.costScale)
		if !s.factorConvex(func(int) float64 { return 0 }) {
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
		if !(size < 0.95*previous) {
			break
		}
		for i, d := range s.rhs[:s.n] {
			s.at.v[i] = min(max(s.at.v[i]+d, s.lower[i]), s.upper[i])
		}
		for r, dy := range s.rhs[s.n:] {
			s.y[r] += dy
		}
		if previous = size; size <= 1e-15 {
			break
		}
	}
	return s.evaluate(&s.at)
}
