package maxcut

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
)

// layouts returns a sparse and a dense graph with whole weights.
func layouts(random *rand.Rand) (graphs []*ising.Graph) {
	for _, n := range []int32{300, 40} {
		edges := make([]solvers.Edge, 600)
		for k := range edges {
			edges[k] = solvers.Edge{From: random.Int32N(n), To: random.Int32N(n), Weight: float64(random.IntN(15) - 5)}
		}
		graphs = append(graphs, ising.New(int(n), edges))
	}
	return graphs
}

func (x *lattice) energy() (sum float64) {
	for e := range x.graph.All {
		if x.axis[e.From] == x.axis[e.To] {
			sum += e.Weight * float64(x.sign[e.From]*x.sign[e.To])
		}
	}
	return sum
}

func (x *circle) energy() (sum float64) {
	for e := range x.graph.All {
		sum += e.Weight * (x.re[e.From]*x.re[e.To] + x.im[e.From]*x.im[e.To])
	}
	return sum
}

// Propositions 4.1 and 5.2, and the fields stay those of the point.
func TestShiftAndSweepNeverRaiseTheEnergy(t *testing.T) {
	const dimension = 5
	random := rand.New(rand.NewPCG(1, 1))
	for _, g := range layouts(random) {
		axis := make([]uint8, g.Len())
		for v := range axis {
			axis[v] = uint8(random.IntN(dimension))
		}
		x := newLattice(g, dimension, axis, ising.RandomSide(g.Len(), random))
		for len(x.fields) > 1 {
			before := x.energy()
			x.shift()
			shifted := x.energy()
			if moved := x.sweep(); shifted > before || moved != (x.energy() < shifted) {
				t.Errorf("the energy went from %v to %v by Shift, and to %v by a sweep", before, shifted, x.energy())
			}
			if fresh := newLattice(g, len(x.fields), x.axis, x.sign); !slices.EqualFunc(fresh.fields, x.fields, slices.Equal) {
				t.Error("the fields are out of date")
			}
		}
	}
}

// Proposition 5.1.
func TestComplexSweepLowersTheEnergy(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, g := range layouts(random) {
		x := newCircle(g, attempt{random: random})
		for range 20 {
			before := x.energy()
			if x.sweep(1); x.energy() >= before {
				t.Fatalf("the energy went from %v to %v", before, x.energy())
			}
		}
	}
}

// Proposition 4.2: two hyperplanes cut an edge at the angle θ with the expected weight θ/π.
func TestTwoHyperplanesMatchGoemansAndWilliamson(t *testing.T) {
	const samples, angle = 20000, 2.0
	random := rand.New(rand.NewPCG(3, 3))
	g, vectors := ising.New(2, []solvers.Edge{{To: 1, Weight: 1}}), dual.RandomVectors(2, 2, random)
	copy(vectors.Data, []float64{1, 0, math.Cos(angle), math.Sin(angle)})
	mean := 0.0
	for range samples {
		mean += (1 - twoHyperplanes(g, vectors, random).energy()) / 2 / samples
	}
	if math.Abs(mean-angle/math.Pi) > 0.01 {
		t.Errorf("the mean cut is %v, want %v", mean, angle/math.Pi)
	}
}

func TestTabuSearchBeatsItsFirstDescent(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, g := range layouts(random) {
		side := ising.RandomSide(g.Len(), random)
		ising.Descend(t.Context(), g, side)
		before := g.Cut(side)
		search := newTabuSearch(g, side, random)
		best := g.Cut(search.run(t.Context(), 2000))
		if best <= before || g.Cut(search.Side)-search.lead != best {
			t.Errorf("from %v it reached %v, and stands at %v with the lead %v", before, best, g.Cut(search.Side), search.lead)
		}
	}
}
