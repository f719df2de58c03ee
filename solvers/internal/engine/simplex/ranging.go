package simplex

import (
	"math"
)

// CostRange returns, after Optimal, how far the cost of column j may fall and rise while the basis stays optimal.
func (s *Solver) CostRange(j int) (down, up float64) {
	room := [2]float64{math.Inf(1), math.Inf(1)}
	// limit takes note of a nonbasic variable whose reduced cost grows at some rate with the cost.
	limit := func(k int, rate float64) {
		for side, sign := range [2]float64{-1, 1} {
			falls := sign*rate < 0
			if falls && s.state[k] != AtUpper || !falls && s.state[k] != AtLower {
				room[side] = min(room[side], max(0, -sign*s.d[k]/rate))
			}
		}
	}
	if s.state[j] == Basic {
		s.computePivotRow(s.position(j))
		for _, e := range s.pivotRow {
			if math.Abs(e.Value) > pivotTolerance {
				limit(e.Index, -e.Value)
			}
		}
	} else if s.canMove(j) {
		limit(j, 1)
	}
	unit := s.matrix.inverse[j] / s.costScale
	return room[0] * unit, room[1] * unit
}

// SideRange returns, after Optimal, how far the sides of row i may fall and rise together while the basis stays feasible.
func (s *Solver) SideRange(i int) (down, up float64) {
	k := s.n + i
	unit := s.matrix.unit[k]
	if s.state[k] == Basic {
		return max(0, s.hi[k]-s.x[k]) * unit, max(0, s.x[k]-s.lo[k]) * unit
	}
	down, up = math.Inf(1), math.Inf(1)
	s.computeColumn(k)
	for _, e := range s.changes {
		if b, rate := s.basic[e.Index], -e.Value; math.Abs(rate) > pivotTolerance {
			toLower, toUpper := (s.lo[b]-s.x[b])/rate, (s.hi[b]-s.x[b])/rate
			down, up = min(down, -min(toLower, toUpper)), min(up, max(toLower, toUpper))
		}
	}
	return max(0, down) * unit, max(0, up) * unit
}
