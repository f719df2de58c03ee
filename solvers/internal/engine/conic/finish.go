package conic

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// A step that leaves less than the share collapse of a slack or multiplier shows that it has to be 0.
	// The share held stands in for that in the scaling.
	collapse, held = 0.125, 1e-30
	// roundoff is the relative residual that a finishing step aims at.
	roundoff = 0x1p-52
)

// Point returns the iterate.
func (s *Solver) Point() Point { return s.unscaled(s.at.x, s.at.z) }

func (q *program) unscaled(x, z []float64) Point {
	p := Point{X: make([]float64, len(x)), Z: make([]float64, len(q.problem.Constant))}
	for j, unit := range q.units {
		p.X[j] = x[j] * unit
	}
	for i := range p.Z {
		p.Z[i] = z[i] * q.costUnit / q.rowUnits[i]
	}
	return p
}

// The two sides of the problem.
type side bool

const primal, dual side = false, true

func (p pair) of(which side) []float64 {
	if which == dual {
		return p.z
	}
	return p.s
}

// Primal returns the variables of the iterate, moved onto the equations. Those that the constraints
// hold at a bound lie on it exactly. With onFace, so do those whose multipliers are far larger than their slacks:
// that is a guess at the optimal face, which may leave no feasible point.
func (s *Solver) Primal(onFace bool) []float64 {
	const clearly = 1e3
	var at iterate
	at.copyFrom(s.at)
	for i, balance := s.rows.Rows(), s.balance(); onFace && i < len(at.s); i++ {
		if at.z[i] > clearly*balance*at.s[i] {
			at.s[i] *= held
		}
	}
	s.finish(primal, at)
	x := s.unscaled(at.x, at.z).X
	for k, b := range s.bounds {
		if at.s[s.rows.Rows()+k] == 0 {
			x[b.variable] = -b.sign * math.Inf(1)
		}
	}
	for j := range x {
		x[j] = min(max(x[j], s.problem.Lower[j]), s.problem.Upper[j])
	}
	return x
}

// Dual returns the iterate, moved so that it meets the dual equations. The multiplier of an inequality
// that they hold at 0 is exactly that.
func (s *Solver) Dual() Point {
	var at iterate
	at.copyFrom(s.at)
	s.finish(dual, at)
	return s.unscaled(at.x, at.z)
}

// finish removes the residual of one side, in a copy of the iterate, by the step that is shortest in the metric of
// the barrier. If the side has an interior, that stays inside the cones. If not, it takes some inequalities to 0
// or beyond: they are held at 0 from then on, and the step is found again.
func (s *Solver) finish(which side, at iterate) {
	const rounds = 6
	own, original := at.of(which), s.at.of(which)
	for round, changed := 0, true; changed && round < rounds; round++ {
		same := slices.Equal(own, original)
		if s.factored = s.factored && same; same && !s.factor() || !same && !s.system.factor(at.pair, s.balance()) {
			copy(own, original)
			return
		}
		s.findFinish(which, at)
		changed = false
		s.eachInequality(func(i int) {
			if own[i] == original[i] && s.step.of(which)[i] < (collapse-1)*own[i] {
				own[i], changed = held*own[i], true
			}
		})
	}
	s.eachInequality(func(i int) {
		if own[i] != original[i] {
			own[i], s.step.of(which)[i] = 0, 0
		}
	})
	clear(s.step.of(!which))
	length := 1 / (1 - collapse)
	for _, p := range s.parts {
		if p.shape() != diagonal {
			length = p.longest(p.in(at.pair), p.in(s.step.pair), length)
		}
	}
	if length *= 1 - collapse; !math.IsNaN(length + dense.Norm(s.step.x)) {
		dense.Axpy(length, s.step.x, at.x)
		dense.Axpy(length, s.step.of(which), own)
	}
	s.eachInequality(func(i int) { own[i] = max(own[i], 0) })
}

func (s *Solver) eachInequality(visit func(i int)) {
	for _, p := range s.parts {
		if _, ok := p.cone.(*orthant); ok {
			for i := p.from; i < p.to; i++ {
				visit(i)
			}
		}
	}
}

// findFinish sets the step to the one that removes a side's residual at a point, whose held variables it puts on their bounds.
func (s *Solver) findFinish(which side, at iterate) {
	d, goal := &s.step, s.accuracy()
	clear(d.x)
	clear(d.z)
	if which == dual {
		s.adjoint(at.z, d.x)
		for j, g := range s.gradient {
			d.x[j] = g - d.x[j]
		}
		goal.dual = max(roundoff*dense.Norm(s.pull), tiny)
	} else {
		for k, b := range s.bounds {
			i := s.rows.Rows() + k
			if at.s[i] != s.at.s[i] {
				at.x[b.variable] = -b.sign * s.constant[i]
			}
		}
		s.slacks(at.x, d.z)
		for i, slack := range at.s {
			d.z[i] = -residual(d.z[i], slack)
		}
		goal.primal = max(roundoff*dense.Norm(at.x), tiny)
	}
	s.system.solve(d.x, d.z, goal)
	for _, p := range s.parts {
		p.weigh(p.of(d.z), p.of(d.s))
	}
	dense.Scale(-1, d.s)
}
