package symmetry

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
)

// A graph is a problem as it was written: a vertex for each node of its tape, the variables first.
// A permutation that keeps the labels of the vertices and of the edges maps the problem to itself.
type graph struct {
	vars      int
	labels    []label
	edges     [][]edge // from each node to its operands
	size      int      // of vertices and edges together
	work      int
	standings int // the greatest in use
}

// A label is all that tells two nodes apart, beside their operands.
type label struct {
	op            expr.Op
	value, lo, hi float64
	kind          solvers.Kind
	roles         uint8
	standing      int // in the inequalities so far; equal numbers stand alike in all of them
	own           int // a node with data of its own is like no other
}

// The roles of a node among the outputs.
const (
	cost uint8 = 1 << iota
	inequality
	equation
)

// An edge's label is a coefficient of a sum, or the place of an operand where that matters.
type edge struct {
	to    int32
	label float64
}

func newGraph(p *solvers.Problem, program *tape.Tape) *graph {
	n := len(program.Nodes)
	g := &graph{vars: len(p.Vars), labels: make([]label, n), edges: make([][]edge, n), size: n}
	for i, node := range program.Nodes {
		if g.labels[i] = (label{op: node.Op, value: node.Value}); i < g.vars {
			g.labels[i] = label{op: node.Op, lo: p.Vars[i].Lo, hi: p.Vars[i].Hi, kind: p.Vars[i].Kind}
		} else if node.Op != expr.OpSum && len(node.Coefs) > 0 {
			g.labels[i].own = i
		}
		g.edges[i] = make([]edge, len(node.Args))
		for place, arg := range node.Args {
			switch g.edges[i][place].to = arg; node.Op {
			case expr.OpSum:
				g.edges[i][place].label = node.Coefs[place]
			case expr.OpMul, expr.OpMax, expr.OpMin, expr.OpNorm:
			default:
				g.edges[i][place].label = float64(place)
			}
		}
		g.size += len(node.Args)
	}
	g.labels[program.Outputs[0]].roles = cost
	for i, c := range p.Constraints {
		if role := &g.labels[program.Outputs[i+1]].roles; c.Relation == solvers.Equal {
			*role |= equation
		} else {
			*role |= inequality
		}
	}
	return g
}

// A colouring gives each vertex a hash of all that is known of it.
// Colours only guide the search: a collision can lose a symmetry, but not invent one.
type colouring []uint64

// mix is the finaliser of Steele, Lea and Flood's SplitMix generator, applied to a combination of two numbers.
func mix(a, b uint64) uint64 {
	const golden, first, second = 0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb
	z := a*golden + b + golden
	z = (z ^ z>>30) * first
	z = (z ^ z>>27) * second
	return z ^ z>>31
}

func (g *graph) firstColours() colouring {
	colours := make(colouring, len(g.labels))
	for i, l := range g.labels {
		for _, part := range [...]float64{float64(l.op), l.value, l.lo, l.hi, float64(l.kind), float64(l.roles), float64(l.own)} {
			colours[i] = mix(colours[i], math.Float64bits(part+0))
		}
	}
	g.refine(colours)
	return colours
}

// refine is colour refinement. A round passes colours up from the operands and then down from the users, until no class splits.
func (g *graph) refine(colours colouring) {
	fromUsers, seen := make([]uint64, len(colours)), make(map[uint64]struct{}, len(colours))
	for classes := -1; len(seen) > classes && len(seen) < len(colours); {
		classes = len(seen)
		for i, edges := range g.edges {
			sum := uint64(0)
			for _, e := range edges {
				sum += mix(colours[e.to], math.Float64bits(e.label))
			}
			colours[i] = mix(colours[i], sum)
		}
		clear(seen)
		for i, edges := range slices.Backward(g.edges) {
			colours[i], fromUsers[i] = mix(colours[i], fromUsers[i]), 0
			for _, e := range edges {
				fromUsers[e.to] += mix(colours[i], math.Float64bits(e.label))
			}
			seen[colours[i]] = struct{}{}
		}
		g.work += g.size + 3*len(colours)
	}
}

// singledOut returns the colouring in which vertex v is like no other.
func (g *graph) singledOut(colours colouring, v int) colouring {
	colours = slices.Clone(colours)
	colours[v] = mix(colours[v], 1)
	g.refine(colours)
	return colours
}

// match looks for an automorphism that takes one colouring to the other, without backtracking. A vertex
// whose colours agree stays where it is, so that the result moves little (as in Darga, Sakallah and Markov's saucy).
func (g *graph) match(from, to colouring, budget int) []int32 {
	for g.work < budget {
		targets := map[uint64][]int32{}
		for v, c := range to {
			if from[v] != c {
				targets[c] = append(targets[c], int32(v))
			}
		}
		image, open, choice := make([]int32, len(from)), -1, -1
		for v, c := range from {
			if image[v] = int32(v); to[v] == c {
				continue
			}
			if len(targets[c]) == 0 {
				return nil
			}
			if image[v], targets[c] = targets[c][0], targets[c][1:]; open < 0 && len(targets[c]) > 0 {
				open, choice = v, int(image[v])
			}
		}
		if g.work += 2 * g.size; g.isAutomorphism(image) {
			return image
		}
		if open < 0 {
			open, choice = g.undecided(from, to)
		}
		if open < 0 {
			return nil
		}
		from, to = g.singledOut(from, open), g.singledOut(to, choice)
	}
	return nil
}

// undecided returns a vertex that shares its colour with another, and one of that colour in the second colouring; or -1.
func (g *graph) undecided(from, to colouring) (v, image int) {
	seen := map[uint64]bool{}
	for v, c := range from {
		if seen[c] {
			if to[v] == c {
				return v, v
			}
			return v, slices.Index(to, c)
		}
		seen[c] = true
	}
	return -1, -1
}

// isAutomorphism checks a permutation exactly.
func (g *graph) isAutomorphism(image []int32) bool {
	order := func(a, b edge) int { return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.label, b.label)) }
	var mapped, want []edge
	for v, edges := range g.edges {
		if int(image[v]) == v && !slices.ContainsFunc(edges, func(e edge) bool { return image[e.to] != e.to }) {
			continue
		}
		mapped, want = mapped[:0], append(want[:0], g.edges[image[v]]...)
		for _, e := range edges {
			mapped = append(mapped, edge{image[e.to], e.label})
		}
		slices.SortFunc(mapped, order)
		if slices.SortFunc(want, order); g.labels[v] != g.labels[image[v]] || !slices.Equal(mapped, want) {
			return false
		}
	}
	return true
}
