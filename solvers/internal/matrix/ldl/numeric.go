package ldl

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// panel is the number of dense columns that are eliminated together.
	panel = 32
	// longRun is the length from which consecutive rows repay a call of the dense kernels.
	longRun = 16
	// hugePivot makes its column of L negligible, and its square does not overflow.
	hugePivot = 1e128
	// pollRows is the number of rows between two looks at a context.
	pollRows = 64
)

// Factor factors the matrix whose entries lie in the slots of the pattern given to
// New. A pivot below eps in size is replaced by eps. If signs is not nil it
// holds the sign, +1 or -1, that the pivot of each row should have; a pivot on
// the wrong side of that sign times eps is replaced by a huge one of the right
// sign, which takes its row out of the system.
func (f *Factor) Factor(values []float64, signs []int8, eps float64) Inertia {
	var inertia Inertia
	settle := func(k int, pivot float64) {
		switch {
		case signs != nil && !(float64(signs[f.Order[k]])*pivot > eps):
			pivot = float64(signs[f.Order[k]]) * hugePivot
			inertia.Replaced++
		case !(math.Abs(pivot) > eps):
			pivot = eps
			inertia.Replaced++
		case pivot > 0:
			inertia.Positive++
		default:
			inertia.Negative++
		}
		f.pivots[k] = pivot
	}
	f.prepare()
	for k := range f.split {
		settle(k, f.eliminateRow(int32(k), values))
	}
	for k := f.split; k < len(f.Order); k++ {
		f.loadTail(k, values)
	}
	f.factorTail(settle)
	return inertia
}

// Definite reports whether a factorisation runs to its end with every pivot positive and none
// replaced. It gives up once ctx has ended, and leaves nothing for Solve.
//
// If so, a matrix within γ/(1-γ)·√(aᵢᵢ·aⱼⱼ) of this one in each entry is positive definite, underflow
// aside, where γ = (n+1)u/(1 - (n+1)u) and u = 2⁻⁵³. That is Demmel's bound for Cholesky's method.
// It holds for any order of summation, and for L·D·L', where a division stands for the square root.
func (f *Factor) Definite(ctx context.Context, values []float64) bool {
	f.prepare()
	for k := range f.Order {
		if k%pollRows == 0 && ctx.Err() != nil {
			return false
		}
		if k >= f.split {
			f.loadTail(k, values)
		} else if f.pivots[k] = f.eliminateRow(int32(k), values); !(f.pivots[k] > 0 && f.pivots[k] <= math.MaxFloat64) {
			return false
		}
	}
	return dense.Threads(1).CholeskyUntil(ctx, f.tail, nil)
}

func (f *Factor) prepare() {
	if f.lower == nil {
		f.rows, f.lower = make([]int32, f.Column[f.split]), make([]float64, f.Column[f.split])
		f.tail, f.scaled = dense.New(f.Tail(), f.Tail()), dense.New(f.Tail(), panel)
	}
	clear(f.work)
}

// loadTail computes row k of the Schur complement that the sparse columns leave.
func (f *Factor) loadTail(k int, values []float64) {
	pivot, row := f.eliminateRow(int32(k), values), f.tail.Row(k-f.split)
	row[copy(row, f.work[f.split:k])] = pivot
	clear(f.work[f.split:k])
}

// factorTail factors the dense Schur complement by panels, so that most of the
// work is matrix products.
func (f *Factor) factorTail(settle func(k int, pivot float64)) {
	n := f.tail.Rows
	for first := 0; first < n; first += panel {
		width := min(panel, n-first)
		for i := first; i < n; i++ {
			l, ld := f.tail.Row(i)[first:], f.scaled.Row(i)
			for j := range min(width, i-first) {
				ld[j] = l[j] - dense.Dot(ld[:j], f.tail.Row(first + j)[first:])
				l[j] = ld[j] / f.pivots[f.split+first+j]
			}
			if j := i - first; j < width {
				settle(f.split+i, l[j]-dense.Dot(ld[:j], l))
			}
		}
		if next, rest := first+width, n-first-width; rest > 0 {
			l, ld := f.tail.View(next, first, rest, width), f.scaled.View(next, 0, rest, width)
			dense.Threads(1).GemmLower(-1, l.N(), ld.T(), 1, f.tail.View(next, next, rest, rest))
		}
	}
}

// eliminateRow computes the sparse columns of row k of L by a triangular solve, and
// returns what is left of its diagonal. What is left in the dense columns stays in work.
func (f *Factor) eliminateRow(k int32, values []float64) float64 {
	top := len(f.Order)
	f.seen[k], f.filled[k] = k, f.Column[k]
	for p := f.Start[k]; p < f.Start[k+1]; p++ {
		f.work[f.Index[p]] += values[f.Source[p]]
		depth := 0
		for j := f.Index[p]; int(j) < f.split && f.seen[j] != k; j = f.Parent[j] {
			f.stack[depth], f.seen[j] = j, k
			depth++
		}
		top -= depth
		copy(f.stack[top:], f.stack[:depth])
	}
	pivot := f.work[k]
	f.work[k] = 0
	for _, j := range f.stack[top:] {
		y := f.work[j]
		f.work[j] = 0
		f.subtractColumn(f.Column[j], f.filled[j], y)
		l := y / f.pivots[j]
		pivot -= l * y
		f.rows[f.filled[j]], f.lower[f.filled[j]] = k, l
		f.filled[j]++
	}
	return pivot
}

// subtractColumn subtracts y times the entries from..to of L from work.
func (f *Factor) subtractColumn(from, to int, y float64) {
	rows, lower := f.rows[from:to], f.lower[from:to]
	if n := len(rows); n >= longRun && int(rows[n-1]-rows[0]) == n-1 {
		dense.Axpy(-y, lower, f.work[rows[0]:][:n])
		return
	}
	for p, i := range rows {
		f.work[i] -= lower[p] * y
	}
}

// Solve overwrites b with the solution of the factored system.
func (f *Factor) Solve(b []float64) {
	x := f.work
	for k, i := range f.Order {
		x[k] = b[i]
	}
	for k := range f.split {
		f.subtractColumn(f.Column[k], f.Column[k+1], x[k])
	}
	rest := x[f.split:]
	for i := range rest {
		rest[i] -= dense.Dot(rest[:i], f.tail.Row(i))
	}
	for k, pivot := range f.pivots {
		x[k] /= pivot
	}
	for i := len(rest) - 1; i >= 0; i-- {
		dense.Axpy(-rest[i], f.tail.Row(i)[:i], rest)
		b[f.Order[f.split+i]] = rest[i]
	}
	for k := f.split - 1; k >= 0; k-- {
		sum := x[k]
		for p := f.Column[k]; p < f.Column[k+1]; p++ {
			sum -= f.lower[p] * x[f.rows[p]]
		}
		x[k], b[f.Order[k]] = sum, sum
	}
}
