package units

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// Powers of two round nothing, so each side of the restated problem has the original's value, in its unit.
func TestARescaledProblemIsTheSameProblem(t *testing.T) {
	restated := 0
	for trial := range 400 {
		rng := par.Rand(1, trial)
		unit := func() float64 { return math.Pow10(rng.IntN(25) - 12) }
		p, symbols := &solvers.Problem{}, exprtest.Vars(2)
		moderate, x := make([]*expr.Expr, len(symbols)), exprtest.Point(rng, len(symbols), 0.5, 2)
		for j, symbol := range symbols {
			u := unit()
			p.Vars, moderate[j], x[j] = append(p.Vars, solvers.Variable{Symbol: symbol, Hi: 3 * u}), expr.Scale(1/u, symbol), u*x[j]
		}
		random := func() *expr.Expr { return expr.Scale(unit(), exprtest.Random(rng, exprtest.Any, moderate, 2)) }
		p.Objective, p.Constraints = random(), []solvers.Constraint{solvers.Le(random(), expr.Const(0))}
		m := model.New(p)
		r := Rescale(m, Estimate(m))
		if r == nil {
			continue
		}
		restated++
		for k, unit := range []int{r.Cost, r.Constraints[0]} {
			want := exprtest.At(p.Exprs()[k], symbols, x)
			got := math.Ldexp(exprtest.At(r.Problem.Exprs()[k], symbols, r.Into(x)), unit)
			if math.Abs(got-want) > 1e-9*math.Abs(want) {
				t.Errorf("trial %d: %v is %v, and %v gives %v", trial, p.Exprs()[k], want, r.Problem.Exprs()[k], got)
			}
		}
	}
	if restated < 380 {
		t.Errorf("only %d problems were restated", restated)
	}
}

func TestTheSizeOfAFreeVariableFollowsFromItsNeighbours(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	m := model.New(&solvers.Problem{
		Goal: solvers.Satisfy, Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)},
		Constraints: []solvers.Constraint{solvers.Eq(expr.Pow(x, 2), expr.Const(0x1p-60)), solvers.Eq(expr.Mul(x, y), expr.Const(0x1p10))},
	})
	if sizes := Estimate(m); math.Abs(sizes[0]+30) > 0.1 || math.Abs(sizes[1]-40) > 0.1 {
		t.Errorf("the sizes are 2 to the powers %v, want -30 and 40", sizes)
	}
}

func TestModerateProblemsKeepTheirUnits(t *testing.T) {
	x := expr.Var("x")
	m := model.New(&solvers.Problem{Objective: expr.Sin(expr.Scale(47, x)), Vars: []solvers.Variable{{Symbol: x, Lo: -5, Hi: 60}}})
	if r := Rescale(m, Estimate(m)); r != nil {
		t.Errorf("it became %v", r.Problem.Objective)
	}
}
