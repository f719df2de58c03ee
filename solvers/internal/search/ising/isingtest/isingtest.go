// Package isingtest has random graphs and the answer by brute force, for the tests of the searches for a cut.
package isingtest

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// Random returns a graph on n vertices in which each pair has an edge with the given probability.
func Random(random *rand.Rand, n int, density float64, weight func() float64) *ising.Graph {
	var edges []solvers.Edge
	for v := range int32(n) {
		for u := range v {
			if random.Float64() < density {
				edges = append(edges, solvers.Edge{From: u, To: v, Weight: weight()})
			}
		}
	}
	return ising.New(n, edges)
}

// MaxCut returns the greatest weight of a cut, having visited them all in the order of a Gray code.
func MaxCut(g *ising.Graph) float64 {
	side := ising.Signs(make([]float64, g.Len()))
	best, value, most := make([]int8, g.Len()), 0.0, math.Inf(-1)
	for step := uint(1); step <= 1<<(g.Len()-1); step++ {
		if value > most {
			most = value
			copy(best, side)
		}
		v := bits.TrailingZeros(step)
		to, weight := g.Row(v)
		for p, u := range to {
			value += weight[p] * float64(side[v]*side[u])
		}
		side[v] = -side[v]
	}
	return g.Cut(best)
}
