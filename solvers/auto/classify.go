package auto

import (
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A class is what the choice of methods depends on.
type class struct {
	polynomial bool
	degree     int // as written, if polynomial

	integer    bool // some variable takes whole values only
	twoValued  bool // every variable is a spin or binary
	free       bool // some variable lacks a bound
	matrix     bool // there is a psd constraint
	hyperbolic bool
}

func classify(p *solvers.Problem) class {
	c := class{polynomial: true, twoValued: len(p.Vars) > 0}
	for _, degree := range tape.Compile(p.Symbols(), p.Exprs()).Degrees() {
		c.polynomial, c.degree = c.polynomial && degree != tape.NoDegree, max(c.degree, degree)
	}
	for _, v := range p.Vars {
		c.integer = c.integer || v.Kind != solvers.Real
		c.twoValued = c.twoValued && (v.Kind == solvers.Spin || v.Kind == solvers.Integer && v.Lo == 0 && v.Hi == 1)
		c.free = c.free || !scalar.Finite(v.Hi-v.Lo)
	}
	for _, constraint := range p.Constraints {
		c.matrix = c.matrix || constraint.Relation == solvers.Semidefinite
		c.hyperbolic = c.hyperbolic || constraint.Relation == solvers.Hyperbolic
	}
	return c
}

func (c class) linear() bool { return c.polynomial && c.degree <= 1 }
