package duality

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// CheckRay returns nil if c proves that the cost has no lower limit. Along a
// ray a convex function never rises faster than its limiting slope, so it is
// enough that those of the constraints are not positive and the cost's is negative.
func CheckRay(ctx context.Context, f *Form, c *cert.ConvexRay) error {
	if len(c.Origin) != len(f.Vars) || len(c.Direction) != len(f.Vars) || !allFinite(c.Origin) || !allFinite(c.Direction) {
		return errors.New("the certificate does not have a finite value for each variable")
	}
	if slices.ContainsFunc(f.Vars, func(v solvers.Variable) bool { return v.Kind != solvers.Real }) {
		return errors.New("a ray of a convex problem says nothing of whole variables")
	}
	if term := convex.Obstacle(ctx, f.Problem); term != nil {
		return fmt.Errorf("%v is not known to be convex", term)
	}
	origin, err := f.onEquations(ctx, c.Origin, true)
	if err != nil {
		return err
	}
	direction, err := f.onEquations(ctx, c.Direction, false)
	if err != nil {
		return err
	}
	roots := []*expr.Expr{f.Cost()}
	for _, constraint := range f.Constraints {
		if !constraint.IsScalar() {
			if !f.coneHolds(ctx, constraint, origin, direction) {
				return fmt.Errorf("the ray may leave %v", constraint)
			}
		} else if constraint.Relation != solvers.Equal {
			roots = append(roots, constraint.Body())
		}
	}
	t := tape.Compile(f.Symbols(), roots)
	enclosures := t.Intervals()
	values, slopes := enclosures.Eval(origin), limitSlopes(t, enclosures.Values, direction)
	for k, node := range t.Outputs[1:] {
		if !(values[k+1].Hi <= 0 && slopes[node].Hi <= 0) {
			return errors.New("the ray may leave the feasible set")
		}
	}
	if !enclosures.Defined() || !(slopes[t.Outputs[0]].Hi < 0) {
		return errors.New("the cost may not fall along the ray")
	}
	return nil
}

// onEquations encloses a vector next to x that solves the equations exactly,
// with their constant terms or without them.
func (f *Form) onEquations(ctx context.Context, x []float64, constants bool) ([]interval.Interval, error) {
	const budget = 1e9 // about a second of exact arithmetic
	var bodies []*expr.Expr
	for _, c := range f.Constraints {
		if c.Relation == solvers.Equal {
			bodies = append(bodies, c.Body())
		}
	}
	forms, err := tape.Compile(f.Symbols(), bodies).Expand(ctx, nil)
	if err != nil {
		return nil, err
	}
	equations := make([]exact.Equation, len(forms))
	for k, form := range forms {
		for _, t := range form {
			switch coef := rational.Float(t.Coef.Lo); {
			case !t.Coef.IsPoint() || t.Monomial.Degree() > 1:
				return nil, errors.New("an equation does not have exact linear coefficients")
			case t.Monomial != poly.One:
				equations[k].Terms = append(equations[k].Terms, exact.Term{Index: t.Monomial.At(0), Value: coef})
			case constants:
				equations[k].Right = coef.Neg()
			}
		}
	}
	solution, units := rational.Floats(x), make([]float64, len(x))
	for i, v := range x {
		if units[i] = math.Abs(v); constants {
			units[i]++
		}
	}
	if err := exact.Correct(ctx, equations, solution, units, budget); err != nil {
		return nil, err
	}
	if !exact.Holds(equations, solution) {
		return nil, errors.New("the ray does not solve the equations")
	}
	return rational.Intervals(solution), nil
}

// coneHolds reports whether a semidefinite or hyperbolic constraint holds on the ray.
func (f *Form) coneHolds(ctx context.Context, c solvers.Constraint, origin, direction []interval.Interval) bool {
	if c.Relation == solvers.Semidefinite {
		p, err := NewPencil(ctx, f.Symbols(), c.Matrix)
		return err == nil && p.semidefinite(origin, true) && p.semidefinite(direction, false)
	}
	// The direction is one of recession when p has no root on its half-line.
	t, line := tape.Compile(f.Symbols(), []*expr.Expr{c.Left}), make([]poly.Poly, len(direction))
	for i, d := range direction {
		line[i] = poly.Of(poly.Var(0)).Scale(d)
	}
	along, err := t.Expand(ctx, line)
	coefs := t.Ray(0, origin)
	if err != nil || coefs == nil {
		return false
	}
	centre := coefs[len(coefs)-1]
	for _, term := range along[0] {
		coefs = append(coefs, term.Coef)
	}
	return !centre.Contains(0) && !slices.ContainsFunc(coefs, func(c interval.Interval) bool { return !(c.Mul(centre).Lo >= 0) })
}

// limitSlopes encloses, for each node, the limit of its value at origin + τ·direction
// divided by τ; values are those at the origin. An end may be infinite.
func limitSlopes(t *tape.Tape, values, direction []interval.Interval) []interval.Interval {
	limits, constant := t.Intervals(), make([]bool, len(t.Nodes))
	slopes, logSlopes := limits.Values, map[int32]interval.Interval{}
	for i, n := range t.Nodes {
		constant[i] = !slices.ContainsFunc(n.Args, func(arg int32) bool { return !constant[arg] })
		switch {
		case n.Op == expr.OpVar:
			slopes[i], constant[i] = direction[i], direction[i].IsZero()
		case constant[i]:
		case n.Op == expr.OpSum, n.Op == expr.OpAbs, n.Op == expr.OpMin, n.Op == expr.OpMax, n.Op == expr.OpNorm:
			slopes[i] = limits.Enclose(int32(i)) // these are positively homogeneous
		case n.Op == expr.OpDiv && constant[n.Args[1]]:
			slopes[i] = slopes[n.Args[0]].Div(values[n.Args[1]])
		default:
			slopes[i] = curvedSlope(n, slopes[n.Args[len(n.Args)-1]], constant[n.Args[0]])
			if slope, ok := logSlopes[n.Args[0]]; ok && n.Op == expr.OpLog {
				slopes[i] = slope
			}
		}
		if slopes[i].IsEmpty() {
			slopes[i] = interval.Entire()
		}
		if constant[i] && values[i].Lo > 0 {
			logSlopes[int32(i)] = interval.Point(0)
		} else if slope, ok := logSlope(n, slopes, logSlopes); ok {
			logSlopes[int32(i)] = slope
		}
	}
	return slopes
}

// logSlope is the limiting slope of the logarithm of a positive sum of exponentials.
func logSlope(n tape.Node, slopes []interval.Interval, known map[int32]interval.Interval) (interval.Interval, bool) {
	if n.Op == expr.OpExp {
		return slopes[n.Args[0]], true
	}
	if n.Op != expr.OpSum || slices.Min(n.Coefs) <= 0 {
		return interval.Interval{}, false
	}
	steepest := known[n.Args[0]]
	for _, arg := range n.Args {
		slope, ok := known[arg]
		if !ok {
			return interval.Interval{}, false
		}
		steepest = steepest.Max(slope)
	}
	return steepest, true
}

// curvedSlope is the limiting slope of a node that is not homogeneous, given
// that of its last operand, and whether its first is constant on the ray.
func curvedSlope(n tape.Node, operand interval.Interval, firstConstant bool) interval.Interval {
	grows := operand.Lo > 0
	switch {
	case n.Op == expr.OpExp && operand.Hi < 0,
		grows && (n.Op == expr.OpDiv && firstConstant || n.Op == expr.OpPow && n.Value < 0),
		grows && operand.IsBounded() && (n.Op == expr.OpLog || n.Op == expr.OpSqrt || n.Op == expr.OpPow && n.Value < 1):
		return interval.Point(0)
	case grows && (n.Op == expr.OpLog || n.Op == expr.OpSqrt || n.Op == expr.OpExp || n.Op == expr.OpPow):
		return interval.New(0, math.Inf(1))
	}
	return interval.Entire()
}
