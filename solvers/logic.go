package solvers

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A Connective says how a logical constraint is made of its parts and terms.
type Connective uint8

// The connectives.
const (
	Disjunction     Connective = iota // one of Parts holds
	Conjunction                       // all of Parts hold
	Implication                       // all of Parts hold where Terms[0] is positive
	SpecialOrdered1                   // at most one of Terms is not 0
	SpecialOrdered2                   // at most two of Terms are not 0, and they are neighbours
	Complementarity                   // neither of the two Terms is negative, and one is 0
)

// String returns the operator or function name of c in Nadir's language.
func (c Connective) String() string {
	return [...]string{"or", "and", "implies", "sos1", "sos2", "complements"}[c]
}

// Logic is a logical constraint as it was written. Its meaning is in the two sides of the Constraint that
// holds it, through min, max and abs, so a method that does not know of Logic still solves the right problem.
// Like all expressions of a problem, those of every part must be defined at a feasible point.
type Logic struct {
	Connective Connective
	Parts      []Constraint // each is scalar
	Terms      []*expr.Expr
}

// Or returns the constraint that at least one of some scalar constraints holds.
func Or(parts ...Constraint) Constraint {
	return Logic{Connective: Disjunction, Parts: flatten(Disjunction, parts)}.Constraint()
}

// And returns the constraint that all of some scalar constraints hold, for use as a part of Or.
func And(parts ...Constraint) Constraint {
	return Logic{Connective: Conjunction, Parts: flatten(Conjunction, parts)}.Constraint()
}

// Implies returns an indicator constraint: the parts hold where the switch is positive.
// The switch is usually a binary variable b, or 1 - b.
func Implies(on *expr.Expr, parts ...Constraint) Constraint {
	return Logic{Connective: Implication, Parts: flatten(Conjunction, parts), Terms: []*expr.Expr{on}}.Constraint()
}

// SOS1 returns the constraint that at most one of the members is not 0.
func SOS1(members []*expr.Expr) Constraint {
	return Logic{Connective: SpecialOrdered1, Terms: slices.Clone(members)}.Constraint()
}

// SOS2 returns the constraint that at most two of the members are not 0, and that they are neighbours.
func SOS2(members []*expr.Expr) Constraint {
	return Logic{Connective: SpecialOrdered2, Terms: slices.Clone(members)}.Constraint()
}

// Complements returns the constraint that a >= 0, b >= 0 and one of them is 0. The mixed
// complementarity of f with x in [lo, hi] is Complements(x - lo, max(x - hi, f)).
func Complements(a, b *expr.Expr) Constraint {
	return Logic{Connective: Complementarity, Terms: []*expr.Expr{a, b}}.Constraint()
}

// Constraint returns the scalar constraint that means l.
func (l Logic) Constraint() Constraint {
	c := Constraint{Relation: AtMost, Right: expr.Const(0), Logic: &l}
	if l.checkShape() != nil {
		c.Left = expr.Const(math.NaN()) // Problem.Validate says what is wrong
		return c
	}
	misses := make([]*expr.Expr, len(l.Parts))
	for i, part := range l.Parts {
		misses[i] = part.miss()
	}
	switch l.Connective {
	case Disjunction:
		c.Left = anyOf(misses)
	case Conjunction:
		c.Left = allOf(misses)
	case Implication:
		c.Left = expr.Min(l.Terms[0], allOf(misses))
	case SpecialOrdered1:
		c.Left = specialOrdered(l.Terms, 1)
	case SpecialOrdered2:
		c.Left = specialOrdered(l.Terms, 2)
	case Complementarity:
		c.Relation, c.Left = Equal, expr.Min(l.Terms...)
	}
	return c
}

// flatten replaces each part that has the given connective by its own parts.
func flatten(connective Connective, parts []Constraint) (flat []Constraint) {
	for _, part := range parts {
		if part.Logic != nil && part.Logic.Connective == connective {
			flat = append(flat, part.Logic.Parts...)
		} else {
			flat = append(flat, part)
		}
	}
	return flat
}

// miss returns an expression that is positive exactly where the scalar constraint c fails.
func (c Constraint) miss() *expr.Expr {
	if c.Relation == Equal {
		return expr.Abs(c.Body())
	}
	return c.Body()
}

func anyOf(misses []*expr.Expr) *expr.Expr {
	if len(misses) == 0 {
		return expr.Const(1)
	}
	return expr.Min(misses...)
}

func allOf(misses []*expr.Expr) *expr.Expr {
	if len(misses) == 0 {
		return expr.Const(0)
	}
	return expr.Max(misses...)
}

// specialOrdered returns an expression that is 0 where the nonzero members lie in one run of the given length,
// and positive elsewhere. It nests the dichotomy of Beale and Tomlin (1970): all members before the middle are 0,
// or all after it are. A search that decides each min in turn thus halves the set.
func specialOrdered(members []*expr.Expr, run int) *expr.Expr {
	sizes := make([]*expr.Expr, len(members))
	for i, member := range members {
		sizes[i] = expr.Abs(member)
	}
	if len(sizes) <= run {
		return expr.Linear(make([]float64, len(members)), members) // 0, but it mentions the members
	}
	var dichotomies []*expr.Expr
	var halve func(set []*expr.Expr)
	halve = func(set []*expr.Expr) {
		if len(set) <= run {
			return
		}
		shared := run - 1 // the members in the middle, which belong to both halves
		first := (len(set) - shared) / 2
		dichotomies = append(dichotomies, expr.Min(expr.Max(set[:first]...), expr.Max(set[first+shared:]...)))
		halve(set[:first+shared])
		halve(set[first:])
	}
	halve(sizes)
	if len(sizes) == run+1 && run > 1 {
		return expr.Add(dichotomies[0], expr.Scale(0, members[1])) // the dichotomy does not mention the middle member
	}
	return expr.Max(dichotomies...)
}

func (l *Logic) checkShape() error {
	switch {
	case l.Connective > Complementarity:
		return errors.New("its connective is unknown")
	case slices.Contains(l.Terms, nil), l.Connective == Implication && len(l.Terms) != 1,
		l.Connective == Complementarity && len(l.Terms) != 2:
		return errors.New("a term is missing")
	}
	for _, part := range l.Parts {
		if !part.IsScalar() {
			return errors.New("a part of a logical constraint must compare two sides with <=, >= or ==")
		}
		if err := part.checkShape(); err != nil {
			return err
		}
	}
	return nil
}

// format writes l in Nadir's language, with text for its expressions.
func (l *Logic) format(text func(*expr.Expr) string) string {
	part := func(c Constraint) string {
		if c.Logic != nil && c.Logic.Connective == Disjunction {
			return "(" + c.format(text) + ")"
		}
		return c.format(text)
	}
	switch l.Connective {
	case Disjunction:
		return excerpt(l.Parts, part, " or ")
	case Conjunction:
		return "[" + excerpt(l.Parts, part, ", ") + "]"
	case Implication:
		parts := excerpt(l.Parts, part, ", ")
		if len(l.Parts) != 1 {
			parts = "[" + parts + "]"
		}
		return "implies(" + excerpt(l.Terms, text, ", ") + ", " + parts + ")"
	case Complementarity:
		return "complements(" + excerpt(l.Terms, text, ", ") + ")"
	}
	return l.Connective.String() + "([" + excerpt(l.Terms, text, ", ") + "])"
}

// excerpt joins the texts of the first items and the last.
func excerpt[T any](items []T, text func(T) string, between string) string {
	const most = 8
	var texts []string
	for i, item := range items {
		if i < most-1 || i == len(items)-1 {
			texts = append(texts, text(item))
		} else if i == most-1 {
			texts = append(texts, "…")
		}
	}
	return strings.Join(texts, between)
}
