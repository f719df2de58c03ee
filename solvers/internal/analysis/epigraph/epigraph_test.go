package epigraph_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// randomProblem returns a problem in a box, in which kinks are frequent and shared.
func randomProblem(rng *rand.Rand) *solvers.Problem {
	vars := exprtest.Vars(2)
	random := func() *expr.Expr { return exprtest.Random(rng, exprtest.Nonsmooth, vars, rng.IntN(3)) }
	kinks := []*expr.Expr{expr.Abs(random()), expr.Max(random(), random()), expr.Min(random(), random()), expr.Norm([]*expr.Expr{random(), random()}, 2)}
	side := func() *expr.Expr {
		kink := kinks[rng.IntN(len(kinks))]
		return []*expr.Expr{
			random(), kink, expr.Sub(random(), kink), expr.Div(kink, expr.Const(-3)), expr.Tanh(kink),
			expr.Max(kink, random()), expr.Abs(expr.Sub(kink, random())), expr.Mul(kink, random()),
		}[rng.IntN(8)]
	}
	p := &solvers.Problem{Goal: solvers.Goal(rng.IntN(2)), Objective: side()}
	for _, v := range vars {
		p.Vars = append(p.Vars, solvers.Variable{Symbol: v, Lo: -2, Hi: 2})
	}
	for range rng.IntN(3) {
		p.Constraints = append(p.Constraints, solvers.Constraint{Relation: solvers.Relation(rng.IntN(3)), Left: side(), Right: side()})
	}
	return p
}

// valuesAt returns the cost and the body of each constraint.
func valuesAt(p *solvers.Problem, x []float64) []float64 {
	values := []float64{exprtest.At(p.Cost(), p.Symbols(), x)}
	for _, c := range p.Constraints {
		values = append(values, exprtest.At(c.Body(), p.Symbols(), x))
	}
	return values
}

func exceeds(a, b float64) bool { return a > b+1e-9*max(1, math.Abs(b)) }

// Lifting keeps the optimum because each point extends to one that is as good, and no extension is better.
func TestLiftingIsExact(t *testing.T) {
	rng, slack := rand.New(rand.NewPCG(1, 1)), 0
	for range 1000 {
		p := randomProblem(rng)
		l, x := epigraph.Lift(p), exprtest.Point(rng, 2, -2, 2)
		original, tight := valuesAt(p, x), l.Extend(x, 0)
		for k, v := range valuesAt(l.Problem, tight) {
			if k < len(original) && exceeds(math.Abs(v-original[k]), 0) || k >= len(original) && exceeds(v, 0) {
				t.Fatalf("%v subject to %v: row %d is %v at the extension of %v", p.Objective, p.Constraints, k, v, x)
			}
		}
		for range 10 {
			moved := slices.Clone(tight)
			for i := len(x); i < len(moved); i++ {
				moved[i] = l.Vars[i].Nearest(moved[i] + float64(rng.IntN(2))*rng.NormFloat64())
			}
			lifted := valuesAt(l.Problem, moved)
			if slices.Equal(moved, tight) || slices.ContainsFunc(lifted[len(original):], func(v float64) bool { return !(v <= 0) }) {
				continue
			}
			slack++
			for k, v := range original {
				equation := k > 0 && p.Constraints[k-1].Relation == solvers.Equal
				if exceeds(v, lifted[k]) || equation && exceeds(lifted[k], v) {
					t.Fatalf("%v subject to %v: row %d is %v, but %v at %v", p.Objective, p.Constraints, k, v, lifted[k], moved)
				}
			}
		}
	}
	if slack < 500 {
		t.Errorf("only %d extensions were tried", slack)
	}
}

func TestSublevelHoldsTheFeasiblePointsBelowTheLevel(t *testing.T) {
	rng, held := rand.New(rand.NewPCG(2, 2)), 0
	for range 500 {
		p := randomProblem(rng)
		p.Constraints = slices.DeleteFunc(p.Constraints, func(c solvers.Constraint) bool { return c.Relation == solvers.Equal })
		l, level := epigraph.Lift(p), valuesAt(p, exprtest.Point(rng, 2, -2, 2))[0]
		box := l.Sublevel(p, level)
		for range 10 {
			x := exprtest.Point(rng, 2, -2, 2)
			values := valuesAt(p, x)
			if values[0] -= level; !(slices.Max(values) < -1e-9) {
				continue
			}
			held++
			for i, v := range l.Extend(x, 0) {
				if !box[i].Contains(v) {
					t.Fatalf("%v subject to %v: variable %d is %v, outside %v", p.Objective, p.Constraints, i, v, box[i])
				}
			}
		}
	}
	if held < 500 {
		t.Errorf("only %d points were tried", held)
	}
}

func TestOnlyKinksThatHoldAMinimumAreLifted(t *testing.T) {
	x := expr.Var("x")
	for goal, want := range map[solvers.Goal]int{solvers.Minimize: 1, solvers.Maximize: 0} {
		p := &solvers.Problem{Goal: goal, Objective: expr.Abs(x), Vars: []solvers.Variable{solvers.Free(x)}}
		if l := epigraph.Lift(p); len(l.Stands) != want || len(l.Constraints) != 2*want || len(p.Vars) != 1 {
			t.Errorf("goal %d: |x| gave %v subject to %v", goal, l.Objective, l.Constraints)
		}
	}
}
