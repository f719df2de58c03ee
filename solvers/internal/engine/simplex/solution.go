package simplex

import "math"

// solution is the outcome of the last Solve, in the caller's units.
type solution struct {
	status         Status
	objective      float64
	values, prices []float64 // per variable
	farkas, ray    []float64
	rayVariable    int // the nonbasic variable that moves along the ray
}

// publish unscales the solution, and reports whether it is finite.
func (s *Solver) publish() bool {
	s.values, s.prices = sized(s.values, len(s.x)), sized(s.prices, len(s.x))
	sum, inverse := 0.0, 1/s.costScale
	for k, unit := range s.matrix.unit {
		s.values[k], s.prices[k] = s.x[k]*unit, s.d[k]*s.matrix.inverse[k]*inverse
		sum += s.x[k] + s.d[k]
	}
	s.objective = 0
	for j, c := range s.cost {
		s.objective += c * s.values[j]
	}
	return !math.IsNaN(sum - sum)
}

// Iterations returns the number of pivots of the last Solve.
func (s *Solver) Iterations() int { return s.iterations }

// TakeEffort returns about how many entries were visited since the last call: a clock that does not depend on the machine.
func (s *Solver) TakeEffort() (entries int) {
	entries, s.effort = s.effort, 0
	return entries
}

// Objective returns c'x at the last basis. Where the dual method stopped
// early, it estimates a lower bound.
func (s *Solver) Objective() float64 { return s.objective }

// Infeasibility returns the sum of the amounts by which X misses bounds and rows.
func (s *Solver) Infeasibility() float64 {
	sum := 0.0
	for _, k := range s.basic {
		sum += max(0, s.lower[k]-s.values[k], s.values[k]-s.upper[k])
	}
	return sum
}

// X returns the values of the columns. Like the other slices of a solution,
// it belongs to the solver and holds until the next Solve.
func (s *Solver) X() []float64 { return s.values[:s.n:s.n] }

// Activities returns Ax.
func (s *Solver) Activities() []float64 { return s.values[s.n:] }

// Duals returns y, the rate at which the optimum grows with the tight side of
// each row: at least 0 at a lower side and at most 0 at an upper one.
func (s *Solver) Duals() []float64 { return s.prices[s.n:] }

// ReducedCosts returns c - A'y.
func (s *Solver) ReducedCosts() []float64 { return s.prices[:s.n:s.n] }

// Farkas returns, after Infeasible, multipliers y for which the least y'r
// within the rows' sides exceeds the greatest y'Ax within the bounds. They
// are zero when a pair of bounds contradicts itself.
func (s *Solver) Farkas() []float64 { return s.farkas }

// Ray returns, after Unbounded, a direction in which X can move for ever
// while the objective falls.
func (s *Solver) Ray() []float64 { return s.ray }
