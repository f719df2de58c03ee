package exact

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
)

// A node is the graph with some vertices tied together, and where its relaxation ended.
type node struct {
	// class gives each vertex of the graph its vertex here, counted from 1,
	// with a minus sign if it lies on the other side.
	class   []int16
	vectors dense.Matrix
	cliques []cert.Clique
	bound   float64
	proof   *cert.CutNode
	// keep and drop are the vertices to branch on.
	keep, drop int
}

// A literal is a vertex counted from 1, with a sign.
func literal(vertex int, sign float64) int16 { return int16(math.Copysign(float64(vertex+1), sign)) }

func vertexOf(l int16) int { return int(max(l, -l)) - 1 }

func signOf(l int16) float64 { return float64(l>>15 | 1) }

// members returns the literals of a clique.
func members(m *cert.Members) []int16 {
	n := 3
	for n < len(m) && m[n] != 0 {
		n += 2
	}
	return m[:n]
}

// canonical orders the literals of a clique by vertex, and makes the first positive.
func canonical(m cert.Members) cert.Members {
	list := members(&m)
	slices.SortFunc(list, func(a, b int16) int { return cmp.Compare(vertexOf(a), vertexOf(b)) })
	if list[0] < 0 {
		for k := range list {
			list[k] = -list[k]
		}
	}
	return m
}

// child ties drop to keep, on the same side if sign is 1. It inherits the vectors and the cliques.
func (n *node) child(sign float64) *node {
	rename := func(l int16) int16 {
		switch v := vertexOf(l); {
		case v == n.drop:
			return literal(n.keep, sign*signOf(l))
		case v > n.drop:
			return literal(v-1, signOf(l))
		}
		return l
	}
	c := &node{class: make([]int16, len(n.class)), vectors: n.vectors, bound: math.Inf(1)}
	for v, l := range n.class {
		c.class[v] = rename(l)
	}
	rank := n.vectors.Cols
	c.vectors.Rows, c.vectors.Data = n.vectors.Rows-1, slices.Concat(n.vectors.Data[:n.drop*rank], n.vectors.Data[(n.drop+1)*rank:])
	const dropShare = 0.9 // below 1, so that opposite vectors do not cancel
	dense.Axpy(dropShare*sign, n.vectors.Row(n.drop), c.vectors.Row(n.keep))
	dual.Normalize(c.vectors.Row(n.keep))

	place := make(map[cert.Members]int, len(n.cliques))
	for _, clique := range n.cliques {
		m, ok := renamed(clique.Members, rename)
		if !ok {
			continue
		}
		if k, known := place[m]; known {
			c.cliques[k].Weight += clique.Weight
		} else {
			place[m], c.cliques = len(c.cliques), append(c.cliques, cert.Clique{Members: m, Weight: clique.Weight})
		}
	}
	return c
}

// renamed returns a clique in new literals. Two that have become opposite cancel;
// if two have become equal, or too few are left, there is no clique.
func renamed(m cert.Members, rename func(int16) int16) (_ cert.Members, ok bool) {
	var result cert.Members
	list := result[:0]
	for _, l := range members(&m) {
		l = rename(l)
		if slices.Contains(list, l) {
			return result, false
		}
		if k := slices.Index(list, -l); k >= 0 {
			list = slices.Delete(list, k, k+1)
		} else {
			list = append(list, l)
		}
	}
	if len(list) < 3 {
		return result, false
	}
	return canonical(result), true
}

// expand returns the cut of the graph for a cut of the node.
func (n *node) expand(side []int8) []int8 {
	whole := make([]int8, len(n.class))
	for v, l := range n.class {
		whole[v] = int8(signOf(l)) * side[vertexOf(l)]
	}
	return whole
}

// bytes returns about the memory that the node holds.
func (n *node) bytes() int {
	const nodeBytes, cliqueBytes = 200, 24
	numbers, cliques := len(n.vectors.Data)+len(n.proof.Diagonal), len(n.cliques)+len(n.proof.Cliques)
	return nodeBytes + 2*len(n.class) + 8*numbers + cliqueBytes*cliques
}
