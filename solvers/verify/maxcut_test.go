package verify_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/maxcut"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func solvedCut(t *testing.T, m maxcut.Method) (*solvers.Result, *cert.CutBound) {
	t.Helper()
	random, g := rand.New(rand.NewPCG(1, 1)), &solvers.Graph{Vertices: 23}
	for v := range int32(g.Vertices) {
		for u := range v {
			g.Edges = append(g.Edges, solvers.Edge{From: u, To: v, Weight: 1 + random.Float64()})
		}
	}
	r, err := maxcut.Solve(t.Context(), g, maxcut.Options{Options: solvers.Options{Restarts: 1}, Method: m})
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), &r.Result); err != nil {
		t.Fatal(err)
	}
	return &r.Result, r.Proof.Certificate.(*cert.CutBound)
}

func firstCutLeaf(c *cert.CutBound) *cert.CutNode {
	node := c.Parts[0].Tree
	for node.Same != nil {
		node = node.Same
	}
	return node
}

func TestTamperedCuts(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds")
	}
	type tamper = func(*solvers.Result, *cert.CutBound)
	for m, cases := range map[maxcut.Method]map[string]tamper{
		maxcut.GW: {
			"a higher value":    func(r *solvers.Result, _ *cert.CutBound) { r.Value += 1e-6 },
			"a lower bound":     func(r *solvers.Result, _ *cert.CutBound) { r.Bound -= 1e-6 },
			"a false status":    func(r *solvers.Result, _ *cert.CutBound) { r.Status = solvers.Optimal },
			"another cut":       func(_ *solvers.Result, c *cert.CutBound) { c.Side[3] *= -1 },
			"a third side":      func(_ *solvers.Result, c *cert.CutBound) { c.Side[3] = 0 },
			"a lower diagonal":  func(_ *solvers.Result, c *cert.CutBound) { c.Parts[0].Diagonal[0] -= 0.1 },
			"a repeated vertex": func(_ *solvers.Result, c *cert.CutBound) { c.Parts[0].Vertices[0] = c.Parts[0].Vertices[1] },
			"no parts":          func(_ *solvers.Result, c *cert.CutBound) { c.Parts = nil },
		},
		maxcut.Branch: {
			"a lower diagonal":      func(_ *solvers.Result, c *cert.CutBound) { firstCutLeaf(c).Diagonal[0] -= 5 },
			"a higher diagonal":     func(_ *solvers.Result, c *cert.CutBound) { firstCutLeaf(c).Diagonal[0] += 100 },
			"no cliques":            func(_ *solvers.Result, c *cert.CutBound) { firstCutLeaf(c).Cliques = nil },
			"an even clique":        addCutClique(cert.Clique{Members: cert.Members{1, 2}}),
			"a negative multiplier": addCutClique(cert.Clique{Members: cert.Members{1, 2, 3}, Weight: -1e-300}),
			"a better cut":          func(_ *solvers.Result, c *cert.CutBound) { c.Graph.Edges = append(c.Graph.Edges, heavyUncutEdge(c)) },
			"a missing child": func(_ *solvers.Result, c *cert.CutBound) {
				c.Parts[0].Tree = &cert.CutNode{Drop: 1, Same: c.Parts[0].Tree}
			},
		},
	} {
		for name, change := range cases {
			r, c := solvedCut(t, m)
			if change(r, c); verify.Result(t.Context(), r) == nil {
				t.Errorf("%s with %s is confirmed", m, name)
			}
		}
	}
}

func addCutClique(clique cert.Clique) func(*solvers.Result, *cert.CutBound) {
	return func(_ *solvers.Result, c *cert.CutBound) {
		leaf := firstCutLeaf(c)
		leaf.Cliques = append(leaf.Cliques, clique)
	}
}

func heavyUncutEdge(c *cert.CutBound) solvers.Edge {
	return solvers.Edge{To: int32(1 + slices.Index(c.Side[1:], c.Side[0])), Weight: 100}
}
