package conic

import (
	"cmp"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// start sets the first iterate, after Mehrotra (1992): the least slacks and the least multipliers that meet
// their equations, each moved well inside the cones. A cone that is not symmetric begins on its central ray.
func (s *Solver) start() {
	at, centre := &s.at, make([]float64, len(s.constant))
	for _, p := range s.parts {
		p.centre(p.of(centre))
	}
	s.leastSquares(centre)
	s.enterCones(centre)

	// A bound that is far off says little about the solution, and must not set the scale of the rest.
	const far = 1e3
	m := s.rows.Rows()
	s.first = accuracy{
		primal: cmp.Or(max(dense.MaxNorm(at.x), dense.MaxNorm(at.s[:m])), dense.MaxNorm(s.constant[:m]), 1),
		dual:   cmp.Or(max(dense.MaxNorm(at.z), dense.MaxNorm(s.cost)), 1),
	}
	var distant []int
	for i := m; i < len(at.s); i++ {
		if at.s[i] > far*s.first.primal {
			distant, centre[i], at.z[i] = append(distant, i), 0, 0
		}
	}

	const spread, leastShift = 0.5, 1e-3 // the shares of the mean entry, and of the largest, that each side gains
	gap, sumS, sumZ := dense.Dot(at.s, at.z), dense.Dot(at.s, centre), dense.Dot(at.z, centre)
	shiftS, shiftZ := max(spread*gap/max(sumZ, tiny), leastShift*s.first.primal), max(spread*gap/max(sumS, tiny), leastShift*s.first.dual)
	dense.Axpy(shiftS, centre, at.s)
	dense.Axpy(shiftZ, centre, at.z)
	at.kappa = cmp.Or(dense.Dot(at.s, at.z)/max(s.degree-float64(len(distant)), 1), shiftS*shiftZ)
	for _, i := range distant {
		at.z[i] = at.kappa / at.s[i]
	}
	for _, p := range s.parts {
		if _, ok := p.cone.(symmetric); !ok {
			dense.Scale(math.Sqrt(at.kappa/(shiftS*shiftZ)), p.of(at.s))
			dense.Scale(math.Sqrt(at.kappa/(shiftS*shiftZ)), p.of(at.z))
		}
	}
}

// leastSquares solves the Newton equations at the centre of the cones, once for each side.
func (s *Solver) leastSquares(centre []float64) {
	at, rough := &s.at, accuracy{math.Inf(1), math.Inf(1)}
	if !s.system.factor(pair{centre, centre}, 1) {
		return
	}
	for i, b := range s.constant {
		// A bound pulls its variable only as far as 0.
		if s.step.z[i] = -b; i >= s.rows.Rows() {
			s.step.z[i] = max(-b, 0)
		}
	}
	for j, c := range s.cost {
		// The cost pulls a variable as far as its own curvature holds it.
		curvature := s.quadratic.Value[s.quadratic.Diagonal(j)]
		at.x[j] = c * curvature / (1 + curvature)
	}
	s.system.solve(at.x, s.step.z, rough)
	s.slacks(at.x, at.s)
	s.quadratic.MulSymmetric(nil, at.x, s.step.x)
	dense.Axpy(1, s.cost, s.step.x)
	s.system.solve(s.step.x, at.z, rough)
}

// enterCones shifts each side past its deepest violation.
func (s *Solver) enterCones(centre []float64) {
	const beyond = 1.5
	var depthS, depthZ float64
	for _, p := range s.parts {
		if c, ok := p.cone.(symmetric); ok {
			depthS, depthZ = min(depthS, c.depth(p.of(s.at.s))), min(depthZ, c.depth(p.of(s.at.z)))
		}
	}
	dense.Axpy(-beyond*depthS, centre, s.at.s)
	dense.Axpy(-beyond*depthZ, centre, s.at.z)
	for _, p := range s.parts {
		switch p.cone.(type) {
		case origin:
			clear(p.of(s.at.s))
		case *nonsymmetric:
			clear(p.of(s.at.s))
			clear(p.of(s.at.z))
		}
	}
}
