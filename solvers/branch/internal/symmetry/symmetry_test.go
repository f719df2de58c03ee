package symmetry

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
)

// groupOrder returns the product of the lengths of the orbits in the chain.
func groupOrder(t *testing.T, p *solvers.Problem) int {
	order := 1
	for _, s := range Find(t.Context(), p, model.New(p).Bodies(), func(int) bool { return true }) {
		order *= 1 + len(s.Followers)
	}
	return order
}

func TestOrdersOfKnownGroups(t *testing.T) {
	const n = 6
	sum := func(term func(x []*expr.Expr, i int) *expr.Expr) *solvers.Problem {
		m := branchtest.New(0, 0)
		m.Declare(n, "binary")
		m.Objective = expr.Const(0)
		for i := range n {
			m.Objective = expr.Add(m.Objective, term(m.Symbols(), i))
		}
		return &m.Problem
	}
	alike := func(x []*expr.Expr, i int) *expr.Expr { return expr.Exp(x[i]) }
	bounded, constrained := sum(alike), sum(alike)
	bounded.Vars[0].Hi = 2
	x := constrained.Symbols()
	constrained.Constraints = []solvers.Constraint{
		solvers.Le(expr.Sum(x[:3]...), expr.Const(2)), solvers.Eq(expr.Sum(x[3:]...), expr.Const(2)),
	}
	for name, test := range map[string]struct {
		p    *solvers.Problem
		want int
	}{
		"all alike":     {sum(alike), 720},
		"one bound":     {bounded, 120},
		"two relations": {constrained, 36},
		"ring":          {sum(func(x []*expr.Expr, i int) *expr.Expr { return expr.Mul(x[i], x[(i+1)%n]) }), 2 * n},
		"directed ring": {sum(func(x []*expr.Expr, i int) *expr.Expr { return expr.Div(x[i], x[(i+1)%n]) }), n},
		"last bits":     {sum(func(x []*expr.Expr, i int) *expr.Expr { return expr.Scale(1+float64(i)*0x1p-52, x[i]) }), 1},
	} {
		if got := groupOrder(t, test.p); got != test.want {
			t.Errorf("%s: a group of order %d, want %d", name, got, test.want)
		}
	}
}

// The inequalities together must leave a point of every orbit, and so every value of the objective.
func TestEveryValueKeepsAPoint(t *testing.T) {
	const n = 8
	m := branchtest.New(0, 0)
	m.Declare(n, "binary")
	x, edges := m.Symbols(), []*expr.Expr(nil)
	for i := range n {
		for bit := 1; bit < n; bit *= 2 { // the edges of a cube
			edges = append(edges, expr.Mul(x[i], x[i^bit]))
		}
	}
	m.Objective = expr.Add(expr.Sum(edges...), expr.Scale(math.Pi, expr.Sum(x...)))
	program := model.New(&m.Problem).Bodies()
	chain, evaluator := Find(t.Context(), &m.Problem, program, func(int) bool { return true }), program.Evaluator()
	kept := map[float64]bool{}
	for point := range branchtest.Corners(n) {
		ordered := true
		for _, s := range chain {
			ordered = ordered && !slices.ContainsFunc(s.Followers, func(k int) bool { return point[k] > point[s.Leader] })
		}
		value := math.Round(1e6 * evaluator.Eval(point)[0])
		kept[value] = kept[value] || ordered
	}
	for value, has := range kept {
		if !has || len(chain) == 0 {
			t.Errorf("%d symmetries lose the value %v", len(chain), value/1e6)
		}
	}
}
