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
	p, u := newOracle(ctx, t, start)
	g, before := make([]float64, n), make([]float64, n)
	if math.IsInf(p.at(u, g), 1) {
		return p.best
	}
	s := lineSearch{oracle: p, step: 1, penalty: 2 * floats.Norm(g, math.Inf(1))}
	bt := dense.Identity(n) // B', where B maps the stretched space to the task's
	r, direction := make([]float64, n), make([]float64, n)
	for p.next() && dilated(bt, g, r, direction) {
		copy(before, g)
		if s.advance(u, g, direction) < t.Accuracy {
			break
		}
		floats.Sub(before, g)
		if dilated(bt, before, r, direction) {
			for i := range n {
				dense.Axpy((1/dilation-1)*r[i], direction, bt.Row(i))
			}
		}
	}
	return p.best
}

// dilated sets r to the unit vector along B'g, and direction to Br. It
// reports whether there is such a vector.
func dilated(bt dense.Matrix, g, r, direction []float64) bool {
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

// A lineSearch is the adaptive step rule of the r-algorithm.
type lineSearch struct {
	*oracle
	step    float64
	penalty float64 // the slope of the exact penalty, which leads back into the box
}

// advance moves u against direction until the function rises, leaves the
// subgradient there in g, and returns the distance that it went.
func (s *lineSearch) advance(u, g, direction []float64) (distance float64) {
	// The step grows on a long way down, and shrinks if the first one overshoots.
	const grow, shrink = 1.25, 0.95
	const mostSteps = 200 // by then it has grown by 10¹⁹
	length := math.Sqrt(dense.Dot(direction, direction))
	for k := 1; k <= mostSteps && s.ctx.Err() == nil; k++ {
		dense.Axpy(-s.step, direction, u)
		if math.IsInf(s.at(u, g), 1) {
			dense.Axpy(s.step, direction, u)
			s.step /= 4
			continue
		}
		distance += s.step * length
		if s.penalise(u, g); dense.Dot(direction, g) <= 0 {
			if k == 1 {
				s.step *= shrink
			}
			return distance
		}
		if k > 2 {
			s.step *= grow
		}
	}
	return 0
}

// penalise makes g a subgradient of the function continued outside the box by an exact penalty.
func (s *lineSearch) penalise(u, g []float64) {
	for i, v := range u {
		if x := v * s.Unit[i]; s.Lo[i] < s.Hi[i] && x != s.x[i] {
			g[i] = math.Copysign(max(s.penalty, math.Abs(g[i])), x-s.x[i])
		}
	}
}
