package exact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/isingtest"
)

// The larger graphs are past fewVertices, so that the relaxation has to prove them.
func TestTreeBracketsTheMaximumAtEveryStep(t *testing.T) {
	const tolerance = 1e-6
	random := rand.New(rand.NewPCG(1, 1))
	weights := []func() float64{
		random.NormFloat64,
		func() float64 { return 1 },
		func() float64 { return float64(random.IntN(21) - 10) },
	}
	for trial, n := range []int{2, 3, 9, 15, 20, 21, 21, 21, 22, 22, 22} {
		g := isingtest.Random(random, n, 0.5+random.Float64()/2, weights[trial%len(weights)])
		best, tree := isingtest.MaxCut(g), New(g, ising.RandomSide(n, random), 1, tolerance)
		for !tree.Done() {
			if ok, err := tree.Step(t.Context(), 1); !ok || err != nil {
				t.Fatalf("trial %d: a step failed: %v", trial, err)
			}
			if tree.Bound() < best || tree.Value != g.Cut(tree.Side) {
				t.Fatalf("trial %d: the bound %v is below %v, or the value %v is not its cut's", trial, tree.Bound(), best, tree.Value)
			}
		}
		if tree.Bound() > best+tolerance || tree.Value < best-tolerance {
			t.Errorf("trial %d: the tree ends between %v and %v, want %v", trial, tree.Value, tree.Bound(), best)
		}
	}
}

// A tree without a tolerance has to branch on real weights, down to the leaves that are enumerated.
func TestBranchingLosesNoCut(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	g := isingtest.Random(random, fewVertices+2, 1, random.NormFloat64)
	tree := New(g, ising.RandomSide(g.Len(), random), 1, 0)
	for !tree.Done() {
		if ok, err := tree.Step(t.Context(), 2); !ok || err != nil {
			t.Fatalf("a step failed: %v", err)
		}
	}
	if best := isingtest.MaxCut(g); tree.Nodes < 5 || math.Abs(tree.Value-best) > 1e-12 || tree.Bound() < best {
		t.Errorf("%d nodes give the cut %v and the bound %v, want %v", tree.Nodes, tree.Value, tree.Bound(), best)
	}
}

// cliqueSum returns b'x.
func cliqueSum(m cert.Members, side []int8) (sum float64) {
	for _, l := range members(&m) {
		sum += signOf(l) * float64(side[vertexOf(l)])
	}
	return sum
}

func TestInheritedCliquesMeanTheSame(t *testing.T) {
	const n = 9
	random := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		var m cert.Members
		for k, v := range random.Perm(n)[:3+2*random.IntN(3)] {
			m[k] = literal(v, random.NormFloat64())
		}
		parent := &node{vectors: dual.RandomVectors(n, 2, random), cliques: []cert.Clique{{Members: m, Weight: 1}}}
		for v := range n {
			parent.class = append(parent.class, literal(v, 1))
		}
		parent.drop = 1 + random.IntN(n-1)
		parent.keep = random.IntN(parent.drop)
		child, side := parent.child(float64(ising.Sign(random.NormFloat64()))), ising.RandomSide(n-1, random)
		for _, c := range child.cliques {
			if got, want := cliqueSum(c.Members, side), cliqueSum(m, child.expand(side)); math.Abs(got) != math.Abs(want) {
				t.Fatalf("%v becomes %v, with the sum %v for %v", m, c.Members, got, want)
			}
		}
	}
}

func TestSeparationFindsOnlyViolatedCliques(t *testing.T) {
	const n = 14
	random := rand.New(rand.NewPCG(4, 4))
	l := newLagrangian(isingtest.Random(random, n, 1, random.NormFloat64).Matrix(), 1)
	v, gradient := dual.RandomVectors(n, 3, random), dual.RandomVectors(n, 3, random)
	for range 3 {
		l.eval(v, gradient)
		l.separate(t.Context(), true)
	}
	sizes := map[int]bool{}
	for _, r := range l.rows {
		list, sum := members(&r.members), make([]float64, v.Cols)
		for _, a := range list {
			for k, x := range v.Row(vertexOf(a)) {
				sum[k] += signOf(a) * x
			}
		}
		distinct := slices.CompactFunc(slices.Clone(list), func(a, b int16) bool { return vertexOf(a) == vertexOf(b) })
		if length := math.Hypot(sum[0], math.Hypot(sum[1], sum[2])); length >= 1 || len(distinct) != len(list) {
			t.Errorf("the clique %v repeats a vertex, or is met: its sum has the length %v", list, length)
		}
		sizes[len(list)] = true
	}
	if !sizes[3] || !sizes[5] || !sizes[7] {
		t.Errorf("the cliques have the sizes %v", sizes)
	}
}
