// Package exact is sparse linear algebra in rational numbers. One Gaussian elimination, under three rules
// for its pivots, solves equations, corrects an approximate solution, and decides semidefiniteness.
package exact

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Term is one nonzero of a sparse vector, which holds no index twice.
type Term = sparse.Entry[rational.Number]

// Dot returns the product of a sparse and a dense vector.
func Dot(terms []Term, x []rational.Number) rational.Number {
	var sum rational.Number
	for _, t := range terms {
		sum = sum.Add(t.Value.Mul(x[t.Index]))
	}
	return sum
}

// Enclose returns an enclosure of Dot for every vector in the box x.
func Enclose(terms []Term, x []interval.Interval) interval.Interval {
	var sum interval.Interval
	for _, t := range terms {
		if v := x[t.Index]; !v.IsZero() {
			sum = sum.Add(t.Value.Interval().Mul(v))
		}
	}
	return sum
}

// An Equation says Dot(Terms, x) = Right.
type Equation struct {
	Terms []Term
	Right rational.Number
}

// Residual returns the right side less the left, at x.
func (q Equation) Residual(x []rational.Number) rational.Number { return q.Right.Sub(Dot(q.Terms, x)) }

// Holds reports whether x solves all of the equations.
func Holds(equations []Equation, x []rational.Number) bool {
	return !slices.ContainsFunc(equations, func(q Equation) bool { return !q.Residual(x).IsZero() })
}
