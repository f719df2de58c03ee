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
// Before the core, the columns of each subtree are consecutive.
func Analyze(lower sparse.Pattern, stop Stop) Symbolic {
	graph := adjacency(lower)
	order, core := minimumDegree(graph, stop)
	n, place := len(order), inverse(order)
	parent := eliminationTree(graph, order, place)
	post := postorder(parent)
	counts := columnCounts(graph, order, place, parent, post)

	post = complete(slices.DeleteFunc(post, func(k int32) bool { return int(k) >= core }), n)
	rank := inverse(post)
	s := Symbolic{Order: make([]int32, n), Core: core, Parent: slices.Repeat([]int32{none}, n), Column: make([]int, n+1)}
	for k, old := range post {
		length := int(counts[old])
		if k >= core && k < n-1 {
			s.Parent[k], length = int32(k+1), n-1-k
		} else if parent[old] != none {
			s.Parent[k] = rank[parent[old]]
		}
		s.Order[k], s.Column[k+1] = order[old], s.Column[k]+length
	}
	s.permute(lower)
	return s
}

func (s *Symbolic) permute(lower sparse.Pattern) {
	n, place := len(s.Order), inverse(s.Order)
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
// to k (Liu).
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

// Length returns the number of entries of a column of L below the diagonal.
func (s *Symbolic) Length(col int) int { return s.Column[col+1] - s.Column[col] }

// Size returns the number of entries of L below the diagonal.
func (s *Symbolic) Size() int { return s.Column[len(s.Order)] }

// Flops returns about the number of operations in one factorisation.
func (s *Symbolic) Flops() float64 {
	total := 0.0
	for k := range s.Order {
		length := float64(s.Length(k))
		total += length * length
	}
	return total
}

// Columns returns the original rows in each column of L below the diagonal, for an order without a core.
func (s *Symbolic) Columns() [][]int32 {
	columns := make([][]int32, len(s.Order))
	for row, col := range s.entries {
		columns[col] = append(columns[col], s.Order[row])
	}
	return columns
}

// Widest returns the most entries in a row of L and its transpose, the diagonal included.
func (s *Symbolic) Widest() (widest int) {
	counts := make([]int, len(s.Order))
	for row := range s.entries {
		counts[row]++
	}
	for k, count := range counts {
		widest = max(widest, count+max(k-s.Core, 0)+s.Length(k)+1)
	}
	return widest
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
		if parent >= 0 && s.Length(k) == s.Length(int(parent))+1 {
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
