package duality

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Bound returns the lower bound on the cost that c proves: +∞ if no point is
// feasible, and -∞ if it proves nothing. An error says that c is malformed.
//
// On the feasible set the cost is at least the Lagrangian, in which each cone
// stands as one linear inequality. That is convex, so it lies above its tangent
// plane, whose small slope is charged over a box round the points that matter.
func Bound(ctx context.Context, f *Form, c *cert.ConvexDual) (float64, error) {
	if c.Empty && conflicts(Restate(ctx, f.Original, false)) {
		return math.Inf(1), nil
	}
	if err := f.validate(&c.At); err != nil {
		return 0, err
	}
	cost, level, original := f.Cost(), c.Level, f.Original
	if c.Empty {
		cost, level, original = expr.Const(0), 0, &solvers.Problem{Vars: original.Vars, Constraints: original.Constraints}
	}
	within := f.Sublevel(original, level)
	if c.Frame != nil {
		if err := f.narrowToEllipsoid(ctx, within, solvers.Le(cost, expr.Const(level)), c); err != nil {
			return 0, err
		}
	}
	lagrangian, excess, err := f.lagrangian(ctx, cost, &c.At, within)
	if err == nil && c.Supports != nil {
		lagrangian, err = f.support(lagrangian, c.Supports)
	}
	if err != nil {
		return 0, err
	}
	t := tape.Compile(f.Symbols(), []*expr.Expr{lagrangian})
	switch bound := interval.AddDown(convex.LowerBound(ctx, t, epigraph.Domain(f.Problem), within, c.At.Point), -excess); {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case c.Empty && bound > 0:
		return math.Inf(1), nil
	case c.Empty || math.IsNaN(bound+level):
		return math.Inf(-1), nil
	default:
		return min(bound, level), nil
	}
}

// conflicts reports whether interval propagation alone leaves no feasible point.
// The form must not be lifted, which would leave out the tips of norms.
func conflicts(f *Form) bool {
	var bodies []*expr.Expr
	var allowed []interval.Interval
	for _, c := range f.Constraints {
		switch {
		case c.Relation == solvers.Equal:
			bodies, allowed = append(bodies, c.Body()), append(allowed, interval.Point(0))
		case c.IsScalar():
			bodies, allowed = append(bodies, c.Body()), append(allowed, interval.New(math.Inf(-1), 0))
		}
	}
	everywhere := slices.Repeat([]interval.Interval{interval.Entire()}, len(f.Vars))
	return tape.Compile(f.Symbols(), bodies).Narrow(everywhere, allowed) == nil
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !scalar.Finite(v) })
}

func (f *Form) validate(m *cert.DualPoint) error {
	if len(m.Point) != len(f.Vars) || len(m.Weights) != len(f.Constraints) {
		return errors.New("the certificate does not have a value for each variable and constraint")
	}
	if !allFinite(m.Point) || !allFinite(m.Weights) {
		return errors.New("a number of the certificate is not finite")
	}
	for k, c := range f.Constraints {
		if c.Relation != solvers.Equal && m.Weights[k] < 0 {
			return errors.New("the multiplier of an inequality is negative")
		}
	}
	return nil
}

// lagrangian returns a function that is at most the cost plus an excess at the
// feasible points within the box. The variables' bounds are left to the box.
func (f *Form) lagrangian(ctx context.Context, cost *expr.Expr, m *cert.DualPoint, box []interval.Interval) (*expr.Expr, float64, error) {
	coefs, terms := []float64{1}, []*expr.Expr{cost}
	total := newPlane(len(f.Vars))
	for k, c := range f.Constraints[:f.FirstBound] {
		if c.IsScalar() {
			if m.Weights[k] != 0 {
				coefs, terms = append(coefs, m.Weights[k]), append(terms, c.Body())
			}
			continue
		}
		cone, err := f.cone(ctx, k, m)
		if err != nil {
			return nil, 0, err
		}
		total.add(cone.plane)
	}
	spread := total.value
	for i, slope := range total.slopes {
		if !slope.IsZero() {
			coefs, terms = append(coefs, -slope.Mid()), append(terms, expr.Sub(f.Vars[i].Symbol, expr.Const(m.Point[i])))
			spread = spread.Add(slope.Shift(-slope.Mid()).Mul(box[i].Shift(-m.Point[i])))
		}
	}
	return expr.Linear(coefs, terms), spread.Hi, nil
}

// support replaces the norms that are added to e by linear functions below
// them, by Hölder's inequality. Unlike a tangent, that holds up at a kink.
func (f *Form) support(e *expr.Expr, supports [][]float64) (*expr.Expr, error) {
	type use struct {
		term  *expr.Expr
		added bool
	}
	norms, image := Norms(f), map[use]*expr.Expr{}
	if len(supports) != len(norms) {
		return nil, errors.New("the certificate does not have a dual vector for each norm")
	}
	for k, norm := range norms {
		if len(supports[k]) != len(norm.Args()) || !(DualNorm(supports[k], norm.Value()) <= 1) {
			return nil, errors.New("a dual vector lies outside the unit ball")
		}
		image[use{norm, true}] = expr.Linear(supports[k], norm.Args())
	}
	var lower func(u use) *expr.Expr
	lower = func(u use) *expr.Expr {
		if image[u] != nil {
			return image[u]
		}
		if image[u] = u.term; u.term.Op() == expr.OpSum {
			args := make([]*expr.Expr, len(u.term.Args()))
			for k, arg := range u.term.Args() {
				args[k] = lower(use{arg, u.added == (u.term.Coefs()[k] > 0)})
			}
			image[u] = u.term.With(args)
		}
		return image[u]
	}
	return lower(use{e, true}), nil
}

// DualNorm returns an upper bound on the norm of v that is dual to the p-norm.
func DualNorm(v []float64, p float64) float64 {
	q := interval.Point(p).Div(interval.Point(p).Shift(-1))
	return interval.Norm(interval.Points(v), max(q.Lo, 1)).Hi
}

// A plane is the affine function value + slopes·(x - point), for a point that is understood.
type plane struct {
	value  interval.Interval
	slopes []interval.Interval
}

func newPlane(n int) plane { return plane{slopes: make([]interval.Interval, n)} }

func (p *plane) add(q plane) {
	p.value = p.value.Add(q.value)
	for i, slope := range q.slopes {
		p.slopes[i] = p.slopes[i].Add(slope)
	}
}

func (p plane) scale(c float64) plane {
	scaled := plane{p.value.Scale(c), make([]interval.Interval, len(p.slopes))}
	for i, slope := range p.slopes {
		scaled.slopes[i] = slope.Scale(c)
	}
	return scaled
}
