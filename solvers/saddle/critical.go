package saddle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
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
	const (
		// The residual must come to accepted. One above exact gets a second run of steps.
		accepted, exact = 1e-9, 1e-13
		// F is scaled down until its gradient is at most this, beside conditions of about 1.
		steepest = 10
		// The smoothing falls from about the size of a set to where it is lost in its square.
		firstSmoothing, lastSmoothing, smoothingRatio = 0.3, 1e-7, 4
		// Newton's method needs few steps from near a solution; a degenerate one takes more.
		directSteps, smoothedSteps, finalSteps = 30, 12, 50
	)
	c.evaluator.Eval(start)
	c.scale = steepest / max(steepest, floats.Norm(c.evaluator.Jacobian()[0].Value, math.Inf(1)))
	first := slices.Concat(start, c.estimate(start))
	w := slices.Clone(first)
	miss := c.iterate(ctx, w, 0, directSteps)
	if !(miss <= accepted) && slices.Contains(c.equation, false) {
		w = first
		for smoothing := firstSmoothing; smoothing > lastSmoothing; smoothing /= smoothingRatio {
			c.iterate(ctx, w, smoothing, smoothedSteps)
		}
	}
	if !(miss <= exact) {
		miss = c.iterate(ctx, w, 0, finalSteps)
	}
	return c.tidy(w[:len(start)]), miss <= accepted*max(1, floats.Norm(w, 2))
}

// iterate moves w by damped Newton steps, and returns the length of the residual
// there. With a smoothing s, each inequality times its multiplier is to be s²/2.
func (c *kktSolver) iterate(ctx context.Context, w []float64, smoothing float64, steps int) float64 {
	const rounding, nearlyRounding = 1e-15, 1e-11 // a residual that no step lowers, and one that may be such
	c.smoothing = smoothing
	equations := gauss.Equations{Eval: c.residual, Rows: len(w), Iterations: steps, Goal: max(rounding, smoothing/10), Tol: nearlyRounding}
	return equations.Solve(ctx, w)
}

// estimate returns the multipliers of least squares for the conditions that are
// active at a point, so that a start that is nearly critical is not left.
func (c *kktSolver) estimate(point []float64) []float64 {
	const active = 1e-4 // a local search with a barrier may stop this far inside
	const ridge = 1e-10 // for active conditions that are dependent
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
	const leastRadius = 1e-300 // at the kink of the function, where it gives a subgradient
	n := len(c.vars)
	jacobian.Zero()
	for k, gradient := range c.evaluator.Jacobian()[1:] {
		byValue := 1.0
		if !c.equation[k] {
			radius := math.Hypot(math.Hypot(values[k+1], w[n+k]), c.smoothing) + leastRadius
			byValue -= values[k+1] / radius
			jacobian.Set(n+k, n+k, 1-w[n+k]/radius)
		}
		gradient.AddTo(jacobian.Row(n+k), byValue)
		for l, i := range gradient.Index {
			jacobian.Set(int(i), n+k, -c.signs[k]*gradient.Value[l])
		}
	}
	c.evaluator.Curvature(weights, func(scale float64, u, v sparse.Vector) {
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
	const denominator, rounding = 1e6, 1e-12 // six places, and a relative error that Newton's method leaves
	tidy := make([]float64, len(point))
	for i, v := range point {
		if short := math.Round(v*denominator) / denominator; math.Abs(short-v) <= rounding*max(1, math.Abs(v)) {
			v = short
		}
		tidy[i] = c.vars[i].Nearest(v)
	}
	return tidy
}
