// Package descent minimises a function on a box from its subgradients.
package descent

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A Function returns its value at x, and stores a subgradient in g.
type Function func(x, g []float64) float64

// A Task is a function with the box that it is minimised on.
type Task struct {
	F      Function
	Lo, Hi []float64 // may be infinite
	// Unit holds a positive length for each variable. The first step is about
	// that long, and the accuracy is relative to it.
	Unit       []float64
	Accuracy   float64 // the step, in units, at which a method stops
	Iterations int
}

// A Minimum is the best point that a method met.
type Minimum struct {
	X          []float64
	Value      float64 // +∞ if the function was defined nowhere
	Iterations int
}

// divergence is the size, in units, at which iterates have run off to infinity.
const divergence = 1e30

// An oracle evaluates a task in its units, and remembers the best point.
type oracle struct {
	Task
	ctx  context.Context
	x    []float64
	best Minimum
}

// newOracle returns an oracle, and start in its units.
func newOracle(ctx context.Context, t Task, start []float64) (*oracle, []float64) {
	p := &oracle{Task: t, ctx: ctx, x: make([]float64, len(start)), best: Minimum{X: slices.Clone(start), Value: math.Inf(1)}}
	u := make([]float64, len(start))
	for i, v := range start {
		u[i] = min(max(v, t.Lo[i]), t.Hi[i]) / t.Unit[i]
	}
	return p, u
}

// at returns the value at the point of the box nearest to u, or +∞ where the
// function is undefined, and stores a finite subgradient there in g.
func (p *oracle) at(u, g []float64) float64 {
	const steepest = 1e100 // its square is still finite
	for i, v := range u {
		if p.x[i] = min(max(v*p.Unit[i], p.Lo[i]), p.Hi[i]); !(math.Abs(v) < divergence) {
			return math.Inf(1)
		}
	}
	value := p.F(p.x, g)
	if !scalar.Finite(value) {
		return math.Inf(1)
	}
	for i, slope := range g {
		if g[i] = min(max(slope*p.Unit[i], -steepest), steepest); math.IsNaN(slope) || p.Lo[i] == p.Hi[i] {
			g[i] = 0
		}
	}
	if value < p.best.Value {
		p.best.Value = value
		copy(p.best.X, p.x)
	}
	return value
}

// next counts an iteration, and reports whether it may be made.
func (p *oracle) next() bool {
	p.best.Iterations++
	return p.best.Iterations <= p.Iterations && p.ctx.Err() == nil
}
