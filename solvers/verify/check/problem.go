package check

import (
	"math"
	"slices"
)

// A Word is one of a fixed set of names.
type Word string

// The goals of a problem, and the kinds of variable.
const (
	Minimize Word = "minimize"
	Maximize Word = "maximize"
	Satisfy  Word = "satisfy"
	Saddle   Word = "saddle"

	Real    Word = "real"
	Integer Word = "integer"
	Spin    Word = "spin" // -1 or 1
)

// Problem is the first record.
type Problem struct {
	Name string
	Goal Word
}

// Variable defines a term as a variable. All variables come before the other terms.
type Variable struct {
	Name      string
	Kind      Word
	Lo, Hi    Number
	Maximizer bool `proof:"optional"` // in a saddle point
}

// Objective is what the goal is about. Like the sides and the entries of constraints, it has degree 1 in the terms.
type Objective struct{ Form Poly }

// Constraint compares two sides.
type Constraint struct {
	Name     string
	Left     Poly
	Relation Relation
	Right    Poly
}

// Semidefinite is the constraint that a symmetric matrix is positive semidefinite.
type Semidefinite struct {
	Name  string
	Order int
	Cells []Cell
}

// Hyperbolic is the constraint that a polynomial has no zero between the origin and the point, the point itself aside.
type Hyperbolic struct {
	Name string
	Form Poly
}

// Unreadable stands for a constraint of a kind that the format cannot state. No step can use it, and no point is shown to meet it.
type Unreadable struct{ Name, Text string }

type rowKind uint8

const (
	scalar rowKind = iota
	semidefinite
	hyperbolic
	unreadable
)

// A row is a constraint with its numbers as the section reads them.
type row struct {
	kind     rowKind
	form     Poly // what a scalar row holds in its relation to 0
	relation Relation
	order    int
	cells    []Cell
	assumed  bool
}

func (r *row) polys() []Poly {
	polys := []Poly{r.form}
	for _, cell := range r.cells {
		polys = append(polys, cell.Value)
	}
	return polys
}

// A statement is the problem.
type statement struct {
	problem     *Problem
	records     []Record // of the problem, to build it again in another reading
	variables   []*Variable
	declared    [][2]Number // the domains
	objective   Poly
	constraints []row
	reading     map[float64]Number
	stated      mark // after the problem's terms
}

// An outline is a record that is neither a part of the problem nor a step.
type outline interface {
	Record
	outline()
}

// state admits a record before the first section.
func (c *Checker) state(r Record) {
	need(c.problem != nil && c.claim == nil, "it stands outside the problem and the sections")
	switch r := r.(type) {
	case *Linear:
		need(!r.Held, "a term of the problem is held")
	case *Variable, *Apply, *Objective, *Constraint, *Semidefinite, *Hyperbolic, *Unreadable:
	default:
		fail("it is no part of a problem")
	}
	c.records = append(c.records, r)
	c.onUndo(func() { c.records = c.records[:len(c.records)-1] })
}

func (*Problem) outline() {}

func (r *Problem) apply(c *Checker) {
	need(c.problem == nil, "there is a second problem")
	need(slices.Contains([]Word{Minimize, Maximize, Satisfy, Saddle}, r.Goal), "the goal %q is unknown", r.Goal)
	c.problem = r
}

func (c *Checker) read(v Number) Number {
	if exact, ok := c.reading[math.Abs(v.near)]; ok && v.exact == nil {
		return exact.Mul(Float(sign(v.near)))
	}
	return v
}

// readForm returns a polynomial of degree 1 of the problem, as the section reads it.
func (c *Checker) readForm(p Poly) Poly {
	need(c.section == nil, "a part of the problem stands among the steps")
	c.requirePolynomial(p)
	if c.reading != nil {
		p = slices.Clone(p)
	}
	for i, e := range p {
		if _, single := e.Monomial.Single(); !single && e.Monomial != "" {
			fail("a product stands where only a term may")
		} else if c.reading != nil {
			p[i].Coef = c.read(e.Coef)
		}
	}
	return p
}

func (r *Variable) apply(c *Checker) {
	need(c.section == nil && len(c.terms) == len(c.variables), "a variable follows another term")
	t, ends := term{op: opVariable}, [2]Number{c.read(r.Lo), c.read(r.Hi)}
	switch r.Kind {
	case Spin:
		t.origin, t.stride, t.spin, ends = 1, 2, true, [2]Number{Float(-1), one}
	case Integer:
		t.stride, ends = 1, [2]Number{ends[0].Neg().floor().Neg(), ends[1].floor()}
		t.binary = ends[0].Sign() >= 0 && ends[1].Cmp(one) <= 0
	default:
		need(r.Kind == Real, "the kind %q is unknown", r.Kind)
	}
	k := c.define(t)
	c.terms[k].binary = t.binary
	c.restrict(k, outward(ends))
	c.closed = c.closed || ends[0].Cmp(ends[1]) > 0
	c.variables, c.declared = append(c.variables, r), append(c.declared, ends)
}

func outward(ends [2]Number) Interval {
	r := Interval{ends[0].near, ends[1].near}
	if !ends[0].isInf() {
		r.Lo = ends[0].Enclose().Lo
	}
	if !ends[1].isInf() {
		r.Hi = ends[1].Enclose().Hi
	}
	return r
}

func (r *Objective) apply(c *Checker) {
	need(c.objective == nil && c.problem.Goal != Satisfy, "the problem has an objective too many")
	c.objective = Poly{}.Plus(c.readForm(r.Form))
}

func (r *Constraint) apply(c *Checker) {
	left, right, relation := c.readForm(r.Left), c.readForm(r.Right), r.Relation
	switch relation {
	case AtMost:
		left, right, relation = right, left, AtLeast
	case Equal:
		left, right = right, left
	default:
		need(relation == AtLeast || relation == Above, "the relation %q is unknown", relation)
	}
	c.constraints = append(c.constraints, row{form: left.Minus(right), relation: relation})
}

func (r *Semidefinite) apply(c *Checker) {
	need(0 <= r.Order && r.Order < MaxTerms, "a matrix has %d rows", r.Order)
	cells := slices.Clone(r.Cells)
	for i, cell := range cells {
		need(0 <= cell.Column && cell.Column <= cell.Row && cell.Row < r.Order, "an entry lies outside the lower triangle")
		cells[i].Value = c.readForm(cell.Value)
	}
	c.constraints = append(c.constraints, row{kind: semidefinite, form: c.readForm(nil), order: r.Order, cells: cells})
}

func (r *Hyperbolic) apply(c *Checker) {
	c.constraints = append(c.constraints, row{kind: hyperbolic, form: c.readForm(r.Form)})
}

func (*Unreadable) apply(c *Checker) {
	c.constraints = append(c.constraints, row{kind: unreadable, form: c.readForm(nil)})
}

// reset returns to the problem with nothing assumed, with the positive floats in reading standing for their fractions.
func (c *Checker) reset(reading map[float64]Number) {
	c.section, c.cases = nil, nil
	if reading == nil && c.reading == nil {
		c.restore(c.stated)
	} else {
		c.statement = statement{problem: c.problem, records: c.records, reading: reading}
		c.terms, c.box, c.facts, c.assumptions, c.trail, c.undo, c.improved, c.closed = nil, nil, nil, nil, nil, nil, nil, false
		c.exact, c.rough = newArithmetic[Number](c), newArithmetic[Interval](c)
		for _, r := range c.records {
			if linear, ok := r.(*Linear); ok {
				r = &Linear{Form: c.readForm(linear.Form)}
			}
			r.apply(c)
		}
		c.stated = c.mark()
	}
	c.domains = slices.Clone(c.declared)
}

// supposeFeasible takes every term of the problem to be defined at the point, and the chosen constraints to hold there.
func (c *Checker) supposeFeasible(chosen func(*row) bool) {
	for k := range Term(c.stated.terms) {
		c.setDefined(k)
	}
	for i := range c.constraints {
		r := &c.constraints[i]
		if r.assumed = chosen(r); r.assumed && r.kind == scalar {
			c.conclude(r.form, r.relation)
		} else {
			c.conclude(nil, AtLeast)
		}
	}
}

// cost returns what the problem minimises.
func (c *Checker) cost() Poly { return c.objective.Scale(Float(c.sense())) }

func (c *Checker) sense() float64 {
	if c.problem.Goal == Maximize {
		return -1
	}
	return 1
}
