package descent

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// Memory is the number of past steps that LBFGS keeps.
const Memory = 8

// A secant is a step with the change of the gradient along it.
type secant struct {
	s, y  []float64
	alpha float64
}

// LBFGS is the limited-memory quasi-Newton method, projected onto the box. Its
// line search asks only the weak Wolfe conditions, with which it makes headway
// on functions with kinks too (Lewis and Overton, 2013).
func LBFGS(ctx context.Context, t Task, start []float64) Minimum {
	n := len(start)
	p, u := newOracle(ctx, t, start)
	here, there := iterate{u: u, g: make([]float64, n)}, iterate{u: make([]float64, n), g: make([]float64, n)}
	here.value = p.at(here.u, here.g)
	var past []secant
	direction := make([]float64, n)
	for !math.IsInf(here.value, 1) && p.next() {
		p.twoLoop(direction, here, past)
		if !p.wolfeSearch(here, direction, &there) {
			if len(past) == 0 {
				break
			}
			past = past[:0]
			continue
		}
		step := secant{s: floats.SubTo(make([]float64, n), there.u, here.u), y: floats.SubTo(make([]float64, n), there.g, here.g)}
		if here, there = there, here; floats.Norm(step.s, math.Inf(1)) < t.Accuracy {
			break
		}
		if p.clearActive(step.y, here); dense.Dot(step.s, step.y) > 0 {
			past = append(slices.Delete(past, 0, max(0, len(past)+1-Memory)), step)
		}
	}
	return p.best
}

type iterate struct {
	u, g  []float64
	value float64
}

// clearActive clears the entries of v for the variables that the gradient presses against a bound.
func (p *oracle) clearActive(v []float64, at iterate) {
	for i, u := range at.u {
		if at.g[i] >= 0 && u <= p.Lo[i]/p.Unit[i] || at.g[i] <= 0 && u >= p.Hi[i]/p.Unit[i] {
			v[i] = 0
		}
	}
}

// twoLoop sets d to the quasi-Newton step, by the two-loop recursion.
func (p *oracle) twoLoop(d []float64, at iterate, past []secant) {
	floats.ScaleTo(d, -1, at.g)
	p.clearActive(d, at)
	if len(past) == 0 {
		const leastNorm = 1e-300 // its reciprocal is finite
		dense.Scale(1/max(floats.Norm(d, math.Inf(1)), leastNorm), d)
		return
	}
	for k := len(past) - 1; k >= 0; k-- {
		e := &past[k]
		e.alpha = dense.Dot(e.s, d) / dense.Dot(e.s, e.y)
		dense.Axpy(-e.alpha, e.y, d)
	}
	last := past[len(past)-1]
	dense.Scale(dense.Dot(last.s, last.y)/dense.Dot(last.y, last.y), d)
	for _, e := range past {
		dense.Axpy(e.alpha-dense.Dot(e.y, d)/dense.Dot(e.s, e.y), e.s, d)
	}
	p.clearActive(d, at)
}

// wolfeSearch leaves in to a lower point along the projection of d, and reports whether it found one.
func (p *oracle) wolfeSearch(from iterate, d []float64, to *iterate) bool {
	const armijo, wolfe = 1e-4, 0.9 // the usual c₁ and c₂ for a quasi-Newton method
	const mostTrials = 30           // halvings reach a billionth of the step
	try := func(t float64) (predicted, slope float64) {
		for i, u := range from.u {
			to.u[i] = min(max(u+t*d[i], p.Lo[i]/p.Unit[i]), p.Hi[i]/p.Unit[i])
		}
		to.value = p.at(to.u, to.g)
		for i, u := range to.u {
			if predicted += from.g[i] * (u - from.u[i]); u == from.u[i]+t*d[i] {
				slope += to.g[i] * d[i]
			}
		}
		return predicted, slope
	}
	initial, length := dense.Dot(from.g, d), floats.Norm(d, math.Inf(1))
	short, long, t := 0.0, math.Inf(1), 1.0
	for k := 0; k < mostTrials && initial < 0 && (long-short)*length > p.Accuracy/10 && p.ctx.Err() == nil; k++ {
		predicted, slope := try(t)
		switch {
		case !(to.value < from.value+armijo*min(predicted, 0)):
			long = t
		case slope < wolfe*initial:
			short = t
		default:
			return true
		}
		t = min(3*t, (short+long)/2)
	}
	if short > 0 {
		try(short)
	}
	return short > 0
}
