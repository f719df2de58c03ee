package kkt

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A Refiner solves linear equations with the factor of a nearby matrix, by generalised conjugate residuals (Eisenstat,
// Elman and Schultz, 1983). Where a regularisation hides a few small singular values, it finds them in as many steps,
// which plain refinement never does.
type Refiner struct {
	solve              func(b []float64)
	multiply           func(x, out []float64)
	directions, images [][]float64 // the images are weighted, and orthonormal
}

// NewRefiner returns a refiner for the matrix that multiply applies. Solve overwrites a right side with a rough solution.
func NewRefiner(solve func(b []float64), multiply func(x, out []float64)) *Refiner {
	return &Refiner{solve: solve, multiply: multiply}
}

// Solve sets x to the solution for the right side r, which it destroys. It stops once the residual,
// times the weights, has length 1, or when that no longer falls.
func (f *Refiner) Solve(ctx context.Context, r, weights, x []float64) {
	const (
		mostSteps  = 10
		stagnation = 0.7 // the share of the residual that two slow steps leave
	)
	copy(x, r)
	f.solve(x)
	_, image := f.vectors(0, len(r))
	f.multiply(x, image)
	for i, weight := range weights {
		r[i] = (r[i] - image[i]) * weight
	}
	var sizes [mostSteps]float64
	for step := range sizes {
		sizes[step] = dense.Norm(r)
		if sizes[step] <= 1 || step >= 2 && sizes[step] > stagnation*sizes[step-2] || ctx.Err() != nil || !f.extend(step, r, weights) {
			return
		}
		amount := dense.Dot(r, f.images[step])
		dense.Axpy(amount, f.directions[step], x)
		dense.Axpy(-amount, f.images[step], r)
	}
}

func (f *Refiner) vectors(step, n int) (direction, image []float64) {
	if step == len(f.images) {
		f.directions, f.images = append(f.directions, make([]float64, n)), append(f.images, make([]float64, n))
	}
	return f.directions[step], f.images[step]
}

// extend adds the direction that the weighted residual r suggests, and reports whether it is new.
func (f *Refiner) extend(step int, r, weights []float64) bool {
	direction, image := f.vectors(step, len(r))
	for i, weight := range weights {
		direction[i] = r[i] / weight
	}
	f.solve(direction)
	f.multiply(direction, image)
	for i, weight := range weights {
		image[i] *= weight
	}
	for earlier := range step {
		overlap := dense.Dot(image, f.images[earlier])
		dense.Axpy(-overlap, f.images[earlier], image)
		dense.Axpy(-overlap, f.directions[earlier], direction)
	}
	length := dense.Norm(image)
	dense.Scale(1/length, image)
	dense.Scale(1/length, direction)
	return length > 0 && length <= math.MaxFloat64
}
