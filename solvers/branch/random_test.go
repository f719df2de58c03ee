package branch_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var (
	randomCount = flag.Int("problems", 40, "how many random problems of each family to solve")
	randomFirst = flag.Int("first", 0, "the seed of the first random problem")
)

// maker builds a random problem.
type maker struct {
	*rand.Rand
	solvers.Problem
}

// decimal returns a number as a user would type it.
func (m *maker) decimal(size float64) float64 { return math.Round(10*size*(2*m.Float64()-1)) / 10 }

func (m *maker) declare(n int, kinds ...string) {
	for i := range n {
		v := solvers.Variable{Symbol: expr.Var(fmt.Sprintf("x%d", i+1)), Lo: m.decimal(3)}
		v.Hi = v.Lo + 0.5 + math.Abs(m.decimal(5))
		switch kinds[m.IntN(len(kinds))] {
		case "positive":
			v.Lo, v.Hi = v.Lo+3.1, v.Hi+3.1
		case "integer":
			v.Kind, v.Lo, v.Hi = solvers.Integer, math.Floor(v.Lo), math.Ceil(v.Hi)
		case "binary":
			v.Kind, v.Lo, v.Hi = solvers.Integer, 0, 1
		case "spin":
			v.Kind, v.Lo, v.Hi = solvers.Spin, -1, 1
		case "ray":
			v.Hi = math.Inf(1)
		case "free":
			v = solvers.Free(v.Symbol)
		}
		m.Vars = append(m.Vars, v)
	}
}

func (m *maker) variable() *expr.Expr { return m.Vars[m.IntN(len(m.Vars))].Symbol }

func (m *maker) sum(n int, term func() *expr.Expr) *expr.Expr {
	terms := []*expr.Expr{expr.Const(m.decimal(2))}
	for range n {
		terms = append(terms, expr.Scale(m.decimal(4), term()))
	}
	return expr.Sum(terms...)
}

func (m *maker) linear() *expr.Expr { return m.sum(len(m.Vars), m.variable) }

func (m *maker) quadratic() *expr.Expr {
	return expr.Add(m.linear(), m.sum(2*len(m.Vars), func() *expr.Expr { return expr.Mul(m.variable(), m.variable()) }))
}

// convex returns a positive semidefinite form, multiplied out, plus a linear one.
func (m *maker) convex() *expr.Expr {
	terms := []*expr.Expr{m.linear()}
	for range len(m.Vars) + 2 {
		row := make([]float64, len(m.Vars))
		for i := range row {
			row[i] = float64(m.IntN(7) - 3)
		}
		for i, a := range m.Vars {
			for j, b := range m.Vars {
				terms = append(terms, expr.Scale(row[i]*row[j], expr.Mul(a.Symbol, b.Symbol)))
			}
		}
	}
	return expr.Sum(terms...)
}

func (m *maker) signomial() *expr.Expr {
	return m.sum(2, func() *expr.Expr {
		power := func() *expr.Expr { return expr.Pow(m.variable(), m.decimal(2)-0.05) }
		return expr.Mul(expr.Mul(power(), power()), power())
	})
}

func (m *maker) anything(depth int) *expr.Expr {
	if depth == 0 {
		return m.variable()
	}
	sub := func() *expr.Expr { return m.anything(m.IntN(depth)) }
	switch m.IntN(13) {
	case 0, 1:
		return expr.Mul(sub(), sub())
	case 2:
		return expr.Div(sub(), m.sum(1, sub))
	case 3, 4:
		return expr.Pow(m.sum(1, sub), []float64{2, 2, 3, 4, -1, -2, 0.5, 1.5, 0.3}[m.IntN(9)])
	case 5, 6:
		functions := []func(*expr.Expr) *expr.Expr{expr.Abs, expr.Exp, expr.Log, expr.Sin, expr.Cos, expr.Tanh, expr.Tan, expr.Sqrt}
		return functions[m.IntN(len(functions))](m.sum(1, sub))
	case 7:
		return []func(...*expr.Expr) *expr.Expr{expr.Min, expr.Max}[m.IntN(2)](sub(), sub(), m.sum(1, sub))
	case 8:
		return expr.Norm([]*expr.Expr{sub(), m.sum(1, sub)}, float64(2+m.IntN(2)))
	case 10:
		return expr.Log(expr.Sum(expr.Const(float64(m.IntN(2))), expr.Exp(sub()), expr.Exp(m.sum(1, sub))))
	case 9:
		x := sub()
		return expr.Mul(x, expr.Log(x))
	}
	return m.sum(2, sub)
}

// constrain adds constraints that hold, or nearly so, at one random point.
func (m *maker) constrain(n int, body func() *expr.Expr) {
	point := m.sample()
	for range n {
		e := body()
		value := feasible.New(&solvers.Problem{Objective: e, Vars: m.Vars}).Check(point).Cost
		switch side := expr.Const(math.Round(10*value)/10 + m.decimal(0.5) + 0.3); {
		case !(math.Abs(value) < 1e4):
		case m.IntN(5) == 0:
			m.Constraints = append(m.Constraints, solvers.Eq(e, expr.Const(value)))
		default:
			m.Constraints = append(m.Constraints, solvers.Le(e, side))
		}
	}
}

func (m *maker) sample() []float64 {
	x := make([]float64, len(m.Vars))
	for i, v := range m.Vars {
		lo, hi := v.Lo, v.Hi
		if math.IsInf(hi, 1) {
			lo, hi = max(lo, -20), 20
		}
		x[i] = v.Nearest(lo + (hi-lo)*(1.2*m.Float64()-0.1))
	}
	return x
}

func (m *maker) String() string {
	lines := []string{fmt.Sprint("minimize ", m.Cost())}
	for _, c := range m.Constraints {
		lines = append(lines, c.String())
	}
	return fmt.Sprint(strings.Join(lines, "\n"), "\n", m.Vars)
}

// families says how to make each kind of problem, and what share of them must be decided.
var families = []struct {
	name    string
	decided float64
	make    func(m *maker)
}{
	{"mixed-integer linear", 0.99, func(m *maker) {
		m.declare(3+m.IntN(6), "real", "integer", "binary", "spin")
		m.Objective = m.linear()
		m.constrain(2+m.IntN(5), m.linear)
	}},
	{"linear with big constants", 0.95, func(m *maker) {
		m.declare(10+m.IntN(15), "ray", "integer", "binary", "binary")
		m.Objective = m.sum(len(m.Vars), func() *expr.Expr { return expr.Neg(m.variable()) })
		m.constrain(8+m.IntN(10), func() *expr.Expr { return expr.Scale(math.Pow(10, float64(m.IntN(4)-1)), m.sum(5, m.variable)) })
		for _, v := range m.Vars {
			m.Constraints = append(m.Constraints, solvers.Le(v.Symbol, expr.Sum(expr.Const(4), expr.Scale(1e3, m.Vars[0].Symbol))))
		}
		m.Vars[0].Kind, m.Vars[0].Lo, m.Vars[0].Hi = solvers.Integer, 0, 1
	}},
	{"polynomial without bounds", 0.8, func(m *maker) {
		m.declare(1+m.IntN(2), "free", "ray")
		m.Objective = expr.Add(m.quadratic(), m.sum(2, func() *expr.Expr { return expr.Pow(m.variable(), 3) }))
		for _, v := range m.Vars {
			m.Objective = expr.Add(m.Objective, expr.Pow(v.Symbol, 4))
		}
	}},
	{"quadratic", 0.98, func(m *maker) {
		m.declare(2+m.IntN(5), "real", "real", "integer", "binary", "spin")
		m.Objective = m.quadratic()
		m.constrain(m.IntN(3), m.linear)
		m.constrain(m.IntN(2), m.quadratic)
	}},
	{"convex without bounds", 0.8, func(m *maker) {
		m.declare(2+m.IntN(3), "free", "ray", "integer")
		m.Objective = m.convex()
		m.constrain(m.IntN(3), m.linear)
	}},
	{"badly scaled", 0.9, func(m *maker) {
		m.declare(2+m.IntN(2), "real")
		units := map[*expr.Expr]*expr.Expr{}
		m.Objective = m.quadratic()
		m.constrain(1+m.IntN(2), m.quadratic)
		for i, v := range m.Vars {
			unit := math.Pow(10, float64(m.IntN(15)-7))
			units[v.Symbol], m.Vars[i].Lo, m.Vars[i].Hi = expr.Scale(1/unit, v.Symbol), v.Lo*unit, v.Hi*unit
		}
		m.Objective = symbolic.Subs([]*expr.Expr{m.Objective}, units)[0]
		for i, c := range m.Constraints {
			m.Constraints[i].Left = symbolic.Subs([]*expr.Expr{c.Left}, units)[0]
		}
	}},
	{"signomial", 0.98, func(m *maker) {
		m.declare(2+m.IntN(2), "positive")
		m.Objective = m.signomial()
		m.constrain(m.IntN(2), m.signomial)
	}},
	{"any function", 0.75, func(m *maker) {
		m.declare(1+m.IntN(3), "real", "real", "positive", "integer")
		m.Objective = m.sum(2, func() *expr.Expr { return m.anything(3) })
		m.constrain(m.IntN(3), func() *expr.Expr { return m.anything(2) })
	}},
	{"any function without bounds", 0.3, func(m *maker) {
		m.declare(1+m.IntN(3), "real", "free", "ray")
		m.Objective = expr.Add(m.anything(2), expr.Pow(m.linear(), 2))
		m.constrain(m.IntN(3), func() *expr.Expr { return m.anything(2) })
	}},
}

// No sampled feasible point may beat a bound, and every claim must be confirmed.
func TestRandomProblems(t *testing.T) {
	count := *randomCount
	if testing.Short() {
		count /= 10
	}
	for index, family := range families {
		t.Run(family.name, func(t *testing.T) {
			decided := 0
			for seed := *randomFirst; seed < *randomFirst+count; seed++ {
				m := &maker{Rand: rand.New(rand.NewPCG(uint64(seed), uint64(index)))}
				if family.make(m); m.Validate() != nil {
					continue
				}
				r, err := branch.Solve(t.Context(), &m.Problem, branch.Options{Nodes: 300})
				if err == nil {
					err = m.refute(t.Context(), r)
				}
				if err != nil {
					t.Errorf("seed %d: %v\n%v", seed, err, m)
				} else if r.Status != solvers.Feasible && r.Status != solvers.Unknown {
					decided++
				} else {
					t.Logf("seed %d: %s, %v, bound %v, %d boxes\n%v", seed, r.Status, r.Value, r.Bound, r.Iterations, m)
				}
			}
			if float64(decided) < family.decided*float64(count)-1 {
				t.Errorf("only %d of %d problems were decided", decided, count)
			}
		})
	}
}

func (m *maker) refute(ctx context.Context, r *solvers.Result) error {
	checker := feasible.New(&m.Problem)
	for range 500 {
		x := m.sample()
		if at := checker.Check(x); at.Violation == 0 && (r.Status == solvers.Infeasible || at.Cost < r.Bound-1e-12*math.Abs(at.Cost)) {
			return fmt.Errorf("%s with the bound %v, but %v is feasible with the value %v", r.Status, r.Bound, x, at.Cost)
		}
	}
	if r.Status == solvers.Unknown {
		return nil
	}
	return verify.Result(ctx, r)
}
