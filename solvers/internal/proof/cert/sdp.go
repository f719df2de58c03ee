package cert

import (
	"iter"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// The certificates of semidefinite programs see a problem as a list of symmetric blocks, affine
// in the variables. Each constraint gives one: its matrix, or the 1×1 block right - left
// (left - right for >=). Then each variable x in turn gives x - lo and hi - x, where the bound
// is finite, or only the equality x - lo if the two are the same. The entries of all blocks are
// numbered together from 0, by rows of the lower triangles.

// An Enclosure shows that linear equations have an exact solution very near Values + Corrections.
// Each pivot's equation is solved for its unknown, which no later pivot's equation and no
// equation without a pivot holds. Those without one, the nucleus, are solved first.
type Enclosure struct {
	Values, Corrections []float64
	Pivots              []Pivot
	// Independence is at most the least eigenvalue of the Gram matrix of the nucleus, with its
	// equations scaled to length 1. If it is zero they are solved in rational arithmetic.
	Independence float64
	// Dependences are equations that follow from those of the nucleus, and so are no part of it.
	Dependences []Dependence
}

// A Dependence says that a Multiple of an Equation is a Sum of multiples of others.
type Dependence struct {
	Equation int
	Multiple float64
	Sum      sparse.Vector
}

// A Pivot pairs an equation with the unknown that it determines.
type Pivot struct{ Equation, Unknown int }

// A SemidefiniteDual is a matrix X, semidefinite except at equalities, with one unknown for
// each entry. Equation i says that its inner product with the coefficients of variable i is
// that variable's cost or, to prove infeasibility, zero. A row whose diagonal value is zero
// in a block other than an equality is held at zero.
type SemidefiniteDual struct {
	Enclosure
	// Bases replaces the matrix M of some blocks by V'·M·V, which is semidefinite if M is.
	Bases map[int]Basis
}

// A Basis is a matrix V of small whole numbers, with Size columns.
type Basis struct {
	Size int
	Rows []sparse.Vector
}

// Images yields what an entry 1 at (row, col) and (col, row) of M adds to the lower triangle of V'·M·V. Places may repeat.
func (b Basis) Images(row, col int) iter.Seq[sparse.Triplet[float64]] {
	return func(yield func(sparse.Triplet[float64]) bool) {
		left, right := b.Rows[row], b.Rows[col]
		for k, i := range left.Index {
			for l, j := range right.Index {
				image := sparse.Triplet[float64]{Row: int(max(i, j)), Col: int(min(i, j)), Value: left.Value[k] * right.Value[l]}
				if row != col && i == j {
					image.Value *= 2
				}
				if (row != col || i >= j) && !yield(image) {
					return
				}
			}
		}
	}
}

// Kind implements solvers.Certificate.
func (*SemidefiniteDual) Kind() string { return "semidefinite dual solution" }

// A SemidefinitePoint gives the variables values that make every block semidefinite. Equation
// e says that entry e is zero; it applies to equalities, and to the rows whose diagonal entries
// are listed as Tight.
type SemidefinitePoint struct {
	Enclosure
	Tight []int
}

// A SemidefiniteRay proves that a cost has no lower limit: it falls along Direction, which is
// a point of the problem without its constant terms.
type SemidefiniteRay struct{ Origin, Direction SemidefinitePoint }

// Kind implements solvers.Certificate.
func (*SemidefiniteRay) Kind() string { return "semidefinite ray" }
