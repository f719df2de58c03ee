// Package ldl factors sparse symmetric matrices as L·D·L', in a fill-reducing
// order chosen once from the pattern. It does not pivot, so it suits positive
// definite matrices (a Cholesky factorisation) and regularised saddle-point systems.
package ldl

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/linalg"
)

// A Factor holds the analysis of a pattern, and the factors of the last matrix.
type Factor struct {
	order []int32 // the original row at each place

	// The permuted lower triangle by rows, and where each entry comes from.
	start  []int
	index  []int32
	source []int

	parent []int32 // the elimination tree
	column []int   // where each column of L begins
	rows   []int32
	lower  []float64
	pivots []float64

	work   []float64
	filled []int
	stack  []int32
	seen   []int32
}

// Inertia counts the pivots of a factorisation. By Sylvester's law the signs are
// those of the eigenvalues, when no pivot was replaced.
type Inertia struct{ Positive, Negative, Replaced int }

// Analyze prepares for n×n matrices whose lower triangle has, in row i, the
// columns index[start[i]:start[i+1]], each once. It allocates nothing of the
// size of the factor, so that Size can be looked at first.
func Analyze(n int, start []int, index []int32) *Factor {
	neighbours := make([][]int32, n)
	for i := range int32(n) {
		for _, j := range index[start[i]:start[i+1]] {
			if j != i {
				neighbours[i], neighbours[j] = append(neighbours[i], j), append(neighbours[j], i)
			}
		}
	}
	f := &Factor{
		order: minimumDegree(neighbours), pivots: make([]float64, n), work: make([]float64, n),
		filled: make([]int, n), stack: make([]int32, n), seen: make([]int32, n),
	}
	f.permute(start, index)
	f.countColumns()
	return f
}

func (f *Factor) permute(start []int, index []int32) {
	n := len(f.order)
	place := make([]int32, n)
	for k, i := range f.order {
		place[i] = int32(k)
	}
	f.start = make([]int, n+1)
	for i := range n {
		for _, j := range index[start[i]:start[i+1]] {
			f.start[max(place[i], place[j])+1]++
		}
	}
	for k := range n {
		f.start[k+1] += f.start[k]
	}
	f.index, f.source = make([]int32, f.start[n]), make([]int, f.start[n])
	next := f.filled
	copy(next, f.start)
	for i := range n {
		for p := start[i]; p < start[i+1]; p++ {
			row := max(place[i], place[index[p]])
			f.index[next[row]], f.source[next[row]] = min(place[i], place[index[p]]), p
			next[row]++
		}
	}
}

// countColumns finds the elimination tree and the length of each column of L.
// Row k of L is the union of the tree's paths from the entries of row k to k.
func (f *Factor) countColumns() {
	n := len(f.order)
	f.parent, f.column = make([]int32, n), make([]int, n+1)
	for k := range int32(n) {
		f.parent[k], f.seen[k] = -1, k
		for _, j := range f.index[f.start[k]:f.start[k+1]] {
			for ; f.seen[j] != k; j = f.parent[j] {
				if f.parent[j] < 0 {
					f.parent[j] = k
				}
				f.column[j+1]++
				f.seen[j] = k
			}
		}
	}
	for k := range n {
		f.column[k+1] += f.column[k]
	}
}

// Size returns the number of entries of L below the diagonal.
func (f *Factor) Size() int { return f.column[len(f.order)] }

// Flops returns about the number of operations in one factorisation.
func (f *Factor) Flops() float64 {
	total := 0.0
	for k := range f.order {
		length := float64(f.column[k+1] - f.column[k])
		total += length * length
	}
	return total
}

// Factor factors the matrix whose entries lie parallel to the index given to
// Analyze. A pivot below eps in size is replaced by eps. If signs is not nil it
// holds the sign, +1 or -1, that the pivot of each row should have; a pivot on
// the wrong side of that sign times eps is replaced by a huge one of the right
// sign, which takes its row out of the system.
func (f *Factor) Factor(values []float64, signs []int8, eps float64) Inertia {
	const huge = 1e128
	if f.lower == nil {
		f.rows, f.lower = make([]int32, f.Size()), make([]float64, f.Size())
	}
	clear(f.work)
	var inertia Inertia
	for k, row := range f.order {
		pivot := f.eliminateRow(int32(k), values)
		switch {
		case signs != nil && !(float64(signs[row])*pivot > eps):
			pivot = float64(signs[row]) * huge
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
	return inertia
}

// eliminateRow computes row k of L by a sparse triangular solve, and returns its pivot.
func (f *Factor) eliminateRow(k int32, values []float64) float64 {
	top := len(f.order)
	f.seen[k], f.filled[k] = k, f.column[k]
	for p := f.start[k]; p < f.start[k+1]; p++ {
		f.work[f.index[p]] += values[f.source[p]]
		depth := 0
		for j := f.index[p]; f.seen[j] != k; j = f.parent[j] {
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
		linalg.Axpy(-y, lower, f.work[rows[0]:][:n])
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
	for k := range f.order {
		f.subtractColumn(f.column[k], f.column[k+1], x[k])
	}
	for k := len(f.order) - 1; k >= 0; k-- {
		sum := x[k] / f.pivots[k]
		for p := f.column[k]; p < f.column[k+1]; p++ {
			sum -= f.lower[p] * x[f.rows[p]]
		}
		x[k], b[f.order[k]] = sum, sum
	}
}
