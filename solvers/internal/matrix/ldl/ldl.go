// Package ldl factors sparse symmetric matrices as L·D·L', in a fill-reducing
// order chosen once from the pattern. It does not pivot, so it suits positive
// definite matrices (a Cholesky factorisation) and regularised saddle-point systems.
//
// The method is left-looking and supernodal (Ng and Peyton, 1993): columns with the same rows
// are held as one dense panel, so that most of the work is matrix products. Each panel takes its
// updates in a fixed order, so the result does not depend on the number of threads.
package ldl

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/order"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Factor holds the analysis of a pattern, and the factors of the last matrix.
type Factor struct {
	order.Symbolic

	ctx     context.Context
	threads dense.Threads

	panels  []panel
	rows    []int32  // of all panels
	updates []update // of all panels
	places  []int    // where each slot of the pattern lies in lower
	tasks   [][]int32

	lower   []float64 // the panels of L, with 1 on the diagonal
	pivots  []float64
	work    []float64
	workers []worker
}

// Inertia counts the pivots of a factorisation. By Sylvester's law the signs are
// those of the eigenvalues, when no pivot was replaced.
type Inertia struct{ Positive, Negative, Replaced int }

// New prepares for symmetric matrices of the given pattern; stop is that of order.Analyze.
// It allocates nothing of the size of the factor, so that Size can be looked at first.
func New(lower sparse.Pattern, stop order.Stop) *Factor {
	return &Factor{Symbolic: order.Analyze(lower, stop), ctx: context.Background(), threads: 1}
}

// Within lets the factorisations to come use that many threads, and makes them give up once ctx has ended.
func (f *Factor) Within(ctx context.Context, threads dense.Threads) {
	if f.ctx, threads = ctx, threads.For(f.Flops()/sparseSlowdown); threads != f.threads {
		f.threads, f.tasks = threads, nil
	}
}

// Dropped returns the rows that the last factorisation took out of the system.
func (f *Factor) Dropped() (rows []int) {
	for k, pivot := range f.pivots {
		if math.Abs(pivot) == hugePivot {
			rows = append(rows, int(f.Order[k]))
		}
	}
	return rows
}

// Sibling returns a factor with the same analysis, and memory of its own.
func (f *Factor) Sibling() *Factor {
	return &Factor{Symbolic: f.Symbolic, ctx: f.ctx, threads: f.threads}
}

// Doubt returns a share of the diagonal that covers the rounding of Definite: if that holds with the diagonal lowered by
// this share, the matrix is definite. With at most w entries in a row of L and L', each entry errs by w roundoffs.
func (f *Factor) Doubt() float64 {
	const roundoff, spare = 0x1p-53, 4 // the spare entries cover the terms of second order, and the lowering itself
	w := float64(f.Widest() + spare)
	return w * w * roundoff
}

// sparseSlowdown is how many times more arithmetic than a dense product it takes to repay a thread.
const sparseSlowdown = 4

// Tail returns the order of the part of L that is full, or nearly so.
func (f *Factor) Tail() int {
	const density = 0.8
	n, count := len(f.Order), 0
	if f.Core < n {
		return n - f.Core
	}
	for count < n && float64(f.Size()-f.Column[n-count-1]) >= density*float64(count*(count+1)/2) {
		count++
	}
	return count
}
