// Package exact proves a cut maximal by branch-and-bound. The bound is the semidefinite
// relaxation with triangle, pentagonal and heptagonal inequalities, as in
// Rendl, Rinaldi and Wiegele (2010), here solved at a low rank by an augmented Lagrangian.
package exact

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
)

const (
	// MaxVertices is the largest graph that a Tree takes.
	MaxVertices = 1000
	// MaxBytes limits the memory of the open nodes and the proof.
	MaxBytes = 1 << 30
	// batch is the number of nodes that are split at a time. It is fixed,
	// so that the tree is the same for any number of threads.
	batch = 8
	// exactSums is the total of whole weights below which no sum of them rounds, nor its half or quarter.
	exactSums = 0x1p51
	// penaltyDivisor gives the augmented Lagrangian's first penalty, from the mean strength of a vertex.
	penaltyDivisor = 20
)

// A Tree is a search in progress.
type Tree struct {
	Side  []int8 // the best cut known
	Value float64
	Nodes int     // the number evaluated
	Work  float64 // about the nanoseconds spent, counted without a clock
	Proof *cert.CutNode

	graph       *ising.Graph
	unit        ising.Unit
	total, mass float64 // the sums of the weights and of their absolute values
	whole       bool    // the weights are whole numbers, and their sums never round
	penalty     float64
	seed        uint64
	tolerance   float64
	enough      float64 // a bound below this settles a node

	open   []*node // by rising bound
	closed float64 // the highest bound of a settled node
	bytes  int
}

// New begins a search from a cut of g, which has at least two vertices. A
// node is settled when its bound is within tolerance of the best value.
func New(g *ising.Graph, side []int8, seed uint64, tolerance float64) *Tree {
	t := &Tree{graph: g, unit: g.Unit(), seed: seed, tolerance: tolerance, Value: math.Inf(-1), closed: math.Inf(-1)}
	strength := 0.0
	for v := range g.Len() {
		strength += g.Strength(v)
	}
	t.whole = true
	for e := range g.All {
		t.total, t.mass = t.total+e.Weight, t.mass+math.Abs(e.Weight)
		t.whole = t.whole && e.Weight == math.Trunc(e.Weight) && t.mass < exactSums
	}
	t.penalty = strength / float64(g.Len()) / penaltyDivisor
	t.offer(side)
	return t
}

func (t *Tree) offer(side []int8) {
	if value := t.graph.Cut(side); value > t.Value {
		t.Side, t.Value = side, value
		t.enough = t.unit.Floor(value+t.tolerance) + float64(t.unit)
	}
}

func (t *Tree) settled(bound float64) bool { return t.unit.Floor(bound) <= t.Value+t.tolerance }

// Bound returns what Proof proves; it is +∞ before the root has been evaluated.
func (t *Tree) Bound() float64 {
	switch {
	case t.Proof == nil:
		return math.Inf(1)
	case len(t.open) == 0:
		return t.unit.Floor(t.closed)
	}
	return t.unit.Floor(max(t.closed, t.open[len(t.open)-1].bound))
}

// Done reports whether every node is settled.
func (t *Tree) Done() bool { return t.Proof != nil && len(t.open) == 0 }

// Full reports whether the tree has reached MaxBytes.
func (t *Tree) Full() bool { return t.bytes > MaxBytes }

// Step evaluates the root, or splits the open nodes with the highest bounds. It
// reports whether that succeeded; if not, as when ctx ends, the tree stays valid.
func (t *Tree) Step(ctx context.Context, threads int) (bool, error) {
	parents := slices.Clone(t.open[max(0, len(t.open)-batch):])
	var nodes []*node
	for _, p := range parents {
		nodes = append(nodes, p.child(1), p.child(-1))
	}
	if t.Proof == nil {
		nodes = []*node{t.root()}
	}
	if err := t.evaluateAll(ctx, threads, nodes); err != nil {
		return false, err
	}
	if ctx.Err() != nil || slices.ContainsFunc(nodes, func(n *node) bool { return math.IsInf(n.bound, 1) }) {
		return false, nil
	}
	if t.Proof == nil {
		t.Proof = nodes[0].proof
	}
	for k, p := range parents {
		t.bytes -= p.bytes()
		*p.proof = cert.CutNode{Keep: p.keep, Drop: p.drop, Same: nodes[2*k].proof, Opposite: nodes[2*k+1].proof}
	}
	t.admit(nodes, len(parents))
	return true, nil
}

func (t *Tree) root() *node {
	// Cliques raise the rank of the solution past that of the plain relaxation.
	const leastRank, rankStep, verticesPerStep = 24, 8, 128
	n := t.graph.Len()
	rank := min(n+1, leastRank+n/verticesPerStep*rankStep)
	root := &node{class: make([]int16, n), vectors: dual.RandomVectors(n, rank, par.Rand(t.seed, -1)), bound: math.Inf(1)}
	for v := range n {
		root.class[v] = literal(v, 1)
	}
	return root
}

func (t *Tree) evaluateAll(ctx context.Context, threads int, nodes []*node) error {
	sides, work := make([][]int8, len(nodes)), make([]float64, len(nodes))
	err := par.For(threads, len(nodes), func(_, k int) error {
		nodes[k].proof = new(cert.CutNode)
		if ctx.Err() == nil {
			e := t.evaluate(ctx, nodes[k], par.Rand(t.seed, t.Nodes+k))
			sides[k], work[k] = e.side, e.work
		}
		return nil
	})
	for k, side := range sides {
		if t.Work += work[k]; side != nil {
			t.offer(side)
		}
	}
	return err
}

// admit replaces the last open nodes by new ones, and closes all that are settled.
func (t *Tree) admit(nodes []*node, replaced int) {
	t.Nodes += len(nodes)
	for _, n := range nodes {
		t.bytes += n.bytes()
	}
	t.open = slices.DeleteFunc(append(t.open[:len(t.open)-replaced], nodes...), func(n *node) bool {
		if !n.proof.Exhaustive && !t.settled(n.bound) {
			return false
		}
		t.closed = max(t.closed, n.bound)
		t.bytes -= n.bytes()
		*n = node{proof: n.proof}
		t.bytes += n.bytes()
		return true
	})
	slices.SortStableFunc(t.open, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
}
