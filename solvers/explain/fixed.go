package explain

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// HasIntegers reports whether p has variables that Fixed holds.
func HasIntegers(p *solvers.Problem) bool {
	return slices.ContainsFunc(p.Vars, func(v solvers.Variable) bool { return v.Kind != solvers.Real })
}

// HasLogic reports whether p has constraints that Fixed replaces.
func HasLogic(p *solvers.Problem) bool {
	return slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return c.Logic != nil })
}

// Fixed returns the problem of r with its choices made as they are at the point. Each integer is held at its value, and
// each logical constraint gives way to the case of it that holds. A case of several constraints has all but its first at the end.
func Fixed(r *solvers.Result) *solvers.Problem {
	p, _ := fix(r)
	return p
}

// fix is Fixed, and also gives for each constraint at the end the place of the one that it is a part of.
func fix(r *solvers.Result) (p *solvers.Problem, owners []int) {
	p = new(*r.Problem)
	p.Vars, p.Constraints = slices.Clone(p.Vars), slices.Clone(p.Constraints)
	for j := range p.Vars {
		if v := &p.Vars[j]; v.Kind != solvers.Real {
			v.Lo, v.Hi, v.Kind = r.X[j], r.X[j], solvers.Real
		}
	}
	if !HasLogic(p) {
		return p, nil
	}
	at := make(point, len(p.Vars))
	for j, v := range p.Vars {
		at[v.Symbol] = r.X[j]
	}
	for k, c := range r.Problem.Constraints {
		parts := at.caseOf(c)
		if parts == nil {
			parts = []solvers.Constraint{solvers.Le(expr.Const(0), expr.Const(0))}
		}
		p.Constraints[k] = parts[0]
		p.Constraints, owners = append(p.Constraints, parts[1:]...), append(owners, slices.Repeat([]int{k}, len(parts)-1)...)
	}
	return p, owners
}

// A point is the value of each variable.
type point map[*expr.Expr]float64

func (at point) values(roots ...*expr.Expr) []float64 {
	return expr.Eval(func(v *expr.Expr) float64 { return at[v] }, roots...)
}

// caseOf returns plain constraints that hold at the point and that imply c.
func (at point) caseOf(c solvers.Constraint) (parts []solvers.Constraint) {
	l, zero := c.Logic, expr.Const(0)
	if l == nil {
		return []solvers.Constraint{c}
	}
	held, terms := l.Parts, at.values(l.Terms...)
	switch l.Connective {
	case solvers.Disjunction:
		if len(l.Parts) > 0 {
			byMiss := func(a, b solvers.Constraint) int { return cmp.Compare(at.miss(a), at.miss(b)) }
			held = []solvers.Constraint{slices.MinFunc(l.Parts, byMiss)}
		}
	case solvers.Implication:
		if terms[0] <= max(at.miss(solvers.And(l.Parts...)), 0) {
			return []solvers.Constraint{solvers.Le(l.Terms[0], zero)}
		}
	case solvers.Complementarity:
		least := 0
		if terms[1] < terms[0] {
			least = 1
		}
		return []solvers.Constraint{solvers.Eq(l.Terms[least], zero), solvers.Ge(l.Terms[1-least], zero)}
	case solvers.SpecialOrdered1:
		return zeroOutside(l.Terms, terms, 1)
	case solvers.SpecialOrdered2:
		return zeroOutside(l.Terms, terms, 2)
	}
	for _, part := range held {
		parts = append(parts, at.caseOf(part)...)
	}
	return parts
}

// miss returns by how much a scalar constraint fails, which is negative where it has room.
func (at point) miss(c solvers.Constraint) float64 {
	body := at.values(c.Body())[0]
	if c.Relation == solvers.Equal {
		return math.Abs(body)
	}
	return body
}

// zeroOutside holds at 0 all members but the run of the given length whose values are largest.
func zeroOutside(members []*expr.Expr, values []float64, run int) (parts []solvers.Constraint) {
	first, largest := 0, 0.0
	for i := 0; i+run <= len(values); i++ {
		if size := floats.Norm(values[i:i+run], 1); size > largest {
			first, largest = i, size
		}
	}
	for i, member := range members {
		if i < first || i >= first+run {
			parts = append(parts, solvers.Eq(member, expr.Const(0)))
		}
	}
	return parts
}
