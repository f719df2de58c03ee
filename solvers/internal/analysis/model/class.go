package model

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A Class is the kind of a problem, on which the choice of methods depends.
type Class struct {
	Degree int // the highest in the cost and the constraints as written, or tape.NoDegree

	Integer    bool // some variable takes whole values only
	TwoValued  bool // every variable is a spin or binary
	Free       bool // some variable lacks a bound
	Matrix     bool // there is a psd constraint
	Hyperbolic bool // there is a hyperbolic constraint
}

// Polynomial reports whether the cost and the constraints are written as polynomials.
func (c Class) Polynomial() bool { return c.Degree != tape.NoDegree }

// Linear reports whether the cost and the expressions of the constraints are affine.
func (c Class) Linear() bool { return c.Polynomial() && c.Degree <= 1 }

// Class returns the class of the problem.
func (m *Model) Class() Class { return m.class() }

// Degree returns that of an output of Tape as it is written, or tape.NoDegree.
func (m *Model) Degree(output int) int { return m.degrees()[m.Tape().Outputs[output]] }

func (m *Model) classify() Class {
	p, degrees := m.Problem, m.degrees()
	c := Class{Degree: slices.Max(degrees), TwoValued: len(p.Vars) > 0}
	if slices.Contains(degrees, tape.NoDegree) {
		c.Degree = tape.NoDegree
	}
	for _, v := range p.Vars {
		c.Integer = c.Integer || v.Kind != solvers.Real
		c.TwoValued = c.TwoValued && (v.Kind == solvers.Spin || v.Kind == solvers.Integer && v.Lo == 0 && v.Hi == 1)
		c.Free = c.Free || !scalar.Finite(v.Hi-v.Lo)
	}
	for _, constraint := range p.Constraints {
		c.Matrix = c.Matrix || constraint.Relation == solvers.Semidefinite
		c.Hyperbolic = c.Hyperbolic || constraint.Relation == solvers.Hyperbolic
	}
	return c
}
