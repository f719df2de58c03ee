package symbolic

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// MaxMonomials limits the list that Monomials goes through.
const MaxMonomials = 1_000_000

// Monomials returns those in x that have one of the degrees, by rising degree and then by falling powers of x[0], x[1], and so on.
func Monomials(x []*expr.Expr, degrees ...int) ([]*expr.Expr, error) {
	highest := slices.Max(append([]int{0}, degrees...))
	if count := poly.Count(len(x), min(highest, poly.MaxDegree)); highest > poly.MaxDegree || count > MaxMonomials {
		return nil, fmt.Errorf("the monomials up to degree %d are past the limit of %d, or of degree %d",
			highest, MaxMonomials, poly.MaxDegree)
	}
	places := make([]int, len(x))
	for i := range places {
		places[i] = i
	}
	var monomials []*expr.Expr
	for _, m := range poly.Monomials(places, highest) {
		if slices.Contains(degrees, m.Degree()) {
			monomials = append(monomials, poly.Of(m).Expr(x))
		}
	}
	return monomials, nil
}

// A Coefficient is that of the monomial with some exponents.
type Coefficient struct {
	Exponents []int
	Value     *expr.Expr
}

// Coefficients returns those of e as a polynomial in x that are not 0, in the order of Monomials. They may hold other variables.
func Coefficients(ctx context.Context, e *expr.Expr, x []*expr.Expr) ([]Coefficient, error) {
	p, atoms, err := expandOverAtoms(ctx, e, x)
	if err != nil {
		return nil, err
	}
	for _, i := range p.Vars() {
		if i >= len(x) && slices.ContainsFunc(expr.Vars(atoms[i]), func(v *expr.Expr) bool { return slices.Contains(x, v) }) {
			return nil, fmt.Errorf("%v is not a polynomial", atoms[i])
		}
	}
	groups := map[poly.Monomial][]poly.Term{}
	for _, t := range p {
		own := poly.One
		for i, power := range t.Monomial.Factors() {
			if i < len(x) {
				own = own.Mul(poly.Var(i).Pow(power))
			}
		}
		t.Monomial, _ = t.Monomial.Quotient(own)
		groups[own] = append(groups[own], t)
	}
	var all []Coefficient
	for _, m := range slices.SortedFunc(maps.Keys(groups), poly.Monomial.Compare) {
		c := Coefficient{make([]int, len(x)), poly.Collect(groups[m]).Expr(atoms)}
		for i, power := range m.Factors() {
			c.Exponents[i] = power
		}
		all = append(all, c)
	}
	return all, nil
}
