package descent

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// Shor is the r-algorithm (Shor, 1985, chapter 3), for functions with kinks. It
// stretches the space by the factor dilation along the difference of successive
// subgradients, which turns the steps to run along a kink and not across it.
// An iteration costs about 4n² operations.
func Shor(ctx context.Context, t Task, start []float64, dilation float64) Minimum {
	n := len(start)
	p, u := newProbe(ctx, t, start)
	g, before := make([]float64, n), make([]float64, n)
	if math.IsInf(p.at(u, g), 1) {
		return p.best
	}
	w := walker{probe: p, step: 1, wall: 2 * floats.Norm(g, math.Inf(1))}
	bt := dense.Identity(n) // B', where B maps the stretched space to the task's
	r, direction := make([]float64, n), make([]float64, n)
	for p.next() && stretched(bt, g, r, direction) {
		copy(before, g)
		if w.walk(u, g, direction) < t.Accuracy {
			break
		}
		floats.Sub(before, g)
		if stretched(bt, before, r, direction) {
			for i := range n {
				dense.Axpy((1/dilation-1)*r[i], direction, bt.Row(i))
			}
		}
	}
	return p.best
}

// stretched sets r to the unit vector along B'g, and direction to Br. It
// reports whether there is such a vector.
func stretched(bt dense.Matrix, g, r, direction []float64) bool {
	for i := range r {
		r[i] = dense.Dot(bt.Row(i), g)
	}
	length := math.Sqrt(dense.Dot(r, r))
	if !(length > 0) {
		return false
	}
	dense.Scale(1/length, r)
	clear(direction)
	for i, v := range r {
		dense.Axpy(v, bt.Row(i), direction)
	}
	return true
}

// A walker is the adaptive step rule of the r-algorithm.
type walker struct {
	*probe
	step float64
	wall float64 // the slope that leads back into the box
}

// walk moves u against direction until the function rises, leaves the
// subgradient there in g, and returns the distance that it went.
func (w *walker) walk(u, g, direction []float64) (distance float64) {
	const grow, shrink, mostSteps = 1.25, 0.95, 200
	length := math.Sqrt(dense.Dot(direction, direction))
	for k := 1; k <= mostSteps && w.ctx.Err() == nil; k++ {
		dense.Axpy(-w.step, direction, u)
		if math.IsInf(w.at(u, g), 1) {
			dense.Axpy(w.step, direction, u)
			w.step /= 4
			continue
		}
		distance += w.step * length
		if w.confine(u, g); dense.Dot(direction, g) <= 0 {
			if k == 1 {
				w.step *= shrink
			}
			return distance
		}
		if k > 2 {
			w.step *= grow
		}
	}
	return 0
}

// confine makes g a subgradient of the function continued outside the box by an exact penalty.
func (w *walker) confine(u, g []float64) {
	for i, v := range u {
		if x := v * w.Unit[i]; w.Lo[i] < w.Hi[i] && x != w.x[i] {
			g[i] = math.Copysign(max(w.wall, math.Abs(g[i])), x-w.x[i])
		}
	}
}
