package cert

import "github.com/nadir-kernel/nadir/solvers/internal/arith/poly"

// Multipliers bound a polynomial problem by one identity. In the variables u,
// where x = Centre + Scale·u,
//
//	cost - Level - Σ Rows  =  Basis' · Gram · Basis,
//
// up to rounding that the Gram matrix can absorb and stay semidefinite. Each row
// is at least 0 at a feasible point, so the cost there is at least Level.
type Multipliers struct {
	Centre, Scale []float64
	Rows          []Product
	Basis         []poly.Monomial
	Gram          [][]float64 // its lower triangle
	Level         float64
	// Empty says that the cost is taken as 0, so a positive Level shows that no point is feasible.
	Empty bool
}

// Kind names the certificate.
func (*Multipliers) Kind() string { return "multipliers" }

// A Product is Weight·Monomial times its Factors. Unless the factors vanish at
// every feasible point, the weight is at least 0 and the monomial a square.
type Product struct {
	Weight   float64
	Monomial poly.Monomial
	Factors  []Factor
}

// A Factor is a polynomial that is at least 0 at every feasible point.
type Factor struct {
	Side  Side
	Index int     // of the constraint or the variable
	At    float64 // the end of an implied range
}

// A Side says what a Factor is.
type Side uint8

// The sides.
const (
	Slack      Side = iota // minus the body of a constraint
	AboveLower             // x - lo
	BelowUpper             // hi - x
	// The implied sides hold at the feasible points that cost less than the level, by interval propagation.
	AboveImplied // x - At
	BelowImplied // At - x
)
