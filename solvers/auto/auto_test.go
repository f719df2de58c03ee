package auto_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func Example() {
	t := expr.Var("t")
	problem := &solvers.Problem{
		Objective: expr.Add(expr.Sin(t), expr.Sin(expr.Div(expr.Scale(10, t), expr.Const(3)))),
		Vars:      []solvers.Variable{{Symbol: t, Lo: 2.7, Hi: 7.5}},
	}
	r, err := auto.Solve(context.Background(), problem, solvers.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s: %.6f at t = %.6f\n", r.Status, r.Value, r.X[0])
	fmt.Println(verify.Result(context.Background(), r))
	// Output:
	// optimal: -1.899599 at t = 5.145735
	// <nil>
}

func TestTamperedProofsAreRejected(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	box := []solvers.Variable{{Symbol: x, Lo: -2, Hi: 2}, {Symbol: y, Lo: -2, Hi: 2}}
	apart := &solvers.Problem{Objective: expr.Sum(expr.Sin(x), expr.Cos(y), expr.Const(1)), Vars: box}
	kinked := &solvers.Problem{Objective: expr.Max(expr.Abs(x), expr.Sub(y, x)), Vars: box}
	endless := &solvers.Problem{Objective: expr.Pow(x, 3), Vars: []solvers.Variable{{Symbol: x, Lo: math.Inf(-1), Hi: 1}}}
	for name, c := range map[string]struct {
		problem *solvers.Problem
		tamper  func(*solvers.Result)
	}{
		"the sum of the bounds": {apart, func(r *solvers.Result) { r.Bound = r.Value }},
		"a part's bound":        {apart, func(r *solvers.Result) { r.Proof.Certificate.(cert.Parts)[0].Result.Bound++ }},
		"a part left out":       {apart, func(r *solvers.Result) { r.Proof.Certificate = r.Proof.Certificate.(cert.Parts)[:1] }},
		"a part twice": {apart, func(r *solvers.Result) {
			parts := r.Proof.Certificate.(cert.Parts)
			r.Proof.Certificate = slices.Concat(parts, parts[:1])
		}},
		"a borrowed bound":     {kinked, func(r *solvers.Result) { r.Proof.Certificate.(*cert.Borrowed).Result.Bound-- }},
		"a borrowed status":    {kinked, func(r *solvers.Result) { r.Status = solvers.Unbounded }},
		"the ray's direction":  {endless, func(r *solvers.Result) { r.Proof.Certificate.(*cert.Ray).Direction[0] *= -1 }},
		"a ray that is still":  {endless, func(r *solvers.Result) { r.Proof.Certificate.(*cert.Ray).Direction[0] = 0 }},
		"a ray for the status": {endless, func(r *solvers.Result) { r.Status = solvers.Infeasible }},
	} {
		r, err := auto.Solve(t.Context(), c.problem, solvers.Options{})
		if err == nil {
			err = verify.Result(t.Context(), r)
		}
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if c.tamper(r); verify.Result(t.Context(), r) == nil {
			t.Errorf("%s was changed, and the proof still passed", name)
		}
	}
}
