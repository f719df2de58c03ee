package conic

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	engine "github.com/nadir-kernel/nadir/solvers/internal/engine/conic"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/fenchel"
	"gonum.org/v1/gonum/floats"
)

// A standard is a program in the engine's standard form. Its variables begin with the program's columns.
type standard struct {
	engine.Problem
	offset float64 // the constant of the cost

	ctx        context.Context
	lagrangian *fenchel.Lagrangian
	// sources has for each row its share in each multiplier of the Lagrangian. For the operands
	// of a quadratic it is their slope, which factors, by cone, turn into the multiplier.
	sources sparse.Matrix
	factors map[int]*ldl.Factor
	sizes   []float64 // by column: what a constraint suggests for its value, or 0
	row     sparse.Accumulator[float64]
	sum     float64 // the constant of the row in hand
}

func newStandard(ctx context.Context, l *fenchel.Lagrangian, vars []solvers.Variable, withCost bool) *standard {
	s := &standard{ctx: ctx, lagrangian: l, factors: map[int]*ldl.Factor{}, sizes: make([]float64, len(l.Box))}
	for range l.Box {
		s.variable()
	}
	for j, v := range vars {
		s.Lower[j], s.Upper[j] = v.Lo, v.Hi
	}
	var quadratic []sparse.Triplet[float64]
	if withCost {
		quadratic = s.setCost()
	}
	for _, kind := range []engine.Kind{engine.Zero, engine.Nonnegative} {
		for i, row := range l.Rows {
			holds := len(row.Linear) == 0 && (row.Constant.Contains(0) || !row.Equation && row.Constant.Lo > 0)
			if row.Equation == (kind == engine.Zero) && !holds {
				s.add(i, 1).linear(kind)
			}
			for _, t := range row.Linear {
				s.sizes[t.Index] = row.Constant.Mag() / t.Value.Mag()
			}
		}
	}
	for k := range l.Cones {
		s.addCone(k)
	}
	s.setQuadratic(quadratic)
	return s
}

// variable adds a free one.
func (s *standard) variable() int {
	s.Cost, s.Lower, s.Upper = append(s.Cost, 0), append(s.Lower, math.Inf(-1)), append(s.Upper, math.Inf(1))
	return len(s.Cost) - 1
}

// add adds a multiple of the form of multiplier i to the row in hand.
func (s *standard) add(i int, factor float64) *standard {
	return s.addForm(i, factor, s.lagrangian.Forms[i])
}

func (s *standard) addForm(i int, factor float64, f cones.Form) *standard {
	s.sources.Append(i, factor)
	for _, t := range f.Linear {
		*s.row.At(t.Index) += factor * t.Value.Mid()
	}
	return s.plus(factor * f.Constant.Mid())
}

// own adds a multiple of a variable that only the standard form has.
func (s *standard) own(j int, factor float64) *standard {
	*s.row.At(j) += factor
	return s
}

func (s *standard) plus(constant float64) *standard {
	s.sum += constant
	return s
}

// end ends the row in hand.
func (s *standard) end() *standard {
	slices.Sort(s.row.Touched)
	for _, j := range s.row.Touched {
		if v := s.row.Values[j]; v != 0 {
			s.Rows.Append(j, v)
		}
	}
	s.row.Clear()
	s.Rows.EndRow()
	s.sources.EndRow()
	s.Constant, s.sum = append(s.Constant, s.sum), 0
	return s
}

// linear ends the row in hand as an equation or an inequality.
func (s *standard) linear(kind engine.Kind) {
	if s.end(); len(s.Cones) == 0 || s.Cones[len(s.Cones)-1].Kind != kind {
		s.Cones = append(s.Cones, engine.Cone{Kind: kind})
	}
	s.Cones[len(s.Cones)-1].Rows++
}

// cone makes one of the last rows.
func (s *standard) cone(kind engine.Kind, rows int) {
	s.Cones = append(s.Cones, engine.Cone{Kind: kind, Rows: rows})
}

// setCost returns the lower triangle of P. A square of several columns gets a variable of its own, which keeps P sparse.
func (s *standard) setCost() (quadratic []sparse.Triplet[float64]) {
	l := s.lagrangian
	s.offset = l.Cost.Constant.Mid()
	for _, t := range l.Cost.Linear {
		s.Cost[t.Index] = t.Value.Mid()
	}
	if l.Curvature == nil {
		return nil
	}
	for k, u := range l.Curvature.Operands {
		row := l.Curvature.Matrix.Row(k)
		weight, constant := row.Value[len(row.Value)-1], u.Constant.Mid()
		switch len(u.Linear) {
		case 0:
			s.offset += weight * constant * constant
		case 1:
			j, slope := u.Linear[0].Index, u.Linear[0].Value.Mid()
			s.Cost[j], s.offset = s.Cost[j]+2*weight*slope*constant, s.offset+weight*constant*constant
			for e, other := range row.Index {
				column := l.Curvature.Operands[other].Linear[0].Index
				quadratic = append(quadratic, sparse.Triplet[float64]{Row: j, Col: column, Value: 2 * row.Value[e] * slope * slope})
			}
		default:
			j := s.variable()
			s.addForm(l.First[len(l.Cones)]+k, 1, u.Form).own(j, -1).linear(engine.Zero)
			quadratic = append(quadratic, sparse.Triplet[float64]{Row: j, Col: j, Value: 2 * weight})
		}
	}
	return quadratic
}

// setQuadratic takes entries whose columns rise within each row, but for those on the diagonal, which add up.
func (s *standard) setQuadratic(entries []sparse.Triplet[float64]) {
	slices.SortStableFunc(entries, func(a, b sparse.Triplet[float64]) int { return a.Row - b.Row })
	for j := range s.Cost {
		diagonal := 0.0
		for ; len(entries) > 0 && entries[0].Row == j; entries = entries[1:] {
			if e := entries[0]; e.Col == j {
				diagonal += e.Value
			} else {
				s.Quadratic.Append(e.Col, e.Value)
			}
		}
		s.Quadratic.Append(j, diagonal)
		s.Quadratic.EndRow()
	}
}

// addCone writes cone k with the engine's cones (Ben-Tal and Nemirovski, "Lectures on Modern Convex Optimization", chapter 3).
func (s *standard) addCone(k int) {
	c := &s.lagrangian.Cones[k]
	first, end := s.lagrangian.Span(k)
	switch c.Kind {
	case cones.Maximum:
		for i := first; i < end; i++ {
			s.add(i, 1).linear(engine.Nonnegative)
		}
	case cones.Exponential:
		s.add(first, c.Weights[0].Mid()).end().add(first+1, 1).end().add(first+2, c.Factor.Mid()).end().cone(engine.Exponential, 3)
	case cones.Softmax: // the shares weight·exp(u - a) add up to at most 1
		shares := len(s.Cost)
		for i, weight := range c.Weights {
			s.add(first+i, -1).plus(math.Log(weight.Mid())).end().plus(1).end().own(s.variable(), 1).end().cone(engine.Exponential, 3)
		}
		s.lessAllFrom(shares).plus(1).linear(engine.Nonnegative)
	case cones.Norm: // the shares |u|^p/a^(p-1) add up to at most a
		shares := len(s.Cost)
		for i := first + 1; i < end; i++ {
			s.own(s.variable(), 1).end().add(first, 1).end().add(i, 1).end().power(1 / c.Weights[0].Mid())
		}
		s.lessAllFrom(shares).add(first, 1).linear(engine.Nonnegative)
	case cones.Mean:
		s.addMean(c, first)
	case cones.Rotated:
		s.addRotated(k, c, first)
	case cones.Semidefinite:
		for at := range c.Entries {
			s.add(first, 1/math.Sqrt(at.Copies())).end()
			first++
		}
		s.cone(engine.Semidefinite, len(c.Operands))
	}
}

func (s *standard) lessAllFrom(variable int) *standard {
	for j := variable; j < len(s.Cost); j++ {
		s.own(j, -1)
	}
	return s
}

func (s *standard) power(exponent float64) {
	s.Cones = append(s.Cones, engine.Cone{Kind: engine.Power, Rows: 3, Exponent: exponent})
}

// addMean takes in one member after another, each time as the mean of it and of the earlier ones.
func (s *standard) addMean(c *cones.Cone, first int) {
	const rounding = 1e-12 // a weight that is left only because the exponents were rounded, as thirds are
	weights, lead := c.Weights, 1/c.Factor.Mid()
	if last := len(weights) - 1; weights[last].Hi < rounding {
		weights = weights[:last]
	}
	if len(weights) == 1 {
		s.add(first+1, 1).end().add(first, lead).end().cone(engine.SecondOrder, 2)
	}
	earlier, total := func(factor float64) *standard { return s.add(first+1, factor) }, weights[0].Mid()
	for k := 1; k < len(weights); k++ {
		mean := func(factor float64) *standard { return s.add(first, lead*factor) }
		if k < len(weights)-1 {
			j := s.variable()
			mean = func(factor float64) *standard { return s.own(j, factor) }
		}
		if exponent := total / (total + weights[k].Mid()); exponent == 0.5 {
			earlier(0.5).add(first+1+k, 0.5).end()
			earlier(0.5).add(first+1+k, -0.5).end()
			mean(1).end().cone(engine.SecondOrder, 3)
		} else {
			earlier(1).end().add(first+1+k, 1).end()
			mean(1).end().power(exponent)
		}
		earlier, total = mean, total+weights[k].Mid()
	}
}

// addRotated uses that a·b is the square of their mean less that of half their difference, and that M = L·D·L'.
// The cone is best conditioned where a and b are alike, so they are scaled towards each other.
func (s *standard) addRotated(k int, c *cones.Cone, first int) {
	a, b, q, rows, balance := c.Operands[0], c.Operands[1], c.Quadratic, len(s.Constant), 1.0
	if a.Node == cones.Own {
		balance = math.Sqrt(cmp.Or(s.sizes[c.Column], 1))
	}
	s.add(first, 0.5/balance).add(first+1, 0.5*balance).end()
	if a.Node != b.Node || a.Scale != b.Scale {
		s.add(first, 0.5/balance).add(first+1, -0.5*balance).end()
	}
	if len(q.Matrix.Value) == len(q.Operands) {
		for i, u := range q.Operands {
			s.addForm(first+2+i, math.Sqrt(q.Matrix.Value[i]), u.Form).end()
		}
	} else {
		factors := ldl.New(q.Matrix.Pattern, nil)
		factors.Within(s.ctx, dense.Threads(1))
		factors.Factor(q.Matrix.Value, slices.Repeat([]int8{1}, len(q.Operands)), 0)
		for pivot, column := range factors.Columns {
			for e, i := range column.Index {
				s.addForm(first+2+int(i), math.Sqrt(pivot)*column.Value[e], q.Operands[i].Form)
			}
			s.end()
		}
		s.factors[k] = factors
	}
	s.cone(engine.SecondOrder, len(s.Constant)-rows)
}

// multipliers returns those of the Lagrangian at a point of the engine.
func (s *standard) multipliers(at engine.Point) []float64 {
	l := s.lagrangian
	z := make([]float64, len(l.Forms))
	for i, weight := range at.Z {
		s.sources.Row(i).AddTo(z, weight)
	}
	// The slopes of a quadratic are -2M times its multipliers.
	for k, c := range l.Cones {
		if first, end := l.Span(k); c.Kind == cones.Rotated {
			own := z[first+2 : end]
			if dense.Scale(-0.5, own); s.factors[k] != nil {
				s.factors[k].Solve(own)
			} else {
				floats.Div(own, c.Quadratic.Matrix.Value)
			}
		}
	}
	if q, own := l.Curvature, z[l.First[len(l.Cones)]:]; q != nil {
		for k, u := range q.Operands {
			if own[k] /= -2 * q.Matrix.Value[q.Matrix.Diagonal(k)]; len(u.Linear) <= 1 {
				own[k] = cones.Value(u.Form, at.X)
			}
		}
	}
	return z
}
