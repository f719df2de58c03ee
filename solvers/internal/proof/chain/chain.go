// Package chain cuts long constraints into links, with a new variable for each partial sum.
// A sparse problem then stays sparse, whatever the number of variables that a constraint ties together.
package chain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// Long is the number of variables past which a constraint is cut.
const Long = 12

// A Chain is a problem in links. A feasible point of the original is one here, with the Sums as the further variables.
type Chain struct {
	Problem *solvers.Problem
	Sums    []*expr.Expr // each in the variables before its own
	Counts  []int        // for each constraint of the original, the links that stand before what is left of it
}

// Split returns p with its long sums in links, or nil if it has none. An inequality's links are inequalities.
func Split(p *solvers.Problem) *Chain {
	c := &Chain{Problem: &solvers.Problem{Goal: p.Goal, Objective: p.Objective, Vars: slices.Clone(p.Vars)}}
	place := map[*expr.Expr]int{}
	for i, v := range p.Vars {
		place[v.Symbol] = i
	}
	for _, stated := range p.Constraints {
		var groups [][]*expr.Expr
		if stated.IsScalar() && len(expr.Vars(stated.Left, stated.Right)) > Long {
			groups = byLastVariable(symbolic.Terms(stated.SquaredBody()), place)
		}
		if len(groups) < 2 {
			c.Problem.Constraints, c.Counts = append(c.Problem.Constraints, stated), append(c.Counts, 0)
			continue
		}
		relate := solvers.Le
		if stated.Relation == solvers.Equal {
			relate = solvers.Eq
		}
		var before []*expr.Expr
		c.Counts = append(c.Counts, len(groups)-1)
		for _, group := range groups[:len(groups)-1] {
			sum, link := expr.Sum(append(before, group...)...), expr.Var(fmt.Sprintf("link[%d]", len(c.Sums)+1))
			c.Sums, before = append(c.Sums, sum), []*expr.Expr{link}
			c.Problem.Vars = append(c.Problem.Vars, solvers.Free(link))
			c.Problem.Constraints = append(c.Problem.Constraints, relate(sum, link))
		}
		c.Problem.Constraints = append(c.Problem.Constraints, relate(expr.Sum(append(before, groups[len(groups)-1]...)...), expr.Const(0)))
	}
	if c.Sums == nil {
		return nil
	}
	return c
}

// byLastVariable groups terms by the last variable that each mentions, in order. Constants go with the last group.
func byLastVariable(terms []*expr.Expr, place map[*expr.Expr]int) (groups [][]*expr.Expr) {
	last := map[*expr.Expr]int{}
	for _, term := range terms {
		if term.IsConst() {
			last[term] = len(place)
		}
		for _, v := range expr.Vars(term) {
			last[term] = max(last[term], place[v])
		}
	}
	slices.SortStableFunc(terms, func(a, b *expr.Expr) int { return cmp.Compare(last[a], last[b]) })
	for k, term := range terms {
		if k == 0 || last[term] != last[terms[k-1]] && !term.IsConst() {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], term)
	}
	return groups
}

// Extend returns a point of the original with its partial sums.
func (c *Chain) Extend(x []float64) []float64 {
	values := map[*expr.Expr]float64{}
	for i, v := range x {
		values[c.Problem.Vars[i].Symbol] = v
	}
	x = slices.Clone(x)
	for _, sum := range c.Sums {
		x = append(x, expr.Eval(func(v *expr.Expr) float64 { return values[v] }, sum)[0])
		values[c.Problem.Vars[len(x)-1].Symbol] = x[len(x)-1]
	}
	return x
}
