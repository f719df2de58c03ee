package interp

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func (t *Thread) eval(e syntax.Expr, s *scope) (Value, error) {
	t.depth++
	v, err := t.evalNode(e, s)
	t.depth--
	if err != nil {
		return nil, t.locate(e, err)
	}
	if t.watch != nil {
		t.watch.record(e, v)
	}
	return v, nil
}

func (t *Thread) evalNode(e syntax.Expr, s *scope) (Value, error) {
	switch n := e.(type) {
	case *syntax.Name:
		return t.lookup(n.Name, s)
	case *syntax.Number:
		return Number(n.Value), nil
	case *syntax.String:
		return String(n.Value), nil
	case *syntax.Bool:
		return Bool(n.Value), nil
	case *syntax.Arithmetic:
		return t.arithmetic(n, s)
	case *syntax.Comparison:
		return t.comparison(n, s)
	case *syntax.Logic:
		return t.logic(n, s)
	case *syntax.Unary:
		return t.unary(n, s)
	case *syntax.Call:
		return t.evalCall(n, s)
	case *syntax.Index:
		return t.evalIndex(n, s)
	case *syntax.Last:
		return t.last()
	case *syntax.Field:
		return t.evalField(n, s)
	case *syntax.List:
		return t.list(n, s)
	case *syntax.Comprehension:
		return t.comprehension(n, s)
	case *syntax.Function:
		return t.function(n, s), nil
	case *syntax.Conditional:
		return t.conditional(n, s)
	case *syntax.Range:
		r, err := t.integers(n, s)
		if err != nil {
			return nil, err
		}
		return r.list()
	case *syntax.Transpose:
		v, err := t.eval(n.X, s)
		if err != nil {
			return nil, err
		}
		return t.Transpose(v)
	}
	panic(fmt.Sprintf("no rule evaluates %T", e))
}

func (t *Thread) list(n *syntax.List, s *scope) (Value, error) {
	b := Builder{capacity: len(n.Items)}
	for _, item := range n.Items {
		v, err := t.eval(item, s)
		if err != nil {
			return nil, err
		}
		if err := b.Add(v); err != nil {
			return nil, err
		}
	}
	return b.List(), nil
}

func (t *Thread) conditional(n *syntax.Conditional, s *scope) (Value, error) {
	holds, err := t.condition(n.Cond, s)
	if err != nil {
		return nil, err
	}
	if holds {
		return t.eval(n.Then, s)
	}
	return t.eval(n.Else, s)
}

func (t *Thread) logic(n *syntax.Logic, s *scope) (Value, error) {
	if n.Links[0].Op == syntax.And {
		return t.conjunction(n, s)
	}
	holds, err := t.condition(n.First, s)
	for i := 0; i < len(n.Links) && !holds && err == nil; i++ {
		holds, err = t.condition(n.Links[i].X, s)
	}
	return Bool(holds), err
}

// conjunction evaluates `and` as far as the first false. It joins constraints into one list.
func (t *Thread) conjunction(n *syntax.Logic, s *scope) (Value, error) {
	var all Value = Bool(true)
	for i, operand := 0, n.First; ; i, operand = i+1, n.Links[i].X {
		v, err := t.eval(operand, s)
		if err != nil {
			return nil, err
		}
		if _, plain := v.(Bool); !plain && HoldsConstraint(v) {
			if all, err = t.both(all, v); err != nil {
				return nil, err
			}
		} else if holds, err := Truth(v); !holds {
			return Bool(false), t.locate(operand, err)
		}
		if i == len(n.Links) {
			return all, nil
		}
	}
}

func (t *Thread) unary(n *syntax.Unary, s *scope) (Value, error) {
	if n.Op == syntax.Not {
		holds, err := t.condition(n.X, s)
		return Bool(!holds), err
	}
	v, err := t.eval(n.X, s)
	if err != nil {
		return nil, err
	}
	sign := 1.0
	if n.Op == syntax.Minus {
		sign = -1
	}
	return t.Map(v, func(v Value) (Value, error) {
		if x, ok := AsNumber(v); ok {
			return Number(sign * x), nil
		}
		if e, ok := v.(Expr); ok {
			return FromExpr(expr.Scale(sign, e.Expr)), nil
		}
		return nil, Wrong("what follows a sign", "a number or an expression", v)
	})
}

func (t *Thread) arithmetic(n *syntax.Arithmetic, s *scope) (Value, error) {
	left, err := t.eval(n.First, s)
	if err != nil {
		return nil, err
	}
	// Terms that are added to an expression wait here, so that a + b - c is one flat sum.
	var pending terms
	for i := range n.Links {
		link := &n.Links[i]
		right, err := t.eval(link.X, s)
		if err != nil {
			return nil, err
		}
		if len(n.Links) > 1 && link.Op <= syntax.Minus && pending.extend(left, link.Op, right) {
			continue
		}
		if left = pending.flush(left); t.isInnerProduct(link, left, right) {
			left = left.(*List).oriented(true)
		}
		if left, err = t.Binary(link.Op, left, right); err != nil {
			return nil, t.locate(link, err)
		}
	}
	return pending.flush(left), nil
}

// isInnerProduct reports whether a link is a raised dot between two vectors, as in c·x.
func (t *Thread) isInnerProduct(link *syntax.Link, a, b Value) bool {
	left, leftIsList := a.(*List)
	right, rightIsList := b.(*List)
	return link.Op == syntax.Times && leftIsList && rightIsList && left.IsFlat() && right.IsFlat() && !right.row &&
		strings.ContainsAny(t.source.Slice(link.Span), "·⋅")
}

// terms is a sum that is being collected.
type terms struct {
	coefs []float64
	exprs []*expr.Expr
}

// extend adds or subtracts a scalar, if the sum holds a variable. The sum starts with first.
func (ts *terms) extend(first Value, op syntax.Token, next Value) bool {
	if ts.exprs == nil && !HoldsVariable(first) && !HoldsVariable(next) {
		return false
	}
	term, ok := AsExpr(next)
	if !ok {
		return false
	}
	if ts.exprs == nil {
		start, ok := AsExpr(first)
		if !ok {
			return false
		}
		ts.coefs, ts.exprs = []float64{1}, []*expr.Expr{start}
	}
	coef := 1.0
	if op == syntax.Minus {
		coef = -1
	}
	ts.coefs, ts.exprs = append(ts.coefs, coef), append(ts.exprs, term)
	return true
}

// flush returns the sum and starts afresh; with nothing collected it returns otherwise.
func (ts *terms) flush(otherwise Value) Value {
	if ts.exprs == nil {
		return otherwise
	}
	sum := expr.Linear(ts.coefs, ts.exprs)
	*ts = terms{}
	return FromExpr(sum)
}

func (t *Thread) evalField(n *syntax.Field, s *scope) (Value, error) {
	v, err := t.eval(n.X, s)
	if err != nil {
		return nil, err
	}
	field, err := FieldOf(t, v, n.Name.Name)
	return field, t.locate(n.Name, err)
}

// FieldOf returns v.name. The thread may be nil, as for Field.On.
func FieldOf(t *Thread, v Value, name string) (Value, error) {
	var fields []Field
	if holder, ok := v.(HasFields); ok {
		fields = holder.Fields()
	}
	if i := slices.IndexFunc(fields, func(f Field) bool { return f.Name == name }); i >= 0 {
		return fields[i].On(t)
	}
	name = syntax.ClipName(name)
	err := Errorf("%s has no field %s", v.Type(), name)
	if _, isList := v.(*List); isList {
		const hint = "write [item.%s for item in list] for each item's, len(list) for the length, and A' for the transpose"
		return nil, err.Suggest(hint, name)
	}
	if names := FieldNames(v); names != nil {
		err.Suggest("it has %s", syntax.Clip(strings.Join(names, ", "), shownList)).SuggestName(name, names)
	}
	if adviser, ok := v.(FieldAdviser); ok {
		err.Hint = cmp.Or(adviser.AdviseOn(name), err.Hint)
	}
	return nil, err
}

// FieldNames returns the names that can follow v and a dot.
func FieldNames(v Value) (names []string) {
	if holder, ok := v.(HasFields); ok {
		for _, f := range holder.Fields() {
			names = append(names, f.Name)
		}
	}
	return names
}
