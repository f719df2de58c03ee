package simplex

import (
	"context"
	"math"
)

const (
	// boundPerturbation is the relative widening of a bound that ends a run of degenerate pivots.
	boundPerturbation = 1e-7
	// minRayEntry is the entry of a ray that is only rounding.
	minRayEntry = 1e-12
	// maxDevexWeight is where the reference framework is started afresh.
	maxDevexWeight = 1e6
)

// primal runs the primal simplex method with Devex pricing (Harris, 1973)
// from a feasible basis. Its verdict holds for the widened bounds.
func (s *Solver) primal(ctx context.Context) Status {
	s.devex = sized(s.devex, len(s.state))
	fill(s.devex, 1)
	degenerate := 0
	for pass := 0; ; pass++ {
		q := s.chooseEntering() // pricing
		if q < 0 {
			return Optimal
		}
		if status, stop := s.mustStop(ctx, pass); stop {
			return status
		}
		s.computeColumn(q) // FTRAN
		if !s.confirmGain(q) {
			continue
		}
		direction := -math.Copysign(1, s.d[q])
		p, step := s.primalRatioTest(direction)
		if s.boundFlip(q, direction, step) {
			continue
		}
		if p < 0 {
			s.recordRay(q, direction)
			return Unbounded
		}
		s.computePivotRow(p) // BTRAN and the pivot row
		if !s.trustPivot(math.Abs(s.dotColumn(q, s.rho)), math.Abs(s.column[p])) || !s.primalPivot(p, q, direction, step) {
			s.restartPrimal()
		}
		if degenerate++; step > s.feasibleTol {
			degenerate = max(0, degenerate-2)
		} else if degenerate > patience {
			s.perturbBounds()
			degenerate = -2 * patience
		}
	}
}

// restartPrimal renews the factors, and widens the bounds round any value
// that then turns out to violate them.
func (s *Solver) restartPrimal() {
	s.refresh()
	for _, k := range s.basic {
		if math.Abs(s.violation(k)) > s.feasibleTol {
			s.admit(k)
		}
	}
}

// admit widens the bounds of variable k to hold its value.
func (s *Solver) admit(k int) {
	s.lo[k], s.hi[k], s.widened = min(s.lo[k], s.x[k]), max(s.hi[k], s.x[k]), true
}

// perturbBounds moves the bounds away from the basic variables that touch them.
func (s *Solver) perturbBounds() {
	for _, k := range s.basic {
		if s.lo[k] == s.hi[k] {
			continue // once it leaves the basis it never returns
		}
		by := boundPerturbation * (1 + math.Abs(s.x[k])) * s.noise()
		s.lo[k], s.hi[k] = min(s.lo[k], s.x[k]-by), max(s.hi[k], s.x[k]+by)
	}
	s.widened = true
}

// chooseEntering returns the variable with the best weighted gain, or -1 if
// the basis is optimal.
func (s *Solver) chooseEntering() int {
	best, bestScore := -1, 0.0
	for k, d := range s.d {
		if (best < 0 || d*d > bestScore*s.devex[k]) && s.gain(k) > s.optimalTol {
			best, bestScore = k, d*d/s.devex[k]
		}
	}
	return best
}

// confirmGain recomputes q's reduced cost from its column, and reports
// whether q is still worth bringing in.
func (s *Solver) confirmGain(q int) bool {
	d := s.c[q]
	for _, e := range s.changes {
		d -= s.c[s.basic[e.Index]] * e.Value
	}
	s.d[q] = d
	return s.gain(q) > s.optimalTol
}

// boundFlip moves q to the bound ahead of it if that comes within the step.
func (s *Solver) boundFlip(q int, direction, step float64) bool {
	state, room := AtUpper, s.hi[q]-s.x[q]
	if direction < 0 {
		state, room = AtLower, s.x[q]-s.lo[q]
	}
	if room > step || math.IsInf(room, 1) {
		return false
	}
	s.advance(q, direction*room)
	s.state[q] = state
	s.place(q)
	s.iterations++
	return true
}

// advance changes the entering variable q, and the basic variables with it.
func (s *Solver) advance(q int, by float64) {
	for _, e := range s.changes {
		s.x[s.basic[e.Index]] -= by * e.Value
	}
	s.x[q] += by
}

// primalPivot exchanges position p for q. It reports whether the factors hold.
func (s *Solver) primalPivot(p, q int, direction, step float64) bool {
	k, pivot := s.basic[p], s.column[p]
	if step < 0 {
		s.admit(k) // or the step would go backwards
		step = 0
	}
	s.advance(q, direction*step)
	s.updateDuals(p, q, s.d[q]/pivot)

	weight := s.devex[q] / (pivot * pivot)
	for _, e := range s.pivotRow {
		if w := e.Value * e.Value * weight; w > s.devex[e.Index] {
			s.devex[e.Index] = w
		}
	}
	s.devex[k], s.edge[q] = max(weight, 1), 1
	if weight > maxDevexWeight {
		fill(s.devex, 1)
	}
	if pivot*direction > 0 {
		return s.exchange(p, q, AtLower)
	}
	return s.exchange(p, q, AtUpper)
}

func (s *Solver) recordRay(q int, direction float64) {
	clear(s.ray)
	s.rayVariable = q
	if q < s.n {
		s.ray[q] = direction * s.matrix.unit[q]
	}
	for i, k := range s.basic {
		if k < s.n && math.Abs(s.column[i]) > minRayEntry {
			s.ray[k] = -direction * s.column[i] * s.matrix.unit[k]
		}
	}
}
