package exact

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
)

const (
	// memory is the number of steps that the quasi-Newton method remembers.
	memory = 4
	// firstScale shortens the first step, before any curvature is known.
	firstScale = 0.2
)

// A descent minimises a lagrangian over unit vectors by L-BFGS, scaling each row back after a step.
type descent struct {
	*lagrangian
	v, gradient, trial, trialGradient dense.Matrix
	direction                         []float64
	steps, changes                    [memory][]float64
	curvature                         [memory]float64
	preconditioner                    []float64 // per vertex, the inverse of a typical second derivative
	scale                             float64
}

func newDescent(l *lagrangian, v dense.Matrix) *descent {
	like := func() dense.Matrix {
		m := v
		m.Data = make([]float64, len(v.Data))
		return m
	}
	d := &descent{
		lagrangian: l, v: v, gradient: like(), trial: like(), trialGradient: like(),
		direction: like().Data, preconditioner: make([]float64, v.Rows), scale: firstScale,
	}
	for k := range memory {
		d.steps[k], d.changes[k] = like().Data, like().Data
	}
	for i := range d.preconditioner {
		d.preconditioner[i] = 1 / (math.Sqrt(dense.Dot(l.weights.Row(i), l.weights.Row(i))) + 4*l.penalty)
	}
	return d
}

// minimize takes at most the given steps, and returns the value that it reaches.
func (d *descent) minimize(ctx context.Context, steps int) float64 {
	const (
		sufficient = 1e-4 // Armijo's constant
		shortest   = 1e-4 // a step that has to be shorter shows that rounding hides the slope
	)
	value := d.eval(d.v, d.gradient)
	for k, known := 0, 0; k < steps && ctx.Err() == nil; k++ {
		slope := d.chooseDirection(known)
		length, next := 1.0, d.evalAlong(1)
		for ; !(next <= value+sufficient*length*slope); next = d.evalAlong(length) {
			if length /= 3; length < shortest {
				return d.eval(d.v, d.gradient)
			}
		}
		if d.remember(known % memory) {
			known++
		} else {
			known = 0
		}
		d.v, d.trial, d.gradient, d.trialGradient, value = d.trial, d.v, d.trialGradient, d.gradient, next
	}
	return value
}

// chooseDirection is the two-loop recursion. It returns the slope along the direction.
func (d *descent) chooseDirection(known int) float64 {
	var alpha [memory]float64
	q, rank, oldest := d.direction, d.v.Cols, max(0, known-memory)
	copy(q, d.gradient.Data)
	for k := known - 1; k >= oldest; k-- {
		m := k % memory
		alpha[m] = dense.Dot(d.steps[m], q) / d.curvature[m]
		dense.Axpy(-alpha[m], d.changes[m], q)
	}
	for i, weight := range d.preconditioner {
		row := d.trial.Row(i)
		clear(row)
		dense.Axpy(d.scale*weight, q[i*rank:][:rank], row)
	}
	copy(q, d.trial.Data)
	for k := oldest; k < known; k++ {
		m := k % memory
		dense.Axpy(alpha[m]-dense.Dot(d.changes[m], q)/d.curvature[m], d.steps[m], q)
	}
	return -dense.Dot(q, d.gradient.Data)
}

func (d *descent) evalAlong(length float64) float64 {
	copy(d.trial.Data, d.v.Data)
	dense.Axpy(-length, d.direction, d.trial.Data)
	for i := range d.trial.Rows {
		dual.Normalize(d.trial.Row(i))
	}
	return d.eval(d.trial, d.trialGradient)
}

// remember stores the step to the trial point in slot m, and reports whether it curves upwards.
func (d *descent) remember(m int) bool {
	s, y, rank := d.steps[m], d.changes[m], d.v.Cols
	copy(s, d.trial.Data)
	dense.Axpy(-1, d.v.Data, s)
	copy(y, d.trialGradient.Data)
	dense.Axpy(-1, d.gradient.Data, y)
	size := 0.0
	for i, weight := range d.preconditioner {
		row := y[i*rank:][:rank]
		size += weight * dense.Dot(row, row)
	}
	d.curvature[m] = dense.Dot(s, y)
	if !(d.curvature[m] > 0 && size > 0) {
		return false
	}
	d.scale = d.curvature[m] / size
	return true
}
