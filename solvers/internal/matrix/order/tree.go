package order

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// adjacency returns both triangles of a symmetric pattern, without the diagonal.
func adjacency(lower sparse.Pattern) sparse.Pattern {
	n := lower.Rows()
	graph := sparse.Pattern{Start: make([]int, n+1)}
	for i := range n {
		for _, j := range lower.Columns(i) {
			if int(j) != i {
				graph.Start[i+1]++
				graph.Start[j+1]++
			}
		}
	}
	for i := range n {
		graph.Start[i+1] += graph.Start[i]
	}
	graph.Index = make([]int32, graph.Start[n])
	next := slices.Clone(graph.Start)
	for i := range n {
		for _, j := range lower.Columns(i) {
			if int(j) != i {
				graph.Index[next[i]], graph.Index[next[j]] = j, int32(i)
				next[i]++
				next[j]++
			}
		}
	}
	return graph
}

// inverse returns the place of each vertex in an order.
func inverse(order []int32) []int32 {
	place := make([]int32, len(order))
	for k, v := range order {
		place[v] = int32(k)
	}
	return place
}

// eliminationTree returns the parent of each place, by Liu's algorithm with path compression.
func eliminationTree(graph sparse.Pattern, order, place []int32) []int32 {
	parent, ancestor := slices.Repeat([]int32{none}, len(order)), slices.Repeat([]int32{none}, len(order))
	for k := range int32(len(order)) {
		for _, v := range graph.Columns(int(order[k])) {
			for j := place[v]; j != none && j < k; {
				next := ancestor[j]
				if ancestor[j] = k; next == none {
					parent[j] = k
				}
				j = next
			}
		}
	}
	return parent
}

// postorder lists a forest in which parents follow their children so that each subtree is consecutive.
// Siblings keep their order.
func postorder(parent []int32) []int32 {
	sizes := make([]int32, len(parent))
	for k, up := range parent {
		if sizes[k]++; up != none {
			sizes[up] += sizes[k]
		}
	}
	list, end, roots := make([]int32, len(parent)), make([]int32, len(parent)), int32(len(parent))
	for k, up := range slices.Backward(parent) {
		room := &roots
		if up != none {
			room = &end[up]
		}
		end[k] = *room - 1
		list[end[k]], *room = int32(k), *room-sizes[k]
	}
	return list
}

// columnCounts returns the length of each column of L below the diagonal, by place, in about the time of reading
// the graph (Gilbert, Ng and Peyton, 1994). A column's length is the number of row subtrees that hold it. Each
// subtree adds 1 at its leaves, and takes 1 away where two of them in a row meet and at the parent of its root.
func columnCounts(graph sparse.Pattern, order, place, parent, post []int32) []int32 {
	n := len(order)
	counts, first, set := make([]int32, n), slices.Repeat([]int32{none}, n), make([]int32, n)
	for rank, k := range post {
		if set[k] = k; first[k] == none {
			counts[k] = 1 // a leaf of the tree is one of its own row
		}
		for j := k; j != none && first[j] == none; j = parent[j] {
			first[j] = int32(rank)
		}
	}
	latest, leaf := slices.Repeat([]int32{none}, n), slices.Repeat([]int32{none}, n) // by row
	for _, k := range post {
		for _, v := range graph.Columns(int(order[k])) {
			if row := place[v]; row > k && first[k] > latest[row] {
				if counts[k]++; leaf[row] != none {
					counts[find(set, leaf[row])]--
				}
				latest[row], leaf[row] = first[k], k
			}
		}
		if parent[k] != none {
			counts[parent[k]]--
			set[k] = parent[k]
		}
	}
	for k, up := range parent {
		if up != none {
			counts[up] += counts[k]
		}
		counts[k]--
	}
	return counts
}

// find returns the root of k's set, and halves the path to it.
func find(set []int32, k int32) int32 {
	for set[k] != k {
		set[k] = set[set[k]]
		k = set[k]
	}
	return k
}
