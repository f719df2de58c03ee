package simplex

import (
	"math"
	"slices"
)

const (
	// epsilon is twice the unit roundoff. A sum of n products errs by less
	// than n·epsilon/2 times the sum of their sizes (Higham, 2002);
	// the other half covers the rounding of that estimate.
	epsilon = 0x1p-52
	// underflow exceeds all that products can lose below the normal range.
	underflow = 1e-300
)

// safeBound returns a lower bound on the optimum that allows for rounding
// (Neumaier and Shcherbina, 2004), from the duals of the last Solve however
// that ended. It is +Inf if the problem is proved infeasible, and -Inf if a
// reduced cost may point towards an infinite bound.
func (s *Solver) safeBound() float64 {
	bound := s.lagrangian(s.Duals(), slices.Clone(s.cost[:s.n]))
	if s.provesInfeasible() {
		return math.Inf(1)
	}
	return bound
}

// provesInfeasible reports whether the last Solve ended Infeasible with a
// Farkas ray that holds in spite of rounding.
func (s *Solver) provesInfeasible() bool {
	if s.status != Infeasible {
		return false
	}
	return s.boundsCross() || s.lagrangian(s.farkas, make([]float64, s.n)) > 0
}

// lagrangian bounds y'r + (c - A'y)'x from below over the box of x and r.
// It overwrites d, which holds c.
func (s *Solver) lagrangian(y, d []float64) float64 {
	if len(y) != len(s.rows) || !s.scaled {
		y = nil // the rows have changed, and zero multipliers are always valid
	}
	radius := make([]float64, len(d))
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
