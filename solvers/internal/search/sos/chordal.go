package sos

import (
	"container/heap"
	"maps"
	"slices"
)

// hopelessDegree is where elimination gives up and returns what is left as one
// clique: no relaxation of that size fits, so its structure is of no use.
const hopelessDegree = 200

// A graph holds the neighbours of each vertex.
type graph []map[int]struct{}

func newGraph(n int) graph {
	g := make(graph, n)
	for i := range g {
		g[i] = map[int]struct{}{}
	}
	return g
}

// join makes the vertices a clique.
func (g graph) join(vertices ...int) {
	for k, i := range vertices {
		for _, j := range vertices[:k] {
			if i != j {
				g[i][j], g[j][i] = struct{}{}, struct{}{}
			}
		}
	}
}

// cliques returns the maximal cliques of the chordal extension that elimination
// by minimum degree gives, each sorted. They come in the reverse order of
// elimination, so that a clique tends to overlap the earlier ones. It uses up g.
func (g graph) cliques() [][]int {
	queue := make(degreeQueue, len(g))
	for i := range g {
		queue[i] = queued{i, len(g[i])}
	}
	heap.Init(&queue)
	var cliques [][]int
	holding := make([][]int, len(g)) // the cliques that hold each vertex
	for queue.Len() > 0 {
		top := heap.Pop(&queue).(queued)
		v := top.vertex
		if g[v] == nil || top.degree != len(g[v]) {
			continue
		}
		if top.degree > hopelessDegree {
			cliques = append(cliques, g.remaining())
			break
		}
		neighbours := slices.Sorted(maps.Keys(g[v]))
		if !slices.ContainsFunc(holding[v], func(c int) bool { return subset(neighbours, cliques[c]) }) {
			clique := append(slices.Clone(neighbours), v)
			slices.Sort(clique)
			for _, i := range neighbours {
				holding[i] = append(holding[i], len(cliques))
			}
			cliques = append(cliques, clique)
			g.join(neighbours...)
		}
		g[v] = nil
		for _, i := range neighbours {
			delete(g[i], v)
			heap.Push(&queue, queued{i, len(g[i])})
		}
	}
	slices.Reverse(cliques)
	return cliques
}

func (g graph) remaining() []int {
	var vertices []int
	for i := range g {
		if g[i] != nil {
			vertices = append(vertices, i)
		}
	}
	return vertices
}

// subset reports whether the sorted list b holds all of a.
func subset(a, b []int) bool {
	return !slices.ContainsFunc(a, func(i int) bool {
		_, found := slices.BinarySearch(b, i)
		return !found
	})
}

type queued struct{ vertex, degree int }

// A degreeQueue is a heap of vertices by degree, with stale entries left in.
type degreeQueue []queued

func (q degreeQueue) Len() int      { return len(q) }
func (q degreeQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *degreeQueue) Push(x any)   { *q = append(*q, x.(queued)) }

func (q degreeQueue) Less(i, j int) bool {
	return q[i].degree < q[j].degree || q[i].degree == q[j].degree && q[i].vertex < q[j].vertex
}

func (q *degreeQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
