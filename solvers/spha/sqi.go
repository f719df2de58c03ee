package spha

import (
	"context"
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

const (
	// maxUnknowns is the most unknowns that a path may have.
	maxUnknowns = 600
	// maxTightenedRows is the size of game up to which redundant rows are added.
	maxTightenedRows = 90
)

// An sqi is a problem as the paper's set of quadratic inequalities (section II),
// in the variables u with x = centre + scale·u.
type sqi struct {
	centre, scale []float64
	*basis
	cost form
	rows []row

	// What tighten makes redundant rows from.
	conditions, linear []condition
	unusedIdentities   []form
}

// A lifting says how a problem becomes an sqi.
type lifting struct {
	near []float64 // the centre of the coordinates; nil for the middle of the variables' ranges
	// ceiling is a cost above the optimum, or +∞. The ranges of the points that cost less become rows.
	ceiling float64
	// literal asks for section II to the letter: the variables as they are, and no redundant row.
	literal bool
}

// A row is a form that is at most 0, or exactly 0, at every feasible point. It is
// minus the product of the monomial and the factors; an identity has no factors.
type row struct {
	form
	equation bool
	monomial poly.Monomial
	factors  []cert.Factor
}

// A condition is a row before lifting.
type condition struct {
	poly.Poly
	equation bool
	factors  []cert.Factor
}

// newSQI lifts a problem. Variables that the constraints bound are scaled to about [-1, 1].
func newSQI(ctx context.Context, compiled *model.Model, how lifting) (*sqi, error) {
	p, t := compiled.Problem, compiled.SquaredBodies()
	s, box := &sqi{}, slices.Repeat([]interval.Interval{interval.Entire()}, len(p.Vars))
	if !how.literal {
		box = impliedBox(p, t, how.ceiling)
	}
	coordinates := s.chooseCoordinates(box, how.near)
	polys, err := t.Expand(ctx, coordinates)
	if err != nil {
		return nil, err
	}
	s.conditions, s.linear = conditionsOf(p, polys[1:], coordinates)
	if s.basis = newBasis(len(p.Vars), polys, len(s.conditions) == 0, how.literal, maxUnknowns); s.basis == nil {
		return nil, errTooLarge
	}
	if scalar.Finite(how.ceiling) {
		s.conditions = append(s.conditions, impliedRanges(p, box, coordinates)...)
	}
	s.cost, _ = s.form(polys[0])
	for _, c := range s.conditions {
		s.addRow(c, poly.One)
	}
	var defining []form
	defining, s.unusedIdentities = s.identities()
	for _, f := range defining {
		s.rows = append(s.rows, row{form: f, equation: true})
	}
	if !how.literal {
		s.tighten(maxTightenedRows)
	}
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

func (s *sqi) chooseCoordinates(box []interval.Interval, near []float64) []poly.Poly {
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
		s.centre, s.scale = append(s.centre, centre), append(s.scale, scale)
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
			between.equation = v.Kind != solvers.Real || v.Lo == v.Hi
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
func (s *sqi) addRow(c condition, m poly.Monomial) {
	known := slices.ContainsFunc(s.rows, func(r row) bool { return r.monomial == m && slices.Equal(r.factors, c.factors) })
	if f, ok := s.form(c.Mul(poly.Of(m))); ok && !known && len(f) > 0 {
		s.rows = append(s.rows, row{f, c.equation, m, c.factors})
	}
}

// tighten adds rows that follow from the others, up to a number of strategies.
// They change no point, but give the bound more multipliers to work with.
func (s *sqi) tighten(limit int) {
	highest := s.degree()
	for _, c := range s.conditions {
		spare := highest - c.Degree()
		for _, m := range s.monomials[1:] {
			if c.equation && m.Degree() <= spare && s.strategies() < limit {
				s.addRow(c, m)
			}
			if 2*m.Degree() <= spare && s.strategies() < limit {
				s.addRow(c, m.Pow(2))
			}
		}
	}
	for ; len(s.unusedIdentities) > 0 && s.strategies() < limit; s.unusedIdentities = s.unusedIdentities[1:] {
		s.rows = append(s.rows, row{form: s.unusedIdentities[0], equation: true})
	}
	if pairs := len(s.linear) * (len(s.linear) - 1) / 2; s.strategies()+pairs <= limit {
		for k, a := range s.linear {
			for _, b := range s.linear[k+1:] {
				s.addRow(product(a, b), poly.One)
			}
		}
	}
}

// strategies returns the number of rows of the game: an equation counts twice
// (8), and there is one for the objective (6) and one for the horizon (13).
func (s *sqi) strategies() int {
	count := 2
	for _, r := range s.rows {
		if count++; r.equation {
			count++
		}
	}
	return count
}

// point returns the problem's variables at the homogeneous point x (10).
func (s *sqi) point(x []float64) []float64 {
	z := make([]float64, len(s.centre))
	for i := range z {
		z[i] = s.centre[i] + s.scale[i]*x[i+1]/x[0]
	}
	return z
}

// homogeneous returns the point over the basis that goes with the problem's z.
func (s *sqi) homogeneous(z []float64) []float64 {
	u := make([]float64, len(z))
	for i := range u {
		u[i] = (z[i] - s.centre[i]) / s.scale[i]
	}
	return s.at(u)
}
