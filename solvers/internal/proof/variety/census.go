// Package variety counts and describes the solutions of a square system of polynomial
// equations with rational coefficients, however close, large or multiple they are.
//
// A census modulo one prime only suggests the answer: it misses the solutions that have the
// prime in a denominator. But the size of the coefficients bounds the product of all such
// primes, so a census that holds modulo primes with a larger product is proved.
package variety

import (
	"cmp"
	"errors"
	"math/big"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/modular"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/groebner"
)

// ErrInfinite says that a system has a curve of solutions, or a larger set.
var ErrInfinite = errors.New("the solutions are not all isolated")

// ErrInseparable says that a linear form has the same value at two solutions.
var ErrInseparable = errors.New("the form takes two roots for one")

// A Census is the solutions of a square system modulo one prime.
type Census struct {
	Field modular.Field
	// Roots is the number of solutions, counted with multiplicity.
	Roots int

	quotient *groebner.Quotient
}

// Count takes a census of a system with whole coefficients.
func Count(system []circuit.Polynomial, field modular.Field, spend groebner.Meter) (*Census, error) {
	basis, err := groebner.New(field, len(system), system, spend)
	if err != nil {
		return nil, err
	}
	if !basis.Finite() {
		return nil, ErrInfinite
	}
	quotient, err := basis.Quotient(spend)
	if err != nil {
		return nil, err
	}
	return &Census{Field: field, Roots: quotient.Dimension(), quotient: quotient}, nil
}

// A Part is the solutions that have one multiplicity and the same coordinates zero, in Rouillier's
// rational univariate representation (1999). The values t of a linear form at them are the roots
// of Minimal, and coordinate j is Numerators[j](t)/Minimal′(t).
type Part struct {
	Multiplicity int
	Minimal      modular.Poly
	Numerators   []modular.Poly
}

// Parts sorts the solutions, of which there must be some, into parts, in an order that does not depend on
// the prime. Its error may be ErrInseparable.
func (c *Census) Parts(form []*big.Rat, spend groebner.Meter) ([]Part, error) {
	f := c.Field
	sums, err := c.quotient.PowerSums(f.Rats(form), spend)
	if err != nil {
		return nil, err
	}
	// Σ Plain[i]/Tⁱ⁺¹ is the sum over the solutions of multiplicity/(T - t), and likewise with the moments.
	minimal := f.Recurrence(sums.Plain)
	numerator := func(series []uint64) modular.Poly {
		coefs := make([]uint64, minimal.Degree())
		for k := range coefs {
			coefs[k] = f.Dot(minimal[k+1:], series)
		}
		return modular.Trim(coefs)
	}
	weights, slope := numerator(sums.Plain), f.Derivative(minimal)
	_, inverse := f.GCD(minimal, weights)
	coordinates := make([]modular.Poly, len(form))
	for j, series := range sums.Moments {
		coordinates[j] = f.Mod(f.MulAdd(numerator(series), inverse, nil), minimal)
		if equal, err := sums.Equals(j, coordinates[j], spend); err != nil || !equal {
			return nil, cmp.Or(err, ErrInseparable)
		}
	}

	var parts []Part
	for multiplicity, rest := 1, minimal; rest.Degree() > 0; multiplicity++ {
		var factor modular.Poly
		factor, rest = split(f, rest, f.MulAdd(modular.Poly{f.Neg(uint64(multiplicity))}, slope, weights))
		for _, piece := range splitByZeros(f, factor, coordinates) {
			part, pieceSlope := Part{Multiplicity: multiplicity, Minimal: piece}, f.Derivative(piece)
			for _, x := range coordinates {
				part.Numerators = append(part.Numerators, f.Mod(f.MulAdd(x, pieceSlope, nil), piece))
			}
			parts = append(parts, part)
		}
	}
	const euclids = 10 // about what the products and divisors of one coordinate cost, in squares of the degree
	return parts, spend(euclids * len(form) * len(minimal) * len(minimal))
}

// split returns the factor of p at whose roots g vanishes, and the other.
func split(f modular.Field, p, g modular.Poly) (vanishing, rest modular.Poly) {
	vanishing, _ = f.GCD(p, g)
	rest, _ = f.DivMod(p, vanishing)
	return vanishing, rest
}

// splitByZeros returns factors of p such that each coordinate vanishes at all roots of one, or at none.
func splitByZeros(f modular.Field, p modular.Poly, coordinates []modular.Poly) []modular.Poly {
	switch {
	case p.Degree() == 0:
		return nil
	case len(coordinates) == 0:
		return []modular.Poly{p}
	}
	vanishing, rest := split(f, p, coordinates[0])
	return append(splitByZeros(f, vanishing, coordinates[1:]), splitByZeros(f, rest, coordinates[1:])...)
}
