package methods

import (
	"math"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// complete adds the call's `subject to` to p, and gives it its variables with their present domains.
func complete(c *builtin.Call, p *solvers.Problem) {
	state(c, p, values.Statement{})
	validate(c, p)
}

// validate ends the call if p is malformed.
func validate(c *builtin.Call, p *solvers.Problem) {
	if _, err := interp.Detached(c.Thread, func() (struct{}, error) { return struct{}{}, p.Validate() }); err != nil {
		builtin.Abort(err)
	}
}

// state is complete for a problem with a statement so far, and returns the whole of that. It leaves constraints
// such as x <= inf out of the problem. It does not validate it, which for a large one is dear, and which every method does.
func state(c *builtin.Call, p *solvers.Problem, s values.Statement) values.Statement {
	s.Idle, s.Dropped, s.Empty = nil, slices.Clip(s.Dropped), slices.Clip(s.Empty)
	if s.Written.Clauses = slices.Clip(s.Written.Clauses); s.Written.Clauses == nil {
		s.Written.Clauses = []views.Clause{{Constraints: p.Constraints}}
	}
	earlier := len(p.Constraints)
	p.Constraints = slices.Clone(p.Constraints)
	for k := range c.Args.Constraints {
		p.Constraints = append(p.Constraints, addClause(c, k, &s)...)
	}
	refuseNamesakes(p.Constraints[:earlier], p.Constraints[earlier:])
	gatherSets(c, p.Constraints)
	mentioned := append(p.Symbols(), p.Exprs()...)
	for i, constraint := range p.Constraints {
		if alwaysHolds(constraint) {
			if s.Idle = append(s.Idle, i); constraint.Name != "" {
				s.Dropped = append(s.Dropped, constraint)
			}
		}
	}
	p.Constraints = slices.DeleteFunc(p.Constraints, alwaysHolds)
	vars, err := interp.Detached(c.Thread, func() ([]solvers.Variable, error) { return c.Globals.Variables.Of(mentioned...), nil })
	if err != nil {
		builtin.Abort(err)
	}
	p.Vars = vars
	return s
}

// addClause returns the constraints of clause k of the call's `subject to`, and notes in s how they were written.
func addClause(c *builtin.Call, k int, s *values.Statement) []solvers.Constraint {
	var clause views.Clause
	for leaf := range interp.Leaves(c.Args.Constraints[k]) {
		var err *interp.Error
		if clause.Constraints, err = appendConstraint(clause.Constraints, leaf); err != nil {
			if c.Args.Syntax != nil {
				err.Span = c.Args.Syntax.Constraints[k].Where()
			}
			builtin.Abort(err)
		}
	}
	if c.Args.Syntax != nil {
		written := c.Args.Syntax.Constraints[k]
		source := c.Args.Source
		named, isNamed := written.(*syntax.NamedConstraint)
		if isNamed && clause.Constraints == nil {
			s.Empty = append(s.Empty, named.Name.Name)
		}
		if _, compares := written.(*syntax.Comparison); syntax.HasLoop(written) || (isNamed || compares) && len(clause.Constraints) > 1 {
			clause.Written = sync.OnceValue(func() *display.Formula { return values.AsWritten(source, written) })
		}
	}
	s.Written.Clauses = append(s.Written.Clauses, clause)
	return clause.Constraints
}

// refuseNamesakes ends the call if a constraint that is added to a problem has the name of one of its own.
func refuseNamesakes(own, added []solvers.Constraint) {
	names := map[string]bool{}
	for i := 0; i < len(added) && len(own) > 0; i++ {
		names[added[i].Name] = added[i].Name != ""
	}
	if i := slices.IndexFunc(own, func(c solvers.Constraint) bool { return names[c.Name] }); i >= 0 {
		builtin.Abort(interp.Errorf("the problem already has a constraint called %s", syntax.ClipName(own[i].Name)))
	}
}

// objectiveAsWritten begins the statement of a problem whose objective is the call's first argument.
func objectiveAsWritten(c *builtin.Call) (s values.Statement) {
	if n, source := c.Args.Syntax, c.Args.Source; n != nil && n.Args[0].Name == nil && syntax.HasLoop(n.Args[0].Value) {
		s.Written.Objective = sync.OnceValue(func() *display.Formula { return values.AsWritten(source, n.Args[0].Value) })
	}
	return s
}

func appendConstraint(list []solvers.Constraint, v interp.Value) ([]solvers.Constraint, *interp.Error) {
	switch v := v.(type) {
	case interp.Constraint:
		return append(list, *v.Constraint), nil
	case interp.Bool:
		if v {
			return list, nil
		}
		return append(list, solvers.Le(expr.Const(1), expr.Const(0))), nil
	}
	return nil, interp.NotConstraint(v)
}

// alwaysHolds reports whether c is a named comparison of two numbers that is true,
// or bounds by infinity an expression that is defined everywhere.
func alwaysHolds(c solvers.Constraint) bool {
	low, high := c.Left, c.Right
	switch c.Relation {
	case solvers.AtMost:
	case solvers.AtLeast:
		low, high = high, low
	case solvers.Equal:
		return c.Label != nil && low.IsConst() && high.IsConst() && low.Value() == high.Value()
	default:
		return false
	}
	return c.Label != nil && low.IsConst() && high.IsConst() && low.Value() <= high.Value() ||
		high.IsConst() && math.IsInf(high.Value(), 1) && definedEverywhere(low) ||
		low.IsConst() && math.IsInf(low.Value(), -1) && definedEverywhere(high)
}

func definedEverywhere(root *expr.Expr) bool {
	for e := range expr.Walk(root) {
		if e.Partial() {
			return false
		}
	}
	return true
}
