package simplex

import "math"

const (
	// epsilon is twice the unit roundoff. A sum of n products errs by less
	// than n·epsilon/2 times the sum of their sizes (Higham, 2002);
	// the other half covers the rounding of that estimate.
	epsilon = 0x1p-52
	// underflow exceeds all that products can lose below the normal range.
	underflow = 1e-300
)

// SafeBound returns a lower bound on the optimum that allows for rounding
// (Neumaier and Shcherbina, 2004), from the duals of the last Solve however
// that ended. It is +Inf if the problem is proved infeasible, and -Inf if a
// reduced cost may point towards an infinite bound.
func (s *Solver) SafeBound() float64 {
	s.reduced, s.radius = sized(s.reduced, s.n), sized(s.radius, s.n)
	copy(s.reduced, s.cost)
	bound := s.lagrangian(s.Duals(), s.reduced, s.radius)
	if s.ProvesInfeasible() {
		return math.Inf(1)
	}
	return bound
}

// SafeReducedCost encloses the reduced cost that the last SafeBound used for
// column j. If lo > 0, feasible points have c'x ≥ bound + lo·(x[j] - lower);
// if hi < 0, they have c'x ≥ bound + hi·(x[j] - upper).
func (s *Solver) SafeReducedCost(j int) (lo, hi float64) {
	return s.reduced[j] - s.radius[j], s.reduced[j] + s.radius[j]
}

// ProvesInfeasible reports whether the last Solve ended Infeasible with a
// Farkas ray that holds in spite of rounding.
func (s *Solver) ProvesInfeasible() bool {
	if s.status != Infeasible {
		return false
	}
	s.check.reduced, s.check.radius = zeros(s.check.reduced, s.n), sized(s.check.radius, s.n)
	return s.boundsCross() || s.lagrangian(s.farkas, s.check.reduced, s.check.radius) > 0
}

// lagrangian bounds y'r + (c - A'y)'x from below over the box of x and r.
// On entry d holds c; on return d ± radius encloses c - A'y.
func (s *Solver) lagrangian(y, d, radius []float64) float64 {
	if len(y) != len(s.rows) || !s.scaled {
		y = nil // the rows have changed, and zero multipliers are always valid
	}
	clear(radius)
	sum, size, terms := 0.0, 0.0, 2.0
	add := func(term float64) { sum, size, terms = sum+term, size+math.Abs(term)+underflow, terms+1 }
	for i, multiplier := range y {
		side := s.lower[s.n+i]
		if multiplier < 0 {
			side = s.upper[s.n+i]
		}
		if multiplier == 0 || math.IsInf(side, 0) {
			continue
		}
		add(multiplier * side)
		r := s.rows[i]
		for k, j := range r.index {
			// A running error bound: each operation errs by half an epsilon of its result.
			product := multiplier * r.value[k]
			d[j] -= product
			radius[j] += 2*epsilon*(math.Abs(product)+math.Abs(d[j])) + underflow
		}
	}
	for j := range d {
		lo, hi := d[j]-radius[j], d[j]+radius[j]
		switch {
		case lo == 0 && hi == 0:
		case lo >= 0:
			add(leastProduct(lo, hi, s.lower[j]))
		case hi <= 0:
			add(leastProduct(lo, hi, s.upper[j]))
		default:
			add(min(hi*s.lower[j], lo*s.upper[j]))
		}
	}
	if bound := sum - terms*epsilon*size; bound < math.Inf(1) {
		return bound
	}
	return math.Inf(-1) // overflow, or not a number
}

func leastProduct(lo, hi, x float64) float64 { return min(lo*x, hi*x) }
