package robust

import (
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// Minorant returns the problem of the greatest number that the cost of p exceeds by a sum of squares and multiples of its
// scalar constraints, with the variables measured from a center. It returns nil unless those are polynomials of a moderate size.
func Minorant(p *solvers.Problem, center []float64) *solvers.Problem {
	if p.Quantified() || len(center) != len(p.Vars) {
		return nil
	}
	bound, q, moved := expr.Var("bound"), &solvers.Quantifier{}, map[*expr.Expr]*expr.Expr{}
	for i, v := range p.Vars {
		own := solvers.Variable{Symbol: v.Symbol, Lo: interval.AddDown(v.Lo, -center[i]), Hi: interval.AddUp(v.Hi, -center[i])}
		q.Vars, moved[v.Symbol] = append(q.Vars, own), expr.Add(v.Symbol, expr.Const(center[i]))
	}
	bodies := []*expr.Expr{p.Cost()}
	for _, c := range p.Constraints {
		if c.IsScalar() {
			bodies, q.Where = append(bodies, c.SquaredBody()), append(q.Where, solvers.Le(nil, expr.Const(0)))
			if c.Relation == solvers.Equal {
				q.Where[len(q.Where)-1].Relation = solvers.Equal
			}
		}
	}
	bodies = symbolic.Subs(bodies, moved)
	for k := range q.Where {
		q.Where[k].Left = bodies[k+1]
	}
	q.Holds = []solvers.Constraint{solvers.Ge(bodies[0], bound)}
	g, err := Read(&solvers.Problem{
		Goal: solvers.Maximize, Objective: bound, Vars: []solvers.Variable{solvers.Free(bound)},
		Constraints: []solvers.Constraint{{Relation: solvers.ForAll, Over: q}},
	})
	if err != nil {
		return nil
	}
	if d := g.Dualise(0, nil); d != nil {
		return d.Problem
	}
	return nil
}
