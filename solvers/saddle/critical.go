package saddle

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/linalg"
	"github.com/nadir-kernel/nadir/solvers/internal/tape"
)

// A criticalSolver solves both players' conditions of Karush, Kuhn and Tucker at
// once. That is no minimisation, so the shared polish cannot do it. Complementarity
// is written with the function of Fischer and Burmeister, and the equations are
// solved by the method of Levenberg and Marquardt, which needs no isolated solution.
type criticalSolver struct {
	vars      []solvers.Variable
	evaluator *tape.Evaluator // F, then each condition
	signs     []float64       // of the player that each condition belongs to
	equation  []bool
	scale     float64 // multiplies F
}

func newCriticalSolver(g *game) *criticalSolver {
	c := &criticalSolver{vars: g.problem.Vars}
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

// solve returns a critical point near start, if it finds one.
func (c *criticalSolver) solve(ctx context.Context, start []float64) ([]float64, bool) {
	const (
		iterations = 80
		exact      = 1e-15
		accepted   = 1e-9
	)
	n, size := len(c.vars), len(c.vars)+len(c.signs)
	c.evaluator.Eval(start)
	c.scale = 1
	if steepest := slices.Max(append(absolute(c.evaluator.Jacobian()[0].Value), 0)); steepest > 10 {
		c.scale = 10 / steepest
	}
	w := append(slices.Clone(start), make([]float64, len(c.signs))...)
	jacobian, normal, factor := linalg.New(size, size), linalg.New(size, size), linalg.New(size, size)
	residual := c.residual(w, &jacobian)
	norm, damping, fresh := length(residual), 0.1, true
	for k := 0; k < iterations && norm > exact && damping < 1e12 && ctx.Err() == nil; k++ {
		if fresh {
			linalg.Threads(1).Syrk(1, jacobian.T(), 0, normal)
		}
		factor.CopyFrom(normal)
		factor.AddDiagonal(damping*min(norm, 1) + 1e-14)
		next := make([]float64, size)
		for i, r := range residual {
			linalg.Axpy(-r, jacobian.Row(i), next)
		}
		if fresh = linalg.Threads(1).Cholesky(factor); fresh {
			linalg.CholeskySolve(factor, next)
			linalg.Axpy(1, w, next)
			fresh = length(c.residual(next, nil)) < norm
		}
		if fresh {
			w, residual = next, c.residual(next, &jacobian)
			norm, damping = length(residual), damping/4
		} else if damping *= 10; norm < accepted/100 {
			break
		}
	}
	return c.tidy(w[:n]), norm <= accepted*max(1, length(w))
}

// residual evaluates the equations at w, the variables and then the multipliers.
// It fills in the Jacobian unless that is nil.
func (c *criticalSolver) residual(w []float64, jacobian *linalg.Matrix) []float64 {
	n := len(c.vars)
	values := c.evaluator.Eval(w[:n])
	residual, weights := make([]float64, len(w)), []float64{c.scale}
	for k, sign := range c.signs {
		weights = append(weights, -sign*w[n+k])
		if residual[n+k] = values[k+1]; !c.equation[k] {
			residual[n+k] += w[n+k] - math.Hypot(values[k+1], w[n+k])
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

func (c *criticalSolver) differentiate(w, values, weights []float64, jacobian linalg.Matrix) {
	n := len(c.vars)
	jacobian.Zero()
	for k, gradient := range c.evaluator.Jacobian()[1:] {
		byValue := 1.0
		if !c.equation[k] {
			radius := math.Hypot(values[k+1], w[n+k]) + 1e-300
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
func (c *criticalSolver) tidy(point []float64) []float64 {
	tidy := make([]float64, len(point))
	for i, v := range point {
		if short := math.Round(v*1e6) / 1e6; math.Abs(short-v) <= 1e-12*max(1, math.Abs(v)) {
			v = short
		}
		tidy[i] = c.vars[i].Nearest(v)
	}
	return tidy
}

func length(v []float64) float64 { return math.Sqrt(linalg.Dot(v, v)) }

func absolute(values []float64) []float64 {
	sizes := make([]float64, len(values))
	for i, v := range values {
		sizes[i] = math.Abs(v)
	}
	return sizes
}
