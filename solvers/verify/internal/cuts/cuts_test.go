package cuts

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// randomGraph has loops and repeated edges. Its weights are whole multiples of one unit, or have nothing in common.
func randomGraph(rng *rand.Rand) *solvers.Graph {
	g, unit := &solvers.Graph{Vertices: 1 + rng.IntN(6)}, []float64{1, 3, 0.1, 1e-12, 1e12, 0}[rng.IntN(6)]
	for range rng.IntN(14) {
		weight := unit * float64(rng.IntN(5)-1)
		if unit == 0 {
			weight = math.Ldexp(rng.NormFloat64(), rng.IntN(60))
		}
		g.Edges = append(g.Edges, solvers.Edge{From: rng.Int32N(int32(g.Vertices)), To: rng.Int32N(int32(g.Vertices)), Weight: weight})
	}
	return g
}

func exactly(v float64) *big.Float { return new(big.Float).SetPrec(300).SetFloat64(v) }

// cutOf returns the cut that a number's bits spell, and its exact weight.
func cutOf(g *solvers.Graph, bits int) (side []int8, weight *big.Float) {
	for v := range g.Vertices {
		side = append(side, int8(1-bits>>v&1*2))
	}
	weight = exactly(0)
	for _, e := range g.Edges {
		if side[e.From] != side[e.To] {
			weight.Add(weight, exactly(e.Weight))
		}
	}
	return side, weight
}

func heaviest(g *solvers.Graph) *big.Float {
	best := exactly(0)
	for bits := range 1 << g.Vertices {
		if _, weight := cutOf(g, bits); weight.Cmp(best) > 0 {
			best = weight
		}
	}
	return best
}

func mass(g *solvers.Graph) (total float64) {
	for _, e := range g.Edges {
		total += math.Abs(e.Weight)
	}
	return total
}

func TestWeighHoldsTheExactWeight(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		g := randomGraph(rng)
		side, want := cutOf(g, rng.Int())
		got, err := Weigh(g, side)
		if err != nil || exactly(got.Lo).Cmp(want) > 0 || exactly(got.Hi).Cmp(want) < 0 || got.Width() > 1e-15*mass(g) {
			t.Fatalf("%v, cut by %v: got %v, %v, want %v", g, side, got, err, want)
		}
		side[0] = 0
		if _, err := Weigh(g, side); err == nil {
			t.Fatal("a vertex may be on neither side")
		}
	}
}

// randomNode returns a tree over n vertices with its leaves made by leaf.
func randomNode(rng *rand.Rand, n int, leaf func(n int) *cert.CutNode) *cert.CutNode {
	if n < 2 || rng.IntN(2) == 0 {
		return leaf(n)
	}
	pair := rng.Perm(n)
	return &cert.CutNode{Keep: pair[0], Drop: pair[1], Same: randomNode(rng, n-1, leaf), Opposite: randomNode(rng, n-1, leaf)}
}

func shuffled(rng *rand.Rand, n int) (vertices []int32) {
	for _, v := range rng.Perm(n) {
		vertices = append(vertices, int32(v))
	}
	return vertices
}

func TestExhaustiveTreesGiveTheHeaviestCut(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		g := randomGraph(rng)
		tree := randomNode(rng, g.Vertices, func(int) *cert.CutNode { return &cert.CutNode{Exhaustive: true} })
		got, err := Bound(t.Context(), g, []cert.CutPart{{Vertices: shuffled(rng, g.Vertices), Tree: tree}})
		want := heaviest(g)
		if near, _ := want.Float64(); err != nil || exactly(got).Cmp(want) < 0 || got > near+1e-13*mass(g) {
			t.Fatalf("%v: got %v, %v, want %v", g, got, err, want)
		}
	}
}

// Random multipliers are lowered until they are refused. Whatever passes on the way must be a bound.
func TestNoMultipliersProveAFalseBound(t *testing.T) {
	rng, passed := rand.New(rand.NewPCG(3, 3)), 0
	for range 500 {
		g := randomGraph(rng)
		want, vertices, border := heaviest(g), shuffled(rng, g.Vertices), 1+rng.IntN(g.Vertices)
		for size := 2 * mass(g); size > mass(g)/100; size *= 0.8 {
			leaf := func(n int) *cert.CutNode {
				clique := cert.Clique{Weight: size * (rng.Float64() - 0.1) / 2}
				for k, v := range rng.Perm(n)[:1+rng.IntN(n)] {
					clique.Members[k] = int16((v + 1) * (1 - 2*rng.IntN(2)))
				}
				return &cert.CutNode{Diagonal: slices.Repeat([]float64{size}, n), Cliques: []cert.Clique{clique}[:rng.IntN(2)]}
			}
			rest := cert.CutPart{Vertices: vertices[border:], Diagonal: slices.Repeat([]float64{size}, g.Vertices-border)}
			parts := []cert.CutPart{{Vertices: vertices[:border], Tree: randomNode(rng, border, leaf)}, rest}
			if got, err := Bound(t.Context(), g, parts[rng.IntN(2):]); err == nil {
				if passed++; exactly(got).Cmp(want) < 0 {
					t.Fatalf("%v: %+v proves %v, below the cut of %v", g, parts, got, want)
				}
			}
		}
	}
	if passed < 2000 {
		t.Errorf("only %d certificates passed, which tests little", passed)
	}
}

// The triangle inequality is what brings the bound on a triangle down from 9/4 to 2.
func TestCliquesAndPartsAreChecked(t *testing.T) {
	const w = 1.001 // with the weight 1 on the other edges, no rounding of the bound helps
	g := &solvers.Graph{Vertices: 3, Edges: []solvers.Edge{{To: 1, Weight: 1}, {From: 1, To: 2, Weight: 1}, {To: 2, Weight: w}}}
	leaf := func(weight float64, members ...int16) []cert.CutPart {
		clique := cert.Clique{Weight: weight}
		copy(clique.Members[:], members)
		size := 1.0
		if slices.Equal(members, []int16{1, 2, 3}) && weight == 1 {
			size = 0.002
		}
		node := &cert.CutNode{Diagonal: slices.Repeat([]float64{size * 2}, 3), Cliques: []cert.Clique{clique}}
		return []cert.CutPart{{Vertices: []int32{0, 1, 2}, Tree: node}}
	}
	if got, err := Bound(t.Context(), g, leaf(1, 1, 2, 3)); err != nil || got < 1+w || got > 2.01 {
		t.Errorf("got %v, %v", got, err)
	}
	exhaustive := &cert.CutNode{Exhaustive: true}
	all := func(node *cert.CutNode) []cert.CutPart {
		return []cert.CutPart{{Vertices: []int32{0, 1, 2}, Tree: node}}
	}
	for name, parts := range map[string][]cert.CutPart{
		"an even clique":         leaf(0.1, 1, 2),
		"a negative multiplier":  leaf(-0.1, 1, 2, 3),
		"a multiplier of NaN":    leaf(math.NaN(), 1, 2, 3),
		"a repeated member":      leaf(0.1, 1, 2, -2),
		"a member not there":     leaf(0.1, 1, 2, 4),
		"a missing case":         all(&cert.CutNode{Drop: 1, Same: exhaustive}),
		"a vertex tied to self":  all(&cert.CutNode{Same: exhaustive, Opposite: exhaustive}),
		"a vertex in two parts":  slices.Concat(all(exhaustive), all(exhaustive)),
		"an indefinite diagonal": {{Vertices: []int32{0, 1, 2}, Diagonal: []float64{1, 1, 1}}},
		"an infinite diagonal":   {{Vertices: []int32{0, 1, 2}, Diagonal: []float64{9, 9, math.Inf(-1)}}},
	} {
		if got, err := Bound(t.Context(), g, parts); err == nil {
			t.Errorf("%s proves %v", name, got)
		}
	}
}

func TestInSpinsKeepsTheCost(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(4, 4)), exprtest.Vars(3)
	p := &solvers.Problem{Vars: []solvers.Variable{
		{Symbol: vars[0], Lo: -1, Hi: 1, Kind: solvers.Spin},
		{Symbol: vars[1], Lo: 1.5, Hi: 3, Kind: solvers.Integer},
		{Symbol: vars[2], Lo: 7, Hi: 7},
	}}
	for range 100 {
		p.Objective = exprtest.Random(rng, exprtest.Polynomial, vars, 2)
		cost, err := InSpins(t.Context(), p)
		s, u := float64(1-2*rng.IntN(2)), float64(1-2*rng.IntN(2))
		got, want := cost.Eval([]float64{s, u, 1}), exprtest.At(p.Objective, vars, []float64{s, 2.5 + u/2, 7})
		if err != nil || math.Abs(got-want) > 1e-9*(1+math.Abs(want)) {
			t.Fatalf("%v: got %v, %v, want %v", p.Objective, got, err, want)
		}
	}
	p.Vars[1].Hi = 4
	if _, err := InSpins(t.Context(), p); err == nil {
		t.Error("a variable with three values is taken as a spin")
	}
}
