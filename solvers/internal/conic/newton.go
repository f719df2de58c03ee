package conic

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/linalg"
)

// direction finds the step towards XZ = target I in the scaling of Helmberg, Kojima and Monteiro:
//
//	dZ = R + Σ dyᵢ Fᵢ
//	dX = target Z⁻¹ - X - sym(Z⁻¹ (dZ X + C))
//
// with R the primal residual, and dy such that X + dX meets the dual equalities. C is zero in
// the predictor; in the corrector it is the predictor's dZ dX, which the step replaces.
func (s *solver) direction(target float64, corrector bool) {
	started := corrector || !s.feasible
	s.eachCone(func(t linalg.Threads, c *cone) {
		aim := c.of(s.work)
		clear(aim)
		if corrector {
			c.multiply(t, c.of(s.dz), c.dx, false)
		}
		if !s.feasible {
			c.multiply(t, c.of(s.residual), c.x, corrector)
		}
		if started {
			c.gatherScaled(t, aim)
		}
		gather(c.zInverse, c.active(), c.of(s.dx))
		for slot, inverse := range c.of(s.dx)[:len(c.active())] {
			aim[slot] = target*inverse - aim[slot]
		}
	})
	for k := s.firstRow; k < s.firstEquality; k++ {
		s.work[k] = (target - s.residual[k]*s.x[k]) / s.z[k]
		if corrector {
			s.work[k] -= s.dz[k] * s.dx[k] / s.z[k]
		}
		s.dx[k] = s.work[k] - s.x[k]
	}
	copy(s.work[s.firstEquality:], s.x[s.firstEquality:])

	m := len(s.cost)
	s.measure(s.work, s.step[:m])
	linalg.Axpy(-1, s.cost, s.step)
	for k, r := range s.residual[s.firstEquality:] {
		s.step[m+k] = -r
	}
	s.system.solve(s.step)

	copy(s.dz, s.residual)
	clear(s.dx[s.firstEquality:])
	s.addStep(s.step, func(t linalg.Threads, c *cone) {
		c.multiply(t, c.of(s.work), c.x, started)
		c.setStep(t, target)
	})
}

// addStep adds the effect of (dy, dλ) to the step. For each cone it leaves that to update,
// with Σ dyᵢ Fᵢ in s.work.
func (s *solver) addStep(v []float64, update func(linalg.Threads, *cone)) {
	s.combine(v, s.work)
	linalg.Axpy(1, s.work, s.dz)
	s.eachCone(func(t linalg.Threads, c *cone) {
		update(t, c)
		gather(c.dx, c.places, c.of(s.dx))
	})
	for k := s.firstRow; k < s.firstEquality; k++ {
		s.dx[k] -= s.work[k] * s.x[k] / s.z[k]
	}
	linalg.Axpy(1, v[len(s.cost):], s.dx[s.firstEquality:])
}

// refine corrects the step until what it misses of the equalities, in both problems, is small
// beside goal, and reports whether there was need. Near the optimum M is too ill-conditioned
// for its factor to do that alone.
func (s *solver) refine(goal float64) bool {
	m := len(s.cost)
	miss := make([]float64, len(s.step))
	s.measure(s.dx, miss[:m])
	linalg.Axpy(-1, s.dualResidual, miss)
	for k, r := range s.dz[s.firstEquality:] {
		miss[m+k] = -r
	}
	correction := s.krylov(miss, goal)
	if correction == nil {
		return false
	}
	linalg.Axpy(1, correction, s.step)
	s.addStep(correction, func(t linalg.Threads, c *cone) {
		c.multiply(t, c.of(s.work), c.x, false)
		c.amendStep(t)
	})
	return true
}

// krylov solves the Newton equations for the right side r, which it overwrites, by the
// generalised conjugate residual method (Eisenstat, Elman and Schultz, 1983) with the factor
// as preconditioner. It returns nil if r is within goal already.
func (s *solver) krylov(r []float64, goal float64) (solution []float64) {
	const maxSteps = 12
	var directions, images [][]float64
	for size := s.size(r); size > goal && len(images) < maxSteps && s.ctx.Err() == nil; {
		direction := slices.Clone(r)
		s.system.solve(direction)
		image := s.apply(direction)
		for k, earlier := range images {
			overlap := s.inner(image, earlier)
			linalg.Axpy(-overlap, earlier, image)
			linalg.Axpy(-overlap, directions[k], direction)
		}
		length := s.size(image)
		if !(length > 1e-8*size) {
			break
		}
		linalg.Scale(1/length, image)
		linalg.Scale(1/length, direction)
		directions, images = append(directions, direction), append(images, image)
		if solution == nil {
			solution = make([]float64, len(r))
		}
		amount := s.inner(r, image)
		linalg.Axpy(amount, direction, solution)
		linalg.Axpy(-amount, image, r)
		before := size
		if size = s.size(r); len(images) > 2 && size > 0.9*before {
			break
		}
	}
	return solution
}

// apply returns the left side of the Newton equations at v, computed without M.
func (s *solver) apply(v []float64) []float64 {
	m, image := len(s.cost), make([]float64, len(v))
	s.combine(v, s.work)
	s.eachCone(func(t linalg.Threads, c *cone) {
		c.multiply(t, c.of(s.work), c.x, false)
		c.gatherScaled(t, c.of(s.work))
	})
	for k := s.firstRow; k < s.firstEquality; k++ {
		s.work[k] *= s.x[k] / s.z[k]
	}
	for k, multiplier := range v[m:] {
		image[m+k], s.work[s.firstEquality+k] = s.work[s.firstEquality+k], -multiplier
	}
	s.measure(s.work, image[:m])
	return image
}

// contradiction looks for a dependent equation whose right side is not that of the equations
// it depends on. The dependence is then a ray, which it returns as (dy, dλ).
func (s *solver) contradiction() (Outcome, []float64) {
	m, dependent := len(s.cost), s.system.dependent()
	for _, outcome := range []Outcome{Infeasible, Unbounded} {
		suspects := slices.DeleteFunc(slices.Clone(dependent), func(i int) bool { return (i < m) != (outcome == Unbounded) })
		if len(suspects) == 0 {
			continue
		}
		side := make([]float64, len(s.step))
		if outcome == Unbounded {
			copy(side, s.cost)
		} else {
			copy(side[m:], s.constant[s.firstEquality:])
		}
		solution := slices.Clone(side)
		s.system.solve(solution)
		image, ray := s.apply(solution), make([]float64, len(side))
		for _, i := range suspects {
			ray[i] = image[i] - side[i]
		}
		if s.size(ray) > 1e-8*s.size(side) {
			rest := s.apply(ray)
			s.system.solve(rest)
			linalg.Axpy(-1, rest, ray)
			return outcome, ray
		}
	}
	return Converged, nil
}
