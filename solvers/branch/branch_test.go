package branch_test

import (
	"context"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func solve(t *testing.T, p *solvers.Problem, options branch.Options) *solvers.Result {
	t.Helper()
	r, err := branch.Solve(t.Context(), p, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantProved(t *testing.T, r *solvers.Result, optimum float64) {
	t.Helper()
	if r.Status != solvers.Optimal || math.Abs(r.Value-optimum) > r.Tol*max(1, math.Abs(optimum)) {
		t.Errorf("%s with the value %v and the bound %v, want %v", r.Status, r.Value, r.Bound, optimum)
	} else if err := verify.Result(t.Context(), r); err != nil {
		t.Error(err)
	}
}

// knapsack returns a problem with several weights to each item, and its optimum by enumeration.
func knapsack(items, weights int, seed uint64) (*solvers.Problem, float64) {
	m := branchtest.New(seed, 0)
	m.Declare(items, "binary")
	rows := make([][]float64, weights+1)
	for i := range rows {
		for range items {
			rows[i] = append(rows[i], 10+m.Decimal(5))
		}
		if row := expr.Linear(rows[i], m.Symbols()); i == 0 {
			m.Goal, m.Objective = solvers.Maximize, row
		} else {
			m.Constraints = append(m.Constraints, solvers.Le(row, expr.Const(5*float64(items)+0.05)))
		}
	}
	best := 0.0
	for subset := 0; items <= 20 && subset < 1<<items; subset++ {
		totals := make([]float64, len(rows))
		for i, row := range rows {
			for j, c := range row {
				totals[i] += c * float64(subset>>j&1)
			}
		}
		if slices.Max(totals[1:]) <= 5*float64(items)+0.05 {
			best = max(best, totals[0])
		}
	}
	return &m.Problem, best
}

func TestKnapsacksMatchEnumeration(t *testing.T) {
	for seed := range uint64(10) {
		p, optimum := knapsack(14, 3, seed)
		wantProved(t, solve(t, p, branch.Options{}), optimum)
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	linear, _ := knapsack(60, 15, 1)
	m := branchtest.New(1, 1)
	m.Declare(9, "positive", "positive", "integer")
	m.Objective = m.Sum(25, func() *expr.Expr { return expr.Sin(expr.Mul(m.Variable(), m.Variable())) })
	for _, p := range []*solvers.Problem{linear, &m.Problem} {
		one := solve(t, p, branch.Options{Options: solvers.Options{Threads: 1}, Nodes: 600})
		many := solve(t, p, branch.Options{Options: solvers.Options{Threads: 8}, Nodes: 600})
		if one.Iterations < 30 || one.Iterations != many.Iterations || one.Bound != many.Bound || !slices.Equal(one.X, many.X) {
			t.Errorf("one thread: %d boxes, bound %v; many: %d boxes, bound %v", one.Iterations, one.Bound, many.Iterations, many.Bound)
		}
	}
}

func TestAStoppedSearchKeepsATrueBound(t *testing.T) {
	p, _ := knapsack(45, 12, 3)
	optimum := solve(t, p, branch.Options{}).Value
	for name, options := range map[string]branch.Options{"nodes": {Nodes: 2}, "memory": {Memory: 1}} {
		r := solve(t, p, options)
		if r.Stopped != solvers.StopLimit || r.Status == solvers.Optimal || r.Bound < optimum || r.Bound > 1.2*optimum {
			t.Errorf("%s: stopped by %s as %s with the bound %v; the optimum is %v", name, r.Stopped, r.Status, r.Bound, optimum)
		}
		err := verify.Result(t.Context(), r)
		if name == "nodes" && err != nil {
			t.Error(err)
		}
		dropped := err != nil && strings.Contains(err.Error(), "too large to keep")
		if name == "memory" && (!dropped || !strings.Contains(r.Note, "memory limit")) {
			t.Errorf("verify says %v, and the note %q", err, r.Note)
		}
	}
}

func TestAnInterruptKeepsTheProof(t *testing.T) {
	p, _ := knapsack(150, 20, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := branch.Solve(ctx, p, branch.Options{Options: solvers.Options{Progress: func(now solvers.Progress) {
		if !math.IsInf(now.Bound, 0) && !math.IsInf(now.Value, 0) {
			cancel()
		}
	}}})
	if err != nil || r.Stopped != solvers.StopInterrupt || r.Status != solvers.Feasible {
		t.Fatalf("got %+v and the error %v", r, err)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Error(err)
	}
}

func TestRoundedDataStaysFeasible(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	p := &solvers.Problem{
		Objective:   x,
		Vars:        []solvers.Variable{{Symbol: x, Lo: 0.1, Hi: 1}, {Symbol: y, Lo: 0.2, Hi: 1}},
		Constraints: []solvers.Constraint{solvers.Le(expr.Add(x, y), expr.Const(0.3))},
	}
	wantProved(t, solve(t, p, branch.Options{}), 0.1)
}

func TestLargeRightSides(t *testing.T) {
	x, y, k := expr.Var("x"), expr.Var("y"), expr.Var("k")
	inf := math.Inf(1)
	vars := []solvers.Variable{{Symbol: x, Hi: inf}, {Symbol: y, Hi: inf}, {Symbol: k, Hi: 9, Kind: solvers.Integer}}
	for _, size := range []float64{1, 1e4, 1e8} {
		p := &solvers.Problem{Goal: solvers.Maximize, Vars: vars}
		p.Objective = expr.Linear([]float64{2, 1, 0.35 * size}, p.Symbols())
		p.Constraints = []solvers.Constraint{
			solvers.Le(expr.Linear([]float64{1, 1, 0.3 * size}, p.Symbols()), expr.Const(2*size)), solvers.Le(x, expr.Const(size)),
		}
		wantProved(t, solve(t, p, branch.Options{Nodes: 100}), 3.15*size)
	}
}

func TestVariablesOfVeryDifferentSizes(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	ellipse := expr.Linear([]float64{1e16, 1e-16}, []*expr.Expr{expr.Pow(x, 2), expr.Pow(y, 2)})
	wantProved(t, solve(t, &solvers.Problem{
		Objective: expr.Linear([]float64{1e8, 1e-8}, []*expr.Expr{x, y}), Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)},
		Constraints: []solvers.Constraint{solvers.Le(ellipse, expr.Const(2))},
	}, branch.Options{Nodes: 500}), -2)
}

func TestNoBoundIsInvented(t *testing.T) {
	z := expr.Var("z")
	for _, objective := range []*expr.Expr{z, expr.Pow(z, 3), expr.Div(expr.Const(1), z), expr.Mul(z, expr.Sin(z))} {
		r := solve(t, &solvers.Problem{Objective: objective, Vars: []solvers.Variable{solvers.Free(z)}}, branch.Options{Nodes: 500})
		proved := r.Status == solvers.Unbounded && verify.Result(t.Context(), r) == nil
		if !math.IsInf(r.Bound, -1) || !proved && (objective == z || r.Status != solvers.Feasible || r.Note == "") {
			t.Errorf("%v: %s with the bound %v and the note %q", objective, r.Status, r.Bound, r.Note)
		}
	}
}

func TestFreeVariablesAreBoundedByTheObjective(t *testing.T) {
	a, b := expr.Var("a"), expr.Var("b")
	points := [][2]float64{{1, 1.1}, {2, 1.9}, {3, 3.2}, {4, 9}, {5, 5.1}}
	var misses []*expr.Expr
	for _, p := range points {
		misses = append(misses, expr.Abs(expr.Sum(expr.Scale(p[0], a), b, expr.Const(-p[1]))))
	}
	// The best line by absolute error is y = t + 0.1, through the first and last points.
	p := &solvers.Problem{Objective: expr.Sum(misses...), Vars: []solvers.Variable{solvers.Free(a), solvers.Free(b)}}
	wantProved(t, solve(t, p, branch.Options{}), 5.2)

	// Rosenbrock's function.
	p.Objective = expr.Add(expr.Scale(100, expr.Pow(expr.Sub(b, expr.Pow(a, 2)), 2)), expr.Pow(expr.Sub(a, expr.Const(1)), 2))
	wantProved(t, solve(t, p, branch.Options{}), 0)
}

// The nearest point of a skewed lattice. Only the objective bounds the variables.
func TestFreeIntegers(t *testing.T) {
	const n = 5
	for seed := range uint64(8) {
		rng, p := rand.New(rand.NewPCG(seed, 4)), &solvers.Problem{}
		for range n {
			p.Vars = append(p.Vars, solvers.Variable{Symbol: expr.Var("k"), Lo: math.Inf(-1), Hi: math.Inf(1), Kind: solvers.Integer})
		}
		var misses []*expr.Expr
		for range n {
			row := expr.Linear(exprtest.Point(rng, n, -1, 1), p.Symbols())
			misses = append(misses, expr.Pow(expr.Sub(row, expr.Const(5*rng.NormFloat64())), 2))
		}
		p.Objective = expr.Sum(misses...)
		free := solve(t, p, branch.Options{})
		boxed := *p
		boxed.Vars = slices.Clone(p.Vars)
		for i := range boxed.Vars {
			boxed.Vars[i].Lo, boxed.Vars[i].Hi = -1e4, 1e4
		}
		wantProved(t, free, solve(t, &boxed, branch.Options{}).Value)
	}
}

func TestDegenerateProblems(t *testing.T) {
	k := expr.Var("k")
	wantProved(t, solve(t, &solvers.Problem{Objective: expr.Const(2)}, branch.Options{}), 2)
	for _, p := range []*solvers.Problem{
		{Constraints: []solvers.Constraint{solvers.Le(expr.Const(1), expr.Const(0))}},
		{Objective: k, Vars: []solvers.Variable{{Symbol: k, Lo: 0.2, Hi: 0.8, Kind: solvers.Integer}}},
		{Objective: k, Vars: []solvers.Variable{{Symbol: k, Lo: 2, Hi: 1}}},
		{Objective: expr.Log(k), Vars: []solvers.Variable{{Symbol: k, Lo: -1, Hi: 0}}},
	} {
		if r := solve(t, p, branch.Options{}); r.Status != solvers.Infeasible || verify.Result(t.Context(), r) != nil {
			t.Errorf("%v: %s, and verify says %v", p, r.Status, verify.Result(t.Context(), r))
		}
	}
}

func TestMINLPLib(t *testing.T) {
	dir := solvertest.Shared(t, "data/minlplib")
	for name, optimum := range map[string]float64{
		"chance": 29.89437816, "cvxnonsep_psig30": 78.99885434, "ex1224": -0.9434705, "ex14_1_9": 0, "fuel": 8566.118962,
		"m3": 37.8, "meanvarx": 14.36923211, "nvs12": -481.2, "nvs22": 6.05822, "st_e03": -1161.336602, "st_e36": -246,
		"st_miqp5": -333.8888889, "syn05m": 837.7324009, "tls2": 5.3,
	} {
		t.Run(name, func(t *testing.T) {
			data, err := formats.Read(t.Context(), filepath.Join(dir, name+".nl"), formats.Options{})
			if err != nil {
				t.Fatal(err)
			}
			wantProved(t, solve(t, data.Problem, branch.Options{Options: solvers.Options{Tol: 1e-4}}), optimum)
		})
	}
}
