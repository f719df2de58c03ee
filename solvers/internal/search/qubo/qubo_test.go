package qubo_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/search/qubo"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func randomProblem(random *rand.Rand, coef func() float64) *solvers.Problem {
	p := &solvers.Problem{Goal: solvers.Goal(random.IntN(2)), Objective: expr.Const(coef())}
	domains := []solvers.Variable{
		{Lo: -1, Hi: 1, Kind: solvers.Spin}, {Hi: 1, Kind: solvers.Integer}, {Lo: 2.5, Hi: 4, Kind: solvers.Integer}, {Lo: 0.3, Hi: 0.3},
	}
	for i := range 1 + random.IntN(10) {
		v := domains[random.IntN(7)/2]
		v.Symbol = expr.Var(fmt.Sprint("x", i))
		p.Vars = append(p.Vars, v)
		for _, u := range p.Vars {
			factor := expr.Add(expr.Mul(expr.Const(coef()), u.Symbol), expr.Const(coef()))
			p.Objective = expr.Add(p.Objective, expr.Mul(factor, v.Symbol))
		}
	}
	return p
}

func leastCost(p *solvers.Problem) float64 {
	least, checker, x := math.Inf(1), feasible.New(p), make([]float64, len(p.Vars))
	for mask := range 1 << len(x) {
		for i, v := range p.Vars {
			x[i] = v.Nearest(float64(mask>>i&1)*20 - 10)
		}
		least = min(least, checker.Check(x).Cost)
	}
	return least
}

func TestAgainstEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	coefs := []func() float64{random.NormFloat64, func() float64 { return float64(random.IntN(21) - 10) }}
	for trial := range 100 {
		p := randomProblem(random, coefs[trial%2])
		r, err := qubo.Solve(t.Context(), p, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		want := leastCost(p)
		if p.Goal == solvers.Maximize {
			want = -want
		}
		if r.Status != solvers.Optimal || math.Abs(r.Value-want) > 1e-6*max(1, math.Abs(want)) {
			t.Errorf("trial %d: %s with %v and the bound %v, want %v", trial, r.Status, r.Value, r.Bound, want)
		}
		if err := verify.Result(t.Context(), r); err != nil {
			t.Errorf("trial %d: %v", trial, err)
		}
		r.Status, r.Bound = solvers.Feasible, want+map[solvers.Goal]float64{solvers.Minimize: 1e-3, solvers.Maximize: -1e-3}[p.Goal]
		if verify.Result(t.Context(), r) == nil {
			t.Errorf("trial %d: a bound beyond the optimum is confirmed", trial)
		}
	}
}

func TestFits(t *testing.T) {
	x := expr.Var("x")
	binary := []solvers.Variable{{Symbol: x, Hi: 1, Kind: solvers.Integer}}
	for name, p := range map[string]*solvers.Problem{
		"cubic":       {Objective: expr.Pow(x, 3), Vars: binary},
		"real":        {Objective: x, Vars: []solvers.Variable{{Symbol: x, Hi: 1}}},
		"constrained": {Objective: x, Vars: binary, Constraints: []solvers.Constraint{solvers.Le(x, expr.Const(0))}},
	} {
		if qubo.Fits(model.New(p)) == nil {
			t.Errorf("a %s problem fits", name)
		}
	}
}
