package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/isingtest"
)

func start(t *testing.T, g *ising.Graph) *Search {
	t.Helper()
	r, err := run.Start(t.Context(), "test", solvers.Maximize, solvers.Options{Seed: 1, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return New(r, g)
}

// archipelago returns some small random graphs with their vertices shuffled together and a leaf on each,
// and its maximum cut, which is the sum of theirs and of the leaves' positive weights.
func archipelago(random *rand.Rand, islands int, weight func() float64) (*ising.Graph, float64) {
	const size = 9
	place := random.Perm(islands * (size + 1))
	var edges []solvers.Edge
	best := 0.0
	for own := range slices.Chunk(place, size+1) {
		island, leaf := isingtest.Random(random, size, 0.2+random.Float64()/2, weight), weight()
		for e := range island.All {
			edges = append(edges, solvers.Edge{From: int32(own[e.From]), To: int32(own[e.To]), Weight: e.Weight})
		}
		edges = append(edges, solvers.Edge{From: int32(own[0]), To: int32(own[size]), Weight: leaf})
		best += isingtest.MaxCut(island) + max(leaf, 0)
	}
	return ising.New(len(place), edges), best
}

func TestPartsAddUpToTheMaximum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	weights := []func() float64{random.NormFloat64, func() float64 { return float64(random.IntN(9) - 3) }}
	for trial := range 24 {
		g, best := archipelago(random, 1+trial%6, weights[trial/6%2])
		s, reported := start(t, g), math.Inf(1)
		s.Improved = func(_, bound float64) { reported = min(reported, bound) }
		if err := []func() error{s.Auto, s.Branch}[trial/12](); err != nil {
			t.Fatal(err)
		}
		side, value := s.Best()
		bound, _ := s.Bound()
		rounding := 1e-13 * best
		if !s.Settles(value) || value != g.Cut(side) || value < best*(1-s.Options.Tol) || min(bound, reported) < best-rounding {
			t.Errorf("trial %d: the cut %v and the bound %v (%v on the way), want %v", trial, value, bound, reported, best)
		}
	}
}

// With little work a graph is bounded in pieces, or not at all.
func TestBoundsHoldAtAnyEffort(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	g, best := archipelago(random, 40, func() float64 { return float64(random.IntN(9) - 3) })
	previous := math.Inf(1)
	for _, work := range []float64{0, 3e5, 1e8} {
		s := start(t, g)
		s.BoundWhole(dual.Effort{Accuracy: s.Accuracy(), Work: work, Until: time.Now().Add(time.Hour)})
		bound, _ := s.Bound()
		if bound < best || bound >= previous {
			t.Errorf("the work %v gives the bound %v, after %v; the maximum is %v", work, bound, previous, best)
		}
		previous = bound
	}
}
