package ising

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
)

// A Reduction is a smaller graph whose cuts differ from the best of their
// extensions to the original by a constant, up to rounding.
type Reduction struct {
	Graph    *Graph
	vertices int
	kept     []int32 // the original number of each vertex
	stars    []star  // in the order of removal
}

// A star is a vertex with at most three edges. Unused edges have the weight 0.
type star struct {
	centre int32
	to     [3]int32
	weight [3]float64
}

// Each round of Reduce copies the graph, and is worth that only if it removes a share of the vertices.
const (
	leastRemoved        = 0.005
	leastRemovedOfLarge = 0.2
	largeGraph          = 1 << 20 // entries, at which a copy takes as long as many sweeps of annealing
)

// Reduce removes vertices with at most three neighbours. Such a vertex always takes its
// better side, and what that yields is a quadratic in its neighbours: a star becomes a triangle.
func Reduce(ctx context.Context, g *Graph) *Reduction {
	r := &Reduction{Graph: g, vertices: g.Len(), kept: make([]int32, g.Len())}
	for v := range r.kept {
		r.kept[v] = int32(v)
	}
	worthwhile := leastRemoved
	if g.Size() > largeGraph {
		worthwhile = leastRemovedOfLarge
	}
	for ctx.Err() == nil {
		place, left := independentStars(r.Graph)
		if float64(len(place)-left) <= worthwhile*float64(len(place)) {
			break
		}
		r.remove(place, left)
	}
	return r
}

// independentStars chooses stars of which no two touch. It returns -1 for their
// centres, new numbers for the other vertices, and how many those are.
func independentStars(g *Graph) (place []int32, left int) {
	place = make([]int32, g.Len())
	for v := range place {
		to, _ := g.Row(v)
		if len(to) <= 3 && !slices.ContainsFunc(to, func(u int32) bool { return place[u] < 0 }) {
			place[v] = -1
		} else {
			place[v] = int32(left)
			left++
		}
	}
	return place, left
}

func (r *Reduction) remove(place []int32, left int) {
	g := r.Graph
	edges, kept := make([]solvers.Edge, 0, g.Edges()), make([]int32, 0, left)
	for e := range g.All {
		if place[e.From] >= 0 && place[e.To] >= 0 {
			edges = append(edges, solvers.Edge{From: place[e.From], To: place[e.To], Weight: e.Weight})
		}
	}
	for v := range place {
		if place[v] >= 0 {
			kept = append(kept, r.kept[v])
			continue
		}
		to, weight := g.Row(v)
		s := star{centre: r.kept[v]}
		copy(s.weight[:], weight)
		for p, u := range to {
			s.to[p] = r.kept[u]
			for q := range p {
				w := coupling(s.weight[p], s.weight[q], s.weight[3-p-q])
				edges = append(edges, solvers.Edge{From: place[u], To: place[to[q]], Weight: w})
			}
		}
		r.stars = append(r.stars, s)
	}
	r.Graph, r.kept = New(left, edges), kept
}

// coupling returns the coefficient of x·y in -|a·x + b·y + c·z| over spins.
func coupling(a, b, c float64) float64 {
	return (math.Abs(a-b+c) + math.Abs(a-b-c) - math.Abs(a+b+c) - math.Abs(a+b-c)) / 4
}

// Restrict returns what is left of a cut of the original graph.
func (r *Reduction) Restrict(side []int8) []int8 { return Pick(side, r.kept) }

// Extend returns the best cut of the original graph that agrees with side.
func (r *Reduction) Extend(side []int8) []int8 {
	whole := make([]int8, r.vertices)
	for k, v := range r.kept {
		whole[v] = side[k]
	}
	for _, s := range slices.Backward(r.stars) {
		field := 0.0
		for p, u := range s.to {
			field += s.weight[p] * float64(whole[u])
		}
		whole[s.centre] = -Sign(field)
	}
	return whole
}

// A Contraction is a graph whose vertices are blocks of another's, each frozen as in one cut.
type Contraction struct {
	Graph *Graph
	block []int32
	base  []int8
}

// Contract freezes every edge on which all the cuts agree. Each of them is
// then still a cut of the smaller graph (Houdayer and Martin, 1999).
func Contract(g *Graph, cuts [][]int8) *Contraction {
	c := &Contraction{block: slices.Repeat([]int32{-1}, g.Len()), base: cuts[0]}
	pattern := make([]uint64, g.Len())
	for _, cut := range cuts[1:] {
		for v, s := range cut {
			pattern[v] = pattern[v]<<1 | uint64(s^c.base[v])>>1&1
		}
	}
	var blocks int32
	var queue []int32
	for root := range c.block {
		if c.block[root] >= 0 {
			continue
		}
		c.block[root], queue = blocks, append(queue[:0], int32(root))
		for k := 0; k < len(queue); k++ {
			to, _ := g.Row(int(queue[k]))
			for _, u := range to {
				if c.block[u] < 0 && pattern[u] == pattern[root] {
					c.block[u], queue = blocks, append(queue, u)
				}
			}
		}
		blocks++
	}
	var edges []solvers.Edge
	for e := range g.All {
		if a, b := c.block[e.From], c.block[e.To]; a != b {
			edges = append(edges, solvers.Edge{From: a, To: b, Weight: e.Weight * float64(c.base[e.From]*c.base[e.To])})
		}
	}
	c.Graph = New(int(blocks), edges)
	return c
}

// Extend returns the cut of the original graph for a cut of the blocks.
func (c *Contraction) Extend(side []int8) []int8 {
	whole := make([]int8, len(c.block))
	for v, b := range c.block {
		whole[v] = c.base[v] * side[b]
	}
	return whole
}
