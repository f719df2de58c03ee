package values

import (
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/series"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// worst is the field that lists, for each constraint for all, the scenarios with the least room.
func (r *Result) worst() interp.Value {
	var lists []interp.Value
	for k, c := range r.Problem.Constraints {
		if c.Relation != solvers.ForAll {
			continue
		}
		scenarios := series.WorstCases(r.Result, k)
		lists = append(lists, interp.Tabulate(len(scenarios), func(i int) interp.Value {
			if len(scenarios[i]) == 1 {
				return interp.Number(scenarios[i][0])
			}
			return interp.Numbers(scenarios[i])
		}))
	}
	if len(lists) == 1 {
		return lists[0]
	}
	return interp.NewList(lists...)
}

// substitute is Index for a problem with sums of squares or constraints for all, whose own variables stay as they are.
func (p *Point) substitute(t *interp.Thread, roots []*expr.Expr) ([]*expr.Expr, error) {
	numbers, polynomial := map[*expr.Expr]*expr.Expr{}, false
	var kept []*expr.Expr
	for _, v := range expr.Vars(roots...) {
		k := slices.IndexFunc(p.Of.Problem.Constraints, func(c solvers.Constraint) bool { return c.Quantified() && c.Over.Binds(v) })
		if k < 0 {
			x, ok := p.coordinate(&t.Globals.Variables, v)
			if !ok {
				return nil, p.stranger(t.Globals.Variables.Lookup(v).Variable)
			}
			numbers[v] = expr.Const(x + 0) // adding 0 clears the sign of -0
			continue
		}
		c := p.Of.Problem.Constraints[k]
		if worst := series.WorstCases(p.Of.Result, k); p.Of.AtWorst && worst != nil {
			numbers[v] = expr.Const(worst[0][slices.Index(c.Over.Set().Symbols(), v)])
		}
		kept, polynomial = c.Over.Set().Symbols(), polynomial || c.Relation == solvers.SumOfSquares
	}
	roots = symbolic.Subs(roots, numbers)
	for i := 0; i < len(roots) && polynomial; i++ {
		var err error
		if roots[i], err = symbolic.Expand(t.Context, roots[i], kept...); err != nil {
			return nil, err
		}
	}
	return roots, nil
}
