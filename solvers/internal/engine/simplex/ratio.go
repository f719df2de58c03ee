package simplex

import "math"

const (
	// minPivotShare is how much smaller than the largest one seen a pivot may be: a shorter step is better than a smaller one.
	minPivotShare = 0.1
	// stepRoundUp lengthens a step by a few roundings, so that it reaches the point that set it.
	stepRoundUp = 1 + 1e-15
)

// breakpoint is where a nonbasic variable's reduced cost changes sign along
// the dual step: at slack/alpha.
type breakpoint struct {
	variable int
	alpha    float64 // the size of its entry in the pivot row
	slack    float64 // its reduced cost, positive when of the right sign
}

// dualRatioTest chooses the entering variable for a leaving one with the
// given violation; its variable is -1 if the dual is unbounded. It passes
// breakpoints, in groups within Harris's tolerance, for as long as the dual
// objective rises, and returns those passed: they change bounds.
func (s *Solver) dualRatioTest(violation float64) (choice breakpoint, flips []breakpoint) {
	points := s.collectBreakpoints(violation)
	slope := math.Abs(violation)
	points = s.reachable(points, slope)
	choice.variable = -1
	largest := 0.0
	for passed := 0; passed < len(points); {
		group := points[passed:]
		group = group[:moveToFront(group, s.harrisStep(group))]
		best := group[0]
		for _, b := range group {
			slope -= s.slopeChange(b)
			if b.alpha > best.alpha {
				best = b
			}
		}
		if largest = max(largest, best.alpha); best.alpha >= minPivotShare*min(1, largest) {
			choice, flips = best, points[:passed]
		}
		if slope <= s.feasibleTol {
			return choice, flips
		}
		passed += len(group)
	}
	if slope <= nearlyFeasible {
		return choice, flips
	}
	return breakpoint{variable: -1}, nil
}

func (s *Solver) collectBreakpoints(violation float64) []breakpoint {
	points, sign := sized(s.breakpoints, len(s.pivotRow)), math.Copysign(1, violation)
	s.breakpoints = points
	n := 0
	for _, e := range s.pivotRow {
		k, alpha := e.Index, sign*e.Value
		direction := [...]float64{AtLower: 1, AtUpper: -1, Free: 0}[s.state[k]&3]
		if direction == 0 {
			direction = math.Copysign(1, alpha)
		}
		points[n] = breakpoint{k, direction * alpha, direction * s.d[k]}
		if direction*alpha > pivotTolerance {
			n++
		}
	}
	return points[:n]
}

// slopeChange returns how much of the violation a flip of b removes. A flip
// to a distant bound is no option.
func (s *Solver) slopeChange(b breakpoint) float64 {
	if width := s.hi[b.variable] - s.lo[b.variable]; width < far {
		return b.alpha * width
	}
	return math.Inf(1)
}

// reachable discards breakpoints that lie well beyond the end of the step,
// so that the search among the others is short.
func (s *Solver) reachable(points []breakpoint, slope float64) []breakpoint {
	n := 0
	for n < len(points) && slope > 0 {
		rest := points[n:]
		count := moveToFront(rest, 4*s.harrisStep(rest))
		for _, b := range rest[:count] {
			slope -= s.slopeChange(b)
		}
		n += count
	}
	return points[:n]
}

// harrisStep returns the longest step that keeps the reduced costs of the
// points within tolerance.
func (s *Solver) harrisStep(points []breakpoint) float64 {
	step, tolerance := math.Inf(1), s.optimalTol/2
	for _, b := range points {
		if b.slack+tolerance < step*b.alpha {
			step = (b.slack + tolerance) / b.alpha
		}
	}
	return max(step, 0) * stepRoundUp
}

// moveToFront puts the points reached by the step first, and counts them.
// The count is at least 1 even if the step is not a number.
func moveToFront(points []breakpoint, step float64) int {
	n := 0
	for i, b := range points {
		if b.slack <= step*b.alpha {
			points[i], points[n] = points[n], b
			n++
		}
	}
	return max(n, 1)
}

// primalRatioTest is Harris's test for an entering variable that moves in the
// given direction, ±1. It returns the position that blocks and the step, or
// -1 and +Inf.
func (s *Solver) primalRatioTest(direction float64) (p int, step float64) {
	points, limit := s.breakpoints[:0], math.Inf(1)
	for _, e := range s.changes {
		i, a := e.Index, e.Value
		if math.Abs(a) <= pivotTolerance {
			continue
		}
		k := s.basic[i]
		room := s.x[k] - s.lo[k]
		if a*direction < 0 {
			room = s.hi[k] - s.x[k]
		}
		if a = math.Abs(a); room <= limit*a && !math.IsInf(room, 1) {
			points = append(points, breakpoint{i, a, room})
			limit = min(limit, max(0, room+s.feasibleTol/2)/a*stepRoundUp)
		}
	}
	s.breakpoints = points
	p, step = -1, math.Inf(1)
	largest := 0.0
	for _, b := range points {
		if b.slack <= limit*b.alpha && b.alpha > largest {
			p, step, largest = b.variable, b.slack/b.alpha, b.alpha
		}
	}
	return p, step
}
