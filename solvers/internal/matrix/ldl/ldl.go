// Package ldl factors sparse symmetric matrices as L·D·L', in a fill-reducing
// order chosen once from the pattern. It does not pivot, so it suits positive
// definite matrices (a Cholesky factorisation) and regularised saddle-point systems.
package ldl

import "github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"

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
	f.split = n
	for f.split > 0 && 10*(f.column[n]-f.column[f.split-1]) >= 4*(n-f.split)*(n-f.split+1) {
		f.split--
	}
	if n-f.split < panel {
		f.split = n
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
