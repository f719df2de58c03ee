// Package shor writes a polynomial problem as a set of quadratic inequalities, and proves bounds on it from
// Lagrange multipliers. The best such bound is that of Shor's semidefinite relaxation. Sections and equations
// are those of Katoh, "New theory to find the global optimum for nonconvex optimization problems".
package shor

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// ErrTooLarge says that a basis would pass Lifting.MaxMonomials.
var ErrTooLarge = errors.New("the problem has too many monomials")

// An SQI is a problem as the paper's set of quadratic inequalities (section II),
// in the variables u with x = centre + scale·u.
type SQI struct {
	Centre, scale []float64
	*basis
	Cost Form
	Rows []Row

	// What tighten makes redundant rows from.
	conditions, linear []condition
	unusedIdentities   []Form
}

// A Lifting says how a problem becomes an SQI.
type Lifting struct {
	Near []float64 // the centre of the coordinates; nil for the middle of the variables' ranges
	// Ceiling is a cost above the optimum, or +∞. The ranges of the points that cost less become rows.
	Ceiling float64
	// Literal asks for section II to the letter: the variables as they are, and only the monomials that are needed.
	Literal bool
	// MaxMonomials limits the basis. Redundant rows are added up to MaxStrategies.
	MaxMonomials, MaxStrategies int
}

// A Row is a form that is at most 0, or exactly 0, at every feasible point. It is
// minus the product of the monomial and the factors; an identity has no factors.
type Row struct {
	Form
	Equation bool
	monomial poly.Monomial
	factors  []cert.Factor
}

// A condition is a row before lifting.
type condition struct {
	poly.Poly
	equation bool
	factors  []cert.Factor
}

// New lifts a problem. Variables that the constraints bound are scaled to about [-1, 1].
func New(ctx context.Context, compiled *model.Model, how Lifting) (*SQI, error) {
	p, t := compiled.Problem, compiled.SquaredBodies()
	s, box := &SQI{}, slices.Repeat([]interval.Interval{interval.Entire()}, len(p.Vars))
	if !how.Literal {
		box = impliedBox(p, t, how.Ceiling)
	}
	coordinates := s.chooseCoordinates(box, how.Near)
	polys, err := t.Expand(ctx, coordinates)
	if err != nil {
		return nil, err
	}
	s.conditions, s.linear = conditionsOf(p, polys[1:], coordinates)
	if s.basis = newBasis(len(p.Vars), polys, len(s.conditions) == 0, how.Literal, how.MaxMonomials); s.basis == nil {
		return nil, ErrTooLarge
	}
	if scalar.Finite(how.Ceiling) {
		s.conditions = append(s.conditions, impliedRanges(p, box, coordinates)...)
	}
	s.Cost, _ = s.form(polys[0])
	for _, c := range s.conditions {
		s.addRow(c, poly.One)
	}
	var defining []Form
	defining, s.unusedIdentities = s.identities()
	for _, f := range defining {
		s.Rows = append(s.Rows, Row{Form: f, Equation: true})
	}
	s.tighten(how.MaxStrategies)
	return s, nil
}

// impliedBox returns ranges that hold every feasible point whose cost is at most the ceiling.
func impliedBox(p *solvers.Problem, t *tape.Tape, ceiling float64) []interval.Interval {
	box, allowed := make([]interval.Interval, len(p.Vars)), []interval.Interval{interval.New(math.Inf(-1), ceiling)}
	for i, v := range p.Vars {
		box[i] = interval.New(v.Lo, v.Hi)
	}
	for _, c := range p.Constraints {
		allowed = append(allowed, interval.New(math.Inf(-1), 0))
		if c.Relation == solvers.Equal {
			allowed[len(allowed)-1].Lo = 0
		}
	}
	if narrowed := t.Narrow(box, allowed); narrowed != nil {
		return narrowed
	}
	return box
}

func (s *SQI) chooseCoordinates(box []interval.Interval, near []float64) []poly.Poly {
	const thin = 1e-9 // a range this narrow, relative to its ends, gives no scale
	coordinates := make([]poly.Poly, len(box))
	for i, span := range box {
		centre, scale := span.Mid(), 1.0
		if span.IsEmpty() {
			centre = 0
		} else if span.IsBounded() && span.Rad() > thin*span.Mag() {
			scale = math.Exp2(math.Round(math.Log2(span.Rad())))
		}
		if near != nil {
			centre, scale = near[i], min(scale, math.Exp2(math.Round(math.Log2(max(1, math.Abs(near[i]))))))
		}
		s.Centre, s.scale = append(s.Centre, centre), append(s.scale, scale)
		coordinates[i] = poly.Of(poly.Var(i)).Scale(interval.Point(scale)).Add(poly.Constant(interval.Point(centre)))
	}
	return coordinates
}

// conditionsOf returns the conditions that define the feasible set, and the
// linear inequalities that hold on it.
func conditionsOf(p *solvers.Problem, bodies, coordinates []poly.Poly) (conditions, linear []condition) {
	for k, body := range bodies {
		c := condition{body, p.Constraints[k].Relation == solvers.Equal, []cert.Factor{{Side: cert.Slack, Index: k}}}
		if conditions = append(conditions, c); body.Degree() == 1 && !c.equation {
			linear = append(linear, c)
		}
	}
	for i, v := range p.Vars {
		var sides []condition
		if scalar.Finite(v.Lo) {
			sides = append(sides, side(cert.Factor{Side: cert.AboveLower, Index: i}, coordinates[i], v.Lo, -1))
		}
		if scalar.Finite(v.Hi) {
			sides = append(sides, side(cert.Factor{Side: cert.BelowUpper, Index: i}, coordinates[i], v.Hi, 1))
		}
		if linear = append(linear, sides...); len(sides) == 2 && v.Lo <= v.Hi {
			between := product(sides[0], sides[1])
			binary := v.Kind == solvers.Integer && scalar.IsInteger(v.Lo) && v.Hi-v.Lo == 1
			between.equation = binary || v.Kind == solvers.Spin || v.Lo == v.Hi
			sides = []condition{between}
		}
		conditions = append(conditions, sides...)
	}
	return conditions, linear
}

// impliedRanges returns (x - lo)·(hi - x) >= 0 for each variable that has a range only in the box.
func impliedRanges(p *solvers.Problem, box []interval.Interval, coordinates []poly.Poly) (ranges []condition) {
	const room = 1.25 // a check that narrows the ranges in another order must still find them inside these
	for i, v := range p.Vars {
		if span := box[i]; span.IsBounded() && span.Rad() > 0 && !interval.New(v.Lo, v.Hi).IsBounded() {
			lo, hi := span.Mid()-room*span.Rad(), span.Mid()+room*span.Rad()
			ranges = append(ranges, product(
				side(cert.Factor{Side: cert.AboveImplied, Index: i, At: lo}, coordinates[i], lo, -1),
				side(cert.Factor{Side: cert.BelowImplied, Index: i, At: hi}, coordinates[i], hi, 1)))
		}
	}
	return ranges
}

// side returns the condition sign·(x - end) <= 0.
func side(factor cert.Factor, x poly.Poly, end, sign float64) condition {
	return condition{Poly: x.Sub(poly.Constant(interval.Point(end))).Scale(interval.Point(sign)), factors: []cert.Factor{factor}}
}

func product(a, b condition) condition {
	return condition{Poly: a.Mul(b.Poly).Neg(), factors: slices.Concat(a.factors, b.factors)}
}

// addRow adds c times a monomial, if that is new and a quadratic form in the basis.
func (s *SQI) addRow(c condition, m poly.Monomial) {
	known := slices.ContainsFunc(s.Rows, func(r Row) bool { return r.monomial == m && slices.Equal(r.factors, c.factors) })
	if f, ok := s.form(c.Mul(poly.Of(m))); ok && !known && len(f) > 0 {
		s.Rows = append(s.Rows, Row{f, c.equation, m, c.factors})
	}
}

// Tightened returns a copy of s with more redundant rows, up to a number of strategies.
func (s *SQI) Tightened(limit int) *SQI {
	tight := *s
	tight.Rows = slices.Clone(s.Rows)
	tight.tighten(limit)
	return &tight
}

// Len returns the number of coordinates, with the one that homogenises.
func (s *SQI) Len() int { return len(s.monomials) }

// tighten adds rows that follow from the others, up to a number of strategies.
// They change no point, but give the bound more multipliers to work with.
func (s *SQI) tighten(limit int) {
	highest := s.degree()
	for _, c := range s.conditions {
		spare := highest - c.Degree()
		for _, m := range s.monomials[1:] {
			if c.equation && m.Degree() <= spare && s.Strategies() < limit {
				s.addRow(c, m)
			}
			if 2*m.Degree() <= spare && s.Strategies() < limit {
				s.addRow(c, m.Pow(2))
			}
		}
	}
	for ; len(s.unusedIdentities) > 0 && s.Strategies() < limit; s.unusedIdentities = s.unusedIdentities[1:] {
		s.Rows = append(s.Rows, Row{Form: s.unusedIdentities[0], Equation: true})
	}
	if pairs := len(s.linear) * (len(s.linear) - 1) / 2; s.Strategies()+pairs <= limit {
		for k, a := range s.linear {
			for _, b := range s.linear[k+1:] {
				s.addRow(product(a, b), poly.One)
			}
		}
	}
}

// Strategies returns the number of rows of the game: an equation counts twice
// (8), and there is one for the objective (6) and one for the horizon (13).
func (s *SQI) Strategies() int {
	count := 2
	for _, r := range s.Rows {
		if count++; r.Equation {
			count++
		}
	}
	return count
}

// Point returns the problem's variables at the homogeneous point x (10).
func (s *SQI) Point(x []float64) []float64 {
	z := make([]float64, len(s.Centre))
	for i := range z {
		z[i] = s.Centre[i] + s.scale[i]*x[i+1]/x[0]
	}
	return z
}

// Homogeneous returns the point over the basis that goes with the problem's z.
func (s *SQI) Homogeneous(z []float64) []float64 {
	u := make([]float64, len(z))
	for i := range u {
		u[i] = (z[i] - s.Centre[i]) / s.scale[i]
	}
	return s.at(u)
}
