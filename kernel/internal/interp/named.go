package interp

import (
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// takenNames holds, for each family of constraints after one `subject to`, the indices that it has so far.
type takenNames map[string]*Keys

// constraints compiles what follows `subject to`.
func (c *compiler) constraints(written []syntax.Expr) func(*frame) []Value {
	clauses := make([]func(*frame, takenNames) Value, len(written))
	for i, e := range written {
		if n, ok := e.(*syntax.NamedConstraint); ok {
			clauses[i] = c.namedConstraint(n)
		} else {
			run := c.expr(e)
			clauses[i] = func(f *frame, _ takenNames) Value { return run(f).value() }
		}
	}
	return func(f *frame) []Value {
		values, taken := make([]Value, len(clauses)), takenNames{}
		for i, clause := range clauses {
			values[i] = clause(f, taken)
		}
		return values
	}
}

// namedConstraint compiles a family to the list of its constraints, each with its name.
func (c *compiler) namedConstraint(n *syntax.NamedConstraint) func(*frame, takenNames) Value {
	defer c.leave(c.names, c.depth)
	review := c.reviewGenerator(n.Clauses, n.X)
	clauses, indices, parts := c.nest(n.Clauses, true), c.exprs(n.Indices), c.constraintParts(n.X)
	family, at, bodyAt := n.Name.Name, c.place(n.Name), c.place(n.X)
	return func(f *frame, taken takenNames) Value {
		if taken[family] == nil {
			taken[family] = &Keys{}
		}
		namer := namer{family: family, taken: taken[family]}
		clauses.run(f, func(f *frame) flow {
			var index []solvers.Key
			for _, part := range indices {
				o, isKey := part(f), false
				if index, isKey = appendKey(index, o); !isKey {
					at.fail(f.thread, notKey(o.value()).Suggest("say what indexes the constraints, as in %s[row.name]: ...", family))
				}
			}
			namer.round = namer.taken.Len()
			for _, part := range parts(f) {
				bodyAt.check(f.thread, namer.name(part, index))
			}
			if namer.repeated != nil {
				at.fail(f.thread, Errorf("two constraints are called %s", syntax.ClipName(namer.repeated.String())).
					Suggest("give each its own name or index, as in %s[i]: ... for i in 1..n", family))
			}
			return onward
		})
		made := namer.made.List()
		review(f, made)
		return made
	}
}

// constraintParts compiles the body of a named constraint. The links of a chain stay apart, since they share
// their names, and a comparison of two numbers stays a constraint, since it has a slack.
func (c *compiler) constraintParts(e syntax.Expr) func(*frame) []Value {
	n, ok := e.(*syntax.Comparison)
	if !ok {
		run := c.expr(e)
		return func(f *frame) []Value { return []Value{run(f).value()} }
	}
	first, links := c.expr(n.First), c.links(n.Links)
	return func(f *frame) (parts []Value) {
		left := first(f).value()
		for i := range links {
			right := links[i].operand.run(f).value()
			related := links[i].relate(f.thread, left, right, true)
			if l := links[i]; i == 0 && len(links) > 1 && !HoldsVariable(left) && mirrors[l.op] != 0 {
				l.op = mirrors[l.op] // so that the dual of either end of a range is the rate as that end grows
				related = l.relate(f.thread, right, left, true)
			}
			parts, left = append(parts, related[:]...), right
		}
		return slices.DeleteFunc(parts, func(v Value) bool { return v == nil })
	}
}

var mirrors = map[syntax.Token]syntax.Token{syntax.LessEqual: syntax.GreaterEqual, syntax.GreaterEqual: syntax.LessEqual}

// A namer collects the constraints of a family.
type namer struct {
	family   string
	taken    *Keys
	round    int            // how many indices were taken before the round at hand
	repeated *solvers.Label // a name that an earlier round had
	made     Builder
}

// name adds the constraints in v. The items of a list or a dictionary have their places or keys after the index.
func (n *namer) name(v Value, index []solvers.Key) error {
	var c solvers.Constraint
	switch v := v.(type) {
	case *List:
		return n.nameEach(v, index, func(i int) []solvers.Key { return []solvers.Key{{Number: float64(i + 1)}} })
	case *Dict:
		return n.nameEach(v.values, index, v.keys.Parts)
	case Constraint:
		c = *v.Constraint
	case Bool:
		if c = solvers.Le(expr.Const(1), zero); v {
			c.Left = zero
		}
	default:
		return NotConstraint(v)
	}
	c.Label = &solvers.Label{Family: n.family, Index: index}
	if c.Name = c.Label.String(); n.taken.AddParts(index, true) < n.round {
		n.repeated = c.Label
	}
	return n.made.Add(Constraint{&c})
}

func (n *namer) nameEach(items *List, index []solvers.Key, key func(i int) []solvers.Key) error {
	for i, item := range items.All() {
		if err := n.name(item, slices.Concat(index, key(i))); err != nil {
			return err
		}
	}
	return nil
}

// NotConstraint returns the error for a value that stands where a constraint must.
func NotConstraint(v Value) *Error {
	return Errorf("%s is not a constraint", Describe(v)).Suggest("a constraint compares two sides with `<=`, `>=` or `==`")
}

// Fields returns the parts of a constraint. One that does not compare two sides has no right side.
func (c Constraint) Fields() []Field {
	side := func(e *expr.Expr) func() Value {
		return func() Value {
			if e == nil {
				return Nothing{}
			}
			return FromExpr(e)
		}
	}
	left := side(c.Left)
	if c.Matrix != nil {
		left = func() Value { return Tabulate(len(c.Matrix), func(i int) Value { return Exprs(c.Matrix[i]) }) }
	}
	return []Field{
		{Name: "left", Get: left},
		{Name: "right", Get: side(c.Right)},
		{Name: "relation", Get: func() Value { return String(c.Relation.String()) }},
		{Name: "name", Get: func() Value { return String(c.Name) }},
	}
}
