package cert

import (
	"math/big"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/precise"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

// Roots lists all roots of the square system that the equations of a problem make, whose numbers
// stand for circuit.Read of them. A root that no eliminant isolates passes Krawczyk's test.
type Roots struct {
	Shape circuit.Shape
	Roots []Root
	// Bound says why there are no others: their multiplicities add up to that number.
	Bound RootBound
	// Groups is the partition of the unknowns, for a BezoutNumber.
	Groups [][]int

	// Form has the coefficients of the linear form that the eliminants are in.
	Form []*big.Rat
	// Eliminants, if there are any, describe all the roots.
	Eliminants []Eliminant
}

// A RootBound is a way to bound the number of solutions.
type RootBound int

// The bounds. A system with as many isolated roots as a positive Bézout number or mixed
// volume allows has no other solution, not even a curve, since that too would take up some.
const (
	BezoutNumber RootBound = iota
	MixedVolume            // with a constant term added to each equation
	ExactCount             // by Gröbner bases modulo as many primes as the coefficients call for
)

// A Root is a point and, coordinate by coordinate, how far the solution may be.
type Root struct {
	Centre       []complex128
	Radii        []float64
	Multiplicity int
	Real         bool
}

// An Eliminant describes some roots of one multiplicity exactly. The values t of the form
// at them are the roots of Minimal, and coordinate j is Numerators[j](t)/Minimal′(t).
// Polynomials list their coefficients from the lowest, and do not end in 0.
type Eliminant struct {
	Multiplicity int
	Minimal      []*big.Rat
	Numerators   [][]*big.Rat
	// Approximations to the roots of Minimal isolate them in arithmetic of so many Bits.
	// There are none if the roots are simple, and listed for Krawczyk's test.
	Approximations []*precise.Complex
	Bits           uint
}

// Kind names the certificate.
func (*Roots) Kind() string { return "root enclosures" }
