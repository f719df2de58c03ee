package conic

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// maxIterations is several times what a problem with an interior needs.
	maxIterations = 200
	// rayTol is the relative residual at which a diverging iterate counts as a ray.
	rayTol = 1e-7
	// vanishing is the share of its first size below which a side counts as tending to 0.
	vanishing = 1e-6
	// A measure makes progress when it falls to this share of its record, and patience iterations without any end a run.
	progressShare, patience = 0.9, 8
)

// progress tells when the iteration has stalled, and what to go back to.
type progress struct {
	records [4]float64 // of the gap, the two residuals and 1/κ
	latest  int        // the iteration that set one

	first accuracy // the sizes of the primal and the dual solution, as the start guessed them

	best  iterate
	merit float64 // how many times the best iterate is short of the goal
}

// assess computes the residuals of the iterate.
func (s *Solver) assess() {
	at := &s.at
	s.quadratic.MulSymmetric(nil, at.x, s.gradient)
	curvature, bend := dense.Dot(s.gradient, at.x)/2, dense.MaxNorm(s.gradient)
	dense.Axpy(1, s.cost, s.gradient)
	s.adjoint(at.z, s.pull)
	for j, g := range s.gradient {
		s.dualResidual[j] = g - s.pull[j]
	}
	s.slacks(at.x, s.primalResidual)
	for i, slack := range at.s {
		s.primalResidual[i] = residual(s.primalResidual[i], slack)
	}
	gap := dense.Dot(at.s, at.z)
	s.complementarity = gap + at.kappa

	now := &s.now
	now.Primal, now.Dual = s.costUnit*(dense.Dot(s.cost, at.x)+curvature), -s.costUnit*(dense.Dot(s.constant, at.z)+curvature)
	now.Gap = max(s.costUnit*gap, math.Abs(now.Primal-now.Dual))
	now.PrimalResidual = dense.MaxNorm(s.primalResidual) / max(dense.MaxNorm(at.x), vanishing*s.first.primal)
	now.DualResidual = dense.MaxNorm(s.dualResidual) / max(dense.MaxNorm(s.cost), bend, dense.MaxNorm(at.z), vanishing*s.first.dual)
	for k, measure := range [4]float64{now.Gap, now.PrimalResidual, now.DualResidual, 1 / at.kappa} {
		if measure < progressShare*s.records[k] || now.Number == 0 {
			s.records[k], s.latest = measure, now.Number
		}
	}
}

// residual returns a row's value less its slack. The rounding of a large slack, as of a bound that is far off, is no reason to move.
func residual(value, slack float64) float64 {
	const rounding = 0x1p-50
	if math.Abs(value-slack) < rounding*slack {
		return 0
	}
	return value - slack
}

// judge reports whether and how a run ends with the iterate.
func (s *Solver) judge(goal Goal) (outcome Outcome, over bool) {
	now := s.now
	merit := max(now.Gap/goal.Gap(now.Primal), now.PrimalResidual/goal.Residual, now.DualResidual/goal.Residual)
	if merit <= 1 {
		return Converged, true
	}
	if outcome, found := s.ray(); found {
		return outcome, true
	}
	if merit < s.merit || s.best.x == nil {
		s.merit = merit
		s.best.copyFrom(s.at)
	}
	if s.ctx.Err() != nil {
		return Cancelled, true
	}
	return Stalled, math.IsNaN(merit) || now.Number >= maxIterations || now.Number >= s.latest+patience
}

// ray reports whether one side has grown so far that its equations' right sides no longer matter.
func (s *Solver) ray() (Outcome, bool) {
	at := &s.at
	if s.now.Dual-s.now.Primal < s.costUnit*at.kappa/2 { // on the way to a ray, κ becomes this difference
		return Stalled, false
	}
	if rise := -dense.Dot(s.constant, at.z); dense.MaxNorm(s.pull)*s.first.primal < rayTol*rise {
		return Infeasible, true
	}
	if fall := -dense.Dot(s.cost, at.x); fall > 0 {
		bend, miss := 0.0, 0.0
		for j, g := range s.gradient {
			bend = max(bend, math.Abs(g-s.cost[j]))
		}
		for i, r := range s.primalResidual[:s.rows.Rows()] {
			miss = max(miss, math.Abs(r-s.constant[i]))
		}
		for _, b := range s.bounds {
			miss = max(miss, -b.sign*at.x[b.variable])
		}
		// The curvature along x falls only with the square root of the rest.
		return Unbounded, bend*s.first.primal < math.Sqrt(rayTol)*fall && miss*s.first.dual < rayTol*fall
	}
	return Stalled, false
}

func (v *iterate) copyFrom(other iterate) {
	v.x, v.s, v.z, v.kappa = append(v.x[:0], other.x...), append(v.s[:0], other.s...), append(v.z[:0], other.z...), other.kappa
}

// end concludes a run.
func (s *Solver) end(outcome Outcome) Outcome {
	if (outcome == Stalled || outcome == Cancelled) && s.best.x != nil {
		s.at.copyFrom(s.best)
		s.factored = false
		s.assess()
	}
	s.best.x = nil
	return outcome
}
