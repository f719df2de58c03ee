package verify_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// Each certificate here is sound in itself, but says nothing of the claim that it is attached to.
func TestACertificateBacksOnlyItsOwnClaim(t *testing.T) {
	x := expr.Var("x")
	line := &solvers.Problem{Objective: x, Vars: []solvers.Variable{solvers.Free(x)}}
	result := func(p *solvers.Problem, status solvers.Status, bound float64, c solvers.Certificate) *solvers.Result {
		return &solvers.Result{Problem: p, Status: status, Bound: bound, X: []float64{0}, Proof: solvers.Proof{Certificate: c}}
	}
	ray := &cert.LinearRay{Point: []*big.Rat{new(big.Rat)}, Direction: []*big.Rat{big.NewRat(-1, 1)}}
	mixture := &cert.Mixture{Point: []float64{1}, Vertices: [][]float64{{1}}, Weights: []*big.Rat{big.NewRat(1, 1)}}
	for _, r := range []*solvers.Result{result(line, solvers.Unbounded, math.Inf(-1), ray), result(nil, solvers.Infeasible, 0, mixture)} {
		if err := verify.Result(t.Context(), r); err != nil {
			t.Fatal(err)
		}
	}
	game := &cert.Equilibria{Game: &solvers.Game{A: [][]float64{{1}}, B: [][]float64{{1}}}, Profiles: [][2][]float64{{{1}, {1}}}}
	unbounded := result(line, solvers.Unbounded, 0, ray)
	parts := cert.Parts{{Terms: []int{0}, Vars: []int{0}, Result: unbounded}}
	payoff := &solvers.Problem{Goal: solvers.Saddle, Objective: x, Vars: line.Vars}
	for name, r := range map[string]*solvers.Result{
		"the bound of an unbounded result": result(line, solvers.Optimal, 0, &cert.Borrowed{Result: unbounded}),
		"the bound of an unbounded part":   result(line, solvers.Optimal, 0, parts),
		"a mixture for a problem":          result(line, solvers.Infeasible, math.Inf(1), mixture),
		"the bound of a game":              result(line, solvers.Optimal, 0, &cert.Borrowed{Result: result(nil, solvers.Solved, 0, game)}),
		"no bound for a saddle point":      result(payoff, solvers.Solved, math.Inf(-1), cert.Ranges{}),
	} {
		if verify.Result(t.Context(), r) == nil {
			t.Errorf("%s is confirmed", name)
		}
	}
}
