package continuation

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
)

// onCurve reports whether the solution x lies on a curve of solutions: whether
// the system can be solved close to x on a hyperplane that just misses x, and
// still as that plane moves far away. Next to an isolated root of high
// multiplicity the near planes are solvable to rounding, but not the far ones.
func (w *follower) onCurve(ctx context.Context, x []complex128, rng *rand.Rand) bool {
	const attempts = 9
	for attempt := range attempts {
		nearest := math.Ldexp(1, -10+2*(attempt%3))
		slice := hyperplane{origin: x, normal: make([]complex128, len(x)), offset: nearest}
		y, gap := slices.Clone(x), 0.0
		for j, z := range x {
			slice.normal[j] = times(1/unit(z), phase(rng.Float64()))
			y[j] += times(nearest*unit(z), phase(rng.Float64()))
		}
		solvable := w.project(ctx, y, &slice, nil)
		for j, z := range x {
			gap = max(gap, cmplx.Abs(y[j]-z)/unit(z))
		}
		for solvable = solvable && gap < 16*nearest; solvable && slice.offset < 1; {
			slice.offset *= 4
			solvable = w.project(ctx, y, &slice, nil)
		}
		if solvable {
			return true
		}
	}
	return false
}

// unit is the scale on which a coordinate of the balanced system is judged.
func unit(z complex128) float64 { return max(1, cmplx.Abs(z)) }

// A hyperplane is normal·(x - origin) = offset.
type hyperplane struct {
	origin, normal []complex128
	offset         float64
}

// project moves x to a solution of the target, on the hyperplane if there is
// one and with the frozen coordinates as they are. It takes Levenberg-Marquardt
// steps, from the augmented system so as not to square the condition number.
func (w *follower) project(ctx context.Context, x []complex128, slice *hyperplane, frozen []int) bool {
	const (
		iterations = 60
		solved     = 1e-13
		farthest   = 1e6
	)
	n := len(x)
	order := 2*n + 1
	lu, step, reach := track.NewLU[complex128](order), make([]complex128, order), 0.0
	for _, z := range x {
		reach = max(reach, farthest*unit(z))
	}
	for range iterations {
		sizes, rows, residual := w.linearise(x, slice, step)
		if residual <= solved || ctx.Err() != nil || !(slices.Max(sizes) < reach) {
			return residual <= solved
		}
		// Unknowns: the linear residual ρ, then the step d. The rows say
		// ρ + J d = f and J*ρ = μ d.
		clear(lu.A)
		for i, row := range rows {
			lu.A[i*order+i] = 1
			for j, v := range row {
				if !slices.Contains(frozen, j) {
					lu.A[i*order+n+1+j], lu.A[(n+1+j)*order+i] = v, cmplx.Conj(v)
				}
			}
		}
		for k := n + 1; k < order; k++ {
			lu.A[k*order+k], step[k] = complex(-1e-2*residual*residual, 0), 0
		}
		if !lu.Factor() {
			return false
		}
		lu.Solve(step)
		for j := range x {
			x[j] -= times(sizes[j], step[n+1+j])
		}
	}
	return false
}

// linearise writes the n+1 relative residuals of project into values. It
// returns the scale of each unknown, the scaled Jacobian and the largest residual.
func (w *follower) linearise(x []complex128, slice *hyperplane, values []complex128) (sizes []float64, rows [][]complex128, residual float64) {
	n := len(x)
	sizes, magnitudes, jacobian := make([]float64, n), make([]float64, n+1), make([]complex128, (n+1)*n)
	for j, z := range x {
		sizes[j] = unit(z)
	}
	w.certifier.run(x, values, jacobian)
	w.target.magnitudes(sizes, magnitudes)
	values[n], magnitudes[n] = 0, 1
	if slice != nil {
		values[n] = complex(-slice.offset, 0)
		for j, a := range slice.normal {
			values[n] += a * (x[j] - slice.origin[j])
		}
		copy(jacobian[n*n:], slice.normal)
	}
	rows = slices.Collect(slices.Chunk(jacobian, n))
	for i, row := range rows {
		weight := 1 / max(magnitudes[i], underflow)
		values[i] = times(weight, values[i])
		residual = math.Max(residual, cmplx.Abs(values[i]))
		for j, v := range row {
			row[j] = times(weight*sizes[j], v)
		}
	}
	return sizes, rows, residual
}

// hiddenCurve looks, from random points, for a curve of solutions on which the
// given coordinates are zero, and returns a point of it or nil.
func (w *follower) hiddenCurve(ctx context.Context, zeros []int, attempts int, rng *rand.Rand) []complex128 {
	x := make([]complex128, w.target.n)
	for range attempts {
		for j := range x {
			x[j] = phase(rng.Float64())
		}
		for _, j := range zeros {
			x[j] = 0
		}
		if w.project(ctx, x, nil, zeros) && w.onCurve(ctx, x, rng) {
			return x
		}
	}
	return nil
}

// underdetermined lists small sets of unknowns whose vanishing satisfies more
// equations than the set has members. Any solution there lies on a curve, and
// the paths of a sparse start system need not end on it.
func (f *target) underdetermined() [][]int {
	const maxSets, maxFound = 4096, 32
	var found [][]int
	for queue, seen := [][]int{{}}, 0; len(queue) > 0 && len(found) < maxFound; queue = queue[1:] {
		zeros := queue[0]
		if vanishing, solvable := f.restrict(zeros); solvable && vanishing > len(zeros) {
			found = append(found, zeros)
		}
		for j := slices.Max(append([]int{-1}, zeros...)) + 1; j < f.n && seen < maxSets; j++ {
			queue, seen = append(queue, append(slices.Clip(zeros), j)), seen+1
		}
	}
	return found
}

// restrict sets some unknowns to zero. It counts the equations that then
// vanish, and reports whether none is left with a single term.
func (f *target) restrict(zeros []int) (vanishing int, solvable bool) {
	for i := range f.n {
		left := 0
		for _, t := range f.equation(i) {
			if t.coef != 0 && !slices.ContainsFunc(zeros, func(j int) bool { return t.exponents[j] > 0 }) {
				if left++; left == 2 {
					break
				}
			}
		}
		switch left {
		case 0:
			vanishing++
		case 1:
			return 0, false
		}
	}
	return vanishing, true
}
