package ising

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
)

// A Split takes a graph apart into the connected parts of its 2-core, whose
// cuts do not depend on one another, and the trees that hang from them.
type Split struct {
	Parts  [][]int32 // the vertices of each part
	leaves []solvers.Edge
}

// NewSplit splits g. A part with more than limit vertices is broken into balls of at
// most that many, and then the edges between parts are not only those of trees.
func NewSplit(g *Graph, limit int) *Split {
	s := new(Split)
	taken := s.peel(g)
	for root := range taken {
		if taken[root] {
			continue
		}
		taken[root] = true
		part := []int32{int32(root)}
		for k := 0; k < len(part); k++ {
			to, _ := g.Row(int(part[k]))
			for _, u := range to {
				if !taken[u] && len(part) < limit {
					taken[u], part = true, append(part, u)
				}
			}
		}
		if len(part) >= 3 {
			slices.Sort(part)
			s.Parts = append(s.Parts, part)
		}
	}
	return s
}

// peel removes vertices with at most one neighbour until there are none, and marks them.
func (s *Split) peel(g *Graph) []bool {
	gone, degree := make([]bool, g.Len()), make([]int32, g.Len())
	for v := range degree {
		degree[v] = int32(g.Degree(v))
	}
	for first := range degree {
		for v := first; !gone[v] && degree[v] <= 1; {
			gone[v] = true
			to, weight := g.Row(v)
			if p := slices.IndexFunc(to, func(u int32) bool { return !gone[u] }); p >= 0 {
				s.leaves = append(s.leaves, solvers.Edge{From: int32(v), To: to[p], Weight: weight[p]})
				v = int(to[p])
				degree[v]--
			}
		}
	}
	return gone
}

// SettleTrees puts each vertex of the trees on its best side.
func (s *Split) SettleTrees(side []int8) {
	for _, e := range slices.Backward(s.leaves) {
		side[e.From] = -Sign(e.Weight) * side[e.To]
	}
}

// Subgraph returns the graph on some vertices, given in rising order.
func (g *Graph) Subgraph(vertices []int32) *Graph {
	if len(vertices) == g.Len() {
		return g
	}
	sub := &Graph{start: make([]int, 1, len(vertices)+1)}
	for _, v := range vertices {
		to, weight := g.Row(int(v))
		for p, u := range to {
			if place, ok := slices.BinarySearch(vertices, u); ok {
				sub.to, sub.weight = append(sub.to, int32(place)), append(sub.weight, weight[p])
			}
		}
		sub.start = append(sub.start, len(sub.to))
	}
	sub.chooseLayout()
	return sub
}

// Pick returns the entries of values at the given places.
func Pick[T any](values []T, places []int32) []T {
	picked := make([]T, len(places))
	for k, v := range places {
		picked[k] = values[v]
	}
	return picked
}
