package homotopy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy/internal/deform"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/duality"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ray"
)

// seekRay looks for a proof of unboundedness, once the optimum is far out. Its
// own direction tends to graze the boundary. The centre of a level set, as the
// ball round it grows, leaves through the middle of the cone of rays.
func (s *solver) seekRay(family *deform.Family, far []float64) {
	form := duality.Restate(s.Ctx, s.Problem, false)
	if s.tryRay(form, family.Centre, far) {
		return
	}
	level := s.program(expr.Const(0), family.Centre)
	level.Constraints = append(slices.Clip(level.Constraints), solvers.Le(s.form.Cost(), expr.Const(family.Level())))
	level.Blended = 0
	if inner := deform.Recede(s.Ctx, level); inner != nil {
		s.tryRay(form, family.Centre, inner)
	}
}

// seekLastRay is for a path that ran off to the end. Where the cost falls more
// slowly than linearly, only a closer look at its tail proves anything.
func (s *solver) seekLastRay(centre, far []float64) {
	if !s.tryRay(duality.Restate(s.Ctx, s.Problem, false), centre, far) {
		ray.Explore(s.Search, func([]float64) {})
	}
}

// tryRay checks the ray from a centre through a far point, and the same with
// its direction rounded, since a ray may have to follow an axis or a face exactly.
func (s *solver) tryRay(form *duality.Form, centre, far []float64) bool {
	n := len(form.Vars)
	direction := floats.SubTo(make([]float64, n), far[:n], centre[:n])
	floats.Scale(simpleMultiple/floats.Norm(direction, math.Inf(1)), direction)
	for _, bits := range []int{quarterBits, halfBits, allBits} {
		c := &cert.ConvexRay{Origin: centre[:n], Direction: shorten(direction, bits)}
		if duality.CheckRay(s.Ctx, form, c) == nil && !s.Stopped() {
			s.ProveUnbounded(s.describe("The problem is convex, and along a feasible ray the objective improves without limit.", c, nil))
			return true
		}
	}
	return false
}
