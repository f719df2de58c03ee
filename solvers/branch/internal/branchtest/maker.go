// Package branchtest makes random problems for the tests of branch and of its parts.
package branchtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// Maker builds a random problem.
type Maker struct {
	*rand.Rand
	solvers.Problem
}

// New returns a maker of an empty problem.
func New(seed, stream uint64) *Maker { return &Maker{Rand: rand.New(rand.NewPCG(seed, stream))} }

// Decimal returns a number as a user would type it.
func (m *Maker) Decimal(size float64) float64 { return math.Round(10*size*(2*m.Float64()-1)) / 10 }

// Declare adds n variables, each of one of the named kinds.
func (m *Maker) Declare(n int, kinds ...string) {
	for i := range n {
		v := solvers.Variable{Symbol: expr.Var(fmt.Sprintf("x%d", i+1)), Lo: m.Decimal(3)}
		v.Hi = v.Lo + 0.5 + math.Abs(m.Decimal(5))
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

// Variable returns one of the variables.
func (m *Maker) Variable() *expr.Expr { return m.Vars[m.IntN(len(m.Vars))].Symbol }

// Sum returns a constant plus multiples of n terms.
func (m *Maker) Sum(n int, term func() *expr.Expr) *expr.Expr {
	terms := []*expr.Expr{expr.Const(m.Decimal(2))}
	for range n {
		terms = append(terms, expr.Scale(m.Decimal(4), term()))
	}
	return expr.Sum(terms...)
}

func (m *Maker) linear() *expr.Expr { return m.Sum(len(m.Vars), m.Variable) }

func (m *Maker) quadratic() *expr.Expr {
	return expr.Add(m.linear(), m.Sum(2*len(m.Vars), func() *expr.Expr { return expr.Mul(m.Variable(), m.Variable()) }))
}

// convex returns a positive semidefinite form, multiplied out, plus a linear one.
func (m *Maker) convex() *expr.Expr {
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

func (m *Maker) signomial() *expr.Expr {
	return m.Sum(2, func() *expr.Expr {
		power := func() *expr.Expr { return expr.Pow(m.Variable(), m.Decimal(2)-0.05) }
		return expr.Mul(expr.Mul(power(), power()), power())
	})
}

func (m *Maker) anything(depth int) *expr.Expr {
	if depth == 0 {
		return m.Variable()
	}
	sub := func() *expr.Expr { return m.anything(m.IntN(depth)) }
	switch m.IntN(13) {
	case 0, 1:
		return expr.Mul(sub(), sub())
	case 2:
		return expr.Div(sub(), m.Sum(1, sub))
	case 3, 4:
		return expr.Pow(m.Sum(1, sub), []float64{2, 2, 3, 4, -1, -2, 0.5, 1.5, 0.3}[m.IntN(9)])
	case 5, 6:
		functions := []func(*expr.Expr) *expr.Expr{expr.Abs, expr.Exp, expr.Log, expr.Sin, expr.Cos, expr.Tanh, expr.Tan, expr.Sqrt}
		return functions[m.IntN(len(functions))](m.Sum(1, sub))
	case 7:
		return []func(...*expr.Expr) *expr.Expr{expr.Min, expr.Max}[m.IntN(2)](sub(), sub(), m.Sum(1, sub))
	case 8:
		return expr.Norm([]*expr.Expr{sub(), m.Sum(1, sub)}, float64(2+m.IntN(2)))
	case 10:
		return expr.Log(expr.Sum(expr.Const(float64(m.IntN(2))), expr.Exp(sub()), expr.Exp(m.Sum(1, sub))))
	case 9:
		x := sub()
		return expr.Mul(x, expr.Log(x))
	}
	return m.Sum(2, sub)
}

// broken returns an expression in the functions that jump, end or have two variables.
func (m *Maker) broken(depth int) *expr.Expr {
	if depth == 0 {
		return m.Variable()
	}
	sub := func() *expr.Expr { return m.broken(m.IntN(depth)) }
	switch m.IntN(8) {
	case 0:
		return expr.Power(sub(), sub())
	case 1:
		return expr.Power(expr.Const(m.Decimal(3)), sub())
	case 2:
		return expr.Atan2(sub(), m.Sum(1, sub))
	case 3:
		return exprtest.Inverses[m.IntN(len(exprtest.Inverses))](expr.Scale(m.Decimal(1), sub()))
	case 4, 5:
		return exprtest.Steps[m.IntN(len(exprtest.Steps))](expr.Div(sub(), expr.Const(float64(1+m.IntN(3)))))
	case 6:
		return exprtest.Zigzag(sub(), func() float64 { return m.Decimal(3) })
	}
	return m.Sum(2, sub)
}

// constrain adds constraints that hold, or nearly so, at one random point.
func (m *Maker) constrain(n int, body func() *expr.Expr) {
	point := m.Sample()
	for range n {
		e := body()
		value := feasible.New(&solvers.Problem{Objective: e, Vars: m.Vars}).Check(point).Cost
		switch side := expr.Const(math.Round(10*value)/10 + m.Decimal(0.5) + 0.3); {
		case !(math.Abs(value) < 1e4):
		case m.IntN(5) == 0:
			m.Constraints = append(m.Constraints, solvers.Eq(e, expr.Const(value)))
		default:
			m.Constraints = append(m.Constraints, solvers.Le(e, side))
		}
	}
}

// Sample returns a point of the domains, which is often at an end of one.
func (m *Maker) Sample() []float64 {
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

func (m *Maker) String() string {
	lines := []string{fmt.Sprint("minimize ", m.Cost())}
	for _, c := range m.Constraints {
		lines = append(lines, c.String())
	}
	return fmt.Sprint(strings.Join(lines, "\n"), "\n", m.Vars)
}

// A Family is a kind of problem, with the share of them that branch must decide.
type Family struct {
	Name    string
	Decided float64
	Make    func(m *Maker)
}

// Families holds every operation and every kind of variable between them.
var Families = []Family{
	{"mixed-integer linear", 0.99, func(m *Maker) {
		m.Declare(3+m.IntN(6), "real", "integer", "binary", "spin")
		m.Objective = m.linear()
		m.constrain(2+m.IntN(5), m.linear)
	}},
	{"linear with big constants", 0.95, func(m *Maker) {
		m.Declare(10+m.IntN(15), "ray", "integer", "binary", "binary")
		m.Objective = m.Sum(len(m.Vars), func() *expr.Expr { return expr.Neg(m.Variable()) })
		m.constrain(8+m.IntN(10), func() *expr.Expr { return expr.Scale(math.Pow(10, float64(m.IntN(4)-1)), m.Sum(5, m.Variable)) })
		for _, v := range m.Vars {
			m.Constraints = append(m.Constraints, solvers.Le(v.Symbol, expr.Sum(expr.Const(4), expr.Scale(1e3, m.Vars[0].Symbol))))
		}
		m.Vars[0].Kind, m.Vars[0].Lo, m.Vars[0].Hi = solvers.Integer, 0, 1
	}},
	{"polynomial without bounds", 0.8, func(m *Maker) {
		m.Declare(1+m.IntN(2), "free", "ray")
		m.Objective = expr.Add(m.quadratic(), m.Sum(2, func() *expr.Expr { return expr.Pow(m.Variable(), 3) }))
		for _, v := range m.Vars {
			m.Objective = expr.Add(m.Objective, expr.Pow(v.Symbol, 4))
		}
	}},
	{"quadratic", 0.98, func(m *Maker) {
		m.Declare(2+m.IntN(5), "real", "real", "integer", "binary", "spin")
		m.Objective = m.quadratic()
		m.constrain(m.IntN(3), m.linear)
		m.constrain(m.IntN(2), m.quadratic)
	}},
	{"convex without bounds", 0.8, func(m *Maker) {
		m.Declare(2+m.IntN(3), "free", "ray", "integer")
		m.Objective = m.convex()
		m.constrain(m.IntN(3), m.linear)
	}},
	{"badly scaled", 0.9, func(m *Maker) {
		m.Declare(2+m.IntN(2), "real")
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
	{"signomial", 0.98, func(m *Maker) {
		m.Declare(2+m.IntN(2), "positive")
		m.Objective = m.signomial()
		m.constrain(m.IntN(2), m.signomial)
	}},
	{"any function", 0.75, func(m *Maker) {
		m.Declare(1+m.IntN(3), "real", "real", "positive", "integer")
		m.Objective = m.Sum(2, func() *expr.Expr { return m.anything(3) })
		m.constrain(m.IntN(3), func() *expr.Expr { return m.anything(2) })
	}},
	{"any function without bounds", 0.3, func(m *Maker) {
		m.Declare(1+m.IntN(3), "real", "free", "ray")
		m.Objective = expr.Add(m.anything(2), expr.Pow(m.linear(), 2))
		m.constrain(m.IntN(3), func() *expr.Expr { return m.anything(2) })
	}},
	{"cubic", 0.98, func(m *Maker) {
		m.Declare(3+m.IntN(2), "real", "real", "integer")
		triple := func() *expr.Expr { return expr.Mul(m.Variable(), expr.Mul(m.Variable(), m.Variable())) }
		m.Objective = expr.Add(m.quadratic(), m.Sum(3, triple))
		m.constrain(m.IntN(2), m.quadratic)
	}},
	{"steps, angles and powers", 0.7, func(m *Maker) {
		m.Declare(1+m.IntN(3), "real", "real", "positive", "integer")
		m.Objective = expr.Add(m.linear(), m.Sum(2, func() *expr.Expr { return m.broken(2) }))
		m.constrain(m.IntN(3), func() *expr.Expr { return m.broken(2) })
	}},
}
