package nl

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
)

// A statement is a logical constraint in prefix order: the lines of operators, and the expressions that they compare.
type statement struct {
	name  string
	items []item
}

// An item has one of its fields.
type item struct {
	lines string
	side  *expr.Expr
}

// takeLogic gives c the place that the format has for it, if there is one. Any
// other logical constraint is written as the row that says the same by min and max.
func (w *writer) takeLogic(c solvers.Constraint) (taken bool) {
	if c.Logic == nil {
		return false
	}
	if set, ok := flat.SetOf(c); ok {
		return w.claim(c.Logic.Terms...) && add(&w.sets, set)
	}
	if c.Logic.Connective == solvers.Complementarity {
		for i, term := range c.Logic.Terms {
			if v, ok := w.domains[term]; ok && v.Lo == 0 && math.IsInf(v.Hi, 1) && w.claim(term) {
				return add(&w.rows, &row{name: c.Name, parts: split(w.lower(c.Logic.Terms[1-i])), hi: math.Inf(1), complements: term})
			}
		}
		return false
	}
	// A reader would not evaluate a part once the outcome is known, and so would not ask that it be defined.
	s := &statement{name: c.Name}
	return !mayBeUndefined(c.Left) && w.state(s, c) && add(&w.statements, s)
}

func add[T any](list *[]T, item T) bool {
	*list = append(*list, item)
	return true
}

// claim takes variables for a set or a complementarity, unless one is taken: a file has room for one use of each.
func (w *writer) claim(symbols ...*expr.Expr) bool {
	if slices.ContainsFunc(symbols, func(symbol *expr.Expr) bool { return w.claimed[symbol] }) {
		return false
	}
	for _, symbol := range symbols {
		w.claimed[symbol] = true
	}
	return true
}

func mayBeUndefined(root *expr.Expr) bool {
	for e := range expr.Walk(root) {
		if e.Partial() {
			return true
		}
	}
	return false
}

// state adds the items of c to s, and reports whether the format has its connectives.
func (w *writer) state(s *statement, c solvers.Constraint) bool {
	compare := func(code int, a, b *expr.Expr) {
		s.items = append(s.items, item{lines: fmt.Sprintf("o%d\n", code)}, item{side: w.lower(a)}, item{side: w.lower(b)})
	}
	join := func(code int, parts []solvers.Constraint) bool {
		for i, part := range parts {
			if i < len(parts)-1 {
				s.items = append(s.items, item{lines: fmt.Sprintf("o%d\n", code)})
			}
			if !w.state(s, part) {
				return false
			}
		}
		return len(parts) > 0
	}
	const or, and, equals, exceeds = 20, 21, 24, 29
	if c.Logic == nil {
		compare([...]int{solvers.AtMost: 23, solvers.AtLeast: 28, solvers.Equal: equals}[c.Relation], c.Left, c.Right)
		return true
	}
	switch c.Logic.Connective {
	case solvers.Disjunction:
		return join(or, c.Logic.Parts)
	case solvers.Conjunction:
		return join(and, c.Logic.Parts)
	case solvers.Implication:
		s.items = append(s.items, item{lines: "o72\n"})
		if on, ok := flat.SwitchOf(c.Logic.Terms[0], func(symbol *expr.Expr) bool { return flat.IsBinary(w.domains[symbol]) }); ok {
			compare(equals, on.Symbol, expr.Const(float64(count(on.One))))
		} else {
			compare(exceeds, c.Logic.Terms[0], expr.Const(0))
		}
		return join(and, c.Logic.Parts) && add(&s.items, item{lines: "n1\n"})
	}
	return false
}

func (w *writer) statementSides() (sides []*expr.Expr) {
	for _, s := range w.statements {
		for _, item := range s.items {
			if item.side != nil {
				sides = append(sides, item.side)
			}
		}
	}
	return sides
}

func (w *writer) writeStatements() (err error) {
	for i, s := range w.statements {
		fmt.Fprintf(w, "L%d\n", i)
		for _, item := range s.items {
			if w.WriteString(item.lines); item.side != nil {
				err = cmp.Or(err, w.writeExpression(item.side))
			}
		}
	}
	return err
}

func (w *writer) writeSets() {
	var numbers, weights []string
	for i, set := range w.sets {
		for _, m := range set.Members {
			numbers = append(numbers, fmt.Sprintln(w.index[m.Symbol], [...]int{1: i + 1, 2: -i - 1}[set.Type]))
			weights = append(weights, fmt.Sprintln(w.index[m.Symbol], m.Weight))
		}
	}
	if numbers != nil {
		fmt.Fprintf(w, "S0 %d %s\n%s", len(numbers), setSuffix, strings.Join(numbers, ""))
		fmt.Fprintf(w, "S%d %d %s\n%s", realSuffix, len(weights), weightSuffix, strings.Join(weights, ""))
	}
}
