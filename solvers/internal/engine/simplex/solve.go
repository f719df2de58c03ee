package simplex

import (
	"context"
	"math"
)

// Status is the floating-point verdict of a Solve.
type Status int

// The ways in which a Solve ends.
const (
	Optimal Status = iota
	Infeasible
	Unbounded
	CutOff         // the optimum exceeds Cutoff
	IterationLimit // the pivots ran out
	Cancelled      // the context ended
	Failed         // rounding errors prevented a verdict
)

func (s Status) String() string {
	return [...]string{"optimal", "infeasible", "unbounded", "cut off", "iteration limit", "cancelled", "failed"}[s]
}

const (
	// maxRounds limits how often the two methods clean up after each other.
	maxRounds = 12
	// patience is the run of degenerate pivots after which a method perturbs
	// the problem, which is the guard against cycling.
	patience = 20
	// fewShifts is how many costs the dual method shifts rather than run a first phase.
	fewShifts = 10
	// watched is how many pivots Observe sees one by one, and then its stride.
	watched = 32
)

// Solve optimises from the current basis.
func (s *Solver) Solve(ctx context.Context) Status {
	s.prepare()
	s.farkas, s.ray = zeros(s.farkas, len(s.rows)), zeros(s.ray, s.n)
	s.status = Infeasible
	if !s.boundsCross() {
		s.status = s.optimise(ctx)
	}
	s.priced = s.status == Optimal
	if !s.publish() && s.status != Infeasible {
		s.status, s.priced = Failed, false
		s.ResetBasis()
	}
	return s.status
}

// optimise runs the dual method until the basis is feasible, and the primal
// method until it is optimal. Each may disturb the problem to make progress,
// which leaves a little work for the other when the disturbance is taken back.
func (s *Solver) optimise(ctx context.Context) Status {
	if !s.primalFeasible() && s.unflippable() > fewShifts {
		s.dualPhaseOne(ctx)
	}
	for round := range maxRounds {
		if !s.primalFeasible() {
			status := s.dual(ctx)
			if s.shifted || status != Optimal {
				s.loadCosts()
				s.computeDuals()
			}
			if status != Optimal {
				return status
			}
		}
		status := Optimal
		if !s.dualFeasible() {
			status = s.primal(ctx)
			if s.widened {
				s.loadBounds()
				s.computeValues()
			}
		}
		s.settle()
		if status != Optimal && status != Unbounded {
			return status
		}
		if s.primalFeasible() && (status == Unbounded || s.dualFeasible()) {
			return status
		}
		if round >= maxRounds/3 {
			s.feasibleTol, s.optimalTol = 2*s.feasibleTol, 2*s.optimalTol
		}
	}
	return Failed
}

func (s *Solver) boundsCross() bool {
	for k, lo := range s.lower {
		if hi := s.upper[k]; lo > hi || math.IsInf(lo, 1) || math.IsInf(hi, -1) {
			return true
		}
	}
	return false
}

// mustStop reports whether the pass with the given number may not begin, and
// why. Passes that end without a pivot count too, so that no loop is endless.
// It also shows the basis to Observe.
func (s *Solver) mustStop(ctx context.Context, pass int) (Status, bool) {
	if s.Observe != nil && (s.iterations < watched || s.iterations%watched == 0) {
		s.publish()
		s.Observe()
	}
	switch {
	case s.iterations >= s.maxIterations || pass/4 > s.maxIterations:
		return IterationLimit, true
	case ctx.Err() != nil:
		return Cancelled, true
	}
	return Optimal, false
}
