package steps

import (
	"math"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// A View shows the supposed point as a feasible point of the problem that a certificate speaks of,
// which may be derived from the stated one. The certificate is to refute that it costs less than Bound.
type View struct {
	*Builder
	Problem *solvers.Problem
	// Vars has a term for each variable. Expansion leaves them alone, and their ranges lie in the domains.
	Vars []check.Term
	// Rows has what is known of each constraint.
	Rows []Row
	// Bound is +∞ if no point is to be feasible.
	Bound float64
	// Goal returns the fact "Bound - cost > 0", up to expansion; if Bound is +∞, one that says nothing.
	// It is concluded on the first call, which must not be inside a case.
	Goal func() check.Fact
	// Assumption returns the assumption that the goal follows from.
	Assumption func() check.Fact
	// Origins has for each variable the stated one that it is a multiple of.
	Origins []Origin
}

// A Row ties a constraint of a view to the stated problem.
type Row struct {
	// Fact is "-Body >= 0" or "-Body = 0", up to expansion, for a scalar constraint.
	Fact check.Fact
	// The matrix of a semidefinite one is Scale times that of the stated constraint Matrix, but for the rows that are Dropped.
	Matrix  int
	Scale   check.Number
	Dropped map[int]bool
}

// An Origin says that a stated variable is Unit times that of a view.
type Origin struct {
	Variable check.Term
	Unit     float64
}

// State applies the records of a problem. Constraints that are listed as strict have > for >=.
func (b *Builder) State(p *solvers.Problem, strict map[int]bool) error {
	defer func() { b.leaving = nil }() // the problem's terms stay
	return b.Attempt(func() {
		goals := [...]check.Word{check.Minimize, check.Maximize, check.Satisfy, check.Saddle}
		b.Do(&check.Problem{Name: p.Name, Goal: goals[p.Goal]})
		maximizers := map[int]bool{}
		for _, j := range p.Maximizers {
			maximizers[j] = true
		}
		for j, v := range p.Vars {
			kind := [...]check.Word{check.Real, check.Integer, check.Spin}[v.Kind]
			b.Do(&check.Variable{Name: v.Symbol.Name(), Kind: kind, Lo: b.stated(v.Lo), Hi: b.stated(v.Hi), Maximizer: maximizers[j]})
		}
		roots := []*expr.Expr{expr.Const(0)}
		if p.Objective != nil && p.Goal != solvers.Satisfy {
			roots[0] = p.Objective
		}
		for _, c := range p.Constraints {
			roots = c.AppendExprs(roots)
		}
		program, next := b.Compile(tape.Compile(p.Symbols(), roots), firstTerms(len(p.Vars))), 0
		take := func() check.Poly { next++; return program.Form(program.Outputs[next-1]) }
		if objective := take(); p.Goal != solvers.Satisfy {
			b.Do(&check.Objective{Form: objective})
		}
		for k, c := range p.Constraints {
			b.Do(constraint(c, strict[k], take))
		}
	})
}

func firstTerms(n int) []check.Term {
	terms := make([]check.Term, n)
	for j := range terms {
		terms[j] = check.Term(j)
	}
	return terms
}

// constraint returns the record of c, whose expressions take gives in the order of AppendExprs.
func constraint(c solvers.Constraint, strict bool, take func() check.Poly) check.Record {
	switch {
	case strict:
		return &check.Constraint{Name: c.Name, Left: take(), Relation: check.Above, Right: take()}
	case c.IsScalar():
		relation := [...]check.Relation{check.AtMost, check.AtLeast, check.Equal}[c.Relation]
		return &check.Constraint{Name: c.Name, Left: take(), Relation: relation, Right: take()}
	case c.Relation == solvers.Hyperbolic:
		return &check.Hyperbolic{Name: c.Name, Form: take()}
	case c.Relation == solvers.Semidefinite:
		r := &check.Semidefinite{Name: c.Name, Order: len(c.Matrix)}
		for i, row := range c.Matrix {
			for j, e := range row[:i+1] {
				if !e.IsConst() || e.Value() != 0 {
					r.Cells = append(r.Cells, check.Cell{Row: i, Column: j, Value: take()})
				}
			}
		}
		return r
	}
	for range c.AppendExprs(nil) {
		take()
	}
	return &check.Unreadable{Name: c.Name, Text: c.String()}
}

// View returns the view of the stated problem p in the current section. The sense is -1 if the section maximises.
func (b *Builder) View(p *solvers.Problem, sense, bound float64) *View {
	v := &View{Builder: b, Problem: p, Vars: firstTerms(len(p.Vars)), Bound: bound}
	for _, k := range v.Vars {
		v.Origins = append(v.Origins, Origin{k, 1})
	}
	for k := range p.Constraints {
		v.Rows = append(v.Rows, Row{Fact: check.Fact(k), Matrix: k, Scale: One})
	}
	v.Goal = sync.OnceValue(func() check.Fact { return b.Do(&check.Goal{Bound: sense * bound}) })
	v.Assumption = v.Goal
	return v
}

// Derive returns a copy of v for another problem, whose lists the caller may change.
func (v *View) Derive(p *solvers.Problem) *View {
	w := *v
	w.Problem, w.Vars, w.Rows, w.Origins = p, slices.Clone(v.Vars), slices.Clone(v.Rows), slices.Clone(v.Origins)
	return &w
}

// Program compiles expressions in the variables of the view.
func (v *View) Program(roots ...*expr.Expr) *Program {
	return v.Compile(tape.Compile(v.Problem.Symbols(), roots), v.Vars)
}

// Form returns an expression of the problem as a polynomial of degree 1. It should hold nothing nonlinear that is not in it alone.
func (v *View) Form(e *expr.Expr) check.Poly {
	p := v.Program(e)
	return p.Form(p.Outputs[0])
}

// Transfer concludes "offset - k" in the relation of a fact, whose polynomial is that up to expansion.
func (b *Builder) Transfer(f check.Fact, offset float64, k check.Term) check.Fact {
	_, relation := b.Statement(f)
	sum := &check.Add{Claim: Const(offset).Minus(k.Poly()), Relation: relation, Parts: []check.Part{Use(1, f)}}
	if _, linear := b.Definition(k).(*check.Linear); linear {
		sum.Parts = append(sum.Parts, Part(1, Defining(k)))
	}
	if b.Try(sum) != nil {
		sum.Expand = true
		return b.Nearly(sum) // a tape drops constants that cancel as they were typed
	}
	return b.LastFact()
}

// Bodies returns the program of the cost and of the bodies of the scalar constraints, and then of more expressions.
// It gives the terms of the first their ranges, and returns the goal in terms of the cost's.
func (v *View) Bodies(more ...*expr.Expr) (program *Program, goal check.Fact) {
	goal = v.Goal()
	roots, rows := []*expr.Expr{v.Problem.Cost()}, []check.Fact{}
	for k, c := range v.Problem.Constraints {
		if c.IsScalar() {
			roots, rows = append(roots, c.Body()), append(rows, v.Rows[k].Fact)
		}
	}
	program = v.Program(append(roots, more...)...)
	for k, row := range rows {
		v.Transfer(row, 0, program.Output(k+1))
	}
	if !math.IsInf(v.Bound, 1) {
		goal = v.Transfer(goal, v.Bound, program.Output(0))
	}
	return program, goal
}

// Weigh returns the gram of ⟨X, matrix of constraint k⟩, for the cells of a semidefinite X.
func (v *View) Weigh(k int, cells []check.Cell) check.Gram {
	row := v.Rows[k]
	g := check.Gram{Matrix: []int{row.Matrix}, Rows: make([]check.Row, len(v.Problem.Constraints[k].Matrix))}
	for i := range g.Rows {
		g.Rows[i].Index = i
	}
	g.Cells = slices.DeleteFunc(cells, func(c check.Cell) bool { return row.Dropped[c.Row] || row.Dropped[c.Column] })
	if row.Scale != One {
		g.Factors = []check.Factor{Positive(check.Constant(row.Scale))}
	}
	return g
}

// Reaches fails unless a certificate that speaks only of the points up to some cost covers those in question.
func (v *View) Reaches(level float64) {
	if !(level >= v.Bound) {
		v.Fail("the certificate stops short of the bound")
	}
}
