package anneal

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// planted returns a graph and the weight of a cut that holds every positive edge and no negative one.
func planted(n int32, random *rand.Rand) (g *ising.Graph, best float64) {
	side, edges := ising.RandomSide(int(n), random), make([]solvers.Edge, 6*n)
	for k := range edges {
		u, v := random.Int32N(n), random.Int32N(n)
		edges[k] = solvers.Edge{From: u, To: v, Weight: -float64(side[u]*side[v]) * (0.5 + random.Float64())}
	}
	g = ising.New(int(n), edges)
	return g, g.Cut(side)
}

func TestAssemblyMatchesPortableSweep(t *testing.T) {
	g, _ := planted(500, rand.New(rand.NewPCG(1, 1)))
	words := compile(t.Context(), g).windows[0]
	fast, plain := newReplicas(g.Len(), rand.New(rand.NewPCG(2, 2))), newReplicas(g.Len(), rand.New(rand.NewPCG(2, 2)))
	for _, temperature := range []float32{3, 1, 0.3, 0} {
		fast.state = sweep(words, fast.x, fast.table, temperature, fast.state)
		plain.state = sweepPortable(words, plain.x, plain.table, temperature, plain.state)
		if fast.state != plain.state || !slices.Equal(fast.x, plain.x) {
			t.Fatalf("the replicas differ at the temperature %v", temperature)
		}
	}
}

func TestFindsAPlantedCut(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	g, best := planted(2*window, random)
	if got := g.Cut(New(t.Context(), g).Run(t.Context(), random, Pace{Sweeps: 200}).Side); got < best-1e-9 {
		t.Errorf("got %v, want %v", got, best)
	}
}
