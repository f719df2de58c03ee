package schur

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// The kinds of direction.
const firstOrder, secondOrder = false, true

// direction finds the step towards XZ = target I in the scaling of Helmberg, Kojima and Monteiro (HKM):
//
//	dZ = R + Σ dyᵢ Fᵢ
//	dX = target Z⁻¹ - X - sym(Z⁻¹ (dZ X + C))
//
// with R the primal residual, and dy such that X + dX meets the dual equalities. C is zero in
// the predictor; in the corrector it is the predictor's dZ dX, which the step replaces.
func (s *solver) direction(target float64, corrector bool) {
	started := corrector || !s.feasible
	s.eachCone(func(t dense.Team, c *cone) {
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

	m, step := len(s.cost), make([]float64, len(s.scales))
	s.adjoint(s.work, step[:m])
	dense.Axpy(-1, s.cost, step)
	for k, r := range s.residual[s.firstEquality:] {
		step[m+k] = -r
	}
	s.system.solve(step)

	copy(s.dz, s.residual)
	clear(s.dx[s.firstEquality:])
	clear(s.dy)
	s.addStep(1, step, func(t dense.Team, c *cone) {
		c.multiply(t, c.of(s.work), c.x, started)
		c.setStep(t, target)
	})
}

// addStep adds a multiple of v = (dy, dλ) and its effects to the step. For each cone it leaves
// that to update, with Σ dyᵢ Fᵢ in s.work.
func (s *solver) addStep(amount float64, v []float64, update func(dense.Team, *cone)) {
	dense.Axpy(amount, v[:len(s.dy)], s.dy)
	s.combine(v, s.work)
	dense.Axpy(amount, s.work, s.dz)
	s.eachCone(func(t dense.Team, c *cone) {
		update(t, c)
		gather(c.dx, c.places, c.of(s.dx))
	})
	for k := s.firstRow; k < s.firstEquality; k++ {
		s.dx[k] -= amount * (s.work[k] * s.x[k] / s.z[k])
	}
	dense.Axpy(amount, v[len(s.dy):], s.dx[s.firstEquality:])
}

// refine corrects the step until what it misses of the equalities, in both problems, is small
// beside goal, and reports whether there was need. Near the optimum M is too ill-conditioned
// for its factor to do that alone.
func (s *solver) refine(goal float64) bool {
	m := len(s.cost)
	miss := make([]float64, len(s.scales))
	s.adjoint(s.dx, miss[:m])
	dense.Axpy(-1, s.dualResidual, miss)
	for k, r := range s.dz[s.firstEquality:] {
		miss[m+k] = -r
	}
	directions, amounts := s.fgmres(miss, goal)
	// Adding the directions one by one repeats the rounding errors that their images were
	// measured with. Their sum would bring new ones, as large as the miss.
	for k, direction := range directions {
		s.addStep(amounts[k], direction, func(t dense.Team, c *cone) {
			c.multiply(t, c.of(s.work), c.x, false)
			c.amendStep(t, amounts[k])
		})
	}
	return len(directions) > 0
}

const (
	// Steps of GMRES that are cheap, in themselves or beside a factorisation, may be many. Beyond the fewest they
	// get the operations of one factorisation and freeFlops, and each pays unknownFlops for an unknown.
	fewestSteps, mostSteps  = 20, 150
	freeFlops, unknownFlops = 1e9, 4000
	// stagnation is the share of the residual that a slow step leaves.
	stagnation = 0.9
	// cancellation is the share of a vector below which what is left of it has lost half its digits.
	cancellation = 1e-8
)

// fgmres solves the Newton equations for the right side r, which it overwrites, by flexible
// GMRES (Saad, 1993) in the form of conjugate residuals, with the factor as preconditioner.
// The solution is a combination of the directions; there are none if r is within goal already.
func (s *solver) fgmres(r []float64, goal float64) (directions [][]float64, amounts []float64) {
	maxSteps := int(min(mostSteps, fewestSteps+(freeFlops+s.system.flops())/(1+s.coneFlops+unknownFlops*float64(len(r)))))
	window := 4 + maxSteps/7 // the steps in which the residual must halve
	var (
		basis    [][]float64 // orthonormal, and spanning the images of the directions
		overlaps [][]float64 // each image in that basis
		sizes    = []float64{s.size(r)}
	)
	for k := 0; k < maxSteps && sizes[k] > goal && s.ctx.Err() == nil; k++ {
		if k >= window && sizes[k] > sizes[k-window]/2 {
			break
		}
		// Unlike the residual, the newest basis vector keeps changing when progress is slow.
		direction := slices.Clone(r)
		if k > 0 && sizes[k] > stagnation*sizes[k-1] {
			copy(direction, basis[k-1])
		}
		s.system.solve(direction)
		image, overlap := s.apply(direction), make([]float64, k+1)
		before := s.size(image)
		for j, earlier := range basis {
			overlap[j] = s.inner(image, earlier)
			dense.Axpy(-overlap[j], earlier, image)
		}
		if overlap[k] = s.size(image); !(overlap[k] > cancellation*before) {
			break
		}
		dense.Scale(1/overlap[k], image)
		amount := s.inner(r, image)
		dense.Axpy(-amount, image, r)
		directions, amounts = append(directions, direction), append(amounts, amount)
		basis, overlaps, sizes = append(basis, image), append(overlaps, overlap), append(sizes, s.size(r))
	}
	for k, overlap := range slices.Backward(overlaps) {
		amounts[k] /= overlap[k]
		dense.Axpy(-amounts[k], overlap[:k], amounts)
	}
	return directions, amounts
}

// apply returns the left side of the Newton equations at v, computed without M.
func (s *solver) apply(v []float64) []float64 {
	m, image := len(s.cost), make([]float64, len(v))
	s.combine(v, s.work)
	s.eachCone(func(t dense.Team, c *cone) {
		c.multiply(t, c.of(s.work), c.x, false)
		c.gatherScaled(t, c.of(s.work))
	})
	for k := s.firstRow; k < s.firstEquality; k++ {
		s.work[k] *= s.x[k] / s.z[k]
	}
	for k, multiplier := range v[m:] {
		image[m+k], s.work[s.firstEquality+k] = s.work[s.firstEquality+k], -multiplier
	}
	s.adjoint(s.work, image[:m])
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
		side := make([]float64, len(s.scales))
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
		if s.size(ray) > cancellation*s.size(side) {
			rest := s.apply(ray)
			s.system.solve(rest)
			dense.Axpy(-1, rest, ray)
			return outcome, ray
		}
	}
	return Converged, nil
}
