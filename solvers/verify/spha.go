package verify

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func checkSPHA(ctx context.Context, r *solvers.Result) error {
	c, ok := r.Proof.Certificate.(*cert.Multipliers)
	if !ok {
		return errOtherKind
	}
	p := r.Problem
	coordinates := make([]poly.Poly, len(p.Vars))
	for i := range coordinates {
		if c.Scale[i] == 0 || !scalar.Finite(c.Scale[i]+c.Centre[i]) {
			return errors.New("the change of variables cannot be undone")
		}
		coordinates[i] = poly.Of(poly.Var(i)).Scale(interval.Point(c.Scale[i])).Add(poly.Constant(interval.Point(c.Centre[i])))
	}
	roots := []*expr.Expr{p.Cost()}
	if c.Empty {
		roots[0] = expr.Const(0)
	}
	for _, constraint := range p.Constraints {
		if !constraint.IsScalar() {
			return errors.New("multipliers do not cover a matrix constraint")
		}
		roots = append(roots, expr.Neg(constraint.SquaredBody()))
	}
	polys, err := tape.Compile(p.Symbols(), roots).Expand(ctx, coordinates)
	if err != nil {
		return err
	}
	rest := polys[0].Sub(poly.Constant(interval.Point(c.Level)))
	for _, row := range c.Rows {
		product, err := multiplierRow(p, row, polys[1:], coordinates)
		if err != nil {
			return err
		}
		rest = rest.Sub(product)
	}
	if !isGramForm(rest, c.Basis, c.Gram) {
		return errors.New("what the multipliers leave is not shown to be a sum of squares")
	}
	if c.Empty && c.Level > 0 {
		return confirmBound(r, math.Inf(1))
	} else if c.Empty {
		return errors.New("the multipliers show no contradiction")
	}
	return confirmBound(r, c.Level)
}

// multiplierRow expands a row, after checking that it cannot be negative at a feasible point.
func multiplierRow(p *solvers.Problem, row cert.Product, slacks, coordinates []poly.Poly) (poly.Poly, error) {
	product, vanishes := poly.Of(row.Monomial).Scale(interval.Point(row.Weight)), false
	for _, f := range row.Factors {
		if f.Side == cert.Slack {
			product = product.Mul(slacks[f.Index])
			vanishes = vanishes || p.Constraints[f.Index].Relation == solvers.Equal
			continue
		}
		v := p.Vars[f.Index]
		if f.Side == cert.AboveLower {
			product = product.Mul(coordinates[f.Index].Sub(poly.Constant(interval.Point(v.Lo))))
			continue
		}
		product = product.Mul(poly.Constant(interval.Point(v.Hi)).Sub(coordinates[f.Index]))
		neighbours := scalar.IsInteger(v.Lo) && scalar.IsInteger(v.Hi) && v.Hi-v.Lo == 1
		onlyEnds := v.Kind == solvers.Spin || v.Lo == v.Hi || v.Kind == solvers.Integer && neighbours
		vanishes = vanishes || onlyEnds && slices.Contains(row.Factors, cert.Factor{Side: cert.AboveLower, Index: f.Index})
	}
	square := true
	for _, exponent := range row.Monomial.Factors() {
		square = square && exponent%2 == 0
	}
	if !scalar.Finite(product.Mag()) || !vanishes && !(square && row.Weight >= 0) {
		return nil, errors.New("the multiplier of an inequality can be negative")
	}
	return product, nil
}

// isGramForm reports whether f is basis'·Q·basis for a semidefinite Q next to gram.
func isGramForm(f poly.Poly, basis []poly.Monomial, gram [][]float64) bool {
	n := len(basis)
	q, radii := dense.New(n, n), dense.New(n, n)
	terms := slices.Clone(f)
	roomiest := map[poly.Monomial][2]int{} // per monomial, the entry that best absorbs its error
	room := func(at [2]int) float64 { return gram[at[0]][at[0]] * gram[at[1]][at[1]] }
	for i := range n {
		for j, entry := range gram[i][:i+1] {
			q.Set(i, j, entry)
			m, coef := basis[i].Mul(basis[j]), interval.Point(-entry)
			if i != j {
				coef = coef.Scale(2)
			}
			terms = append(terms, poly.Term{Monomial: m, Coef: coef})
			if at, ok := roomiest[m]; !ok || room([2]int{i, j}) > room(at) {
				roomiest[m] = [2]int{i, j}
			}
		}
	}
	for _, t := range poly.Collect(terms) {
		at, ok := roomiest[t.Monomial]
		if !ok {
			return false
		}
		radii.Set(at[0], at[1], t.Coef.Mag())
		radii.Set(at[1], at[0], t.Coef.Mag())
	}
	return dense.Threads(1).ProvePSD(q, dense.Error{Entries: radii})
}
