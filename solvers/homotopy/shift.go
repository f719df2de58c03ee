package homotopy

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy/internal/deform"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A shift is the problem of minimising γ, its first variable, where each
// constraint is loosened by a multiple of γ. At γ = 1 a given point is inside,
// and at γ = 0 the constraints are the true ones.
type shift struct {
	*deform.Program
	places    []int // of its constraints among the form's
	all       int   // the form's constraints
	largest   float64
	equations bool // some equation is shifted
}

// newShift loosens the constraints whose excess at x is known, and holds γ above floor.
func (s *solver) newShift(x, excesses []float64, floor float64) *shift {
	const near = 1e-5
	gamma := expr.Var("γ")
	h := &shift{all: len(excesses), Program: &deform.Program{
		Vars: append([]*expr.Expr{gamma}, s.form.Symbols()...), Cost: gamma,
		Round: 1 + len(s.Problem.Vars), Centre: append([]float64{1}, x...),
	}}
	for k, c := range s.form.Constraints {
		excess := excesses[k]
		amount := max(2*excess, -excess)
		if amount < near {
			amount = 1
		}
		switch guard := k >= len(s.Problem.Constraints) && excess < -touching; {
		case math.IsNaN(excess):
			continue
		case c.Relation == solvers.Equal:
			c, h.equations = solvers.Eq(c.Body(), expr.Scale(excess, gamma)), h.equations || excess != 0
		case c.Relation == solvers.Hyperbolic || guard:
		case c.Relation == solvers.Semidefinite:
			c.Matrix = slices.Clone(c.Matrix)
			for i, row := range c.Matrix {
				c.Matrix[i] = slices.Clone(row)
				c.Matrix[i][i] = expr.Add(row[i], expr.Scale(amount, gamma))
			}
		default:
			c = solvers.Le(c.Body(), expr.Scale(amount, gamma))
		}
		h.Constraints, h.places, h.largest = append(h.Constraints, c), append(h.places, k), max(h.largest, excess)
	}
	h.Constraints = append(h.Constraints, solvers.Ge(gamma, expr.Const(floor)))
	return h
}

// inside turns a point with γ < 0 into one inside the true constraints, or
// returns nil. Equations hold where the way back to the start passes γ = 0.
func (h *shift) inside(point []float64) []float64 {
	gamma, x := point[0], slices.Clone(point[1:])
	if gamma >= 0 {
		return nil
	}
	if h.equations {
		for i, start := range h.Centre[1:] {
			x[i] += (start - x[i]) * gamma / (gamma - 1)
		}
	}
	return x
}

// restore turns multipliers of the shifted problem into those of the form.
func (h *shift) restore(m *cert.DualPoint) *cert.DualPoint {
	restored := &cert.DualPoint{Point: m.Point[1:], Weights: make([]float64, h.all), Matrices: map[int][][]float64{}}
	for i, k := range h.places {
		if restored.Weights[k] = m.Weights[i]; m.Matrices[i] != nil {
			restored.Matrices[k] = m.Matrices[i]
		}
	}
	return restored
}
