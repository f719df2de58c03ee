package interp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
)

// both joins two links of a chain: booleans entry by entry, constraints into one list.
func (t *Thread) both(a, b Value) (Value, error) {
	if a == Bool(true) {
		return b, nil
	}
	if !HoldsConstraint(a) && !HoldsConstraint(b) {
		return t.Zip(a, b, func(a, b Value) (Value, error) { return a.(Bool) && b.(Bool), nil })
	}
	joined := slices.AppendSeq(slices.Collect(Leaves(a)), Leaves(b))
	return NewList(joined...), CheckEntries(float64(len(joined)))
}

// HoldsConstraint reports whether v is a constraint, or a list with one at any depth.
func HoldsConstraint(v Value) bool {
	if l, ok := v.(*List); ok {
		if _, plain := l.Floats(); plain {
			return false
		}
	}
	for leaf := range Leaves(v) {
		if _, ok := leaf.(Constraint); ok {
			return true
		}
	}
	return false
}

func (t *Thread) compare(op syntax.Token, a, b Value) (Value, error) {
	switch {
	case op == syntax.In || op == syntax.NotIn:
		found, err := contains(b, a)
		return Bool(found == (op == syntax.In)), err
	case op == syntax.DotEqual:
		return t.Zip(a, b, func(a, b Value) (Value, error) { return t.compare(syntax.Equal, a, b) })
	case op == syntax.DotNotEqual:
		return t.Zip(a, b, func(a, b Value) (Value, error) { return t.compare(syntax.NotEqual, a, b) })
	case HoldsVariable(a) || HoldsVariable(b):
		return t.constrain(op, a, b, false)
	case op == syntax.Equal || op == syntax.NotEqual:
		return Bool(Equal(a, b) == (op == syntax.Equal)), nil
	}
	if x, ok := a.(Number); ok {
		if y, ok := b.(Number); ok {
			return ordered(op, x, y), nil
		}
	}
	return t.Zip(a, b, func(a, b Value) (Value, error) { return order(op, a, b) })
}

func order(op syntax.Token, a, b Value) (Value, error) {
	x, leftIsNumber := AsNumber(a)
	y, rightIsNumber := AsNumber(b)
	if leftIsNumber && rightIsNumber {
		return ordered(op, x, y), nil
	}
	left, leftIsString := a.(String)
	right, rightIsString := b.(String)
	if leftIsString && rightIsString {
		return ordered(op, left, right), nil
	}
	return otherBinary(op, a, b)
}

func ordered[T cmp.Ordered](op syntax.Token, x, y T) Bool {
	switch op {
	case syntax.Less:
		return x < y
	case syntax.LessEqual:
		return x <= y
	case syntax.Greater:
		return x > y
	case syntax.GreaterEqual:
		return x >= y
	case syntax.NotEqual:
		return x != y
	}
	return x == y
}

// constrain relates a and b entry by entry. Two numbers give true or false, unless the constraint must be kept.
func (t *Thread) constrain(op syntax.Token, a, b Value, keep bool) (Value, error) {
	var relation solvers.Relation
	switch op {
	case syntax.LessEqual:
		relation = solvers.AtMost
	case syntax.GreaterEqual:
		relation = solvers.AtLeast
	case syntax.Equal:
		relation = solvers.Equal
	case syntax.NotEqual:
		return nil, Errorf("a constraint cannot use `!=`; it takes `==`, `<=` or `>=`").
			Suggest("keep the sides apart by a margin, as in abs(a - b) >= 1")
	default:
		return nil, Errorf("a constraint cannot use `%v`; write `%[1]v=`", op).
			Suggest("an optimum need not exist under a strict inequality; add a margin if you need one")
	}
	return t.Zip(a, b, func(a, b Value) (Value, error) {
		left, leftIsScalar := AsExpr(a)
		right, rightIsScalar := AsExpr(b)
		switch {
		case !leftIsScalar || !rightIsScalar:
			return otherBinary(op, a, b)
		case left.IsConst() && right.IsConst() && !keep:
			return ordered(op, left.Value(), right.Value()), nil
		}
		return Constraint{&solvers.Constraint{Relation: relation, Left: left, Right: right}}, nil
	})
}

func contains(whole, part Value) (bool, error) {
	if keys := keysOf(whole); keys != nil && !HoldsVariable(part) {
		return keys.Find(part) >= 0, nil
	}
	if HoldsVariable(part) || HoldsVariable(whole) {
		return false, Errorf("with a variable, `in` takes an interval that is spelled [a, b]").
			Suggest("for whole numbers declare the domain: var k in 0..10")
	}
	if text, ok := whole.(String); ok {
		piece, ok := part.(String)
		if !ok {
			return false, Wrong("what is looked for in a string", "a string", part)
		}
		return strings.Contains(string(text), string(piece)), nil
	}
	items, ok := whole.(Sequence)
	if !ok {
		return false, Wrong("what follows `in`", "a list, a dictionary or a string", whole)
	}
	for i := range items.Len() {
		if Equal(items.At(i), part) {
			return true, nil
		}
	}
	return false, nil
}

// Equal reports whether two values are the same. Expressions are the same only when identical.
func Equal(a, b Value) bool {
	if x, ok := AsNumber(a); ok {
		y, ok := AsNumber(b)
		return ok && x == y
	}
	switch a := a.(type) {
	case Missing:
		_, ok := b.(Missing)
		return ok
	case *List:
		other, ok := b.(*List)
		return ok && equalLists(a, other)
	case Equatable:
		return a.Equal(b)
	}
	return a == b
}

func equalLists(a, b *List) bool {
	if a.Len() != b.Len() {
		return false
	}
	if a.items == nil && b.items == nil {
		return slices.Equal(a.numbers, b.numbers)
	}
	for i := range a.Len() {
		if !Equal(a.At(i), b.At(i)) {
			return false
		}
	}
	return true
}

// Either returns the constraint that one of the alternatives holds. Each is a constraint,
// true or false, or a list of those that must hold together.
func Either(alternatives []Value) (Value, error) {
	var possible []solvers.Constraint
	for _, alternative := range alternatives {
		var parts []solvers.Constraint
		holds := true
		for leaf := range Leaves(alternative) {
			switch c := leaf.(type) {
			case Bool:
				holds = holds && bool(c)
			case Constraint:
				if !c.IsScalar() {
					return nil, Errorf("%v cannot be an alternative", c).Suggest("each must compare two sides with `<=`, `>=` or `==`")
				}
				parts = append(parts, *c.Constraint)
			default:
				return nil, Wrong("an alternative", "a constraint", leaf)
			}
		}
		switch {
		case !holds:
		case parts == nil:
			return Bool(true), nil
		case len(parts) == 1:
			possible = append(possible, parts[0])
		default:
			possible = append(possible, solvers.And(parts...))
		}
	}
	switch len(possible) {
	case 0:
		return Bool(false), nil
	case 1:
		return Constraint{&possible[0]}, nil
	}
	return Constraint{new(solvers.Or(possible...))}, nil
}
