package squares

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/gram"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// negligible is the share of a Gram matrix's diagonal that is rounding.
const negligible = 1e-14

// result hands what the search established to the run, which decides the status.
func (s *search) result(p *solvers.Problem) *solvers.Result {
	var e run.Evidence
	if s.shown != nil {
		e = s.evidence()
	}
	r := s.Conclude(e)
	if r.Problem = p; s.shown == nil || r.Status == solvers.Infeasible {
		return r
	}
	if r.Path = s.shown.Path; s.shown.X != nil {
		r.X = s.shown.X[:len(p.Vars)]
	}
	if s.point != nil {
		r.X = s.point.x[:len(p.Vars)]
		r.Points, r.Duals = [][]float64{r.X}, run.PlainDuals(p, s.shown.Duals, solvers.Constraint.Quantified)
	}
	return r
}

func (s *search) evidence() run.Evidence {
	e := run.Evidence{Scale: s.scale, Proof: solvers.Proof{Certificate: s.certificate(), Facts: s.facts()}}
	var sentences []string
	if p := s.point; p != nil {
		e.Checked, e.Value, e.Exact = true, s.cost(p.cost), p.exact != nil && p.lifting.Affine() && !p.lifting.Rounded() && !p.lenient
		sentences = append(sentences, s.describePoint())
		s.recordSpectra()
	}
	switch {
	case s.bound == nil:
	case s.bound.Status == solvers.Infeasible:
		e.Infeasible, sentences = true, []string{"No Gram matrices give the polynomials.", s.bound.Proof.Summary}
	case s.bound.Status == solvers.Unbounded:
		e.Unbounded, sentences = true, []string{s.bound.Proof.Summary}
	case s.samples != nil:
		e.Bounded, e.Bound = true, s.bound.Bound
		sentences = append(sentences, "The bound holds wherever the polynomials are nonnegative at a few points.")
	default:
		e.Bounded, e.Bound = true, s.bound.Bound
		sentences = append(sentences, "The bound is proved for all Gram matrices, by the dual program.")
	}
	if e.Proof.Summary = strings.Join(sentences, " "); !s.closed() && s.shown.Status != solvers.Infeasible {
		s.Notef("%s", s.shown.Note)
	}
	return e
}

func (s *search) describePoint() string {
	switch p := s.point; {
	case p.exact == nil:
		s.Notef("No exact sum of squares was found near the answer; the Gram matrices are semidefinite within the tolerance.")
		return "Each polynomial has a Gram matrix that is semidefinite within the tolerance."
	case p.lenient:
		s.Notef("The Gram matrices are semidefinite only up to the rounding of the data.")
		return "Each polynomial has a Gram matrix that is semidefinite up to the rounding of its coefficients."
	case p.lifting.Rounded():
		s.Notef("Some coefficients cancel only up to the rounding of the data, and were taken for 0.")
	}
	return "Each polynomial has a semidefinite Gram matrix in exact fractions."
}

func (s *search) facts() (facts []solvers.Fact) {
	const mostFacts = 12
	for k, blocks := range s.certificate().Blocks[:min(len(s.Polynomials), mostFacts)] {
		largest := 0
		for _, rows := range blocks {
			largest = max(largest, len(rows))
		}
		facts = append(facts, solvers.Fact{
			Name:  fmt.Sprintf("Gram matrix %d", k+1),
			Value: fmt.Sprintf("%d diagonal blocks, the largest of %d rows", len(blocks), largest),
		})
	}
	return facts
}

func (s *search) recordSpectra() {
	log := run.Record(s.Run, series.GramSpectra)
	for k, grams := range s.point.lifting.Grams {
		var spectrum []float64
		for _, m := range grams {
			values, _, _ := dense.EigenSym(m.At(s.point.x))
			spectrum = append(spectrum, values...)
		}
		slices.Sort(spectrum)
		slices.Reverse(spectrum)
		for i, value := range spectrum {
			log.Add(series.GramEigenvalue{Constraint: s.Polynomials[k].Constraint + 1, Index: i + 1, Value: value})
		}
	}
}

// Of returns polynomials whose squares add up to that of constraint k at the point of r, with their coefficients rounded.
func Of(ctx context.Context, r *solvers.Result, k int) ([]*expr.Expr, error) {
	c, problem := gramOf(r)
	if c == nil || c.Point == nil {
		return nil, errors.New("the result has no sums of squares")
	}
	if k < 0 || k >= len(r.Problem.Constraints) || r.Problem.Constraints[k].Relation != solvers.SumOfSquares {
		return nil, errors.New("the constraint is not a sum of squares")
	}
	g, err := gram.Read(ctx, problem)
	if err != nil {
		return nil, err
	}
	l, err := g.Lift(ctx, c.Blocks)
	if err != nil {
		return nil, err
	}
	at := 0
	for _, earlier := range r.Problem.Constraints[:k] {
		if earlier.Relation == solvers.SumOfSquares {
			at++
		}
	}
	p, x := g.Polynomials[at], r.Problem.Constraints[k].Over.Set().Symbols()
	squares := []*expr.Expr{}
	for b, m := range l.Grams[at] {
		for _, row := range factor(m.At(c.Point)) {
			var terms []poly.Term
			for i, monomial := range c.Blocks[at][b] {
				coef := math.Ldexp(row[i], -p.Unit(monomial)) / math.Sqrt(p.Factor.Float())
				terms = append(terms, poly.Term{Monomial: monomial, Coef: interval.Point(coef)})
			}
			squares = append(squares, turnedBack(poly.Collect(terms), p.Axes).Expr(x))
		}
	}
	return squares, nil
}

// turnedBack returns a polynomial in the coordinates along some axes, which may be nil, in the original ones.
func turnedBack(q poly.Poly, axes [][]float64) poly.Poly {
	if axes == nil {
		return q
	}
	var inverse mat.Dense
	_ = inverse.Inverse(mat.NewDense(len(axes), len(axes), slices.Concat(axes...))) // they are small whole numbers, and independent
	z := make([]poly.Poly, len(axes))
	for l := range z {
		for i := range z {
			z[l] = z[l].Add(poly.Of(poly.Var(i)).Scale(interval.Point(inverse.At(i, l))))
		}
	}
	return slices.DeleteFunc(q.Compose(z), func(t poly.Term) bool { return t.Coef.Contains(0) })
}

// gramOf returns the Gram matrices behind the point of r, and their problem. Its sums of squares begin with those of r's.
func gramOf(r *solvers.Result) (*cert.Gram, *solvers.Problem) {
	switch c := r.Proof.Certificate.(type) {
	case *cert.Gram:
		return c, r.Problem
	case *cert.Dualised:
		return gramOf(c.Result)
	case *cert.Exchange:
		if c.Restricted != nil {
			return gramOf(c.Restricted.Result)
		}
		plain := *r.Problem
		plain.Constraints = slices.DeleteFunc(slices.Clone(plain.Constraints), isForAll)
		return c.Squares, &plain
	}
	return nil, nil
}

func isForAll(c solvers.Constraint) bool { return c.Relation == solvers.ForAll }

// factor returns vectors whose outer products add up to the semidefinite m, by Cholesky's method with pivots. It overwrites m.
func factor(m dense.Matrix) (rows [][]float64) {
	first := 0.0
	for range m.Rows {
		pivot := 0
		for i := range m.Rows {
			if m.At(i, i) > m.At(pivot, pivot) {
				pivot = i
			}
		}
		if first = max(first, m.At(pivot, pivot)); m.At(pivot, pivot) <= negligible*first {
			break
		}
		row := make([]float64, m.Rows)
		dense.Axpy(1/math.Sqrt(m.At(pivot, pivot)), m.Row(pivot), row)
		for i, v := range row {
			dense.Axpy(-v, row, m.Row(i))
		}
		clear(m.Row(pivot))
		for i := range row {
			m.Set(i, pivot, 0)
		}
		rows = append(rows, row)
	}
	return rows
}
