package shor

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// maxFullBasis is the most monomials for which all those of half the degree are
// lifted. They bring more identities, and so a tighter bound, than the few that
// the polynomials need.
const maxFullBasis = 10

// A basis is the monomials that become the coordinates of the quadratic problem
// (appendix A). The first is 1, the coordinate that homogenises; the variables follow.
type basis struct {
	monomials []poly.Monomial
	place     map[poly.Monomial]int
}

// newBasis returns a basis in which each of polys is a quadratic form, or nil
// if that takes more than limit monomials. Free says that polys is a cost alone,
// in variables without bounds. Lean asks for no monomial but those that polys need.
func newBasis(n int, polys []poly.Poly, free, lean bool, limit int) *basis {
	b := &basis{place: map[poly.Monomial]int{}}
	b.add(poly.One)
	for i := range n {
		b.add(poly.Var(i))
	}
	degree := 0
	for _, p := range polys {
		degree = max(degree, p.Degree())
	}
	if full := allMonomials(n, (degree+1)/2); len(full) <= maxFullBasis && !lean {
		if free {
			full = prune(full, polys[0])
		}
		for _, m := range full {
			b.add(m)
		}
	}
	for _, p := range polys {
		for _, t := range slices.Backward(p) { // the halves of the highest terms often cover the rest
			if b.cover(t.Monomial); len(b.monomials) > limit {
				return nil
			}
		}
	}
	return b
}

// allMonomials lists the monomials in n variables up to a degree, and stops once past maxFullBasis.
func allMonomials(n, degree int) []poly.Monomial {
	all := []poly.Monomial{poly.One}
	for k := 0; k < len(all) && all[k].Degree() < degree && len(all) <= maxFullBasis; k++ {
		for i := range n {
			if d := all[k].Degree(); d == 0 || all[k].At(d-1) <= i {
				all = append(all, all[k].Mul(poly.Var(i)))
			}
		}
	}
	return all
}

// prune drops the monomials that no sum of squares equal to cost, less a constant,
// can use: those whose square neither occurs in cost nor can cancel. They would
// keep the multipliers' form from being definite.
func prune(monomials []poly.Monomial, cost poly.Poly) []poly.Monomial {
	for k, m := range monomials {
		square := m.Pow(2)
		cancels := slices.ContainsFunc(monomials, func(other poly.Monomial) bool {
			rest, divides := square.Quotient(other)
			return divides && other != m && slices.Contains(monomials, rest)
		})
		if m.Degree() > 1 && !cancels && cost.Coef(square).IsZero() {
			return prune(slices.Delete(monomials, k, k+1), cost)
		}
	}
	return monomials
}

// add puts m in the basis, with whatever it takes to define m as a product.
func (b *basis) add(m poly.Monomial) {
	if _, ok := b.place[m]; ok {
		return
	}
	if m.Degree() > 1 {
		b.cover(m)
	}
	b.place[m] = len(b.monomials)
	b.monomials = append(b.monomials, m)
}

// cover makes m a product of two monomials of the basis.
func (b *basis) cover(m poly.Monomial) {
	if _, _, ok := b.split(m); ok {
		return
	}
	var halves [2]poly.Monomial
	for k := range m.Degree() {
		halves[k%2] = halves[k%2].Mul(poly.Var(m.At(k)))
	}
	b.add(halves[0])
	b.add(halves[1])
}

// split returns the places i >= j of two monomials whose product is m.
func (b *basis) split(m poly.Monomial) (i, j int, ok bool) {
	if k, listed := b.place[m]; listed {
		return k, 0, true
	}
	if m.Degree() == 2 { // the variables follow 1, in their order
		return max(m.At(0), m.At(1)) + 1, min(m.At(0), m.At(1)) + 1, true
	}
	for k, first := range b.monomials {
		if rest, divides := m.Quotient(first); divides {
			if l, ok := b.place[rest]; ok {
				return max(k, l), min(k, l), true
			}
		}
	}
	return 0, 0, false
}

// form returns p as a quadratic form in the basis, if it is one.
func (b *basis) form(p poly.Poly) (Form, bool) {
	f := make(Form, len(p))
	for k, t := range p {
		i, j, ok := b.split(t.Monomial)
		if !ok {
			return nil, false
		}
		f[k] = Term(i, j, t.Coef)
	}
	return f, true
}

// identities returns the forms that vanish because two products in the basis are
// one monomial: first those that define a lifted monomial, then the redundant ones.
func (b *basis) identities() (defining, redundant []Form) {
	defined := map[poly.Monomial]bool{}
	for i, u := range b.monomials {
		for j, v := range b.monomials[:i+1] {
			m := u.Mul(v)
			k, l, _ := b.split(m)
			if k == i && l == j {
				continue
			}
			identity := Form{Term(i, j, interval.Point(1)), Term(k, l, interval.Point(-1))}
			if l == 0 && !defined[m] {
				defined[m], defining = true, append(defining, identity)
			} else {
				redundant = append(redundant, identity)
			}
		}
	}
	return defining, redundant
}

// degree returns the highest degree of a quadratic form in the basis.
func (b *basis) degree() (highest int) {
	for _, m := range b.monomials {
		highest = max(highest, 2*m.Degree())
	}
	return highest
}

// at returns the values of the basis at u.
func (b *basis) at(u []float64) []float64 {
	x := make([]float64, len(b.monomials))
	for k, m := range b.monomials {
		x[k] = m.Eval(u)
	}
	return x
}
