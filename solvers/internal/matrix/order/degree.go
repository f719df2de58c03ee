package order

import (
	"math"
	"slices"
)

// A row is dense if it has more than denseFactor·√n entries, and more than denseFloor: the defaults of AMD.
const denseFactor, denseFloor = 10, 16

// minimumDegree returns an order of elimination that keeps the fill small, and how many vertices
// precede the core. It works on the quotient graph with the approximate degrees of Amestoy, Davis
// and Duff (1996): an eliminated vertex becomes an element that stands for the clique of its
// neighbours. It consumes the adjacency lists.
func minimumDegree(neighbours [][]int32, stop Stop) (order []int32, core int) {
	n := len(neighbours)
	g := quotientGraph{
		neighbours: neighbours, elements: make([][]int32, n), members: make([][]int32, n),
		gone: make([]bool, n), mark: make([]int32, n), outside: make([]int, n), counted: make([]int32, n),
		degree: make([]int, n), byDegree: make([][]int32, n+1),
	}
	// Rows that meet nearly everything go last, and do not slow the rest down.
	left := n
	for v := int32(n) - 1; v >= 0; v-- {
		if float64(len(neighbours[v])) > max(denseFloor, denseFactor*math.Sqrt(float64(n))) {
			g.gone[v] = true
			left--
		} else {
			g.setDegree(v, len(neighbours[v]))
		}
	}
	for ; left > 0; left-- {
		pivot := g.popLeast()
		clique := g.eliminate(pivot)
		if stop != nil && stop(len(clique), n-len(order)) {
			return complete(order, n), len(order)
		}
		order = append(order, pivot)
		if len(clique) == left-1 {
			order = append(order, clique...)
			break
		}
		g.updateDegrees(pivot, left-1)
	}
	return complete(order, n), n
}

// complete appends the vertices below n that order lacks, rising.
func complete(order []int32, n int) []int32 {
	listed := make([]bool, n)
	for _, v := range order {
		listed[v] = true
	}
	for v := range int32(n) {
		if !listed[v] {
			order = append(order, v)
		}
	}
	return order
}

type quotientGraph struct {
	neighbours [][]int32 // per vertex, the adjacent vertices
	elements   [][]int32 // per vertex, the adjacent elements
	members    [][]int32 // per element, its vertices; nil once absorbed
	gone       []bool
	mark       []int32 // 1 + the last pivot whose clique held the vertex
	outside    []int   // per element, its vertices outside the pivot's clique
	counted    []int32 // 1 + the pivot for which outside was counted
	degree     []int
	byDegree   [][]int32 // may hold stale entries
	least      int
}

func (g *quotientGraph) setDegree(v int32, degree int) {
	g.degree[v] = degree
	g.byDegree[degree] = append(g.byDegree[degree], v)
	g.least = min(g.least, degree)
}

func (g *quotientGraph) popLeast() int32 {
	for {
		bucket := g.byDegree[g.least]
		if len(bucket) == 0 {
			g.least++
			continue
		}
		v := bucket[len(bucket)-1]
		g.byDegree[g.least] = bucket[:len(bucket)-1]
		if !g.gone[v] && g.degree[v] == g.least {
			return v
		}
	}
}

// eliminate turns pivot into an element that absorbs those adjacent to it.
func (g *quotientGraph) eliminate(pivot int32) []int32 {
	g.gone[pivot] = true
	var clique []int32
	include := func(vertices []int32) {
		for _, v := range vertices {
			if !g.gone[v] && g.mark[v] != pivot+1 {
				g.mark[v] = pivot + 1
				clique = append(clique, v)
			}
		}
	}
	include(g.neighbours[pivot])
	for _, e := range g.elements[pivot] {
		include(g.members[e])
		g.members[e] = nil
	}
	g.neighbours[pivot], g.elements[pivot], g.members[pivot] = nil, nil, clique
	return clique
}

func (g *quotientGraph) updateDegrees(pivot int32, left int) {
	clique := g.members[pivot]
	for _, v := range clique {
		for _, e := range g.elements[v] {
			if g.counted[e] != pivot+1 {
				g.counted[e], g.outside[e] = pivot+1, len(g.members[e])
			}
			g.outside[e]--
		}
	}
	for _, v := range clique {
		g.neighbours[v] = slices.DeleteFunc(g.neighbours[v], func(u int32) bool { return g.gone[u] || g.mark[u] == pivot+1 })
		g.elements[v] = slices.DeleteFunc(g.elements[v], func(e int32) bool { return g.outside[e] <= 0 })
		degree := len(g.neighbours[v]) + len(clique) - 1
		for _, e := range g.elements[v] {
			degree += g.outside[e]
		}
		g.elements[v] = append(g.elements[v], pivot)
		g.setDegree(v, min(degree, left-1))
	}
}
