package cert

import (
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// SumOfSquares bounds the cost of a polynomial problem from below.
//
// It speaks only of the feasible points that cost at most Level, so it never
// proves more than Level. Their box is what tape.Narrow makes of the domains,
// or of Bounds.Box, with the ends for whole variables then rounded inwards. The
// tape lists the cost, then each constraint's Body or lower triangle by rows.
type SumOfSquares struct {
	Level  float64
	Bounds *BoundingBox // nil if the domains are the starting point

	// Identity has the cost as its target. With Empty its target is 0 and its
	// bound positive, so that no point exists. Without an Identity the bound
	// is the enclosure of the cost, as it is written, over the box.
	Identity *Identity
	Empty    bool

	// With a Denominator d > 0 the target is (1 + Σ z_i²)^d·(cost - Offset). A bound
	// b on that makes Offset + min(b, 0) a bound on the cost.
	Denominator int
	Offset      float64
}

// Kind names the certificate.
func (*SumOfSquares) Kind() string { return "sum of squares" }

// Linked is a sum of squares for the problem that chain.Split makes.
type Linked struct{ *SumOfSquares }

// A BoundingBox shows that the feasible points that cost at most Level lie in Box.
//
// It has a side for each infinite end of the narrowed domains, all in one Frame.
// A side shows ±z_i >= c - δρ, where ρ is the largest |z_j| of an unbounded
// variable. Together they bound ρ, as long as every δ is below 1.
type BoundingBox struct {
	Level float64
	Box   []interval.Interval
	Sides []BoxSide
}

// A BoxSide is an identity whose target is z_Var, or -z_Var if it is Upper.
type BoxSide struct {
	Var      int
	Upper    bool
	Identity *Identity
}

// A Frame is the change of variables x = Center + Scale·z. A variable whose
// scale is 0 is replaced by its interval in the box.
type Frame struct{ Center, Scale []float64 }

// An Identity writes a target polynomial in z as
//
//	Σ Squares + Σ Multiples + remainder.
//
// At a feasible point the squares are nonnegative and the multiples vanish, so
// the least value of the remainder over the box bounds the target. The remainder
// is whatever is left; it holds every error of the solver and of rounding.
type Identity struct {
	Frame
	Squares   []Square
	Multiples []Multiple

	// Far marks the variables whose range is too long to be multiplied into an
	// error. The remainder is read as a polynomial in these, with the others
	// enclosed in its coefficients. A term c·m for which Halves gives m = a·b
	// counts as -|c|(a² + b²)/2, which the remainder's own squares absorb.
	Far    []bool
	Halves map[poly.Monomial]poly.Monomial
}

// A Square is Σ_ij (Root·Root')_ij · W_ab · m_i · m_j, where Rows[i] is (a, m_i),
// Rows[j] is (b, m_j), and W is the product of the Weight: a number, unless one
// premise is a matrix constraint.
type Square struct {
	Weight []Premise
	Rows   []GramRow
	Root   [][]float64
}

// A GramRow pairs a row of a weight with a monomial.
type GramRow struct {
	Index    int
	Monomial poly.Monomial
}

// A Multiple is a polynomial times a premise that vanishes at feasible points.
type Multiple struct {
	Of Premise
	By poly.Poly
}

// A Premise names a polynomial that is nonnegative, or zero, at every point in question.
type Premise struct {
	Kind   PremiseKind
	Index  int // of the constraint or the variable
	At, To float64
}

// A PremiseKind says how a Premise follows from the problem.
type PremiseKind uint8

// The kinds of premise.
const (
	PremiseConstraint PremiseKind = iota // minus the Body of a constraint, or its matrix
	PremiseLevel                         // Level - cost
	PremiseAbove                         // x - At, for an At not above the box
	PremiseBelow                         // At - x, for an At not below the box
	PremiseStep                          // (x - At)(x - At - 1), for a whole x and At
	PremiseValues                        // Π (x - v) over the values of a whole x from At to To, which hold the box; it is zero
)
