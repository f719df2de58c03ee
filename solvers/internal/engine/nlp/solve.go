package nlp

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// warmStart is μ₀ and the push from the bounds for a start that should not be left.
	warmStart = 1e-6
	// maxRounds limits the runs of the barrier method.
	maxRounds = 4
	// staleScaling is the factor by which the cost's scaling may be too small at the end of a run.
	staleScaling = 100
	// perturbation is the relative size of the random move away from a saddle point or a dead end.
	perturbation = 1e-2
)

// solve runs the barrier method, and runs it again from where it ends when that
// is a saddle point, a dead end, or a place that the scaling no longer suits.
func (s *solver) solve(start []float64) {
	mu, push := muInit, boundPush
	if s.Warm {
		mu, push = warmStart, warmStart
	}
	var best *solver
	for round := 0; round < maxRounds && s.place(start, push); round++ {
		s.begin(mu, push)
		s.outcome = s.barrierMethod()
		curvedDown := s.outcome == converged && s.shift > acceptable && s.hasFreedom()
		if s.outcome == converged || s.outcome == stalled {
			s.solveActiveSet()
		}
		if best != nil && best.outcome == converged && s.cost() >= best.cost()-tolerance*max(1, math.Abs(best.cost())) {
			curvedDown = false // the last move from such a point gained nothing
		}
		if best == nil || s.improves(best) {
			best = s.snapshot()
		}
		start = slices.Clone(s.at.v[:len(start)])
		rescale := s.outcome != diverged && scaleFor(s.evaluator.Jacobian()[0].Value) > staleScaling*s.costScale
		stuck := s.outcome == infeasible && round == 0 && !s.Warm
		unfinished := s.outcome == stalled && round == 0 && !s.Warm // fresh multipliers often finish it
		if s.spent() || !curvedDown && !rescale && !stuck && !unfinished {
			break
		}
		if curvedDown || stuck {
			for i, v := range start {
				start[i] += perturbation * min(max(1, math.Abs(v)), s.upper[i]-s.lower[i]) * s.rng.NormFloat64()
			}
		}
		if !stuck {
			mu, push = warmStart, warmStart
		}
	}
	if best != nil {
		s.at, s.y, s.rowScale, s.costScale, s.outcome = best.at, best.y, best.rowScale, best.costScale, best.outcome
	}
}

// hasFreedom reports whether there is a cost, and the equations leave the variables room to lower it.
func (s *solver) hasFreedom() bool {
	free := 0
	for _, fixed := range s.fixed[:s.n] {
		if !fixed {
			free++
		}
	}
	for r, equation := range s.equation {
		if equation && s.moves(r+1) {
			free--
		}
	}
	return free > 0 && !s.level
}

// moves reports whether an output of the tape depends on a variable that is not fixed.
func (s *solver) moves(output int) bool {
	return slices.ContainsFunc(s.evaluator.Jacobian()[output].Index, func(j int32) bool { return !s.fixed[j] })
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
	return s.cost() <= other.cost()+roundingOfValue*math.Abs(other.cost())
}

// barrierMethod is algorithm A of Wächter and Biegler.
func (s *solver) barrierMethod() outcome {
	s.shift, s.watch = 0, newWatch()
	for first := true; !s.spent(); first = false {
		if dense.MaxNorm(s.at.v[:s.n]) > infinity {
			return diverged
		}
		s.differentiate(s.costScale)
		// is the problem solved?
		if !first && s.solved() {
			return converged
		}
		// is the barrier problem?
		for s.mu > leastMu && !first && s.kktError(s.mu) <= kappaEpsilon*s.mu {
			s.lowerMu()
		}
		// the search direction.
		if !s.factorBarrier(regularisation) {
			break
		}
		if s.direction(s.at.c); s.inconsistent() {
			clear(s.dy)
		}
		settled := s.shift == 0 && math.Abs(s.slope()) <= tolerance*max(1, math.Abs(s.at.f)) && dense.MaxNorm(s.at.c) <= acceptable
		switch {
		case s.tinyStep():
			s.try(0)
			s.advance(1)
			s.differentiate(s.costScale)
		case !s.watch.crawls(s.at.c) && s.lineSearch():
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
			// Rounding in a steep cost may hide that its gradient vanishes, but not that Newton's step has nothing to gain.
			if settled || s.kktError(0) <= acceptable {
				return converged
			}
			return stalled
		}
		s.lowerMu()
	}
	return exhausted
}

// solved reports whether the point is optimal within the tolerance, or is acceptable and no longer improves.
func (s *solver) solved() bool {
	if s.level && dense.MaxNorm(s.at.c) <= tolerance { // the multipliers are 0, whatever they have become
		clear(s.y)
		clear(s.zl)
		clear(s.zu)
		return true
	}
	distance := s.kktError(0)
	return distance <= tolerance || s.watch.idles(distance, s.at.f)
}

func (s *solver) lowerMu() {
	s.mu = max(leastMu, min(kappaMu*s.mu, math.Pow(s.mu, thetaMu)))
	s.filter = s.filter[:0]
}

// kktError returns how far the point is from the central path at mu (equation 5).
func (s *solver) kktError(mu float64) float64 {
	dual, complementary, total := 0.0, 0.0, 0.0
	for i, v := range s.at.v {
		if s.fixed[i] {
			continue
		}
		dual = max(dual, math.Abs(s.stationarity[i]-s.zl[i]+s.zu[i]+mu*s.damping(i)))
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
	size := max(1, total/float64(sMax*max(1, len(s.at.v))))
	return max(dual/size, complementary/size, dense.MaxNorm(s.at.c))
}
