package schur

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A record keeps the best iterate, and decides when the iteration is over.
type record struct {
	numbering
	x      []float64 // the best X, packed
	best   Solution
	tol    float64
	merit  float64      // of the best iterate
	inner  [2][]float64 // those of Solution.inner, packed
	depths [2]float64   // how far each of them is inside the cone, for its residual

	lowest [3]float64 // the least gap and residuals so far
	idle   int        // iterations since one of them fell
}

const (
	// rayTol is the relative residual at which a diverging iterate counts as a ray.
	rayTol = 1e-9
	// feasibleShare is the share of the tolerance within which a problem without a cost counts as solved.
	feasibleShare = 1e-4
	// mostAfterTime is the most entries of an X that is still written out once the time is up.
	mostAfterTime = 2_000_000
	// dataRange is the size of the data up to which a violation is judged in absolute terms.
	dataRange = 1e4

	// An inner iterate is wanted with a residual of innerResidual times its gap, and may have innerReach times that gap.
	innerResidual, innerReach = 1e-4, 2e3

	// A measure makes progress when it falls to progress times its record, unless it is already minor beside the merit.
	progress, minor = 0.8, 0.1
	// The iterations without progress that end a solve: fewer once the merit is below nearOptimum.
	patience, patienceNearOptimum, nearOptimum = 20, 5, 1e-4
)

// innerGaps are those of Solution.inner: one that costs a bound almost nothing, and one well inside the cone.
var innerGaps = [2]float64{5e-8, 1e-4}

func newRecord(p *Problem, tol float64) *record {
	inf := math.Inf(1)
	return &record{numbering: newNumbering(p), tol: tol, merit: inf, lowest: [3]float64{inf, inf, inf}}
}

// note takes in an iterate, and reports whether and how the iteration ends with it.
func (r *record) note(s *solver, now Iteration) (outcome Outcome, over bool) {
	r.best.Iterations = now.Number
	if s.costSize == 0 && now.PrimalResidual <= feasibleShare*r.tol {
		// Without a cost every feasible point is optimal, and X = 0 shows it.
		r.keep(s, Iteration{PrimalResidual: now.PrimalResidual})
		clear(r.x)
		return Converged, true
	}
	if outcome, found := s.ray(now); found {
		r.keep(s, now)
		return outcome, true
	}
	merit := meritOf(now)
	if merit < r.merit || now.Number == 0 {
		r.merit = merit
		r.keep(s, now)
	}
	for k, gap := range innerGaps {
		// The latest iterate with that gap wins, unless its residual is too large for it.
		if depth := min(now.Gap, gap) / max(now.DualResidual, innerResidual*gap); depth >= r.depths[k] && now.Gap < innerReach*gap {
			r.depths[k] = depth
			r.inner[k] = s.packDual(r.numbering, r.inner[k])
		}
	}
	if merit <= r.tol {
		return Converged, true
	}
	return Stalled, math.IsNaN(merit) || r.stuck(now)
}

// meritOf returns how far an iterate is from optimal. Feasibility is judged in absolute terms
// too, as far as the size of the data allows.
func meritOf(it Iteration) float64 {
	return max(it.Gap, it.PrimalResidual, it.DualResidual, min(it.Violation/10, dataRange*it.PrimalResidual))
}

// stuck reports whether the iterates have stopped improving. Far from the optimum that
// takes long to tell, since the way to a ray looks the same.
func (r *record) stuck(now Iteration) bool {
	r.idle++
	for k, v := range [3]float64{now.Gap, now.PrimalResidual, now.DualResidual} {
		if v < progress*r.lowest[k] && r.lowest[k] > minor*r.merit {
			r.lowest[k], r.idle = v, 0
		}
	}
	return r.idle >= patience || r.idle >= patienceNearOptimum && r.merit < nearOptimum
}

// ray reports whether one side has grown so far that its equations' right sides no longer matter.
func (s *solver) ray(now Iteration) (Outcome, bool) {
	if now.Dual > 0 {
		measured := slices.Clone(s.cost)
		dense.Axpy(-1, s.dualResidual, measured)
		if s.size(measured)*cmp.Or(s.costSize, 1)*s.constantSize < rayTol*now.Dual {
			return Infeasible, true
		}
	}
	if now.Primal < 0 {
		copy(s.work, s.constant)
		dense.Axpy(-1, s.residual, s.work)
		if scaledNorm(s.work, s.slotScales)*s.costSize < -rayTol*now.Primal {
			return Unbounded, true
		}
	}
	return Stalled, false
}

func (r *record) keep(s *solver, now Iteration) {
	b := &r.best
	b.Y, r.x = append(b.Y[:0], s.y...), s.packDual(r.numbering, r.x)
	b.Primal, b.Dual, b.Gap = now.Primal, now.Dual, now.Gap
	b.PrimalResidual, b.DualResidual = now.PrimalResidual, now.DualResidual
}

func (r *record) solution(outcome Outcome) *Solution {
	s := r.best
	if s.Outcome = outcome; outcome == Cancelled && r.total > mostAfterTime {
		return &s
	}
	s.X = r.unpack(r.x)
	for k, packed := range r.inner {
		if n := r.numbering; packed != nil {
			s.inner[k] = func() []dense.Matrix { return n.unpack(packed) }
		}
	}
	return &s
}

// keepRay keeps a ray (dy, dλ) that a dependence among the equations gave.
func (r *record) keepRay(s *solver, ray []float64) {
	copy(r.best.Y, ray)
	clear(r.x)
	for k, b := range s.rowBlock[s.firstEquality-s.firstRow:] {
		r.x[r.first[b]] = ray[len(s.cost)+k]
	}
}
