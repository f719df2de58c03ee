package tree

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// productProof shows that x·n >= -2 for x in [-1, 2] and a whole n in [-1, 2], with a case for each sign of n.
func productProof() (*solvers.Problem, *cert.Tree) {
	const x, n, product, cost = 0, 1, 2, 3
	p := &solvers.Problem{Vars: []solvers.Variable{between(-1, 2), wholeBetween(-1, 2)}}
	p.Objective = expr.Mul(p.Vars[x].Symbol, p.Vars[n].Symbol)
	leaf := func() *cert.Node {
		above := interval.New(-2, math.Inf(1))
		return &cert.Node{Steps: []cert.Step{{Term: product, By: product, Range: above}, {Term: cost, By: cost, Range: above}}}
	}
	return p, &cert.Tree{
		Bound: -2,
		Terms: []cert.Term{{}, {}, op(cert.TermProduct, x, n), sum(0, []int{product}, 1)},
		Names: []int32{cert.Unnamed, cert.Unnamed, cost},
		Root:  &cert.Node{Term: n, At: -0.5, Below: leaf(), Above: leaf()},
	}
}

func TestATreeProvesOnlyItsOwnProblemAndBound(t *testing.T) {
	if p, proof := productProof(); Check(t.Context(), p, proof) != nil {
		t.Fatal(Check(t.Context(), p, proof))
	}
	type problem = *solvers.Problem
	// An added sum that is no number would have an empty range.
	infinite := func(term cert.Term) func(problem, *cert.Tree) {
		return func(_ problem, proof *cert.Tree) {
			proof.Terms, proof.Bound = append(proof.Terms, term), math.Inf(1)
			proof.Root = &cert.Node{Steps: []cert.Step{{Term: 4, By: 4, Range: interval.Empty()}}}
		}
	}
	for name, forge := range map[string]func(problem, *cert.Tree){
		"a higher bound":          func(_ problem, proof *cert.Tree) { proof.Bound += blur },
		"a bound that is NaN":     func(_ problem, proof *cert.Tree) { proof.Bound = math.NaN() },
		"a range that is NaN":     func(_ problem, proof *cert.Tree) { proof.Root.Below.Steps[0].Range.Lo = math.NaN() },
		"a cut at NaN":            func(_ problem, proof *cert.Tree) { proof.Root.At = math.NaN() },
		"a missing case":          func(_ problem, proof *cert.Tree) { proof.Root.Above = nil },
		"a case without steps":    func(_ problem, proof *cert.Tree) { proof.Root.Above.Steps = nil },
		"a square for a product":  func(_ problem, proof *cert.Tree) { proof.Terms[2].Args[1] = 0 },
		"a term that is its own":  func(_ problem, proof *cert.Tree) { proof.Terms[2].Args[1] = 2 },
		"another coefficient":     func(_ problem, proof *cert.Tree) { proof.Terms[3].Coefs[0] = interval.Point(0.5) },
		"another constant":        func(_ problem, proof *cert.Tree) { proof.Terms[3].Const = interval.Point(blur) },
		"a term left out":         func(_ problem, proof *cert.Tree) { proof.Terms[3] = sum(0, nil) },
		"an infinite constant":    infinite(sum(math.Inf(1), []int{0}, 1)),
		"an infinite coefficient": infinite(sum(0, []int{0}, math.Inf(-1))),
		"a wider domain":          func(p problem, _ *cert.Tree) { p.Vars[0].Hi += blur },
		"the opposite goal":       func(p problem, _ *cert.Tree) { p.Goal = solvers.Maximize },
		"a lower objective":       func(p problem, _ *cert.Tree) { p.Objective = expr.Sub(p.Objective, expr.Const(blur)) },
	} {
		p, proof := productProof()
		if forge(p, proof); Check(t.Context(), p, proof) == nil {
			t.Errorf("%s passes", name)
		}
	}
}

func TestWhatACaseLearnsStaysInIt(t *testing.T) {
	// The cut x >= 0 holds in the first case alone, where -x <= 0 is assumed. It must not close the second.
	p := &solvers.Problem{Vars: []solvers.Variable{between(-1, 1)}}
	p.Objective = p.Vars[0].Symbol
	cut := &cert.Cut{Rule: cert.ByCorners, Affine: affine(0, []int{0}, 1)}
	reason := &cert.Reason{Linear: &cert.Combination{Parts: []cert.Part{{Weight: 1, Cut: cut}, {Weight: -1, Sum: 1}}}}
	above := interval.New(0, math.Inf(1))
	closing := []cert.Step{{Term: 1, Range: above, Reason: reason}}
	first := &cert.Node{Steps: append([]cert.Step{{Term: 0, By: 2, Range: above}}, closing...)}
	proof := &cert.Tree{
		Terms: []cert.Term{{}, sum(0, []int{0}, 1), sum(0, []int{0}, -1)},
		Names: []int32{1},
		Root:  &cert.Node{Term: 2, Below: first, Above: &cert.Node{Steps: closing}},
	}
	if Check(t.Context(), p, proof) == nil {
		t.Error("x >= 0 is proved on [-1, 1]")
	}
	p.Vars[0].Lo = 0
	if err := Check(t.Context(), p, proof); err != nil {
		t.Errorf("on [0, 1]: %v", err)
	}
}
