// Package ldl factors sparse symmetric matrices as L·D·L', in a fill-reducing
// order chosen once from the pattern. It does not pivot, so it suits positive
// definite matrices (a Cholesky factorisation) and regularised saddle-point systems.
package ldl

import (
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/order"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// tailDensity is the share of nonzeros from which the last columns of L are faster as a dense matrix.
const tailDensity = 0.8

// A Factor holds the analysis of a pattern, and the factors of the last matrix.
type Factor struct {
	order.Symbolic

	rows   []int32
	lower  []float64
	pivots []float64

	// The columns from split on are nearly full, and are kept in a dense matrix instead.
	split        int
	tail, scaled dense.Matrix

	work   []float64
	filled []int
	stack  []int32
	seen   []int32
}

// Inertia counts the pivots of a factorisation. By Sylvester's law the signs are
// those of the eigenvalues, when no pivot was replaced.
type Inertia struct{ Positive, Negative, Replaced int }

// New prepares for symmetric matrices of the given pattern; stop is that of order.Analyze.
// It allocates nothing of the size of the factor, so that Size can be looked at first.
func New(lower sparse.Pattern, stop order.Stop) *Factor {
	n := lower.Rows()
	f := &Factor{
		Symbolic: order.Analyze(lower, stop), pivots: make([]float64, n), work: make([]float64, n),
		filled: make([]int, n), stack: make([]int32, n), seen: make([]int32, n),
	}
	if f.split = f.Core; f.split == n {
		f.split -= f.denseColumns()
	}
	return f
}

// denseColumns returns how many of the last columns are worth keeping in a dense matrix.
func (f *Factor) denseColumns() int {
	n, count := len(f.Order), 0
	for count < n && float64(f.Size()-f.Column[n-count-1]) >= tailDensity*float64(count*(count+1)/2) {
		count++
	}
	if count < panel {
		return 0
	}
	return count
}

// Tail returns the order of the part of L that is held as a dense matrix.
func (f *Factor) Tail() int { return len(f.Order) - f.split }
