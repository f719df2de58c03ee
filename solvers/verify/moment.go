package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A polyConstraint is a symmetric matrix of polynomials, by the rows of its lower
// triangle, that is positive semidefinite or zero.
type polyConstraint struct {
	rows [][]poly.Poly
	zero bool
}

func scalarPoly(p poly.Poly, zero bool) polyConstraint {
	return polyConstraint{rows: [][]poly.Poly{{p}}, zero: zero}
}

// moreConstraints returns constraints that are numbered after a problem's own,
// with each variable i replaced by x[i].
type moreConstraints func(x []poly.Poly) ([]polyConstraint, error)

// A polyProblem is a problem that sums of squares speak about.
type polyProblem struct {
	*solvers.Problem
	more    moreConstraints
	tape    *tape.Tape
	allowed []interval.Interval // for the outputs after the cost
}

func newPolyProblem(p *solvers.Problem, more moreConstraints) (*polyProblem, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	q := &polyProblem{Problem: p, more: more}
	roots := []*expr.Expr{p.Cost()}
	add := func(e *expr.Expr, lo, hi float64) {
		roots, q.allowed = append(roots, e), append(q.allowed, interval.New(lo, hi))
	}
	for _, c := range p.Constraints {
		switch c.Relation {
		case solvers.Hyperbolic:
			return nil, fmt.Errorf("%v is no polynomial inequality", c)
		case solvers.Semidefinite:
			for i, row := range c.Matrix {
				for _, e := range row[:i] {
					add(e, math.Inf(-1), math.Inf(1))
				}
				add(row[i], 0, math.Inf(1))
			}
		case solvers.Equal:
			add(c.SquaredBody(), 0, 0)
		default:
			add(c.SquaredBody(), math.Inf(-1), 0)
		}
	}
	q.tape = tape.Compile(p.Symbols(), roots)
	return q, nil
}

func (q *polyProblem) domains() []interval.Interval {
	var box []interval.Interval
	for _, v := range q.Vars {
		box = append(box, interval.New(v.Lo, v.Hi))
	}
	return box
}

// sublevel returns a box round the feasible points of box that cost at most
// level, or nil if there are none.
func (q *polyProblem) sublevel(box []interval.Interval, level float64) []interval.Interval {
	box = q.tape.Narrow(box, slices.Concat([]interval.Interval{interval.New(math.Inf(-1), level)}, q.allowed))
	for i := range box {
		if q.Vars[i].Kind != solvers.Real {
			box[i] = interval.New(math.Ceil(box[i].Lo), math.Floor(box[i].Hi))
		}
		if q.Vars[i].Kind == solvers.Spin {
			box[i] = box[i].Intersect(interval.Point(-1)).Hull(box[i].Intersect(interval.Point(1)))
		}
	}
	if slices.ContainsFunc(box, interval.Interval.IsEmpty) {
		return nil
	}
	return box
}

// squaresBound returns the lower bound that c proves on the cost of p, over the
// points that also meet more, which may be nil. It is +∞ if there are none.
func squaresBound(ctx context.Context, p *solvers.Problem, more moreConstraints, c *cert.SumOfSquares) (float64, error) {
	if c == nil || math.IsNaN(c.Level) {
		return 0, errors.New("a sum of squares is missing")
	}
	q, err := newPolyProblem(p, more)
	if err != nil {
		return 0, err
	}
	box := q.domains()
	if c.Bounds != nil {
		if !(c.Level <= c.Bounds.Level) {
			return 0, errors.New("the bounding box holds for a lower level than the certificate's")
		}
		if err := q.checkBounds(ctx, c.Bounds); err != nil {
			return 0, err
		}
		box = c.Bounds.Box
	}
	if box = q.sublevel(box, c.Level); box == nil {
		return c.Level, nil
	}
	if c.Identity == nil {
		return min(c.Level, q.tape.Intervals().Eval(box)[0].Lo), nil
	}
	e, err := q.expand(ctx, box, c.Level, c.Identity.Frame)
	if err != nil {
		return 0, err
	}
	target, err := e.target(c)
	if err != nil {
		return 0, err
	}
	remainder, err := e.remainder(ctx, target, c.Identity)
	if err != nil {
		return 0, err
	}
	bound := remainder.Enclose(e.zBox).Lo
	if !c.Empty && c.Denominator > 0 {
		bound = interval.AddDown(c.Offset, min(bound, 0))
	}
	if !c.Empty {
		return min(c.Level, bound), nil
	}
	if !(bound > 0) {
		return 0, fmt.Errorf("the sum of squares shows only 0 >= %v, which is no contradiction", bound)
	}
	return c.Level, nil
}

// target returns the polynomial that the identity of c is about.
func (e *expansion) target(c *cert.SumOfSquares) (poly.Poly, error) {
	const highestDenominator = 10 // far beyond any relaxation that can be solved
	switch {
	case c.Empty:
		return nil, nil
	case c.Denominator <= 0:
		return e.cost, nil
	case c.Denominator > highestDenominator || !allFinite([]float64{c.Offset}):
		return nil, errors.New("the denominator is malformed")
	}
	base := polyNumber(1)
	for i, scale := range c.Identity.Scale {
		if scale != 0 {
			base = base.Add(poly.Of(poly.Var(i).Pow(2)))
		}
	}
	return base.Pow(c.Denominator).Mul(e.cost.Sub(polyNumber(c.Offset))), nil
}

// checkBounds confirms that the box of f holds the feasible points up to its level.
func (q *polyProblem) checkBounds(ctx context.Context, f *cert.BoundingBox) error {
	box := q.sublevel(q.domains(), f.Level)
	if box == nil || len(f.Box) != len(box) || len(f.Sides) == 0 || f.Sides[0].Identity == nil {
		return errors.New("the bounding box does not fit the problem")
	}
	frame := f.Sides[0].Identity.Frame
	e, err := q.expand(ctx, box, f.Level, frame)
	if err != nil {
		return err
	}
	// Each end of z is held by |z| <= reach + steepest·ρ, so ρ is too.
	ends, slopes, steepest := slices.Clone(e.zBox), make([][2]float64, len(box)), 0.0
	for _, s := range f.Sides {
		if s.Identity == nil || !slices.Equal(s.Identity.Center, frame.Center) || !slices.Equal(s.Identity.Scale, frame.Scale) {
			return errors.New("the sides of the bounding box differ in their frames")
		}
		least, slope, err := e.side(ctx, s)
		if err != nil {
			return err
		}
		if steepest = max(steepest, slope); s.Upper {
			ends[s.Var].Hi, slopes[s.Var][1] = -least, slope
		} else {
			ends[s.Var].Lo, slopes[s.Var][0] = least, slope
		}
	}
	reach := 0.0
	for i, z := range e.zBox {
		if !z.IsBounded() {
			reach = max(reach, -ends[i].Lo, ends[i].Hi)
		}
	}
	if !(steepest < 1) || !(reach < math.Inf(1)) {
		return errors.New("the sides of the bounding box do not bound every variable")
	}
	rho := interval.DivUp(reach, interval.AddDown(1, -steepest))
	for i, z := range ends {
		if !e.zBox[i].IsBounded() {
			below, above := interval.MulUp(slopes[i][0], rho), interval.MulUp(slopes[i][1], rho)
			z = interval.New(interval.AddDown(z.Lo, -below), interval.AddUp(z.Hi, above))
			box[i] = box[i].Intersect(z.Scale(frame.Scale[i]).Shift(frame.Center[i]))
		}
		if !box[i].IsEmpty() && !(f.Box[i].Lo <= box[i].Lo && box[i].Hi <= f.Box[i].Hi) {
			return fmt.Errorf("the bounding box holds %v in %v, not in %v", q.Vars[i].Symbol, box[i], f.Box[i])
		}
	}
	return nil
}

// side returns c and δ such that s shows ±z >= c - δρ, where ρ is the largest
// size of an unbounded variable.
func (e *expansion) side(ctx context.Context, s cert.BoxSide) (least, slope float64, err error) {
	if s.Var < 0 || s.Var >= len(e.zBox) || e.zBox[s.Var].IsBounded() {
		return 0, 0, errors.New("a side of the bounding box is for no unbounded variable")
	}
	target := poly.Of(poly.Var(s.Var))
	if s.Upper {
		target = target.Neg()
	}
	remainder, err := e.remainder(ctx, target, s.Identity)
	var rest poly.Poly
	for _, t := range remainder {
		if t.Monomial.Degree() == 1 && !e.zBox[t.Monomial.At(0)].IsBounded() {
			slope = interval.AddUp(slope, t.Coef.Mag())
		} else {
			rest = append(rest, t)
		}
	}
	return rest.Enclose(e.zBox).Lo, slope, err
}
