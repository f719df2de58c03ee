package robust

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// Minorant returns the problem of the greatest number that the cost of p exceeds by a sum of squares and multiples of its
// scalar constraints, in the coordinates of a frame. It returns nil unless those are polynomials of a moderate size.
func Minorant(p *solvers.Problem, frame cert.AffineFrame) *solvers.Problem {
	center := frame.Center
	if p.Quantified() || !spans(frame, p.Vars) {
		return nil
	}
	bound, q, moved := expr.Var("bound"), &solvers.Quantifier{}, map[*expr.Expr]*expr.Expr{}
	for i, v := range p.Vars {
		own := solvers.Variable{Symbol: v.Symbol, Lo: interval.AddDown(v.Lo, -center[i]), Hi: interval.AddUp(v.Hi, -center[i])}
		coefs, terms := []float64{1}, []*expr.Expr{expr.Const(center[i])}
		for j, axis := range frame.Axes {
			if axis[i] != 0 {
				coefs, terms = append(coefs, axis[i]), append(terms, p.Vars[j].Symbol)
			}
		}
		q.Vars, moved[v.Symbol] = append(q.Vars, own), expr.Linear(coefs, terms)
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

// spans reports whether a frame reaches every point, and leaves each variable that has a bound its own axis.
func spans(frame cert.AffineFrame, vars []solvers.Variable) bool {
	malformed := func(v []float64) bool {
		return len(v) != len(vars) || slices.ContainsFunc(v, func(c float64) bool { return !scalar.Finite(c) })
	}
	if len(frame.Axes) != len(vars) || malformed(frame.Center) || slices.ContainsFunc(frame.Axes, malformed) {
		return false
	}
	for i, v := range vars {
		for j, axis := range frame.Axes {
			if bounded := !math.IsInf(v.Lo, 0) || !math.IsInf(v.Hi, 0); bounded && (i == j && axis[i] != 1 || i != j && axis[i] != 0) {
				return false
			}
		}
	}
	return Independent(frame.Axes)
}

// Independent reports whether some vectors are linearly independent, by elimination in fractions.
func Independent(vectors [][]float64) bool {
	var rows [][]rational.Number
	for _, v := range vectors {
		row := rational.Floats(v)
		pivotOf := func(row []rational.Number) int {
			return slices.IndexFunc(row, func(c rational.Number) bool { return !c.IsZero() })
		}
		for _, earlier := range rows {
			if pivot := pivotOf(earlier); !row[pivot].IsZero() {
				factor := row[pivot].Div(earlier[pivot])
				for i := range row {
					row[i] = row[i].Sub(factor.Mul(earlier[i]))
				}
			}
		}
		if rows = append(rows, row); pivotOf(row) < 0 {
			return false
		}
	}
	return true
}
