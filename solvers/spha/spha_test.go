package spha_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/spha"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func Example() {
	z := e.Var("z")
	problem := &solvers.Problem{
		Objective:   e.Add(e.Pow(e.Add(z, e.Const(2)), 2), e.Const(3)),
		Vars:        []solvers.Variable{solvers.Free(z)},
		Constraints: []solvers.Constraint{solvers.Ge(e.Pow(z, 2), e.Const(1))},
	}
	r, err := spha.Solve(context.Background(), problem, spha.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s: %.6f at z = %.6f\n", r.Status, r.Value, r.X[0])
	// Output: optimal: 3.000000 at z = -2.000000
}

func solve(t *testing.T, p *solvers.Problem, options spha.Options) *solvers.Result {
	t.Helper()
	r, err := spha.Solve(t.Context(), p, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Errorf("%s, %v: %v", r.Status, r.Value, err)
	}
	return r
}

func TestKnownAnswers(t *testing.T) {
	x, y, z, k := e.Var("x"), e.Var("y"), e.Var("z"), e.Const
	free := []solvers.Variable{solvers.Free(x), solvers.Free(y), solvers.Free(z)}
	within := func(lo, hi float64, kind solvers.Kind) []solvers.Variable {
		return []solvers.Variable{{Symbol: x, Lo: lo, Hi: hi, Kind: kind}, {Symbol: y, Lo: lo, Hi: hi, Kind: kind}}
	}
	sq := func(u *e.Expr) *e.Expr { return e.Pow(u, 2) }
	bit := func(v *e.Expr) solvers.Variable { return solvers.Variable{Symbol: v, Hi: 1, Kind: solvers.Integer} }
	type cs = []solvers.Constraint
	for _, c := range []struct {
		name        string
		vars        []solvers.Variable
		cost        *e.Expr
		constraints cs
		status      solvers.Status
		value       float64
	}{
		{"a quartic", free[:1], e.Linear([]float64{0.5, -8, 2.5}, []*e.Expr{e.Pow(x, 4), sq(x), x}), nil, solvers.Optimal, -39.1661657038},
		{"far away", free[:1], sq(e.Sub(x, k(5000))), cs{solvers.Ge(sq(x), k(1))}, solvers.Optimal, 0},
		{"Rosenbrock", free[:2], e.Add(sq(e.Sub(k(1.1), x)), e.Scale(30.3, sq(e.Sub(y, e.Scale(0.7, sq(x)))))), nil, solvers.Optimal, 0},
		{"a circle", free[:2], e.Add(x, y), cs{solvers.Eq(e.Add(sq(x), sq(y)), k(2))}, solvers.Optimal, -2},
		{"a norm", free[:2], e.Mul(x, y), cs{solvers.Ge(k(0.1), e.Norm([]*e.Expr{x, y}, 2))}, solvers.Optimal, -0.005},
		{"outside a norm", free[:2], sq(e.Norm([]*e.Expr{x, y}, 2)), cs{solvers.Ge(e.Abs(x), k(3))}, solvers.Optimal, 9},
		{"a product on a box", within(-1, 2, solvers.Real), e.Mul(x, y), nil, solvers.Optimal, -2},
		{"a cubic on an interval", within(-2.5, 2, solvers.Real)[:1], e.Sub(e.Pow(x, 3), e.Scale(3, x)), nil, solvers.Optimal, -8.125},
		{
			"linear", within(0, math.Inf(1), solvers.Real), e.Linear([]float64{-3, -5}, []*e.Expr{x, y}),
			cs{solvers.Le(e.Add(x, e.Scale(2, y)), k(4))}, solvers.Optimal, -12,
		},
		{"binary", within(0, 1, solvers.Integer), e.Sum(e.Scale(3, e.Mul(x, y)), e.Neg(x), e.Scale(-2, y)), nil, solvers.Optimal, -2},
		{
			"no saddle point", free, e.Sum(e.Mul(x, y), e.Mul(y, z), e.Mul(x, z)),
			cs{solvers.Le(sq(x), k(1)), solvers.Le(sq(y), k(1)), solvers.Le(sq(z), k(1))}, solvers.Feasible, -1,
		},
		{"empty", free[:1], x, cs{solvers.Le(sq(x), k(1)), solvers.Ge(sq(x), k(4))}, solvers.Infeasible, math.Inf(1)},
		{"equations", free[:2], nil, cs{solvers.Eq(e.Add(sq(x), sq(y)), k(5)), solvers.Eq(e.Mul(x, y), k(2))}, solvers.Solved, 0},
		{
			"factors", []solvers.Variable{bit(x), bit(y), bit(z)}, nil,
			cs{solvers.Eq(e.Mul(e.Sum(k(1), e.Scale(2, x), e.Scale(4, y)), e.Add(k(3), e.Scale(4, z))), k(35))}, solvers.Solved, 0,
		},
		{"no real root", free[:1], nil, cs{solvers.Eq(sq(x), k(-1))}, solvers.Infeasible, math.Inf(1)},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := &solvers.Problem{Objective: c.cost, Vars: c.vars, Constraints: c.constraints}
			if c.cost == nil {
				p.Goal = solvers.Satisfy
			}
			for seed := range uint64(3) {
				r := solve(t, p, spha.Options{Options: solvers.Options{Seed: seed}})
				if r.Status != c.status || math.Abs(r.Value-c.value) > 1e-8 || r.Bound > c.value+1e-9 {
					t.Errorf("seed %d: %s, %v with the bound %v", seed, r.Status, r.Value, r.Bound)
				}
				if r.Status == solvers.Feasible && (!strings.Contains(r.Note, "no saddle point") || r.Bound < -1.5-1e-6) {
					t.Errorf("seed %d: the bound %v, and the note %q", seed, r.Bound, r.Note)
				}
			}
		})
	}
}

func TestTamperedProofsAreRejected(t *testing.T) {
	z := e.Var("z")
	p := &solvers.Problem{
		Objective: e.Pow(e.Sub(z, e.Const(0.5)), 2), Vars: []solvers.Variable{solvers.Free(z)},
		Constraints: []solvers.Constraint{solvers.Ge(e.Pow(z, 2), e.Const(1))},
	}
	for name, tamper := range map[string]func(*solvers.Result, *cert.Multipliers){
		"the level":      func(_ *solvers.Result, c *cert.Multipliers) { c.Level -= 1e-3 },
		"a multiplier":   func(_ *solvers.Result, c *cert.Multipliers) { c.Rows[0].Weight *= 1.1 },
		"its sign":       func(_ *solvers.Result, c *cert.Multipliers) { c.Rows[0].Weight *= -1 },
		"the bound":      func(r *solvers.Result, _ *cert.Multipliers) { r.Bound += 1e-7 },
		"the point":      func(r *solvers.Result, _ *cert.Multipliers) { r.X[0] = 0.9 },
		"the status":     func(r *solvers.Result, _ *cert.Multipliers) { r.Status = solvers.Infeasible },
		"a missing part": func(_ *solvers.Result, c *cert.Multipliers) { c.Rows = nil },
	} {
		r := solve(t, p, spha.Options{})
		if tamper(r, r.Proof.Certificate.(*cert.Multipliers)); verify.Result(t.Context(), r) == nil {
			t.Errorf("%s was changed, and the proof still passed", name)
		}
	}
}
