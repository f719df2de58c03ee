package tree

import (
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// fixOuter remembers the box as it is before the first case is assumed.
func (c *checker) fixOuter() {
	if c.outer == nil {
		c.outer = slices.Clone(c.box[:len(c.problem.Vars)])
	}
}

// isStationary reports whether the point may be taken to minimise the cost along
// variable i. That is so for all unconstrained variables at once if the cost is
// continuous around the outer box and that box is bounded in them: minimising
// over them there gives a point that is still feasible and no worse.
func (c *checker) isStationary(i int) bool {
	if c.loose == nil {
		c.fixOuter()
		c.loose = cert.Unconstrained(c.problem, c.program)
		around, compact := make([]interval.Interval, len(c.outer)), true
		for j, r := range c.outer {
			v := c.problem.Vars[j]
			around[j] = interval.New(interval.Down(r.Lo), interval.Up(r.Hi)).Intersect(interval.New(v.Lo, v.Hi))
			compact = compact && (r.IsBounded() || !c.loose[j])
		}
		ranges := c.program.Intervals()
		if ranges.Eval(around); !compact || !ranges.Defined() {
			clear(c.loose)
		}
	}
	return c.loose[i]
}

// variables returns the ranges of the problem's variables, if they are the terms'.
func (c *checker) variables() ([]interval.Interval, error) {
	if slices.ContainsFunc(c.problem.Vars, func(v solvers.Variable) bool { return v.Kind == solvers.Spin }) {
		return nil, errors.New("derivatives are not checked where a variable differs from its term")
	}
	return slices.Clone(c.box[:len(c.problem.Vars)]), nil
}

// monotone applies Fermat's rule: a minimiser with a slope is at an end of its domain.
func (c *checker) monotone(i int) error {
	box, err := c.variables()
	if err != nil || !c.isStationary(i) {
		return errors.Join(err, errNotImplied)
	}
	ranges, gradient := c.program.Intervals(), make([]interval.Interval, len(box))
	ranges.Eval(box)
	ranges.Gradient(0, gradient)
	switch slope, v := gradient[i], c.problem.Vars[i]; {
	case slope.IsEmpty():
	case slope.Lo > 0:
		c.implied[i] = interval.New(math.Inf(-1), v.Lo)
	case slope.Hi < 0:
		c.implied[i] = interval.New(v.Hi, math.Inf(1))
	}
	return nil
}

// centred bounds each variable by the mean value theorem for a weighted sum of functions.
func (c *checker) centred(e *cert.Centred) error {
	box, err := c.variables()
	if err != nil {
		return err
	}
	gradient, change, ok := c.expand(e, box)
	if !ok {
		return errNotImplied
	}
	parts := make([]interval.Interval, len(box))
	for i := range parts {
		parts[i] = gradient[i].Mul(box[i].Shift(-e.Centre[i]))
	}
	for i := range parts {
		rest := change
		for j, part := range parts {
			if j != i {
				rest = rest.Sub(part)
			}
		}
		if c.refuted = rest.Intersect(parts[i]).IsEmpty(); c.refuted {
			return nil
		}
		if !gradient[i].Contains(0) {
			c.implied[i] = rest.Div(gradient[i]).Shift(e.Centre[i])
		}
	}
	return nil
}

// expand encloses the gradient of the weighted sum between the centre and the
// box, and its change from the centre to the point.
func (c *checker) expand(e *cert.Centred, box []interval.Interval) (gradient []interval.Interval, change interval.Interval, ok bool) {
	count := len(c.outputs)
	if e.Slopes {
		count = len(box)
	}
	if len(e.Centre) != len(box) || len(e.Weights) != count || !all(e.Centre, isFinite) || !all(e.Weights, isFinite) {
		return nil, change, false
	}
	hull := interval.Points(e.Centre)
	onHull, atCentre := c.program.Intervals(), c.program.Intervals()
	values := atCentre.Eval(hull)
	for i := range hull {
		hull[i] = hull[i].Hull(box[i])
	}
	onHull.Eval(hull)
	gradient = make([]interval.Interval, len(box))
	if e.Slopes {
		ok = onHull.Smooth()
		atCentre.Gradient(0, gradient)
		for i, weight := range e.Weights {
			v := c.problem.Vars[i]
			ok = ok && (weight == 0 || c.isStationary(i) && v.Lo < box[i].Lo && box[i].Hi < v.Hi)
			change = change.Sub(gradient[i].Scale(weight))
		}
		onHull.HessianProduct(0, e.Weights, gradient)
	} else {
		ok = onHull.Defined()
		for k, weight := range e.Weights {
			change = change.Add(c.box[c.outputs[k]].Sub(values[k]).Scale(weight))
		}
		onHull.WeightedGradient(e.Weights, gradient)
	}
	return gradient, change, ok && !change.IsEmpty() && !slices.ContainsFunc(gradient, interval.Interval.IsEmpty)
}
