package simplex

import (
	"context"
	"math"
)

// Crossover replaces the basis by one next to a nearly optimal point x and its duals y, which need be no vertex (Megiddo, 1991).
// With y nil it finds a vertex of the face that x lies in. The next Solve makes good what is left. It returns its pivots.
func (s *Solver) Crossover(ctx context.Context, x, y []float64) (pivots int) {
	s.ResetBasis()
	s.prepare()
	s.loadPoint(x, y)
	between := s.partition()
	values := append([]float64(nil), s.x...)
	s.factorize()
	for _, k := range between {
		if s.state[k] != Basic {
			s.state[k], s.x[k] = Free, values[k]
		}
	}
	s.computeValues()
	for _, k := range between {
		if s.state[k] == Free && ctx.Err() == nil {
			s.pushPrimal(k)
		}
	}
	for k := range s.state {
		if s.state[k] == Basic && s.d[k] != 0 && ctx.Err() == nil {
			s.pushDual(k)
		}
	}
	s.priced, s.factored = false, false
	return s.iterations
}

// loadPoint sets the values and reduced costs of all variables.
func (s *Solver) loadPoint(x, y []float64) {
	clear(s.x)
	for j, v := range x {
		s.x[j] = v * s.matrix.inverse[j]
		s.addColumn(s.x[s.n:], s.x[j], j)
	}
	clear(s.d)
	for i, v := range y {
		s.y[i] = v * s.matrix.unit[s.n+i] * s.costScale
	}
	if y != nil {
		for k, c := range s.c {
			s.d[k] = c - s.dotColumn(k, s.y)
		}
	}
}

// partition makes the point complementary: a variable goes to its bound, or its reduced cost to 0, whichever is the
// shorter way. It returns the variables that stay between their bounds, and marks them basic.
func (s *Solver) partition() (between []int) {
	for k, v := range s.x {
		switch below, above := v-s.lo[k], s.hi[k]-v; {
		case s.lo[k] == s.hi[k]:
			s.state[k] = AtLower
		case below <= above && below <= max(s.d[k], s.feasibleTol):
			s.state[k], s.d[k] = AtLower, max(s.d[k], 0)
		case above <= max(-s.d[k], s.feasibleTol):
			s.state[k], s.d[k] = AtUpper, min(s.d[k], 0)
		default:
			s.state[k], s.d[k], between = Basic, 0, append(between, k)
		}
		s.place(k)
	}
	return between
}

// pushPrimal moves the nonbasic variable q towards its nearer bound, or to 0 if it is free. It enters if a basic one blocks.
func (s *Solver) pushPrimal(q int) {
	from := s.x[q]
	if s.hi[q]-from < from-s.lo[q] {
		s.state[q] = AtUpper
	} else {
		s.state[q] = AtLower
	}
	s.place(q)
	way := s.x[q] - from
	direction := math.Copysign(1, way)
	s.computeColumn(q)
	p, step := s.primalRatioTest(direction)
	if s.x[q] = from; step >= math.Abs(way) {
		s.advance(q, way)
		s.place(q)
		return
	}
	s.advance(q, direction*max(step, 0))
	s.computeRho(p)
	leaving := AtUpper
	if s.column[p]*direction > 0 {
		leaving = AtLower
	}
	if !s.exchange(p, q, leaving) {
		s.factorize()
		s.computeValues()
	}
}

// pushDual takes the reduced cost of the basic variable k to 0. If that of a nonbasic one would change sign first, the two
// change places, which moves no variable: k is at its bound.
func (s *Solver) pushDual(k int) {
	p, price := s.position(k), s.d[k]
	s.computePivotRow(p)
	points := s.collectBreakpoints(price)
	limit := s.harrisStep(points)
	if limit >= math.Abs(price) {
		s.updateDuals(p, k, price)
		s.d[k] = 0
		return
	}
	best := breakpoint{}
	for _, b := range points[:moveToFront(points, limit)] {
		if b.alpha > best.alpha {
			best = b
		}
	}
	step := math.Copysign(max(best.slack, 0)/best.alpha, price)
	s.updateDuals(p, best.variable, step)
	if s.d[k] = price - step; best.alpha < smallPivot {
		return
	}
	s.computeColumn(best.variable)
	leaving := AtLower
	if price < 0 {
		leaving = AtUpper
	}
	if !s.exchange(p, best.variable, leaving) {
		s.factorize()
	}
}
