package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/confine"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/duality"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// An escape is a certificate of unboundedness as a step, or nil, and as a check of its own, or nil.
type escape struct {
	ray    *check.Ray
	second func() error
}

func (e *elaboration) unbounded(r *solvers.Result) error {
	x, err := escapeOf(e.Ctx, r.Problem, r)
	if err != nil {
		return err
	}
	readings := []steps.Reading{nil, rational.AsWritten}
	if readsAsWritten(r.Proof.Certificate) {
		slices.Reverse(readings)
	}
	for i := 0; i < len(readings) && x.ray != nil; i++ {
		failure := e.Section(check.Prove{Subject: check.Existence}, readings[i], func() { e.Do(x.ray) })
		if err = cmp.Or(err, failure); failure == nil {
			return nil
		}
	}
	if x.second != nil {
		e.leave(r, fmt.Sprintf("this certificate of the kind %q", r.Proof.Certificate.Kind()), x.second)
		return nil
	}
	return err
}

// escapeOf returns the certificate of r, which is a result for p, in the variables of p.
func escapeOf(ctx context.Context, p *solvers.Problem, r *solvers.Result) (x escape, err error) {
	switch c := r.Proof.Certificate.(type) {
	case nil:
		err = errors.New("no certificate was kept")
	case *cert.Borrowed:
		return borrowedEscape(ctx, p, c)
	case *cert.Rescaled:
		u := units.Rescale(model.New(p), c.Sizes)
		if u == nil {
			return x, errors.New("the problem cannot be restated in the units of the proof")
		}
		x, err = escapeOf(ctx, u.Problem, c.Result)
		for j := 0; x.ray != nil && j < min(len(u.Vars), len(x.ray.Origin), len(x.ray.Direction)); j++ {
			unit := check.Float(math.Ldexp(1, u.Vars[j]))
			x.ray.Origin[j], x.ray.Direction[j] = x.ray.Origin[j].Mul(unit), x.ray.Direction[j].Mul(unit)
		}
	case *cert.LinearRay:
		if slices.Contains(c.Point, nil) || slices.Contains(c.Direction, nil) {
			return x, errors.New("the ray lacks an entry")
		}
		x.ray = straight(mapped(c.Point, rational.FromRat), mapped(c.Direction, rational.FromRat))
	case *cert.Ray:
		x.ray = &check.Ray{Origin: steps.Floats(c.Origin...), Direction: steps.Floats(c.Direction...), Powers: c.Powers}
		x.second = func() error { return c.Check(ctx, p, cert.Program(p)) }
	case *cert.Pole:
		x.second = func() error { return c.Check(p, cert.Program(p)) }
	case *cert.ConvexRay:
		x.ray, x.second = convexRay(ctx, p, c), func() error { return duality.CheckRay(ctx, duality.Restate(ctx, p, false), c) }
	case *cert.SemidefiniteRay:
		pencil, err := newPencil(ctx, p, nil)
		if err != nil || len(c.Origin.Values) != len(p.Vars) || len(c.Direction.Values) != len(p.Vars) {
			return x, cmp.Or(err, errors.New("the certificate does not have a value for each variable"))
		}
		origin, err := pencil.point(ctx, &c.Origin, true)
		direction, also := pencil.point(ctx, &c.Direction, false)
		return escape{ray: straight(origin, direction)}, cmp.Or(err, also)
	default:
		err = fmt.Errorf("a certificate of the kind %q does not show that a problem is unbounded", c.Kind())
	}
	return x, err
}

func borrowedEscape(ctx context.Context, p *solvers.Problem, c *cert.Borrowed) (escape, error) {
	n := len(p.Vars)
	if c.Reduced {
		p = cert.OnFace(p)
	}
	if c.Lifted {
		p = epigraph.Lift(p).Problem
	}
	if confinement := confine.New(p); c.Radius != 0 && confinement != nil {
		p = confinement.Inside(c.Radius)
	}
	x, err := escapeOf(ctx, p, c.Result)
	if r := x.ray; r != nil && min(len(r.Origin), len(r.Direction), len(r.Powers)) >= n {
		r.Origin, r.Direction, r.Powers = r.Origin[:n], r.Direction[:n], r.Powers[:n]
	}
	return x, err
}

func mapped[T, U any](list []T, f func(T) U) []U {
	images := make([]U, len(list))
	for i, v := range list {
		images[i] = f(v)
	}
	return images
}

func straight(origin, direction []rational.Number) *check.Ray {
	return &check.Ray{Origin: mapped(origin, steps.Exact), Direction: mapped(direction, steps.Exact),
		Powers: slices.Repeat([]int{1}, len(origin))}
}

// convexRay moves a ray onto the linear equations of p. It returns nil if it cannot.
func convexRay(ctx context.Context, p *solvers.Problem, c *cert.ConvexRay) *check.Ray {
	equal := &solvers.Problem{Vars: p.Vars}
	for _, constraint := range duality.Restate(ctx, p, false).Constraints {
		if constraint.Relation == solvers.Equal {
			equal.Constraints = append(equal.Constraints, constraint)
		}
	}
	program, err := model.New(equal).Exact(ctx, model.AsFloats)
	if err != nil || len(c.Origin) != len(p.Vars) || len(c.Direction) != len(p.Vars) {
		return nil
	}
	equations := func(constants bool) []exact.Equation {
		return mapped(program.Constraints, func(c model.Constraint[rational.Number]) exact.Equation {
			return equationOf(c.Form, constants)
		})
	}
	origin, err := onEquations(ctx, equations(true), c.Origin, true)
	direction, also := onEquations(ctx, equations(false), c.Direction, false)
	if err != nil || also != nil {
		return nil
	}
	return straight(origin, direction)
}

// equationOf returns f = 0, with its constant term or without it.
func equationOf(f form, constant bool) exact.Equation {
	if !constant {
		return exact.Equation{Terms: f.Linear}
	}
	return exact.Equation{Terms: f.Linear, Right: f.Constant.Neg()}
}

// onEquations returns a vector next to x that solves the equations. The zeros of a direction stay so.
func onEquations(ctx context.Context, equations []exact.Equation, x []float64, isPoint bool) ([]rational.Number, error) {
	if !allFinite(x) {
		return nil, errors.New("a number of the certificate is not finite")
	}
	solution, sizes := rational.Floats(x), mapped(x, math.Abs)
	for j := 0; isPoint && j < len(x); j++ {
		sizes[j]++
	}
	return solution, exact.Correct(ctx, equations, solution, sizes, math.MaxInt64)
}
