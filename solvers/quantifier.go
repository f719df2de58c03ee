package solvers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/address"
)

// A Quantifier is the part of a constraint that ranges over variables of its own, which are not the problem's.
type Quantifier struct {
	Vars []Variable // a sum of squares ignores their domains
	// For ForAll: every constraint of Holds is to hold at each point of the domains that meets Where.
	Where, Holds []Constraint
}

// SOS returns the constraint that p is a sum of squares of polynomials in x.
func SOS(p *expr.Expr, x ...*expr.Expr) Constraint {
	q := &Quantifier{}
	for _, symbol := range x {
		q.Vars = append(q.Vars, Free(symbol))
	}
	return Constraint{Relation: SumOfSquares, Left: p, Over: q}
}

// Always returns the constraint that holds is met at every point u that meets where.
func Always(u []Variable, where []Constraint, holds ...Constraint) Constraint {
	return Constraint{Relation: ForAll, Over: &Quantifier{Vars: u, Where: where, Holds: holds}}
}

// Quantified reports whether c has variables of its own.
func (c Constraint) Quantified() bool { return c.Relation == SumOfSquares || c.Relation == ForAll }

// Quantified reports whether some constraint of p has variables of its own.
func (p *Problem) Quantified() bool { return slices.ContainsFunc(p.Constraints, Constraint.Quantified) }

// Set returns the problem of finding a point that q ranges over.
func (q *Quantifier) Set() *Problem {
	return &Problem{Goal: Satisfy, Vars: q.Vars, Constraints: q.Where}
}

// Binds reports whether symbol is among the variables of q.
func (q *Quantifier) Binds(symbol *expr.Expr) bool {
	return slices.ContainsFunc(q.Vars, func(v Variable) bool { return v.Symbol == symbol })
}

// scope returns what a quantified constraint says, as a problem without variables.
func (c Constraint) scope() *Problem { return &Problem{Objective: c.Left, Constraints: c.Over.Holds} }

// freeVars returns the variables of the problem that a quantified constraint mentions.
func (c Constraint) freeVars() []*expr.Expr {
	return slices.DeleteFunc(expr.Vars(c.scope().Exprs()...), c.Over.Binds)
}

func (c Constraint) formatQuantified(text func(*expr.Expr) string) string {
	list := func(items []string) string {
		const most = 6
		if len(items) == 1 {
			return items[0]
		}
		if len(items) > most {
			items = append(items[:most], "…")
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	constraints := func(all []Constraint) string {
		var items []string
		for _, part := range all {
			items = append(items, part.format(text))
		}
		return list(items)
	}
	var names []string
	for _, v := range c.Over.Vars {
		names = append(names, v.Symbol.Name())
	}
	switch {
	case c.Relation == SumOfSquares:
		return fmt.Sprintf("sos(%s, %s)", text(c.Left), list(names))
	case len(c.Over.Where) > 0:
		return fmt.Sprintf("forall(%s, %s, where = %s)", list(names), constraints(c.Over.Holds), constraints(c.Over.Where))
	}
	return fmt.Sprintf("forall(%s, %s)", list(names), constraints(c.Over.Holds))
}

// checkQuantifier validates the inside of a quantified constraint in a problem with the declared variables.
func (c Constraint) checkQuantifier(declared *address.Map[expr.Expr, bool]) error {
	if c.Over == nil || c.Relation == SumOfSquares && c.Left == nil {
		return errors.New("a part is missing")
	}
	set, scope := c.Over.Set(), c.scope()
	if set.Quantified() || scope.Quantified() {
		return errors.New("it has another sos or forall inside")
	}
	if err := set.Validate(); err != nil {
		return fmt.Errorf("in its set, %w", err)
	}
	for _, v := range set.Vars {
		if declared.Get(v.Symbol) {
			return fmt.Errorf("it ranges over %v, which the problem also has as an unknown", v.Symbol)
		}
	}
	for _, part := range scope.Constraints {
		if err := part.checkShape(); err != nil {
			return err
		}
	}
	for _, symbol := range expr.Vars(scope.Exprs()...) {
		scope.Vars = append(scope.Vars, Free(symbol))
	}
	return scope.Validate()
}
