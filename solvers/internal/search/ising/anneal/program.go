package anneal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// Lanes is the number of replicas that one sweep moves together.
const Lanes = 16

// spins holds one vertex in every replica: a cache line, and two vector registers.
type spins [Lanes]float32

// A word is a step of a sweep. The first word for a vertex holds it and the number
// of pairs of words that follow; each of those holds a neighbour and the bits of a weight.
type word struct{ vertex, value uint32 }

// A program is a graph laid out as the stream that a sweep reads.
type program struct {
	windows [][]word
	// strengths holds the positive lengths of the rows of the scaled weights, rising.
	strengths []float64
}

// window is the number of vertices that are reordered among themselves.
const window = 4096

// compile scales the weights into the range of float32, and orders the vertices so that
// successive ones seldom wait for each other and mostly have the same degree.
func compile(ctx context.Context, g *ising.Graph) *program {
	largest := math.SmallestNonzeroFloat64
	for e := range g.All {
		largest = max(largest, math.Abs(e.Weight))
	}
	p := new(program)
	colour := colouring(g)
	for first := 0; first < g.Len() && ctx.Err() == nil; first += window {
		var order []int
		size := 0
		for v := first; v < min(first+window, g.Len()); v++ {
			order, size = append(order, v), size+g.Degree(v)+2
		}
		slices.SortFunc(order, func(u, v int) int {
			return cmp.Or((g.Degree(u)+1)/2-(g.Degree(v)+1)/2, int(colour[u])-int(colour[v]), u-v)
		})
		words := make([]word, 0, size)
		for _, v := range order {
			words = p.appendVertex(words, g, v, largest)
		}
		p.windows = append(p.windows, words)
	}
	slices.Sort(p.strengths)
	return p
}

func (p *program) appendVertex(words []word, g *ising.Graph, v int, largest float64) []word {
	const negligible = 1e-30 // keeps subnormal numbers, which are slow, out of the sweep
	to, weight := g.Row(v)
	if len(to) == 0 {
		return words
	}
	words = append(words, word{uint32(v), uint32(len(to)+1) / 2})
	squares := 0.0
	for k, u := range to {
		w := weight[k] / largest
		if math.Abs(w) < negligible {
			w = 0
		}
		words, squares = append(words, word{uint32(u), math.Float32bits(float32(w))}), squares+w*w
	}
	if len(to)%2 == 1 {
		words = append(words, word{uint32(to[0]), 0})
	}
	if squares > 0 {
		p.strengths = append(p.strengths, math.Sqrt(squares))
	}
	return words
}

// colouring gives neighbours different colours, as far as a few colours go.
func colouring(g *ising.Graph) []uint8 {
	colour := make([]uint8, g.Len())
	for v := range colour {
		to, _ := g.Row(v)
		var used uint8
		for _, u := range to {
			used |= colour[u]
		}
		colour[v] = ^used & (used + 1)
	}
	return colour
}

// The random numbers of a sweep are a run of Lanes entries from a table of exponential
// variates, at a place that a linear congruential generator (Knuth's MMIX) picks.
const (
	noiseBits  = 12
	multiplier = 6364136223846793005
)

// signBit is that of a float32.
const signBit = 1 << 31

type noise [1<<noiseBits + Lanes]float32

// sweepPortable gives each vertex of words one Metropolis step in every replica, and
// returns the generator's next state. It rounds exactly as the assembly does.
func sweepPortable(words []word, x []spins, table *noise, temperature float32, state uint64) uint64 {
	for len(words) > 0 {
		own, edges := &x[words[0].vertex], words[1:1+2*words[0].value]
		words = words[1+len(edges):]
		var even, odd spins
		for k := 0; k < len(edges); k += 2 {
			a, b := &x[edges[k].vertex], &x[edges[k+1].vertex]
			wa, wb := math.Float32frombits(edges[k].value), math.Float32frombits(edges[k+1].value)
			for l := range Lanes {
				even[l] += wa * a[l]
				odd[l] += wb * b[l]
			}
		}
		state = state*multiplier + 1
		variates := table[state>>(64-noiseBits):][:Lanes]
		for l, s := range own {
			margin := s*(even[l]+odd[l]) + float32(temperature*variates[l])
			own[l] = math.Float32frombits(math.Float32bits(s) ^ ^math.Float32bits(margin)&signBit)
		}
	}
	return state
}
