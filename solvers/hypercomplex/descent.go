package hypercomplex

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// mostSteps ends a descent that does not converge. One that does takes some hundreds.
	mostSteps = 20000
	// flat is the slope at which a descent has converged. The forms are scaled to slopes of about 1.
	flat = 1e-8
	// sufficient is Armijo's share of the predicted decrease.
	sufficient = 1e-4
	// stride is the farthest that a variable with bounds moves in a step, so that the iterates follow a path.
	stride = 0.25
	// onEdge is how near to the unit sphere a variable counts as on it: the rounding of a projection.
	onEdge = 1e-12
	// valueNoise is the share of the Lagrangian by which rounding may change it.
	valueNoise = 1e-14
)

// descend lowers the Lagrangian by limited-memory BFGS steps along the spheres, and then updates the multipliers.
// Gradient steps alone would crawl where a penalty is stiff, as in Pardalos and Rodgers's instance (4.22).
func (r *relaxation) descend(ctx context.Context, steps int) {
	direction := newPoint(len(r.variables), len(r.z.axes))
	value := r.slopeAt(r.z, r.gradient)
	r.memory.forget()
	for k := 0; k < steps && ctx.Err() == nil && floats.Norm(r.gradient.flat, math.Inf(1)) > flat; k++ {
		r.memory.direct(r.gradient.flat, direction.flat)
		r.confine(r.z, direction)
		next, ok := r.lineSearch(value, direction)
		if !ok && r.memory.empty() {
			break
		} else if !ok {
			r.memory.forget()
			continue
		}
		r.memory.learn(r.z.flat, r.trial.flat, r.gradient.flat, r.trialGradient.flat)
		r.z, r.trial, r.gradient, r.trialGradient, value = r.trial, r.z, r.trialGradient, r.gradient, next
		if r.visit != nil {
			r.visit(r)
		}
	}
	r.eval(r.z, r.gradient)
	copy(r.multipliers, r.prices)
}

// lineSearch sets the trial point to one against the direction that is low enough, and returns the value there.
func (r *relaxation) lineSearch(value float64, direction point) (next float64, ok bool) {
	const backtrack = 3
	step, slope := 1.0, dense.Dot(direction.flat, r.gradient.flat)
	for _, axis := range direction.axes {
		for i, d := range axis {
			if r.variables[i].shape != space {
				step = min(step, stride/math.Abs(d))
			}
		}
	}
	for ; step*slope > valueNoise*max(1, math.Abs(value)); step /= backtrack {
		floats.AddScaledTo(r.trial.flat, r.z.flat, -step, direction.flat)
		r.project(r.trial)
		if next = r.slopeAt(r.trial, r.trialGradient); next <= value-sufficient*step*slope {
			return next, true
		}
	}
	return value, false
}

// slopeAt is eval with only that part of the gradient along which p is free to fall.
func (r *relaxation) slopeAt(p, gradient point) float64 {
	value := r.eval(p, gradient)
	r.confine(p, gradient)
	return value
}

// confine removes from v the parts by which a step against it would take p off its spheres or out of its domain.
func (r *relaxation) confine(p, v point) {
	for i, u := range r.variables {
		if u.shape == space {
			if re, d := p.axes[0][i], v.axes[0][i]; re <= u.Lo-u.centre && d > 0 || re >= u.Hi-u.centre && d < 0 {
				v.axes[0][i] = 0
			}
			continue
		}
		squares, radial := 0.0, 0.0
		for k, axis := range p.axes {
			squares, radial = squares+axis[i]*axis[i], radial+axis[i]*v.axes[k][i]
		}
		if u.shape == sphere || squares >= 1-onEdge && radial < 0 {
			for k, axis := range p.axes {
				v.axes[k][i] -= radial * axis[i]
			}
		}
	}
}

// memorySize is the number of steps from which the curvature is estimated.
const memorySize = 8

// A memory is the latest steps, and the changes of the gradient along them.
type memory struct {
	pairs []pair
	spare []pair
	scale float64 // the inverse curvature along the latest step; 0 before the first
}

type pair struct {
	step, change []float64
	curvature    float64 // their product
}

func (m *memory) empty() bool { return len(m.pairs) == 0 }

func (m *memory) forget() { m.pairs, m.spare = m.pairs[:0], append(m.spare, m.pairs...) }

// learn takes in a step. One along which the function is not convex tells only that the next may be longer.
func (m *memory) learn(from, to, gradient, newGradient []float64) {
	const growth, longest = 2, 1e6
	var p pair
	if last := len(m.spare) - 1; last >= 0 {
		p, m.spare = m.spare[last], m.spare[:last]
	} else {
		p = pair{step: make([]float64, len(from)), change: make([]float64, len(from))}
	}
	p.curvature = dense.Dot(floats.SubTo(p.step, to, from), floats.SubTo(p.change, newGradient, gradient))
	if !(p.curvature > 0) {
		m.spare, m.scale = append(m.spare, p), min(growth*cmp.Or(m.scale, 1), longest)
		return
	}
	if m.pairs = append(m.pairs, p); len(m.pairs) > memorySize {
		m.spare = append(m.spare, m.pairs[0])
		m.pairs = slices.Delete(m.pairs, 0, 1)
	}
	m.scale = min(p.curvature/dense.Dot(p.change, p.change), longest)
}

// direct sets direction to the gradient times the estimate of the inverse Hessian, by Nocedal's two loops.
func (m *memory) direct(gradient, direction []float64) {
	var shares [memorySize]float64
	copy(direction, gradient)
	for k, p := range slices.Backward(m.pairs) {
		shares[k] = dense.Dot(p.step, direction) / p.curvature
		dense.Axpy(-shares[k], p.change, direction)
	}
	dense.Scale(cmp.Or(m.scale, 1), direction)
	for k, p := range m.pairs {
		dense.Axpy(shares[k]-dense.Dot(p.change, direction)/p.curvature, p.step, direction)
	}
}
