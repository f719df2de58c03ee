package gram

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// MaxBasis limits the monomials that are listed for the squares of one polynomial.
const MaxBasis = 1500

// reduceBases is partial facial reduction with diagonal certificates (Permenter and Parrilo). A monomial
// whose square has the coefficient 0, and is no other product, stands in no square; and a coefficient that
// no product gives is 0. Each rule feeds the other, and the bases end within half the Newton polytope.
func (g *Program) reduceBases(ctx context.Context) error {
	known := g.equations.clone()
	known.arithmetic = g.equations.arithmetic
	for _, p := range g.Polynomials {
		p.Basis, p.TooMany = p.candidates()
	}
	for changed := true; changed && !known.contradictory; {
		changed = false
		nonnegative := map[string]bool{}
		for _, p := range g.Polynomials {
			p.Support = slices.DeleteFunc(p.Support, func(m poly.Monomial) bool { return len(known.reduce(p.coefs[m])) == 0 })
			if p.TooMany {
				continue
			}
			p.Basis = p.Pruned(p.Basis)
			basis := setOf(p.Basis)
			for _, m := range p.Support {
				if err := ctx.Err(); err != nil {
					return err
				}
				switch root := m.SquareRoot(); {
				case offDiagonal(m, basis):
				case !m.IsSquare() || !basis[root] || opposed(nonnegative, known.reduce(p.coefs[m])):
					changed = known.require(p.coefs[m]) || changed
				}
			}
		}
	}
	return ctx.Err()
}

// opposed notes that f is nonnegative, and reports whether a negative multiple of it was noted before.
func opposed(nonnegative map[string]bool, f Form) bool {
	keys := f.keys()
	if len(keys) == 0 {
		return false
	}
	var direction strings.Builder
	last := f[keys[len(keys)-1]]
	for _, j := range keys {
		fmt.Fprint(&direction, j, ":", f[j].Div(last.Number).Rat(), " ")
	}
	nonnegative[fmt.Sprint(direction.String(), last.Sign())] = true
	return nonnegative[fmt.Sprint(direction.String(), -last.Sign())]
}

// candidates returns the monomials with at most half of each exponent, and of the degree, that the support has.
func (p *Polynomial) candidates() (all []poly.Monomial, tooMany bool) {
	fits := p.Halves()
	all = []poly.Monomial{poly.One}
	for k := 0; k < len(all); k++ {
		first := 0
		if m := all[k]; m != poly.One {
			first = m.At(m.Degree() - 1)
		}
		for i := first; i < len(p.Units); i++ {
			if m := all[k].Mul(poly.Var(i)); fits(m) {
				all = append(all, m)
			}
		}
		if len(all) > MaxBasis {
			return nil, true
		}
	}
	return all, false
}

// Halves returns a test for the monomials with at most half of each exponent, and of the degree, that the support has.
func (p *Polynomial) Halves() func(poly.Monomial) bool {
	highest, degree := make([]int, len(p.Units)), p.degree()
	for _, m := range p.Support {
		for i, e := range m.Factors() {
			highest[i] = max(highest[i], e)
		}
	}
	return func(m poly.Monomial) bool {
		for i, e := range m.Factors() {
			if 2*e > highest[i] {
				return false
			}
		}
		return 2*m.Degree() <= degree
	}
}

// Pruned returns a basis without the monomials whose diagonal entries must be 0. It reuses the slice.
func (p *Polynomial) Pruned(basis []poly.Monomial) []poly.Monomial {
	members, support := setOf(basis), setOf(p.Support)
	for count := -1; count != len(basis); {
		count = len(basis)
		basis = slices.DeleteFunc(basis, func(m poly.Monomial) bool {
			members[m] = support[m.Pow(2)] || offDiagonal(m.Pow(2), members)
			return !members[m]
		})
	}
	return basis
}

func setOf(monomials []poly.Monomial) map[poly.Monomial]bool {
	set := make(map[poly.Monomial]bool, len(monomials))
	for _, m := range monomials {
		set[m] = true
	}
	return set
}

// offDiagonal reports whether m is the product of two distinct members of a basis.
func offDiagonal(m poly.Monomial, basis map[poly.Monomial]bool) bool {
	splits := func(a poly.Monomial) bool {
		b, divides := m.Quotient(a)
		return divides && a != b && basis[a] && basis[b]
	}
	if m.Degree() <= shortMonomial {
		return slices.ContainsFunc(m.Divisors(), splits)
	}
	for a := range basis {
		if splits(a) {
			return true
		}
	}
	return false
}

// shortMonomial is the degree up to which a monomial has fewer divisors than a large basis has members.
const shortMonomial = 8

// Blocks are the rows of the diagonal blocks of a Gram matrix, for each polynomial of a program. They may overlap.
type Blocks = [][][]poly.Monomial

// Complete returns blocks that lose no sum of squares: the bases, split by sign symmetry. It returns nil if a basis is not known.
func (g *Program) Complete() Blocks {
	blocks := Blocks{}
	for _, p := range g.Polynomials {
		if p.TooMany {
			return nil
		}
		blocks = append(blocks, p.symmetry().Split(p.Basis))
	}
	return blocks
}

func (p *Polynomial) symmetry() poly.SignSymmetry {
	symmetry := poly.SignSymmetry{}
	for _, m := range p.Support {
		symmetry.Keep(m)
	}
	return symmetry
}

// entries returns the number of entries in the blocks of the Gram matrix, as far as the polynomial alone decides them.
func (p *Polynomial) entries() (count int) {
	basis, tooMany := p.candidates()
	if tooMany {
		return math.MaxInt
	}
	for _, rows := range p.symmetry().Split(p.Pruned(basis)) {
		count += len(rows) * len(rows)
	}
	return count
}

// valueAt returns the value of p at z.
func (p *Polynomial) valueAt(z []float64) Form {
	value := Form{}
	for m, f := range p.coefs {
		power := rational.Float(1)
		for k := range m.Degree() {
			power = power.Mul(rational.Float(z[m.At(k)]))
		}
		for j, c := range f {
			accumulate(&arithmetic{}, value, j, datum{Number: c.Mul(power)})
		}
	}
	return value
}
