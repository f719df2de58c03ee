package branch_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// randomLogic returns a logical constraint on linear forms, and the lists of plain constraints of which one must hold.
func randomLogic(m *branchtest.Maker) (solvers.Constraint, [][]solvers.Constraint) {
	zero, x := expr.Const(0), m.Symbols()
	form := func() *expr.Expr { return m.Sum(2, m.Variable) }
	a, b, c, d := solvers.Le(form(), zero), solvers.Ge(form(), zero), solvers.Eq(form(), zero), solvers.Le(form(), zero)
	kind := m.IntN(5)
	switch kind {
	case 0:
		return solvers.Or(a, solvers.And(b, d), c), [][]solvers.Constraint{{a}, {b, d}, {c}}
	case 1:
		return solvers.Implies(x[0], a, c), [][]solvers.Constraint{{solvers.Le(x[0], zero)}, {a, c}}
	case 2:
		return solvers.Complements(b.Left, c.Left), [][]solvers.Constraint{{b, c}, {solvers.Eq(b.Left, zero), solvers.Ge(c.Left, zero)}}
	}
	run, set := kind-2, []func([]*expr.Expr) solvers.Constraint{solvers.SOS1, solvers.SOS2}[kind-3]
	cases := make([][]solvers.Constraint, len(x)-run+1)
	for first := range cases {
		for _, member := range slices.Concat(x[:first], x[first+run:]) {
			cases[first] = append(cases[first], solvers.Eq(member, zero))
		}
	}
	return set(x), cases
}

// leastOverCases solves a linear program for each way to choose one case of every logical constraint.
func leastOverCases(t *testing.T, p solvers.Problem, cases [][][]solvers.Constraint) float64 {
	if len(cases) == 0 {
		r, err := lp.Solve(t.Context(), &p, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return map[solvers.Status]float64{solvers.Optimal: r.Value, solvers.Infeasible: math.Inf(1), solvers.Unbounded: math.Inf(-1)}[r.Status]
	}
	least, plain := math.Inf(1), p.Constraints
	for _, chosen := range cases[0] {
		p.Constraints = slices.Concat(plain, chosen)
		least = min(least, leastOverCases(t, p, cases[1:]))
	}
	return least
}

func TestLogicAgreesWithEnumeration(t *testing.T) {
	count, decided, finite := 200, 0, 0
	if testing.Short() {
		count = 20
	}
	for seed := range count {
		m := branchtest.New(uint64(seed), 100)
		m.Declare(3+m.IntN(3), "real", "real", "real", "ray", "free")
		m.Objective = m.Sum(3, m.Variable)
		plain := m.Problem
		var cases [][][]solvers.Constraint
		for range 1 + m.IntN(3) {
			c, alternatives := randomLogic(m)
			m.Constraints, cases = append(m.Constraints, c), append(cases, alternatives)
		}
		want := leastOverCases(t, plain, cases)
		r, err := branch.Solve(t.Context(), &m.Problem, branch.Options{Nodes: 300})
		if err != nil {
			t.Fatal(err)
		}
		margin := 1e-5 * max(1, math.Abs(r.Value))
		if r.Bound > want+1e-9 || r.Status == solvers.Optimal && math.Abs(r.Value-want) > margin ||
			r.Status == solvers.Unbounded && want > math.Inf(-1) || r.Status == solvers.Infeasible && want < math.Inf(1) {
			t.Errorf("seed %d: %s with %v and the bound %v, want %v\n%v", seed, r.Status, r.Value, r.Bound, want, m)
		}
		open := r.Status == solvers.Feasible || r.Status == solvers.Unknown
		if err := verify.Result(t.Context(), r); !open && err != nil {
			t.Errorf("seed %d: %v\n%v", seed, err, m)
		}
		if want > math.Inf(-1) {
			if finite++; !open {
				decided++
			}
		}
	}
	if decided < finite*97/100 {
		t.Errorf("only %d of the %d problems with a bound were decided", decided, finite)
	}
}
