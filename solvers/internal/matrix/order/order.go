// Package order plans the elimination of a symmetric pattern, or of a graph: an order by minimum
// degree, the elimination tree, the shape of the Cholesky factor L, and the cliques that it fills.
package order

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Symbolic factorisation numbers rows and columns by their place in Order.
type Symbolic struct {
	Order []int32 // the original row at each place
	Core  int     // the place from which L counts as full, because the ordering was stopped there

	// The permuted lower triangle by rows, each in no order, and the slot that each entry comes from.
	Start  []int
	Index  []int32
	Source []int

	Parent []int32 // the elimination tree, with -1 at a root
	Column []int   // where each column of L begins, among its entries below the diagonal
}

// A Stop ends the ordering before a vertex of the given degree, with that many vertices left.
// The degree does not count dense rows, which go last in any case.
type Stop func(degree, left int) bool

// Analyze plans for a symmetric pattern. A nil stop orders all of it.
func Analyze(lower sparse.Pattern, stop Stop) Symbolic {
	neighbours := make([][]int32, lower.Rows())
	for i := range int32(len(neighbours)) {
		for _, j := range lower.Columns(int(i)) {
			if j != i {
				neighbours[i], neighbours[j] = append(neighbours[i], j), append(neighbours[j], i)
			}
		}
	}
	var s Symbolic
	s.Order, s.Core = minimumDegree(neighbours, stop)
	s.permute(lower)
	s.countColumns()
	return s
}

func (s *Symbolic) permute(lower sparse.Pattern) {
	n := len(s.Order)
	place := make([]int32, n)
	for k, i := range s.Order {
		place[i] = int32(k)
	}
	s.Start = make([]int, n+1)
	for i := range n {
		for _, j := range lower.Columns(i) {
			s.Start[max(place[i], place[j])+1]++
		}
	}
	for k := range n {
		s.Start[k+1] += s.Start[k]
	}
	s.Index, s.Source = make([]int32, s.Start[n]), make([]int, s.Start[n])
	next := slices.Clone(s.Start)
	for i := range n {
		for k, j := range lower.Columns(i) {
			row := max(place[i], place[j])
			s.Index[next[row]], s.Source[next[row]] = min(place[i], place[j]), lower.Start[i]+k
			next[row]++
		}
	}
}

// entries yields the row and column of each entry of L below the diagonal and left of the core,
// by rising rows. Row k is the union of the tree's paths from the entries of the matrix's row k
// to k (Liu). It reads the parent of a column only after it has yielded that column.
func (s *Symbolic) entries(yield func(row, col int32) bool) {
	seen := make([]int32, len(s.Order))
	for k := range int32(len(s.Order)) {
		seen[k] = k
		for _, j := range s.Index[s.Start[k]:s.Start[k+1]] {
			for ; int(j) < s.Core && seen[j] != k; j = s.Parent[j] {
				if seen[j] = k; !yield(k, j) {
					return
				}
			}
		}
	}
}

// countColumns finds the elimination tree and the length of each column of L.
func (s *Symbolic) countColumns() {
	n := len(s.Order)
	s.Parent, s.Column = slices.Repeat([]int32{-1}, n), make([]int, n+1)
	for row, col := range s.entries {
		if s.Parent[col] < 0 {
			s.Parent[col] = row
		}
		s.Column[col+1]++
	}
	for k := s.Core; k < n-1; k++ {
		s.Parent[k], s.Column[k+1] = int32(k+1), n-1-k
	}
	for k := range n {
		s.Column[k+1] += s.Column[k]
	}
}

func (s *Symbolic) length(col int) int { return s.Column[col+1] - s.Column[col] }

// Size returns the number of entries of L below the diagonal.
func (s *Symbolic) Size() int { return s.Column[len(s.Order)] }

// Flops returns about the number of operations in one factorisation.
func (s *Symbolic) Flops() float64 {
	total := 0.0
	for k := range s.Order {
		length := float64(s.length(k))
		total += length * length
	}
	return total
}

// Cliques returns the maximal cliques of the chordal graph of L, each as rising original rows.
// They come in the reverse order of elimination, so that a clique tends to overlap the earlier ones.
func (s *Symbolic) Cliques() [][]int {
	// Each column is a clique. It lies in another just if a child is one longer (Pothen and Sun).
	columns := make([][]int, len(s.Order))
	for k, i := range s.Order {
		columns[k] = []int{int(i)}
	}
	for k, parent := range s.Parent {
		if parent >= 0 && s.length(k) == s.length(int(parent))+1 {
			columns[parent] = nil
		}
	}
	add := func(row, col int) {
		if columns[col] != nil {
			columns[col] = append(columns[col], int(s.Order[row]))
		}
	}
	for row, col := range s.entries {
		add(int(row), int(col))
	}
	for row := s.Core + 1; row < len(s.Order); row++ {
		add(row, s.Core)
	}
	cliques := slices.DeleteFunc(columns, func(column []int) bool { return column == nil })
	for _, clique := range cliques {
		slices.Sort(clique)
	}
	slices.Reverse(cliques)
	return cliques
}
