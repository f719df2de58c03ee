package nl

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
)

// A Model is the problem in a file, with what an answer to it has to know.
type Model struct {
	Problem *solvers.Problem

	options   []int // of the first line, which an answer repeats
	vars      int
	rowStarts []int // for each row of the file the place of its first constraint, and then the end of the last
}

// function is a constraint's body or an objective.
type function struct {
	nonlinear, linear *expr.Expr
	lo, hi            float64
	maximize          bool
	complements       int // the variable, from 1, to which the body is complementary; or 0
}

func (f function) body() *expr.Expr {
	if f.linear == nil {
		return f.nonlinear
	}
	return expr.Add(f.nonlinear, f.linear)
}

// model puts together what was read. The names are those of the rows, or nil.
func (p *parser) model(names []string) *Model {
	problem := &solvers.Problem{Goal: solvers.Satisfy, Vars: p.variables, Start: p.start}
	m := &Model{Problem: problem, options: p.options, vars: p.vars, rowStarts: []int{0}}
	if p.objectives > 0 {
		first := p.functions[p.constraints]
		if problem.Goal, problem.Objective = solvers.Minimize, first.body(); first.maximize {
			problem.Goal = solvers.Maximize
		}
	}
	add := func(row int, constraints ...solvers.Constraint) {
		for _, c := range constraints {
			if row < len(names) {
				c.Name = names[row]
			}
			problem.Constraints = append(problem.Constraints, c)
		}
	}
	for i, f := range p.functions[:p.constraints] {
		if f.complements > 0 {
			add(i, complementarity(p.variables[f.complements-1], f.body()))
		} else {
			add(i, flat.Range("", f.body(), f.lo, f.hi)...)
		}
		m.rowStarts = append(m.rowStarts, len(problem.Constraints))
	}
	for i, c := range p.logical {
		add(p.constraints+i, *c)
	}
	problem.Constraints = append(problem.Constraints, p.orderedSets()...)
	return m
}

// complementarity returns the constraint that f ≥ 0 where v is at its lower bound, f ≤ 0 at its upper, and f = 0 between.
func complementarity(v solvers.Variable, f *expr.Expr) solvers.Constraint {
	lo, hi := expr.Const(v.Lo), expr.Const(v.Hi)
	switch below, above := math.IsInf(v.Lo, -1), math.IsInf(v.Hi, 1); {
	case below && above:
		return solvers.Eq(f, expr.Const(0))
	case above:
		return solvers.Complements(expr.Sub(v.Symbol, lo), f)
	case below:
		return solvers.Complements(expr.Sub(hi, v.Symbol), expr.Neg(f))
	}
	return solvers.Complements(expr.Sub(v.Symbol, lo), expr.Max(expr.Sub(v.Symbol, hi), f))
}

// The suffixes of variables that make special ordered sets: the number of the set, which
// is negative for type 2, and the weight.
const setSuffix, weightSuffix = "sosno", "ref"

func (p *parser) orderedSets() (constraints []solvers.Constraint) {
	numbers, members := p.suffixes[setSuffix], map[float64][]flat.Member{}
	for _, j := range slices.Sorted(maps.Keys(numbers)) {
		members[numbers[j]] = append(members[numbers[j]], flat.Member{Symbol: p.symbols[j], Weight: p.suffixes[weightSuffix][j]})
	}
	delete(members, 0)
	bySize := func(a, b float64) int { return cmp.Or(cmp.Compare(math.Abs(a), math.Abs(b)), cmp.Compare(a, b)) }
	for _, number := range slices.SortedFunc(maps.Keys(members), bySize) {
		constraints = append(constraints, flat.Set{Type: 1 + count(number < 0), Members: members[number]}.Constraint())
	}
	return constraints
}
