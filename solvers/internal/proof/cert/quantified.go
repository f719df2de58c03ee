package cert

import (
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// Gram backs the claims on a problem with sums of squares, by the liftings of package gram.
type Gram struct {
	// Point lies in the lifting with these Blocks, and begins with the result's own.
	Blocks [][][]poly.Monomial
	Point  []float64
	// Exact, if not nil, rounds to Point and meets the affine constraints of that lifting exactly,
	// or if Lenient, up to the rounding of their data.
	Exact   []rational.Number
	Lenient bool

	// Bound is a result for the complete lifting or, with Samples, for the sampled relaxation.
	// One that is unbounded is for the lifting with Blocks.
	Bound   *solvers.Result
	Samples [][][]float64
}

// Kind names the certificate.
func (*Gram) Kind() string { return "Gram matrices" }

// Dualised backs the claims on a problem with constraints for all, by a result
// for the problem that robust.Dualise makes of it.
type Dualised struct {
	Raise  int
	Inside []Witness
	Result *solvers.Result
}

// Kind names the certificate.
func (*Dualised) Kind() string { return "multipliers of the sets" }

// Minorant bounds the cost of a polynomial problem by an exact sum of squares. Its Result
// is for the problem that robust.Minorant makes, whose first variable is the bound.
type Minorant struct {
	Center []float64
	Result *solvers.Result
}

// Kind names the certificate.
func (*Minorant) Kind() string { return "exact sum of squares" }

// Exchange backs the claims on a problem with constraints for all, by the problems of package robust.
type Exchange struct {
	// Scenarios holds points of the set of each constraint for all, in the order of those constraints.
	Scenarios [][]Scenario
	// Relaxed has a result for each of the cases of the relaxation by some instances. Each of
	// those is Imposed as the numbers of a constraint for all, of its row, and of its scenario.
	Imposed [][3]int
	Relaxed []*solvers.Result

	// Squares shows that the point meets the sums of squares, if the problem has any.
	Squares *Gram
	// Worst has, for each row of the constraints for all, a bound on it with the point held.
	Worst []WorstCase
	// Restricted, if not nil, stands for both: it shows the point, or that there is no optimum, by multipliers.
	Restricted *Dualised
}

// Kind names the certificate.
func (*Exchange) Kind() string { return "scenarios and worst cases" }

// A Scenario is a point of a set. In a box it may follow the problem's variables: where Rule[i] is not nil, it holds
// their coefficients and then the constant of an affine function, which is cut off at the bounds to give coordinate i.
type Scenario struct {
	Witness
	Rule [][]float64
}

// A WorstCase is a result for robust.Worst, shifted by a Unit that is at most the row's.
type WorstCase struct {
	Unit   float64
	Result *solvers.Result
}
