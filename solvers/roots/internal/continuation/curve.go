package continuation

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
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
		solvable := w.project(ctx, y, &slice)
		for j, z := range x {
			gap = max(gap, cmplx.Abs(y[j]-z)/unit(z))
		}
		for solvable = solvable && gap < 16*nearest; solvable && slice.offset < 1; {
			slice.offset *= 4
			solvable = w.project(ctx, y, &slice)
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

// project moves x to a solution of the target on the hyperplane. The unknowns of the descent
// are the real and imaginary parts of the move, each in its coordinate's unit.
func (w *follower) project(ctx context.Context, x []complex128, slice *hyperplane) bool {
	const (
		iterations = 60
		solved     = 1e-13 // relative to the terms of each equation: a few hundred roundings
	)
	n, origin := len(x), slices.Clone(x)
	units, sizes := make([]float64, n), make([]float64, n+1)
	for j, z := range x {
		units[j] = unit(z)
	}
	w.target.magnitudes(units, sizes)
	sizes[n] = 1
	locate := func(move []float64) {
		for j, z := range origin {
			x[j] = z + times(units[j], complex(move[j], move[n+j]))
		}
	}
	values, gradients := make([]complex128, n+1), make([]complex128, (n+1)*n)
	equations := gauss.Equations{Rows: 2 * (n + 1), Iterations: iterations, Goal: solved}
	equations.Eval = func(move []float64, jacobian *dense.Matrix) []float64 {
		locate(move)
		w.certifier.run(x, values, gradients)
		values[n] = slice.at(x)
		copy(gradients[n*n:], slice.normal)
		f := make([]float64, equations.Rows)
		for i, v := range values {
			weight := 1 / max(sizes[i], underflow)
			f[2*i], f[2*i+1] = weight*real(v), weight*imag(v)
			for j := 0; j < n && jacobian != nil; j++ {
				slope, re, im := times(weight*units[j], gradients[i*n+j]), jacobian.Row(2*i), jacobian.Row(2*i+1)
				re[j], re[n+j], im[j], im[n+j] = real(slope), -imag(slope), imag(slope), real(slope)
			}
		}
		return f
	}
	move := make([]float64, 2*n)
	residual := equations.Solve(ctx, move)
	locate(move)
	return residual <= solved
}

func (h *hyperplane) at(x []complex128) complex128 {
	value := complex(-h.offset, 0)
	for j, a := range h.normal {
		value += a * (x[j] - h.origin[j])
	}
	return value
}
