package local_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/local"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func Example() {
	x, y := e.Var("x"), e.Var("y")
	problem := &Problem{
		Objective:   e.Add(e.Pow(x, 2), e.Pow(y, 2)),
		Vars:        []Variable{Free(x), Free(y)},
		Constraints: []Constraint{Ge(e.Add(x, y), e.Const(2))},
	}
	r, err := local.Solve(context.Background(), problem, Options{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s: %.6f at %.6f, duals %.6f\n", r.Status, r.Value, r.X, r.Duals)
	// Output: optimal: 2.000000 at [1.000000 1.000000], duals [2.000000]
}

func proved(t *testing.T, p *Problem, want float64) *Result {
	t.Helper()
	r, err := local.Solve(t.Context(), p, Options{})
	if err != nil {
		t.Fatal(err)
	}
	beyond := r.Bound - want
	if p.Goal == Maximize {
		beyond = -beyond
	}
	if scale := max(1, math.Abs(want)); r.Status != Optimal || math.Abs(r.Value-want) > 1e-8*scale || beyond > 1e-12*scale {
		t.Fatalf("%s, %v with the bound %v, want %v; %s", r.Status, r.Value, r.Bound, want, r.Note)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Error(err)
	}
	return r
}

func free(n int) ([]*e.Expr, []Variable) {
	x, vars := make([]*e.Expr, n), make([]Variable, n)
	for i := range x {
		x[i] = e.Var(fmt.Sprint("x", i))
		vars[i] = Free(x[i])
	}
	return x, vars
}

func TestConvexProblemsAreProved(t *testing.T) {
	v, vars := free(2)
	x, y, k := v[0], v[1], e.Const
	norm := func(u ...*e.Expr) *e.Expr { return e.Norm(u, 2) }
	type cs = []Constraint
	for name, c := range map[string]struct {
		goal        Goal
		objective   *e.Expr
		constraints cs
		want        float64
	}{
		"an expanded quadratic":   {Minimize, e.Sum(e.Pow(x, 2), e.Mul(x, y), e.Pow(y, 2), e.Scale(-3, x)), nil, -3},
		"no box to be had":        {Minimize, e.Sum(e.Exp(x), e.Neg(x), e.Pow(e.Sub(y, x), 2)), nil, 1},
		"a flat minimum":          {Minimize, e.Add(e.Pow(e.Sub(x, k(1)), 4), e.Pow(y, 6)), nil, 0},
		"a variable only in rows": {Minimize, e.Pow(x, 2), cs{Eq(e.Add(x, y), k(1))}, 0},
		"an epigraph":             {Minimize, y, cs{Ge(y, e.Pow(x, 2)), Ge(y, e.Sub(k(2), x))}, 1},
		"a disc":                  {Maximize, e.Add(x, y), cs{Le(norm(x, y), k(1))}, math.Sqrt2},
		"the 3-norm":              {Maximize, e.Add(x, y), cs{Le(e.Norm(v, 3), k(1))}, math.Pow(2, 2./3)},
		"kinks":                   {Minimize, e.Sum(e.Abs(e.Add(x, y)), e.Abs(e.Sub(x, y)), e.Abs(e.Sub(x, k(1)))), nil, 1},
		"the tip of a cone":       {Minimize, e.Add(e.Scale(2, norm(x, y)), norm(e.Sub(x, k(3)), e.Sub(y, k(4)))), nil, 5},
		"entropy":                 {Minimize, e.Add(e.Mul(x, e.Log(x)), e.Mul(y, e.Log(y))), cs{Eq(e.Add(x, y), k(1))}, -math.Ln2},
		"utility":                 {Maximize, e.Add(e.Log(x), e.Log(y)), cs{Le(e.Add(x, y), k(4))}, 2 * math.Ln2},
		"log-sum-exp":             {Minimize, e.Log(e.Sum(e.Exp(x), e.Exp(y), e.Exp(e.Neg(e.Add(x, y))))), nil, math.Log(3)},
		"far from the origin":     {Minimize, e.Add(e.Pow(e.Sub(x, k(1e7)), 2), e.Pow(y, 2)), nil, 0},
	} {
		t.Run(name, func(t *testing.T) {
			proved(t, &Problem{Goal: c.goal, Objective: c.objective, Vars: vars, Constraints: c.constraints}, c.want)
		})
	}
}

func TestLeastSquaresAgreeWithQR(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 5, 40} {
		x, vars := free(n)
		a, b, residuals := mat.NewDense(2*n, n, nil), mat.NewVecDense(2*n, nil), make([]*e.Expr, 2*n)
		for i := range residuals {
			for j := range n {
				a.Set(i, j, rng.NormFloat64())
			}
			b.SetVec(i, rng.NormFloat64())
			residuals[i] = e.Sub(e.Linear(a.RawRowView(i), x), e.Const(b.AtVec(i)))
		}
		var fit, rest mat.VecDense
		if err := fit.SolveVec(a, b); err != nil {
			t.Fatal(err)
		}
		rest.MulVec(a, &fit)
		rest.SubVec(&rest, b)
		r := proved(t, &Problem{Objective: e.Norm(residuals, 2), Vars: vars}, mat.Norm(&rest, 2))
		if !floats.EqualApprox(r.X, fit.RawVector().Data, 1e-10) {
			t.Errorf("n = %d: the point is not polished", n)
		}
	}
}

func TestNothingIsClaimedWithoutConvexity(t *testing.T) {
	x, vars := free(1)
	p := &Problem{Objective: e.Sum(e.Pow(x[0], 4), e.Scale(-16, e.Pow(x[0], 2)), e.Scale(5, x[0])), Vars: vars}
	r, err := local.Solve(t.Context(), p, Options{Start: []float64{3}})
	if err != nil || r.Status != Feasible || !math.IsInf(r.Bound, -1) || math.Abs(r.X[0]-2.746803) > 1e-6 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestTamperedProofsAreRejected(t *testing.T) {
	x, vars := free(2)
	// The constraint is no plain bound, so that the checker needs its multiplier.
	p := &Problem{Objective: e.Add(e.Exp(x[0]), e.Exp(x[1])), Vars: vars, Constraints: []Constraint{Ge(e.Add(x[0], x[1]), e.Const(0))}}
	for name, tamper := range map[string]func(*Result, *cert.ConvexMinorant){
		"the bound":    func(r *Result, _ *cert.ConvexMinorant) { r.Bound += 1e-7 },
		"a multiplier": func(_ *Result, c *cert.ConvexMinorant) { c.Penalties[0].Weight = 2 },
		"its sign":     func(_ *Result, c *cert.ConvexMinorant) { c.Penalties[0].Weight = -1 },
		"the level":    func(_ *Result, c *cert.ConvexMinorant) { c.Level = 0.5 },
		"the convexity": func(r *Result, _ *cert.ConvexMinorant) {
			r.Problem = &Problem{Objective: e.Add(e.Sin(x[0]), e.Const(2)), Vars: vars, Constraints: p.Constraints}
		},
	} {
		r := proved(t, p, 2)
		if tamper(r, r.Proof.Certificate.(*cert.ConvexMinorant)); verify.Result(t.Context(), r) == nil {
			t.Errorf("%s was changed, and the proof still passed", name)
		}
	}
}
