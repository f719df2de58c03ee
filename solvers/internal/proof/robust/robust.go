// Package robust derives ordinary problems from one with constraints for all: relaxations by
// some scenarios, the search for the worst case at a point, and restrictions by multipliers.
package robust

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// A Program is a problem with its constraints for all taken apart.
type Program struct {
	Problem *solvers.Problem
	// Plain is the problem without those constraints.
	Plain    *solvers.Problem
	Families []*Family
}

// A Family is one constraint for all.
type Family struct {
	*Set
	Constraint int
	Rows       []*Row
}

// A Row says that a symmetric matrix, most often 1 by 1, is semidefinite all over a set.
type Row struct {
	Slack [][]*expr.Expr
	terms *symbolic.Function // of its diagonal, in the problem's variables and then the set's
}

// Read takes a valid problem apart.
func Read(p *solvers.Problem) (*Program, error) {
	g := &Program{Problem: p, Plain: new(*p)}
	g.Plain.Constraints = nil
	for k, c := range p.Constraints {
		if c.Relation != solvers.ForAll {
			g.Plain.Constraints = append(g.Plain.Constraints, c)
			continue
		}
		if j := slices.IndexFunc(c.Over.Where, func(w solvers.Constraint) bool { return !w.IsScalar() }); j >= 0 {
			return nil, fmt.Errorf("%v is no equation or inequality, which a set of forall is made of", c.Over.Where[j])
		}
		f := &Family{Set: NewSet(c.Over.Set()), Constraint: k}
		for _, part := range c.Over.Holds {
			if !part.IsScalar() && part.Relation != solvers.Semidefinite {
				return nil, fmt.Errorf("forall takes equations, inequalities and psd, but not %v", part)
			}
			for _, slack := range slacks(part) {
				var terms []*expr.Expr
				for i := range slack {
					terms = append(terms, symbolic.Terms(slack[i][i])...)
				}
				f.Rows = append(f.Rows, &Row{slack, symbolic.Compile(append(p.Symbols(), f.Symbols()...), terms...)})
			}
		}
		g.Families = append(g.Families, f)
	}
	return g, nil
}

// slacks returns matrices that are all semidefinite exactly where c holds.
func slacks(c solvers.Constraint) (all [][][]*expr.Expr) {
	switch c.Relation {
	case solvers.Semidefinite:
		if len(c.Matrix) > 0 {
			all = append(all, c.Matrix)
		}
		return all
	case solvers.Equal:
		return append(below(c.Left, c.Right), below(c.Right, c.Left)...)
	case solvers.AtLeast:
		return below(c.Right, c.Left)
	}
	return below(c.Left, c.Right)
}

// below returns the slacks of low <= high, with one for each smooth piece of an absolute value or an extremum.
func below(low, high *expr.Expr) (all [][][]*expr.Expr) {
	switch {
	case low.Op() == expr.OpAbs:
		return append(below(low.Args()[0], high), below(expr.Neg(low.Args()[0]), high)...)
	case low.Op() == expr.OpMax:
		for _, piece := range low.Args() {
			all = append(all, below(piece, high)...)
		}
		return all
	case high.Op() == expr.OpMin:
		for _, piece := range high.Args() {
			all = append(all, below(low, piece)...)
		}
		return all
	}
	return [][][]*expr.Expr{{{expr.Sub(high, low)}}}
}

// Size returns the sum of the sizes of a row's terms at a point x and a scenario u, or 0 where one is undefined.
func (r *Row) Size(x, u []float64) (size float64) {
	for _, term := range r.terms.Eval(slices.Concat(x, u)) {
		size += math.Abs(term)
	}
	if size < math.Inf(1) {
		return size
	}
	return 0
}

// Minimax returns the problem of the least, over the minimised variables of a game, of the greatest payoff over the
// others. With maximin, it returns that of the greatest over the maximised ones of the least. The value is its last variable.
func Minimax(game *solvers.Problem, maximin bool) (*solvers.Problem, error) {
	if game.Goal != solvers.Saddle || game.Objective == nil || game.Quantified() {
		return nil, errors.New("a minimax is of a payoff, under constraints without sos and forall")
	}
	worst := expr.Var("worst")
	p, inner := &solvers.Problem{Name: game.Name, Objective: worst}, &solvers.Quantifier{}
	if inner.Holds = append(inner.Holds, solvers.Le(game.Objective, worst)); maximin {
		p.Goal, inner.Holds[0] = solvers.Maximize, solvers.Ge(game.Objective, worst)
	}
	for i, v := range game.Vars {
		if slices.Contains(game.Maximizers, i) == maximin {
			p.Vars = append(p.Vars, v)
		} else {
			inner.Vars = append(inner.Vars, v)
		}
	}
	for _, c := range game.Constraints {
		vars := expr.Vars(c.AppendExprs(nil)...)
		outer := slices.IndexFunc(vars, func(v *expr.Expr) bool { return !inner.Binds(v) })
		switch bound := slices.IndexFunc(vars, inner.Binds); {
		case bound < 0:
			p.Constraints = append(p.Constraints, c)
		case outer < 0:
			inner.Where = append(inner.Where, c)
		default:
			return nil, fmt.Errorf("the constraint %v mixes %v and %v, which belong to different players", c, vars[outer], vars[bound])
		}
	}
	p.Vars = append(p.Vars, solvers.Free(worst))
	p.Constraints = append(p.Constraints, solvers.Constraint{Relation: solvers.ForAll, Over: inner})
	return p, nil
}
