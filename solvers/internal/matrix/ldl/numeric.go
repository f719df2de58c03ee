package ldl

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// panel is the number of dense columns that are eliminated together.
const panel = 32

// Factor factors the matrix whose entries lie parallel to the index given to
// Analyze. A pivot below eps in size is replaced by eps. If signs is not nil it
// holds the sign, +1 or -1, that the pivot of each row should have; a pivot on
// the wrong side of that sign times eps is replaced by a huge one of the right
// sign, which takes its row out of the system.
func (f *Factor) Factor(values []float64, signs []int8, eps float64) Inertia {
	n := len(f.order)
	if f.lower == nil {
		f.rows, f.lower = make([]int32, f.column[f.split]), make([]float64, f.column[f.split])
		f.tail, f.scaled = dense.New(n-f.split, n-f.split), dense.New(n-f.split, panel)
	}
	var inertia Inertia
	settle := func(k int, pivot float64) {
		const huge = 1e128
		switch {
		case signs != nil && !(float64(signs[f.order[k]])*pivot > eps):
			pivot = float64(signs[f.order[k]]) * huge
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
	clear(f.work)
	for k := range n {
		pivot := f.eliminateRow(int32(k), values)
		if k < f.split {
			settle(k, pivot)
			continue
		}
		row := f.tail.Row(k - f.split)
		row[copy(row, f.work[f.split:k])] = pivot
		clear(f.work[f.split:k])
	}
	f.factorTail(settle)
	return inertia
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
			dense.Threads(1).GemmLower(-1, f.tail.View(next, first, rest, width).N(), f.scaled.View(next, 0, rest, width).T(), 1, f.tail.View(next, next, rest, rest))
		}
	}
}

// eliminateRow computes the sparse columns of row k of L by a triangular solve, and
// returns what is left of its diagonal. What is left in the dense columns stays in work.
func (f *Factor) eliminateRow(k int32, values []float64) float64 {
	top := len(f.order)
	f.seen[k], f.filled[k] = k, f.column[k]
	for p := f.start[k]; p < f.start[k+1]; p++ {
		f.work[f.index[p]] += values[f.source[p]]
		depth := 0
		for j := f.index[p]; int(j) < f.split && f.seen[j] != k; j = f.parent[j] {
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
		f.subtractColumn(f.column[j], f.filled[j], y)
		l := y / f.pivots[j]
		pivot -= l * y
		f.rows[f.filled[j]], f.lower[f.filled[j]] = k, l
		f.filled[j]++
	}
	return pivot
}

// subtractColumn subtracts y times the entries from..to of L from work.
func (f *Factor) subtractColumn(from, to int, y float64) {
	const vectorLength = 16
	rows, lower := f.rows[from:to], f.lower[from:to]
	if n := len(rows); n >= vectorLength && int(rows[n-1]-rows[0]) == n-1 {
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
	for k, i := range f.order {
		x[k] = b[i]
	}
	for k := range f.split {
		f.subtractColumn(f.column[k], f.column[k+1], x[k])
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
		b[f.order[f.split+i]] = rest[i]
	}
	for k := f.split - 1; k >= 0; k-- {
		sum := x[k]
		for p := f.column[k]; p < f.column[k+1]; p++ {
			sum -= f.lower[p] * x[f.rows[p]]
		}
		x[k], b[f.order[k]] = sum, sum
	}
}
