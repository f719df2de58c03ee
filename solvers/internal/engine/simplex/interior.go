package simplex

import (
	"context"
	"math"
)

const (
	// interiorTolerance is the dual tolerance of the magnified problem, in which the margin is about 1.
	interiorTolerance = 1e-4
	// A reduced cost's size is at least minCostSize plus that of the largest basic one over errorSpread.
	minCostSize, errorSpread = 0.1, 100
)

// An Interior is a nearly optimal dual solution whose reduced costs keep clear
// of the signs that infinite bounds forbid, so that rounding cannot spoil it.
type Interior struct {
	Duals []float64
	// Vanishing lists the variables whose reduced costs can have no such margin
	// and must be zero: free ones, and those on rays of cost zero. The basic
	// ones come first.
	Vanishing []int
}

// Unit returns the size of variable k that the scaling of the last Solve took for 1.
func (s *Solver) Unit(k int) float64 { return s.matrix.unit[k] }

// InteriorDuals follows a Solve that was Optimal. It shifts the costs against
// the infinite bounds by a relative margin, and optimises again (Jansson,
// 2004). The new problem is stated in the old reduced costs, magnified by
// 1/margin, so the margin may lie far below the tolerances.
func (s *Solver) InteriorDuals(ctx context.Context, margin float64) Interior {
	s.priced = false
	s.loadCosts()
	s.loadBounds()
	s.computeDuals()
	s.refineDuals()
	base := append([]float64(nil), s.y...)
	size := s.reducedCostSizes()
	shift := make([]float64, len(size))
	for k := range shift {
		shift[k] = s.requiredSign(k) * size[k]
		s.c[k] = (s.c[k]-s.dotColumn(k, base))/margin - shift[k]
	}
	open := make([]bool, len(size))
	for k := range open {
		open[k] = math.IsInf(s.lo[k], 0) || math.IsInf(s.hi[k], 0)
	}
	s.optimalTol, s.iterations = interiorTolerance, 0
	s.computeDuals()
	for s.primal(ctx) == Unbounded {
		s.releaseRay(shift)
		s.computeDuals()
	}
	s.computeDuals()

	interior := Interior{Duals: base}
	for i := range base {
		interior.Duals[i] = (base[i] + margin*s.y[i]) / (s.matrix.unit[s.n+i] * s.costScale)
	}
	for _, basic := range []bool{true, false} {
		for k, state := range s.state {
			hasRoom := state == AtLower && s.d[k] > size[k]/16 || state == AtUpper && s.d[k] < -size[k]/16
			if open[k] && shift[k] == 0 && !hasRoom && (state == Basic) == basic {
				interior.Vanishing = append(interior.Vanishing, k)
			}
		}
	}
	return interior
}

// requiredSign returns the sign that variable k's reduced cost must have if it
// has exactly one infinite bound, and otherwise 0.
func (s *Solver) requiredSign(k int) float64 {
	switch below, above := math.IsInf(s.lo[k], 0), math.IsInf(s.hi[k], 0); {
	case above && !below:
		return 1
	case below && !above:
		return -1
	}
	return 0
}

// reducedCostSizes returns the size of the terms in each reduced cost, with a
// floor for the errors that spread from other columns.
func (s *Solver) reducedCostSizes() []float64 {
	size, largest := make([]float64, len(s.c)), 0.0
	for k, c := range s.c {
		size[k] = math.Abs(c)
		for _, e := range s.matrix.col(k) {
			size[k] += math.Abs(e.Value * s.y[e.Index])
		}
		if s.state[k] == Basic {
			largest = max(largest, size[k])
		}
	}
	for k := range size {
		size[k] += minCostSize + largest/errorSpread
	}
	return size
}

// releaseRay takes the shift off the variables on the ray just found. If they
// have none, the ray descends by rounding alone, and is closed off.
func (s *Solver) releaseRay(shift []float64) {
	q, released := s.rayVariable, false
	release := func(k int) {
		released = released || shift[k] != 0
		s.c[k] += shift[k]
		shift[k] = 0
	}
	release(q)
	for i, k := range s.basic {
		if math.Abs(s.column[i]) > pivotTolerance {
			release(k)
		}
	}
	if !released {
		s.lo[q], s.hi[q] = s.x[q], s.x[q]
	}
}
