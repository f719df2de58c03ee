package explain_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/explain"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/lp"
)

func nonnegative(symbols ...*expr.Expr) (vars []solvers.Variable) {
	for _, symbol := range symbols {
		vars = append(vars, solvers.Variable{Symbol: symbol, Hi: math.Inf(1)})
	}
	return vars
}

// The ranges are those in Hillier and Lieberman's Introduction to Operations Research, for the Wyndor Glass problem.
func TestRangingOfATextbookProgram(t *testing.T) {
	a, b, inf := expr.Var("a"), expr.Var("b"), math.Inf(1)
	sum := func(u, v float64) *expr.Expr { return expr.Linear([]float64{u, v}, []*expr.Expr{a, b}) }
	p := &solvers.Problem{Goal: solvers.Maximize, Objective: sum(3, 5), Vars: nonnegative(a, b), Constraints: []solvers.Constraint{
		solvers.Le(a, expr.Const(4)), solvers.Le(sum(0, 2), expr.Const(12)), solvers.Ge(expr.Const(18), sum(3, 2)),
	}}
	r, _ := lp.Solve(t.Context(), p, solvers.Options{})
	got, err := explain.Ranging(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	want := []solvers.Range{{Low: 2, High: inf}, {Low: 6, High: 18}, {Low: -24, High: -12}, {Low: 0, High: 7.5}, {Low: 2, High: inf}}
	near := func(u, v float64) bool { return u == v || math.Abs(u-v) < 1e-9 }
	same := func(u, v solvers.Range) bool { return near(u.Low, v.Low) && near(u.High, v.High) }
	if !slices.EqualFunc(slices.Concat(got.Sides, got.Costs), want, same) || !slices.EqualFunc(got.Duals, []float64{0, 1.5, -1}, near) {
		t.Errorf("got %v, want %v", got, want)
	}
	p.Objective = expr.Mul(a, b)
	if _, err := explain.Ranging(t.Context(), r); !errors.As(err, new(*solvers.UnfitError)) {
		t.Errorf("a product gives %v", err)
	}
}

func TestConflictsAreIrreducible(t *testing.T) {
	status := func(p *solvers.Problem, places []int) solvers.Status {
		q := &solvers.Problem{Goal: solvers.Satisfy, Vars: p.Vars}
		for _, k := range places {
			q.Constraints = append(q.Constraints, p.Constraints[k])
		}
		r, err := auto.Part(t.Context(), q, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return r.Status
	}
	tried := 0
	for seed := range uint64(45) {
		rng, x := rand.New(rand.NewPCG(seed, 3)), []*expr.Expr{expr.Var("a"), expr.Var("b"), expr.Var("c"), expr.Var("d")}
		p, all := &solvers.Problem{Goal: solvers.Satisfy}, []int{}
		for _, symbol := range x {
			p.Vars = append(p.Vars, solvers.Variable{Symbol: symbol, Lo: -5, Hi: 5, Kind: solvers.Kind(seed % 3 % 2)})
		}
		small := func() float64 { return float64(rng.IntN(9) - 4) }
		for k := range 12 {
			left := expr.Linear([]float64{small(), small(), small(), small()}, x)
			if seed%3 == 2 && k%2 == 0 {
				left = expr.Sum(left, expr.Pow(x[k%4], 2))
			}
			p.Constraints, all = append(p.Constraints, solvers.Le(left, expr.Const(small()))), append(all, k)
		}
		if status(p, all) != solvers.Infeasible {
			continue
		}
		found, err := explain.Conflict(t.Context(), p)
		if tried++; err != nil || !found.Irreducible || status(p, found.Constraints) != solvers.Infeasible {
			t.Fatalf("seed %d: %v is no conflict (%v)", seed, found, err)
		}
		for i := range found.Constraints {
			if status(p, slices.Delete(slices.Clone(found.Constraints), i, i+1)) == solvers.Infeasible {
				t.Errorf("seed %d: %v does not need its entry %d", seed, found, i)
			}
		}
	}
	if tried < 20 {
		t.Errorf("only %d problems were infeasible", tried)
	}
}

// Within its range a datum changes the optimum at a constant rate, and at a vertex that is not degenerate, beyond it no longer.
func TestRangesAgreeWithSolvingAgain(t *testing.T) {
	const n, m = 6, 4
	rng, x := rand.New(rand.NewPCG(1, 4)), make([]*expr.Expr, n)
	for j := range x {
		x[j] = expr.Var("x")
	}
	for trial := range 10 {
		data := make([]float64, n+m+n*m) // the costs, the sides and the rows
		for k := range data {
			data[k] = math.Exp(rng.NormFloat64())
		}
		solve := func(k int, value float64) *solvers.Result {
			d := slices.Clone(data)
			d[k] = value
			p := &solvers.Problem{Goal: solvers.Goal(trial % 2), Objective: expr.Linear(d[:n], x), Vars: nonnegative(x...)}
			for i := range m {
				compare := []func(l, r *expr.Expr) solvers.Constraint{solvers.Ge, solvers.Le}[p.Goal]
				p.Constraints = append(p.Constraints, compare(expr.Linear(d[n+m+i*n:][:n], x), expr.Const(d[n+i])))
			}
			r, _ := lp.Solve(t.Context(), p, solvers.Options{})
			return r
		}
		r := solve(0, data[0])
		ranging, err := explain.Ranging(t.Context(), r)
		if err != nil {
			t.Fatal(err)
		}
		rates := slices.Concat(r.X, ranging.Duals)
		for k, within := range slices.Concat(ranging.Costs, ranging.Sides) {
			for _, end := range []float64{within.Low, within.High} {
				linear := func(share float64) bool {
					change := share * (end - data[k])
					moved := solve(k, data[k]+change)
					return moved.Status == solvers.Optimal && math.Abs(moved.Value-r.Value-rates[k]*change) < 1e-9
				}
				if !math.IsInf(end, 0) && (!linear(0.99) || linear(1.01)) {
					t.Errorf("trial %d: datum %d is %v, and its range does not end at %v", trial, k, data[k], end)
				}
			}
		}
	}
}
