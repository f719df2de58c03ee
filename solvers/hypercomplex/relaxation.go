package hypercomplex

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A point is a hypercomplex number for each variable. Its imaginary parts are held
// divided by ε, so that the set of points does not change with ε.
type point struct {
	flat []float64
	axes [][]float64 // views of flat, the real axis first
}

func newPoint(variables, dimension int) point {
	p := point{flat: make([]float64, variables*dimension)}
	for k := range dimension {
		p.axes = append(p.axes, p.flat[k*variables:(k+1)*variables])
	}
	return p
}

// A relaxation is a local search on QP_M^ε (Mori, 2.2.2), by a projected
// quasi-Newton descent on an augmented Lagrangian.
type relaxation struct {
	*qp
	z, gradient, trial, trialGradient point

	epsilon float64
	// bias is the price of an imaginary part. A constraint that is not convex could
	// otherwise be met by imaginary parts alone, however small ε becomes.
	bias        float64
	penalty     float64
	multipliers []float64
	prices      []float64 // the multipliers that the last point evaluated suggests
	memory      memory
	visit       func(*relaxation) // sees each iterate; may be nil
}

func newRelaxation(m *qp, dimension int) *relaxation {
	n := len(m.variables)
	return &relaxation{
		qp: m, z: newPoint(n, dimension), gradient: newPoint(n, dimension),
		trial: newPoint(n, dimension), trialGradient: newPoint(n, dimension),
		penalty: 1, multipliers: make([]float64, len(m.constraints)), prices: make([]float64, len(m.constraints)),
	}
}

// scatter starts from a random point.
func (r *relaxation) scatter(random *rand.Rand) {
	for k := range r.z.flat {
		r.z.flat[k] = random.NormFloat64()
	}
	r.project(r.z)
}

// nudge adds small parts along some axes. A point without any may be stationary there, so no
// gradient leaves it; descent makes the nudge grow if the curvature is negative, and else removes it.
func (r *relaxation) nudge(axes [][]float64, random *rand.Rand) {
	const size = 0.05
	for _, axis := range axes {
		for i := range axis {
			axis[i] += size * math.Copysign(0.5+random.Float64(), random.NormFloat64())
		}
	}
	r.project(r.z)
}

// contract is the framework of Mori's section 5.1: search locally, lower ε, and end on the real axis.
func (r *relaxation) contract(ctx context.Context, epsilon float64, random *rand.Rand, settled func(*relaxation)) {
	const rate, delta = 0.95, 0.1 // as in table 5.1
	const (
		firstRounds = 4   // of the multipliers, at the first ε
		roundSteps  = 250 // for all of them but the last, whose multipliers are worth converging for
		laterSteps  = 20  // a slightly lower ε moves the minimum but little
		stiffening  = 1.1 // of the penalty, at each ε
	)
	r.epsilon = epsilon
	for k := 1; k < firstRounds && len(r.constraints) > 0; k++ {
		r.descend(ctx, roundSteps)
	}
	r.descend(ctx, mostSteps)
	for settled(r); r.epsilon*rate >= delta && ctx.Err() == nil; settled(r) {
		if r.epsilon > 1 && r.epsilon*rate <= 1 {
			r.nudge(r.z.axes[:1], random) // above 1, the descent prefers the imaginary axes and may leave nothing real
		}
		r.epsilon *= rate
		if len(r.constraints) > 0 {
			r.penalty *= stiffening
			r.bias = max(0, 1/r.epsilon-1) / 4
		}
		r.descend(ctx, laterSteps)
	}
}

func (r *relaxation) project(p point) {
	const farthest = 1e9 // keeps the squares of a variable without bounds from overflowing
	for i, v := range r.variables {
		squares := 0.0
		for _, axis := range p.axes {
			squares += axis[i] * axis[i]
		}
		length := math.Sqrt(squares)
		switch {
		case v.shape == space:
			length = max(length/farthest, 1)
			p.axes[0][i] = min(max(p.axes[0][i], v.Lo-v.centre), v.Hi-v.centre)
		case v.shape == ball:
			length = max(length, 1)
		case length == 0:
			p.axes[0][i], length = 1, 1
		}
		for _, axis := range p.axes {
			axis[i] /= length
		}
	}
}

// eval returns the augmented Lagrangian at p, and sets its gradient and the prices.
func (r *relaxation) eval(p, gradient point) float64 {
	imaginary := r.epsilon * r.epsilon
	clear(gradient.flat)
	value := r.objective.eval(p.axes, imaginary)
	r.objective.addGradient(p.axes, imaginary, 1, gradient.axes)
	for k := range r.constraints {
		c, multiplier := &r.constraints[k], r.multipliers[k]
		price := multiplier + r.penalty*c.eval(p.axes, 1)
		if !c.equal {
			price = max(price, 0)
		}
		if r.prices[k] = price; price != 0 {
			c.addGradient(p.axes, 1, price, gradient.axes)
		}
		value += (price*price - multiplier*multiplier) / (2 * r.penalty)
	}
	unreal := p.flat[len(r.variables):]
	dense.Axpy(2*r.bias, unreal, gradient.flat[len(r.variables):])
	return value + r.bias*dense.Dot(unreal, unreal)
}

// real returns the values of the variables that are nearest to the real parts.
func (r *relaxation) real() []float64 {
	x := make([]float64, len(r.variables))
	for i, v := range r.variables {
		x[i] = v.value(r.z.axes[0][i])
	}
	return x
}
