package sos

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// From nine digits, gaussNewtonSteps reach refinedResidual, which is rounding,
	// unless the convergence is only linear.
	gaussNewtonSteps, refinedResidual = 6, 1e-15
	// A step's least-squares problem gets at most maxGradients iterations, and
	// fewer if they would take more than gradientBudget operations.
	maxGradients   = 2000
	gradientBudget = 5e8
	// An iteration takes about this many for each entry of a block, and for each block.
	entryWork, callWork = 10, 1000
)

// A refiner solves the equations <F_i, LL'> = cost_i for the roots L of the Gram
// matrices by the method of Gauss and Newton. An interior-point method stops at
// about nine digits; from there this reaches the precision of floating point,
// and the matrices cannot leave the cone.
type refiner struct {
	blocks []schur.Block
	want   []float64 // the constant's equation, then those of the unknowns
	free   bool      // the constant's equation is left out
	roots  []dense.Matrix
	square []dense.Matrix // scratch, one for each block
}

// refine returns roots that match the cost of s more closely. If value is not
// NaN, they are also to prove that value.
func (s *solution) refine(ctx context.Context, roots []dense.Matrix, value float64) []dense.Matrix {
	f := refiner{blocks: s.problem.Blocks, roots: roots, free: math.IsNaN(value)}
	f.want = append([]float64{(s.offset - value) / s.norm}, s.problem.Cost...)
	work := 0.0
	for b, l := range roots {
		f.square = append(f.square, dense.New(l.Rows, l.Rows))
		work += float64(4*l.Rows*l.Rows*l.Cols + entryWork*len(f.blocks[b].Entries) + callWork)
	}
	best, least := roots, math.Inf(1)
	for step := 0; ctx.Err() == nil; step++ {
		residual := f.residual()
		size := math.Sqrt(dense.Dot(residual, residual))
		if size < least {
			best = f.roots
		}
		if !(size < least/2) || size < refinedResidual || step == gaussNewtonSteps {
			break
		}
		least = size
		next := f.step(ctx, residual, int(min(maxGradients, gradientBudget/work)))
		for b := range next {
			next[b].AddScaled(1, f.roots[b])
		}
		f.roots = next
	}
	return best
}

func (f *refiner) residual() []float64 {
	residual := slices.Clone(f.want)
	image := make([]float64, len(residual))
	f.forward(f.roots, image)
	dense.Axpy(-0.5, image, residual)
	if f.free {
		residual[0] = 0
	}
	return residual
}

// forward stores in image the derivative of the left sides in a direction.
func (f *refiner) forward(direction []dense.Matrix, image []float64) {
	clear(image)
	for b, block := range f.blocks {
		product := f.square[b]
		dense.Threads(1).Gemm(1, direction[b].N(), f.roots[b].T(), 0, product)
		for _, e := range block.Entries {
			v := e.Value * (product.At(e.Row, e.Col) + product.At(e.Col, e.Row))
			if e.Row != e.Col {
				v *= 2
			}
			image[e.Var-schur.Constant] += v
		}
	}
	if f.free {
		image[0] = 0
	}
}

// backward applies the transpose of forward, and returns the squared norm of the result.
func (f *refiner) backward(weights []float64, direction []dense.Matrix) (norm float64) {
	for b, block := range f.blocks {
		sum := f.square[b]
		sum.Zero()
		for _, e := range block.Entries {
			sum.Add(e.Row, e.Col, e.Value*weights[e.Var-schur.Constant])
		}
		sum.Mirror()
		dense.Threads(1).Gemm(2, sum.N(), f.roots[b].N(), 0, direction[b])
		norm += direction[b].Inner(direction[b])
	}
	return norm
}

// step returns the shortest change of the roots that removes the residual to
// first order, by CGLS. It uses up residual.
func (f *refiner) step(ctx context.Context, residual []float64, iterations int) []dense.Matrix {
	const reduction = 1e-8 // of the squared residual
	change, direction, gradient := f.zeros(), f.zeros(), f.zeros()
	image := make([]float64, len(residual))
	goal, slope := reduction*dense.Dot(residual, residual), f.backward(residual, direction)
	for ; iterations > 0 && slope > 0 && ctx.Err() == nil; iterations-- {
		f.forward(direction, image)
		length := slope / dense.Dot(image, image)
		for b := range change {
			change[b].AddScaled(length, direction[b])
		}
		if dense.Axpy(-length, image, residual); !(dense.Dot(residual, residual) > goal) {
			break
		}
		next := f.backward(residual, gradient)
		for b := range gradient {
			gradient[b].AddScaled(next/slope, direction[b])
		}
		direction, gradient, slope = gradient, direction, next
	}
	return change
}

func (f *refiner) zeros() []dense.Matrix {
	zeros := make([]dense.Matrix, len(f.roots))
	for b, l := range f.roots {
		zeros[b] = dense.New(l.Rows, l.Cols)
	}
	return zeros
}
