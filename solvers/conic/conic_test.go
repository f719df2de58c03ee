package conic_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/conic"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

type constraints = []solvers.Constraint

var (
	x, y, z    = e.Var("x"), e.Var("y"), e.Var("z")
	le, ge, eq = solvers.Le, solvers.Ge, solvers.Eq
	k          = e.Const
	inf        = math.Inf(1)
	free       = [2]float64{-inf, inf}
	positive   = [2]float64{0, inf}
	unit       = [2]float64{0, 1}
)

func sq(u *e.Expr) *e.Expr                 { return e.Pow(u, 2) }
func norm(p float64, u ...*e.Expr) *e.Expr { return e.Norm(u, p) }
func lin(a, b, c, constant float64) *e.Expr {
	return e.Linear([]float64{a, b, c, 1}, []*e.Expr{x, y, z, k(constant)})
}

// form returns a·x² + b·x·y + c·y².
func form(a, b, c float64) *e.Expr {
	return e.Linear([]float64{a, b, c}, []*e.Expr{sq(x), e.Mul(x, y), sq(y)})
}

func minimise(domain [2]float64, cost *e.Expr, list ...solvers.Constraint) *solvers.Problem {
	p := &solvers.Problem{Goal: solvers.Minimize, Objective: cost, Constraints: list}
	for _, v := range e.Vars(p.Exprs()...) {
		p.Vars = append(p.Vars, solvers.Variable{Symbol: v, Lo: domain[0], Hi: domain[1]})
	}
	return p
}

func solve(t *testing.T, p *solvers.Problem, want solvers.Status) *solvers.Result {
	t.Helper()
	r, err := conic.Solve(t.Context(), p, solvers.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("%s at %v with the bound %v (%s), want %s", r.Status, r.Value, r.Bound, r.Note, want)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Error(err)
	}
	return r
}

type closedForm struct {
	problem *solvers.Problem
	optimum float64
}

func closedForms() map[string]closedForm {
	sum, plane, third := e.Sum(x, y, z), eq(e.Add(x, y), k(1)), 1.0/3
	entropy := func(u, ratio *e.Expr) *e.Expr { return e.Mul(u, e.Log(ratio)) }
	return map[string]closedForm{
		"linear":             {minimise(positive, lin(1, 2, 3, 1), ge(sum, k(2))), 3},
		"definite":           {minimise(free, e.Sub(form(1, 1, 1), x)), -third},
		"rounded":            {minimise(free, e.Sub(e.Scale(0.1, e.Div(form(1, 1, 1), k(0.3))), x)), -1},
		"singular":           {minimise(free, e.Add(form(9, -12, 4), lin(3, -2, 0, 0))), -0.25},
		"least squares":      {minimise(free, e.Sum(sq(lin(1, 1, 0, -1)), sq(lin(1, -1, 0, 0)), sq(lin(1, 0, 0, -2)))), 1.5},
		"split variable":     {minimise(positive, e.Add(sq(z), lin(1, -1, 0, 0)), ge(lin(1, -1, 1, 0), k(2))), 1.75},
		"squares that merge": {minimise(free, e.Sub(e.Add(sq(lin(2, 0, 0, 1)), sq(y)), sq(x))), -third},
		"nearly singular":    {minimise(unit, e.Sub(form(0.01, 0.06, 0.09), e.Scale(0.1, x))), -0.09},
		"disc":               {minimise(free, e.Add(x, y), le(form(1, 0, 1), k(2))), -2},
		"ellipse":            {minimise(free, e.Add(x, y), le(e.Sub(form(1, 1, 1), k(3)), k(0))), -2},
		"norm":               {minimise(free, norm(2, x, y), plane), math.Sqrt(0.5)},
		"tip of a cone":      {minimise(free, e.Add(e.Scale(2, norm(2, lin(1, 0, 0, -1), y)), x)), 1},
		"p-norm":             {minimise(free, e.Neg(sum), le(norm(3, x, y, z), k(1))), -math.Pow(3, 2*third)},
		"root of a form":     {minimise(free, e.Neg(x), le(e.Sqrt(form(1, 1, 1)), k(3))), -math.Sqrt(12)},
		"root of a parabola": {minimise(free, e.Sqrt(e.Add(sq(x), lin(2, 0, 0, 5)))), 2},
		"below a square":     {minimise(positive, z, le(form(1, 0, 1), sq(z)), plane), math.Sqrt(0.5)},
		"below a product":    {minimise(positive, lin(1, 4, 0, 0), ge(e.Scale(0.3, e.Mul(x, y)), k(0.3))), 4},
		"sign from a row":    {minimise(free, e.Add(x, e.Div(k(4), x)), ge(x, k(0))), 4},
		"over linear":        {minimise(positive, e.Add(e.Div(form(1, 0, 1), z), z), plane), math.Sqrt2},
		"abs and max":        {minimise(free, e.Add(e.Abs(lin(1, 0, 0, -3)), e.Max(x, e.Scale(2, x), k(1)))), 3.5},
		"min":                {minimise(free, e.Neg(e.Min(x, y)), plane), -0.5},
		"squared hinge":      {minimise(free, e.Add(sq(e.Max(k(0), lin(-1, 0, 0, 1))), x)), 0.75},
		"exp":                {minimise(free, e.Sub(e.Exp(x), e.Scale(2, x))), 2 - 2*math.Ln2},
		"exp of a square":    {minimise(free, e.Exp(e.Div(form(1, 1, 1), k(3))), plane), math.Exp(0.25)},
		"base":               {minimise(free, e.Add(e.Power(k(10), x), e.Power(k(0.1), x))), 2},
		"log":                {minimise(free, e.Neg(e.Add(e.Log(x), e.Log(y))), plane), math.Log(4)},
		"log of a cap":       {minimise(free, e.Neg(e.Log(e.Sub(k(4), sq(x))))), -math.Log(4)},
		"entropy":            {minimise(positive, e.Sum(entropy(x, x), entropy(y, y), entropy(z, z)), eq(sum, k(1))), -math.Log(3)},
		"divergence":         {minimise(positive, e.Add(entropy(x, e.Div(x, k(0.3))), entropy(y, e.Scale(5, y))), plane), math.Ln2},
		"relative entropy":   {minimise(positive, e.Sub(y, entropy(x, e.Div(y, x))), eq(x, k(2))), 2},
		"log-sum-exp":        {minimise(free, e.Log(e.Sum(e.Exp(x), e.Scale(4, e.Exp(y)), e.Exp(lin(-1, -1, 0, 0))))), math.Log(3 * math.Cbrt(4))},
		"softplus":           {minimise(free, e.Sub(e.Log(e.Add(k(1), e.Exp(x))), e.Scale(0.5, x))), math.Ln2},
		"fourth power":       {minimise(free, e.Sub(e.Pow(x, 4), e.Scale(4, x))), -3},
		"odd power":          {minimise([2]float64{-inf, 0}, e.Sub(e.Scale(3, x), e.Pow(x, 3))), -2},
		"power on its edge":  {minimise(free, e.Add(e.Pow(x, 1.5), x), le(x, k(5))), 0},
		"root":               {minimise(free, e.Sub(x, e.Sqrt(e.Scale(4, x)))), -1},
		"geometric mean":     {minimise(positive, e.Neg(e.Pow(e.Mul(e.Mul(x, y), z), third)), le(sum, k(3))), -1},
		"Cobb-Douglas":       {minimise(positive, e.Neg(e.Mul(e.Pow(x, 0.2), e.Pow(y, 0.8))), plane), -math.Pow(0.2, 0.2) * math.Pow(0.8, 0.8)},
		"monomial":           {minimise(positive, e.Sum(x, y, e.Div(k(8), e.Mul(x, y)))), 6},
		"power of a norm":    {minimise(free, e.Pow(norm(2, x, y), 3), plane), math.Pow(0.5, 1.5)},
		"matrix and log":     {minimise(free, e.Sub(y, e.Log(x)), solvers.PSD([][]*e.Expr{{k(1), x}, {x, y}})), (1 + math.Ln2) / 2},
		"matrix alone":       {minimise(free, x, solvers.PSD([][]*e.Expr{{k(1), x}, {x, k(4)}})), -2},
	}
}

func TestClosedForms(t *testing.T) {
	for name, c := range closedForms() {
		t.Run(name, func(t *testing.T) {
			r := solve(t, c.problem, solvers.Optimal)
			if slack := 1e-12 * max(1, math.Abs(c.optimum)); r.Bound > c.optimum+slack || math.Abs(r.Value-c.optimum) > 1e6*slack {
				t.Errorf("the value is %v and the bound %v, want %v", r.Value, r.Bound, c.optimum)
			}
			r.Bound, r.Tol = c.optimum+1e-5, 1
			if verify.Result(t.Context(), r) == nil {
				t.Error("a bound above the optimum is confirmed")
			}
		})
	}
}

// A dual is the rate at which the optimum grows with the right side, which a second solve measures.
func TestDualsAreRates(t *testing.T) {
	const step = 1e-4
	for name, c := range closedForms() {
		for i, constraint := range c.problem.Constraints {
			if !constraint.IsScalar() || name == "sign from a row" {
				continue
			}
			moved := *c.problem
			moved.Constraints = append(constraints{}, moved.Constraints...)
			moved.Constraints[i].Right = e.Add(constraint.Right, k(-step))
			after, err := conic.Solve(t.Context(), &moved, solvers.Options{Tol: 1e-9})
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			before, _ := conic.Solve(t.Context(), c.problem, solvers.Options{})
			if rate := (c.optimum - after.Value) / step; before.Duals == nil || math.Abs(before.Duals[i]-rate) > 2e-3*max(1, math.Abs(rate)) {
				t.Errorf("%s: the duals are %v, and the rate of constraint %d is %v", name, before.Duals, i+1, rate)
			}
		}
	}
}

func TestInfeasible(t *testing.T) {
	for name, p := range map[string]*solvers.Problem{
		"planes": minimise(free, sq(x), ge(lin(1, 1, 0, 0), k(2)), le(lin(2, 2, 0, 0), k(1))),
		"balls":  minimise(free, x, le(norm(2, x, y), k(1)), le(e.Add(sq(lin(1, 0, 0, -2)), sq(lin(0, 1, 0, -2))), k(1))),
		"curves": minimise(free, y, le(e.Exp(x), y), le(y, e.Log(x))),
	} {
		t.Run(name, func(t *testing.T) { solve(t, p, solvers.Infeasible) })
	}
}

func TestUnbounded(t *testing.T) {
	solve(t, minimise(free, e.Sub(sq(x), y), ge(y, e.Abs(x))), solvers.Unbounded)
}

func TestSystem(t *testing.T) {
	p := minimise(free, k(0), le(norm(2, x, y), k(1)), ge(e.Add(x, y), k(1.4)))
	p.Goal, p.Objective = solvers.Satisfy, nil
	solve(t, p, solvers.Solved)
}

func TestRefusesWhatIsNotConvex(t *testing.T) {
	for want, p := range map[string]*solvers.Problem{
		"x*y":         minimise(free, e.Mul(x, y)),
		"sin(x)":      minimise(free, e.Sin(x)),
		"x^3":         minimise(free, e.Pow(x, 3)),
		"log(x)":      minimise(positive, e.Log(x)),
		"equation":    minimise(free, x, eq(sq(x), k(1))),
		"x^2 + y^2":   minimise(free, x, ge(form(1, 0, 1), k(1))),
		"z^2":         minimise(free, z, le(form(1, 0, 1), sq(z))),
		"both signs":  minimise(free, e.Abs(e.Sub(sq(x), k(1)))),
		"x^0.5*y^0.6": minimise(unit, e.Neg(e.Mul(e.Pow(x, 0.5), e.Pow(y, 0.6)))),
	} {
		err := conic.Fits(p)
		if _, unfit := errors.AsType[*solvers.UnfitError](err); !unfit || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}
