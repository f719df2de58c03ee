package order

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A row is dense if it has more than denseFactor·√n entries, and more than denseFloor: the defaults of AMD.
const denseFactor, denseFloor = 10, 16

// none ends a linked list, and stands for the parent of a root.
const none = -1

// minimumDegree returns an order of elimination that keeps the fill small, and how many vertices precede the core.
// It is the approximate minimum degree algorithm of Amestoy, Davis and Duff (1996).
func minimumDegree(graph sparse.Pattern, stop Stop) (order []int32, core int) {
	n := graph.Rows()
	g := newQuotientGraph(graph)
	order = make([]int32, 0, n)
	for g.left > 0 {
		pivot := g.popLeast()
		clique := g.eliminate(pivot)
		g.countOutside(pivot, clique)
		g.prune(pivot, clique)
		g.mergeTwins(clique)
		g.updateDegrees(pivot, clique)
		degree := int(g.nodes[pivot].size - g.nodes[pivot].weight)
		for v := pivot; v != none; v = g.nodes[v].follower {
			if degree--; stop != nil && stop(degree, n-len(order)) {
				return complete(order, n), len(order)
			}
			order = append(order, v)
		}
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

// A node begins as a variable, which may come to stand for others that have the same neighbours.
// Once eliminated it is an element, which stands for the clique of those neighbours.
type node struct {
	// weight counts the vertices that a variable stands for. It is 0 for one that was merged or set aside,
	// and minus that count for an element.
	weight int32
	stamp  int32 // 1 + the last pivot whose clique held this variable, or met this element
	size   int32 // of a variable, a bound on its external degree; of an element, the weight of its clique, or 0 once absorbed
	// Of an element, the weight of its clique outside the pivot's. Of a variable, a hash of its list.
	outside int32

	elements       int32 // how many of a variable's list are elements; the rest are variables
	next, previous int32 // among the variables of one degree, or of one hash
	follower, last int32 // the chain of the vertices that are eliminated with this one
}

type quotientGraph struct {
	nodes    []node
	lists    [][]int32 // of a variable, what is adjacent to it; of an element, its clique
	byDegree []int32
	byHash   []int32
	inList   []int32 // 1 + the variable whose list last held the node, in a comparison
	least    int32   // no degree is lower
	left     int32   // the vertices that are still to be ordered
	arena    []int32 // holds the cliques
}

// newQuotientGraph sets the dense rows aside, so that they go last and do not slow the rest down.
func newQuotientGraph(graph sparse.Pattern) *quotientGraph {
	n := graph.Rows()
	g := &quotientGraph{
		nodes: make([]node, n), lists: make([][]int32, n), inList: make([]int32, n),
		byDegree: slices.Repeat([]int32{none}, n+1), byHash: slices.Repeat([]int32{none}, n),
	}
	own, dense := slices.Clone(graph.Index), max(denseFloor, int(denseFactor*math.Sqrt(float64(n))))
	for v := range int32(n) {
		g.nodes[v] = node{follower: none, last: v}
		if list := own[graph.Start[v]:graph.Start[v+1]]; len(list) <= dense {
			g.nodes[v].weight, g.lists[v] = 1, list
			g.left++
		}
	}
	for v := int32(n) - 1; v >= 0; v-- {
		if g.nodes[v].weight > 0 {
			degree := int32(0)
			for _, u := range g.lists[v] {
				degree += g.nodes[u].weight
			}
			g.link(v, degree)
		}
	}
	return g
}

func (g *quotientGraph) link(v, degree int32) {
	own := &g.nodes[v]
	own.size, own.next, own.previous = degree, g.byDegree[degree], none
	if own.next != none {
		g.nodes[own.next].previous = v
	}
	g.byDegree[degree], g.least = v, min(g.least, degree)
}

func (g *quotientGraph) unlink(v int32) {
	own := &g.nodes[v]
	if own.next != none {
		g.nodes[own.next].previous = own.previous
	}
	if own.previous != none {
		g.nodes[own.previous].next = own.next
	} else {
		g.byDegree[own.size] = own.next
	}
}

func (g *quotientGraph) popLeast() int32 {
	for g.byDegree[g.least] == none {
		g.least++
	}
	v := g.byDegree[g.least]
	g.unlink(v)
	return v
}

// eliminate turns pivot into an element that absorbs those adjacent to it, and returns its clique.
func (g *quotientGraph) eliminate(pivot int32) []int32 {
	const arenaSize = 1 << 14
	own := &g.nodes[pivot]
	if room := int(own.size); cap(g.arena)-len(g.arena) < room {
		g.arena = make([]int32, 0, max(room, min(arenaSize, len(g.nodes))))
	}
	g.left -= own.weight
	own.weight, own.size = -own.weight, 0
	clique := g.arena[len(g.arena):]
	include := func(variables []int32) {
		for _, v := range variables {
			if other := &g.nodes[v]; other.weight > 0 && other.stamp != pivot+1 {
				g.unlink(v)
				other.stamp, own.size, clique = pivot+1, own.size+other.weight, append(clique, v)
			}
		}
	}
	include(g.lists[pivot][own.elements:])
	for _, e := range g.lists[pivot][:own.elements] {
		include(g.lists[e])
		g.lists[e], g.nodes[e].size = nil, 0
	}
	g.arena = g.arena[:len(g.arena)+len(clique)]
	return clique
}

// countOutside weighs, for each element that meets the pivot's clique, what it has outside that clique.
func (g *quotientGraph) countOutside(pivot int32, clique []int32) {
	for _, v := range clique {
		own := &g.nodes[v]
		for _, e := range g.lists[v][:own.elements] {
			element := &g.nodes[e]
			if element.stamp != pivot+1 {
				element.stamp, element.outside = pivot+1, element.size
			}
			element.outside -= own.weight
		}
	}
}

// prune drops from the lists of the clique what the new element covers, and bounds the degrees outside it.
// A variable that has nothing outside is eliminated with the pivot.
func (g *quotientGraph) prune(pivot int32, clique []int32) {
	for _, v := range clique {
		own, list := &g.nodes[v], g.lists[v]
		kept, degree, hash := list[:0], 0, uint32(0)
		for _, e := range list[:own.elements] {
			if outside := g.nodes[e].outside; outside > 0 {
				kept, degree, hash = append(kept, e), degree+int(outside), hash+uint32(e)
			}
		}
		elements := len(kept)
		for _, u := range list[own.elements:] {
			if other := &g.nodes[u]; other.weight > 0 && other.stamp != pivot+1 {
				kept, degree, hash = append(kept, u), degree+int(other.weight), hash+uint32(u)
			}
		}
		if len(kept) == 0 {
			g.left, g.nodes[pivot].size = g.left-own.weight, g.nodes[pivot].size-own.weight
			g.merge(pivot, v, -own.weight)
			continue
		}
		// There is room, since the list has lost the pivot or an element that it absorbed.
		kept = append(kept, pivot)
		kept[elements], kept[len(kept)-1] = pivot, kept[elements]
		g.lists[v], own.elements, own.size = kept, int32(elements+1), int32(min(int(own.size), degree))
		own.outside = int32(hash % uint32(len(g.byHash)))
		own.next, g.byHash[own.outside] = g.byHash[own.outside], v
	}
}

// merge makes v follow leader, whose weight changes by the given amount.
func (g *quotientGraph) merge(leader, v, weight int32) {
	first := &g.nodes[leader]
	g.nodes[first.last].follower, first.last, first.weight = v, g.nodes[v].last, first.weight+weight
	g.nodes[v].weight, g.lists[v] = 0, nil
}

// mergeTwins joins the variables of the clique that have the same lists into supervariables.
func (g *quotientGraph) mergeTwins(clique []int32) {
	for _, member := range clique {
		if g.nodes[member].weight == 0 {
			continue
		}
		bucket := &g.byHash[g.nodes[member].outside]
		for v := *bucket; v != none && g.nodes[v].next != none; v = g.nodes[v].next {
			if g.nodes[v].weight > 0 {
				g.mergeInto(v)
			}
		}
		*bucket = none
	}
}

// mergeInto merges v's twins among the variables that follow it in its bucket.
func (g *quotientGraph) mergeInto(v int32) {
	for _, u := range g.lists[v] {
		g.inList[u] = v + 1
	}
	for twin := g.nodes[v].next; twin != none; twin = g.nodes[twin].next {
		list := g.lists[twin]
		if len(list) == len(g.lists[v]) && !slices.ContainsFunc(list, func(u int32) bool { return g.inList[u] != v+1 }) {
			g.merge(v, twin, g.nodes[twin].weight)
		}
	}
	for _, u := range g.lists[v] {
		g.inList[u] = 0
	}
}

func (g *quotientGraph) updateDegrees(pivot int32, clique []int32) {
	kept := clique[:0]
	for _, v := range clique {
		if own := &g.nodes[v]; own.weight > 0 {
			g.link(v, min(own.size+g.nodes[pivot].size, g.left)-own.weight)
			kept = append(kept, v)
		}
	}
	g.lists[pivot] = kept
}
