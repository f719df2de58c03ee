package ising

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
)

func randomGraph(n, edges int, random *rand.Rand) *Graph {
	list := make([]solvers.Edge, edges)
	for k := range list {
		list[k] = solvers.Edge{From: random.Int32N(int32(n)), To: random.Int32N(int32(n)), Weight: 1.5 * float64(random.IntN(7)-2)}
	}
	return New(n, list)
}

func allCuts(n int) (cuts [][]int8) {
	for mask := range 1 << n {
		side := make([]int8, n)
		for v := range side {
			side[v] = int8(mask>>v&1*2 - 1)
		}
		cuts = append(cuts, side)
	}
	return cuts
}

func TestReductionKeepsTheMaximumAndUnitDividesEveryCut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		g := randomGraph(10, random.IntN(40), random)
		best, unit := 0.0, g.Unit()
		for _, side := range allCuts(g.Len()) {
			value := g.Cut(side)
			if best = max(best, value); unit.Floor(value) != value {
				t.Fatalf("the cut %v is no multiple of %v", value, unit)
			}
		}
		r := Reduce(t.Context(), g)
		small := slices.MaxFunc(allCuts(r.Graph.Len()), func(a, b []int8) int { return int(1e6 * (r.Graph.Cut(a) - r.Graph.Cut(b))) })
		if got := g.Cut(r.Extend(small)); got != best {
			t.Fatalf("the reduced graph gives %v, want %v", got, best)
		}
	}
}

func TestMergeAndContract(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		g := randomGraph(30, 45, random)
		a, b := RandomSide(30, random), RandomSide(30, random)
		c := Contract(g, [][]int8{a, b})
		blocks := RandomSide(c.Graph.Len(), random)
		if got, want := g.Cut(c.Extend(blocks)), g.Cut(a)+c.Graph.Cut(blocks); got != want {
			t.Fatalf("a cut of the blocks weighs %v, want %v", got, want)
		}
		before := g.Cut(a)
		if gain := Merge(g, a, b); math.Abs(g.Cut(a)-before-gain) > 0 || g.Cut(a) < max(before, g.Cut(b)) {
			t.Fatalf("merging %v and %v gives %v, with the gain %v", before, g.Cut(b), g.Cut(a), gain)
		}
	}
}
