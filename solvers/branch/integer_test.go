package branch_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func TestStructuredProblemsMatchEnumeration(t *testing.T) {
	const n = 12
	for index, family := range branchtest.Structured {
		t.Run(family.Name, func(t *testing.T) {
			for seed := range uint64(problemCount() / 4) {
				m := branchtest.New(seed, uint64(index))
				family.Make(m, n)
				checker, best := feasible.New(&m.Problem), math.Inf(1)
				for x := range branchtest.Corners(n) {
					if at := checker.Check(x); at.Violation == 0 {
						best = min(best, at.Cost)
					}
				}
				wantProved(t, solve(t, &m.Problem, branch.Options{}), best)
			}
		})
	}
}

// A demand of 1 is shared among facilities with fixed and quadratic costs. Open ones share it in inverse proportion to their q.
func TestPerspectiveCutsCloseTheGap(t *testing.T) {
	const n = 12
	m := branchtest.New(1, 0)
	m.Declare(n, "binary")
	var costs, shares []*expr.Expr
	var fixed, q [n]float64
	for i, open := range m.Symbols() {
		x := expr.Var("x")
		fixed[i], q[i], m.Vars = 1+m.Float64(), 20+20*m.Float64(), append(m.Vars, solvers.Variable{Symbol: x, Hi: math.Inf(1)})
		costs, shares = append(costs, expr.Scale(fixed[i], open), expr.Scale(q[i], expr.Pow(x, 2))), append(shares, x)
		m.Constraints = append(m.Constraints, solvers.Le(x, open))
	}
	m.Objective, m.Constraints = expr.Sum(costs...), append(m.Constraints, solvers.Eq(expr.Sum(shares...), expr.Const(1)))
	best := math.Inf(1)
	for open := range branchtest.Corners(n) {
		total, conductance := 0.0, 0.0
		for i, on := range open {
			total, conductance = total+on*fixed[i], conductance+on/q[i]
		}
		best = min(best, total+1/conductance)
	}
	if r := solve(t, &m.Problem, branch.Options{Nodes: 1}); r.Bound < 0.99*best {
		t.Errorf("the root's bound is %v, for the optimum %v", r.Bound, best)
	}
	wantProved(t, solve(t, &m.Problem, branch.Options{}), best)
}

// The packing of a ring of five is 2.5 in the relaxation. Its total is a real variable that can only be whole.
func TestImpliedIntegersRoundTheBound(t *testing.T) {
	m := branchtest.New(0, 0)
	m.Declare(5, "binary")
	x, total := m.Symbols(), expr.Var("total")
	m.Vars, m.Goal, m.Objective = append(m.Vars, solvers.Free(total)), solvers.Maximize, total
	m.Constraints = []solvers.Constraint{solvers.Eq(total, expr.Sum(x...))}
	for i := range x {
		m.Constraints = append(m.Constraints, solvers.Le(expr.Add(x[i], x[(i+1)%5]), expr.Const(1)))
	}
	wantProved(t, solve(t, &m.Problem, branch.Options{Nodes: 1}), 2)
}

// 131836323² - 2·93222358² is 1, which floating point cannot tell from 0.
func TestIntegerDataAreJudgedExactly(t *testing.T) {
	m, n := expr.Var("m"), expr.Var("n")
	for excess, want := range []solvers.Status{solvers.Infeasible, solvers.Solved} {
		r := solve(t, &solvers.Problem{
			Goal: solvers.Satisfy,
			Vars: []solvers.Variable{
				{Symbol: m, Lo: 1e8, Hi: 2e8, Kind: solvers.Integer}, {Symbol: n, Lo: 93222350, Hi: 93222360, Kind: solvers.Integer},
			},
			Constraints: []solvers.Constraint{solvers.Eq(expr.Sub(expr.Pow(m, 2), expr.Scale(2, expr.Pow(n, 2))), expr.Const(float64(excess)))},
		}, branch.Options{})
		if err := verify.Result(t.Context(), r); r.Status != want || err != nil {
			t.Errorf("m² - 2n² = %d is %s, and verify says %v", excess, r.Status, err)
		}
	}
}

// The data lie on 3·exp(-0.7t) but for a last pair of points, whose misses cancel in the gradient.
func TestAnExponentialFitNeedsNoBounds(t *testing.T) {
	c, rate := expr.Var("c"), expr.Var("rate")
	var squares []*expr.Expr
	for _, point := range [][2]float64{{0.5, 0}, {1, 0}, {1.5, 0}, {2, 0}, {3, 0.05}, {3, -0.05}} {
		model := expr.Mul(c, expr.Exp(expr.Scale(-point[0], rate)))
		squares = append(squares, expr.Pow(expr.Sub(model, expr.Const(3*math.Exp(-0.7*point[0])+point[1])), 2))
	}
	p := &solvers.Problem{Objective: expr.Sum(squares...), Vars: []solvers.Variable{solvers.Free(c), solvers.Free(rate)}}
	wantProved(t, solve(t, p, branch.Options{Nodes: 5000}), 0.005)
}

// Each problem needs the technique that names it, or it takes far more boxes.
func TestTechniquesOnPublicProblems(t *testing.T) {
	dir := solvertest.Shared(t, "data/race")
	for technique, test := range map[string]struct {
		file    string
		optimum float64
		nodes   int
	}{
		"covers":           {"mip/p0282.mps.gz", 258411, 200},
		"flow covers":      {"mip/set1ch.mps.gz", 54537.75, 500},
		"symmetry":         {"mip/stein27.mps.gz", 18, 1500},
		"odd cycles":       {"minlp/graphpart_2g-0077-0077.nl.gz", -3282435, 50},
		"chords":           {"minlp/ball_mk2_30.nl.gz", 0, 10},
		"disaggregation":   {"minlp/cvxnonsep_normcon30.nl.gz", -34.24396709, 100},
		"semidefiniteness": {"minlp/powerflow0009r.nl.gz", 5296.686203, 300},
	} {
		t.Run(technique, func(t *testing.T) {
			if testing.Short() {
				t.Skip("too slow for a short run")
			}
			data, err := formats.Read(t.Context(), filepath.Join(dir, test.file), formats.Options{})
			if err != nil {
				t.Fatal(err)
			}
			wantProved(t, solve(t, data.Problem, branch.Options{Options: solvers.Options{Tol: 1e-4}, Nodes: test.nodes}), test.optimum)
		})
	}
}
