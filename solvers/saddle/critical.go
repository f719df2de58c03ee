package saddle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A kktSolver solves both players' conditions of Karush, Kuhn and Tucker at
// once. That is no minimisation, so the shared polish cannot do it. Complementarity
// is written with the function of Fischer and Burmeister, and the equations are
// solved by the method of Levenberg and Marquardt, which needs no isolated solution.
type kktSolver struct {
	vars      []solvers.Variable
	evaluator *tape.Evaluator // F, then each condition
	signs     []float64       // of the player that each condition belongs to
	equation  []bool
	scale     float64 // multiplies F
	smoothing float64
}

func newKKTSolver(g *game) *kktSolver {
	c := &kktSolver{vars: g.problem.Vars}
	roots := []*expr.Expr{g.problem.Cost()}
	for _, pl := range g.players {
		for _, stated := range pl.withBounds(g.problem) {
			roots, c.signs = append(roots, expr.Neg(stated.Body())), append(c.signs, pl.sign)
			c.equation = append(c.equation, stated.Relation == solvers.Equal)
		}
	}
	c.evaluator = tape.Compile(g.problem.Symbols(), roots).Evaluator()
	return c
}

// solve returns a critical point near start, if it finds one. Failing that, it
// follows the smoothed equations from inside the sets, which leads to the solution
// of a convex-concave game from anywhere.
func (c *kktSolver) solve(ctx context.Context, start []float64) ([]float64, bool) {
	const accepted = 1e-9
	c.evaluator.Eval(start)
	c.scale = 10 / max(10, floats.Norm(c.evaluator.Jacobian()[0].Value, math.Inf(1)))
	first := append(slices.Clone(start), c.estimate(start)...)
	w, miss := c.iterate(ctx, first, 0, 30)
	if !(miss <= accepted) && slices.Contains(c.equation, false) {
		w = first
		for smoothing := 0.3; smoothing > 1e-7; smoothing /= 4 {
			w, _ = c.iterate(ctx, w, smoothing, 12)
		}
	}
	if !(miss <= 1e-13) {
		w, miss = c.iterate(ctx, w, 0, 50)
	}
	return c.tidy(w[:len(start)]), miss <= accepted*max(1, length(w))
}

// iterate takes damped Newton steps from w, and returns where they end and the
// length of the residual there. With a smoothing s, each inequality times its
// multiplier is to be s²/2.
func (c *kktSolver) iterate(ctx context.Context, w []float64, smoothing float64, steps int) ([]float64, float64) {
	const exact, nearlyExact = 1e-15, 1e-11
	c.smoothing = smoothing
	size := len(w)
	jacobian, normal, factor := dense.New(size, size), dense.New(size, size), dense.New(size, size)
	residual := c.residual(w, &jacobian)
	miss, damping, moved := length(residual), 0.01, true
	for ; steps > 0 && miss > max(exact, smoothing/10) && damping < 1e12 && ctx.Err() == nil; steps-- {
		if moved {
			dense.Threads(1).Syrk(1, jacobian.T(), 0, normal)
		}
		factor.CopyFrom(normal)
		factor.AddDiagonal(damping*min(miss, 1) + 1e-14)
		var next []float64
		if dense.Threads(1).Cholesky(factor) {
			step := make([]float64, size)
			for i, r := range residual {
				dense.Axpy(-r, jacobian.Row(i), step)
			}
			dense.CholeskySolve(factor, step)
			next = c.backtrack(w, step, miss)
		}
		if moved = next != nil; moved {
			w, residual = next, c.residual(next, &jacobian)
			miss, damping = length(residual), damping/8
		} else if damping *= 10; miss < nearlyExact {
			break
		}
	}
	return w, miss
}

// backtrack returns the first of a few points along a step that misses the
// equations by less than miss, or nil.
func (c *kktSolver) backtrack(w, step []float64, miss float64) []float64 {
	next := make([]float64, len(w))
	for share := 1.0; share > 0.02; share /= 2 {
		if length(c.residual(floats.AddScaledTo(next, w, share, step), nil)) < miss {
			return next
		}
	}
	return nil
}

// estimate returns the multipliers of least squares for the conditions that are
// active at a point, so that a start that is nearly critical is not left.
func (c *kktSolver) estimate(point []float64) []float64 {
	const active, ridge = 1e-4, 1e-10
	values, gradients := c.evaluator.Eval(point), c.evaluator.Jacobian()
	multipliers := make([]float64, len(c.signs))
	columns, normal := dense.New(len(c.signs), len(point)), dense.New(len(c.signs), len(c.signs))
	for k, sign := range c.signs {
		if c.equation[k] || values[k+1] < active {
			gradients[k+1].AddTo(columns.Row(k), sign)
			multipliers[k] = c.scale * gradients[0].Dot(columns.Row(k))
		}
	}
	dense.Threads(1).Syrk(1, columns.N(), 0, normal)
	if normal.AddDiagonal(ridge); !dense.Threads(1).Cholesky(normal) {
		return make([]float64, len(c.signs))
	}
	dense.CholeskySolve(normal, multipliers)
	for k, v := range multipliers {
		if !c.equation[k] {
			multipliers[k] = max(v, 0)
		}
	}
	return multipliers
}

// residual evaluates the equations at w, the variables and then the multipliers.
// It fills in the Jacobian unless that is nil.
func (c *kktSolver) residual(w []float64, jacobian *dense.Matrix) []float64 {
	n := len(c.vars)
	values := c.evaluator.Eval(w[:n])
	residual, weights := make([]float64, len(w)), []float64{c.scale}
	for k, sign := range c.signs {
		weights = append(weights, -sign*w[n+k])
		if residual[n+k] = values[k+1]; !c.equation[k] {
			residual[n+k] += w[n+k] - math.Hypot(math.Hypot(values[k+1], w[n+k]), c.smoothing)
		}
	}
	c.evaluator.Gradient(weights, residual[:n])
	if jacobian != nil {
		c.differentiate(w, values, weights, *jacobian)
	}
	for i, v := range c.vars {
		if v.Lo != v.Hi {
			continue
		}
		if residual[i] = w[i] - v.Lo; jacobian != nil {
			clear(jacobian.Row(i))
			jacobian.Set(i, i, 1)
		}
	}
	return residual
}

func (c *kktSolver) differentiate(w, values, weights []float64, jacobian dense.Matrix) {
	n := len(c.vars)
	jacobian.Zero()
	for k, gradient := range c.evaluator.Jacobian()[1:] {
		byValue := 1.0
		if !c.equation[k] {
			radius := math.Hypot(math.Hypot(values[k+1], w[n+k]), c.smoothing) + 1e-300
			byValue -= values[k+1] / radius
			jacobian.Set(n+k, n+k, 1-w[n+k]/radius)
		}
		gradient.AddTo(jacobian.Row(n+k), byValue)
		for l, i := range gradient.Index {
			jacobian.Set(int(i), n+k, -c.signs[k]*gradient.Value[l])
		}
	}
	c.evaluator.Curvature(weights, func(scale float64, u, v tape.Sparse) {
		for l, i := range u.Index {
			v.AddTo(jacobian.Row(int(i)), scale/2*u.Value[l])
		}
		for l, i := range v.Index {
			u.AddTo(jacobian.Row(int(i)), scale/2*v.Value[l])
		}
	})
}

// tidy moves a point into the domains, and rounds the coordinates that are short
// decimals but for rounding. On an unbounded set the last bit can decide whether
// the other player has a best reply at all.
func (c *kktSolver) tidy(point []float64) []float64 {
	tidy := make([]float64, len(point))
	for i, v := range point {
		if short := math.Round(v*1e6) / 1e6; math.Abs(short-v) <= 1e-12*max(1, math.Abs(v)) {
			v = short
		}
		tidy[i] = c.vars[i].Nearest(v)
	}
	return tidy
}

func length(v []float64) float64 { return math.Sqrt(dense.Dot(v, v)) }
