package check

import (
	"math"
	"slices"
)

// A Fact is a polynomial that is known to stand in a relation to 0 at the point. Facts are numbered
// from 0: first one for each constraint, and then one for each step that concludes one.
type Fact int32

// A Relation compares two things.
type Relation string

// The relations. A fact has one of the first three, and a constraint one of the last three.
const (
	Above   Relation = ">"
	AtLeast Relation = ">="
	Equal   Relation = "="
	AtMost  Relation = "<="
)

type fact struct {
	poly     Poly
	relation Relation
	rough    Polynomial[Interval] // poly, once a step has needed it so
}

// Add concludes a fact: Claim, less the parts and the grams, is not negative on the ranges of the terms.
type Add struct {
	Claim    Poly
	Relation Relation
	Parts    []Part
	Grams    []Gram `proof:"optional"`
	// Expand multiplies out the terms before like entries are collected.
	Expand bool `proof:"optional"`
	// Round allows the remainder to be negative by less than the gap to the next value that Claim can have.
	Round bool `proof:"optional"`

	// The other fields say how the remainder is bounded; see remainder.go.
	Basis   []Monomial `proof:"optional"`
	Form    []Cell     `proof:"optional"`
	Corners bool       `proof:"optional"`
	Far     []Term     `proof:"optional"`
	Halves  []Halving  `proof:"optional"`
	Largest []Term     `proof:"optional"` // at most one
}

// A Part is a weight times a product of factors. Unless a factor is an equation, none may be negative.
type Part struct {
	Weight  Number
	Factors []Factor
}

// A Factor is a polynomial whose sign is known.
type Factor struct {
	Kind  FactorKind
	Index int32 // of a fact or a term
	Poly  Poly
}

// A FactorKind says why the sign of a factor is known.
type FactorKind uint8

// The kinds of factor.
const (
	ByFact       FactorKind = iota // the fact Index
	ByDefinition                   // the equation that defines the term Index
	Positive                       // Poly, which the ranges of its terms keep from being negative
	Square                         // Poly²
	Gap                            // Poly·(Poly - 1), where Poly has whole values
	Any                            // Poly, of any sign, in a product with an equation
)

// A Gram is Σ Qᵢⱼ·Wₐᵦ·mᵢ·mⱼ times its factors, where row i is (a, mᵢ) and row j is (b, mⱼ). W is the matrix
// of a semidefinite constraint, or else 1. Q is Root·Root′, or else the matrix of Cells, which must be semidefinite.
type Gram struct {
	Rows    []Row
	Factors []Factor    `proof:"optional"`
	Matrix  []int       `proof:"optional"` // the place of the constraint, if there is one
	Root    [][]float64 `proof:"optional"`
	Cells   []Cell      `proof:"optional"`
	// Basis lists the rows of a matrix V, and replaces W by V′·W·V.
	Basis [][]Share `proof:"optional"`
}

// A Row of a Gram pairs a row of its matrix with a monomial.
type Row struct {
	Index    int
	Monomial Monomial
}

// A Cell is an entry of a symmetric matrix, with Row >= Column. Cells at one place add up, and other entries are 0.
type Cell struct {
	Row, Column int
	Value       Poly
}

func (s *Add) apply(c *Checker) {
	need(s.Relation == AtLeast || s.Relation == Above || s.Relation == Equal, "a fact cannot have the relation %q", s.Relation)
	c.requirePolynomial(s.Claim)
	if !c.attempt(func() { confirm(c.rough, s) }) {
		confirm(c.exact, s)
	}
	c.conclude(s.Claim, s.Relation)
}

func confirm[N Coefficient[N]](in arithmetic[N], s *Add) {
	a := in.with(s.Expand)
	rest, relation := a.remainder(s)
	least, floor := a.least(rest, s), Number{}
	if s.Round {
		need(s.Relation == AtLeast, "only >= can be rounded")
		floor = a.c.gapBelow(a.c.exact.with(s.Expand).expand(s.Claim))
	}
	strict := s.Round || s.Relation == Above
	if order := least.Cmp(floor); order < 0 || order == 0 && strict && relation != Above {
		fail("what the parts leave of the claim can be as low as %.3g", least.near)
	}
	if s.Relation == Equal {
		need(relation == Equal && a.least(rest.Scale(a.number(Float(-1))), s).Sign() >= 0, "the parts do not add up to the equation")
	}
}

// gapBelow returns the greatest negative value that p can have.
func (c *Checker) gapBelow(p Poly) Number {
	origin, stride, ok := c.lattice(p)
	need(ok, "the claim is rounded, but its terms are not whole")
	if stride.IsZero() {
		return Number{}.Sub(origin.Abs())
	}
	return origin.Sub(origin.Mul(stride.Inv()).floor().Add(one).Mul(stride))
}

// remainder returns the claim less the parts, and the relation in which their sum stands to 0.
func (a *algebra[N]) remainder(s *Add) (Polynomial[N], Relation) {
	parts, relation := make([]scaled[N], 0, len(s.Grams)+len(s.Parts)+1), Equal
	for i := range s.Grams {
		parts, relation = append(parts, scaled[N]{a.number(Float(-1)), a.gram(&s.Grams[i])}), AtLeast
	}
	for _, part := range s.Parts {
		product, own := a.product(part.Factors)
		need(own == Equal || part.Weight.Sign() >= 0, "an inequality has a negative weight")
		if own != Equal && relation != Above && !part.Weight.IsZero() {
			relation = own
		}
		parts = append(parts, scaled[N]{a.number(part.Weight).Neg(), product})
	}
	// The claim comes last, so that parts which cancel each other cannot blur it.
	return a.sum(append(parts, scaled[N]{a.number(one), a.expand(s.Claim)})...), relation
}

// product multiplies factors, and returns the relation of the product to 0.
func (a *algebra[N]) product(factors []Factor) (product Polynomial[N], relation Relation) {
	if len(factors) == 0 {
		return a.monomial(""), Above
	}
	relation, signed := Above, true
	for i, f := range factors {
		p, own := a.factor(f)
		if signed = signed && f.Kind != Any; relation != Equal && own != Above {
			relation = own
		}
		if i > 0 {
			p = a.times(product, p)
		}
		product = p
	}
	need(signed || relation == Equal, "a factor of any sign multiplies no equation")
	return product, relation
}

func (a *algebra[N]) factor(f Factor) (Polynomial[N], Relation) {
	c := a.c
	switch f.Kind {
	case ByFact:
		return a.fact(&c.facts[f.Index])
	case ByDefinition:
		return a.fact(c.definition(Term(f.Index)))
	}
	c.requirePolynomial(f.Poly)
	p := a.expand(f.Poly)
	switch f.Kind {
	case Positive:
		least := rangeOf(f.Poly, c.box).Lo
		if least > 0 {
			return p, Above
		}
		need(least == 0 || c.exactLeast(f.Poly).Sign() >= 0, "a factor can be negative")
	case Square:
		p = a.times(p, p)
	case Gap:
		origin, stride, ok := c.lattice(f.Poly)
		need(ok && origin.isWhole() && stride.isWhole(), "a factor does not have whole values")
		p = a.times(p, p.Minus(a.monomial("")))
	default:
		need(f.Kind == Any, "a factor is of an unknown kind")
	}
	return p, AtLeast
}

func (a *algebra[N]) fact(f *fact) (Polynomial[N], Relation) {
	if cache, ok := any(&f.rough).(*Polynomial[N]); ok && a.opens == nil {
		if *cache == nil {
			*cache = convert[N](f.poly)
		}
		return *cache, f.relation
	}
	return a.expand(f.poly), f.relation
}

// definition returns the equation that ties term k to its operands.
func (c *Checker) definition(k Term) *fact {
	t := &c.terms[k]
	need(t.op == opLinear || c.isDefined(k), "t%d may be undefined", k)
	if t.equation != nil {
		return t.equation
	}
	var right, left Poly = t.form, k.Poly()
	power := func(j Term, n int) Poly { return Poly{{one, c.terms[j].self.Power(n)}} }
	switch {
	case t.op == opLinear:
	case t.op == Mul:
		right = Poly{{one, c.terms[t.args[0]].self.Times(c.terms[t.args[1]].self)}}
	case t.op == Div:
		right, left = t.args[0].Poly(), Poly{{one, t.self.Times(c.terms[t.args[1]].self)}}
	case t.op == Abs, t.op == Norm && t.parameters[0].Cmp(Float(2)) == 0:
		for _, arg := range t.args {
			right, left = append(right, power(arg, 2)...), power(k, 2)
		}
	case t.op == Pow:
		n, below := t.ratio()
		right, left = power(t.args[0], max(n, 0)), power(k, below)
		left[0].Monomial = left[0].Monomial.Times(power(t.args[0], max(-n, 0))[0].Monomial)
	default:
		fail("no polynomial equation defines t%d", k)
	}
	t.equation = &fact{poly: right.Minus(left), relation: Equal}
	return t.equation
}

// gram returns the polynomial of g, which is not negative at the point.
func (a *algebra[N]) gram(g *Gram) Polynomial[N] {
	weights := map[[2]int]Poly{{0, 0}: Constant(one)}
	if len(g.Matrix) > 0 {
		weights = a.c.matrix(g.Matrix[0])
	}
	if g.Basis != nil {
		weights = a.c.congruent(weights, g.Basis)
	}
	monomials := make([]Polynomial[N], len(g.Rows))
	for i, row := range g.Rows {
		a.c.requirePolynomial(Poly{{one, row.Monomial}})
		monomials[i] = a.monomial(row.Monomial)
	}
	// What multiplies each entry of W is collected first.
	sums, places := map[[2]int][]scaled[N]{}, [][2]int{}
	include := func(i, j int, q func() Polynomial[N]) {
		at := [2]int{max(g.Rows[i].Index, g.Rows[j].Index), min(g.Rows[i].Index, g.Rows[j].Index)}
		if weights[at] == nil {
			return
		}
		if sums[at] == nil {
			places = append(places, at)
		}
		sums[at] = append(sums[at], scaled[N]{a.number(copies(i, j)), a.times(q(), a.times(monomials[i], monomials[j]))})
	}
	for i, row := range g.Root {
		need(len(g.Root) == len(g.Rows) && len(row) == len(g.Root[0]) && len(g.Cells) == 0, "the root of a gram is ragged")
		for j, other := range g.Root[:i+1] {
			include(i, j, func() Polynomial[N] { return Polynomial[N]{{Coef: a.dot(row, other)}} })
		}
	}
	for _, cell := range g.Cells {
		a.c.requirePolynomial(cell.Value)
		include(cell.Row, cell.Column, func() Polynomial[N] { return a.expand(cell.Value) })
	}
	need(a.c.isSemidefiniteOn(len(g.Rows), g.Cells), "the matrix of a gram is not shown to be semidefinite")
	var parts []scaled[N]
	for _, at := range places {
		parts = append(parts, scaled[N]{a.number(one), a.times(a.sum(sums[at]...), a.expand(weights[at]))})
	}
	factor, _ := a.product(g.Factors)
	return a.times(a.sum(parts...), factor)
}

// copies returns how often a cell stands in its symmetric matrix.
func copies(row, column int) Number {
	if row == column {
		return one
	}
	return Float(2)
}

func (a *algebra[N]) dot(u, v []float64) (sum N) {
	a.c.work(len(u))
	for k, x := range u {
		if x != 0 && v[k] != 0 {
			sum = sum.Add(a.number(Float(x)).Mul(a.number(Float(v[k]))))
		}
	}
	return sum
}

// matrix returns the lower triangle of a semidefinite constraint that is assumed.
func (c *Checker) matrix(k int) map[[2]int]Poly {
	row := &c.constraints[k]
	need(row.kind == semidefinite && row.assumed, "constraint %d is no semidefinite one that is assumed", k+1)
	entries := map[[2]int]Poly{}
	for _, cell := range row.cells {
		at := [2]int{cell.Row, cell.Column}
		entries[at] = entries[at].Plus(cell.Value)
	}
	return entries
}

// requirePolynomial rejects what is no polynomial in existing terms with finite coefficients.
func (c *Checker) requirePolynomial(p Poly) {
	for _, e := range p {
		need(!e.Coef.isInf(), "a number is not finite")
		for k, power := range e.Monomial.Powers() {
			if k < 0 || int(k) >= len(c.terms) || power < 0 {
				fail("t%d is not defined, or has a negative exponent", k)
			}
		}
	}
}

// conclude appends a fact. One that is false closes the case, and one about a single term narrows its range.
func (c *Checker) conclude(p Poly, relation Relation) {
	c.facts = append(c.facts, fact{poly: p, relation: relation})
	var offset, slope Number
	k := Term(-1)
	if slices.ContainsFunc(p, func(e Entry[Number]) bool {
		j, single := e.Monomial.Single()
		switch {
		case e.Monomial == "":
			offset = offset.Add(e.Coef)
		case single && (k < 0 || j == k):
			k, slope = j, slope.Add(e.Coef)
		default:
			return true
		}
		return false
	}) {
		return
	}
	if slope.IsZero() {
		c.closed = c.closed || offset.Sign() < 0 || relation == Above && offset.IsZero() || relation == Equal && !offset.IsZero()
		return
	}
	// The fact is side·term >= end.
	side, end := float64(slope.Sign()), offset.Neg().Mul(slope.Abs().Inv())
	r := end.Enclose()
	if relation == Above && c.terms[k].stride > 0 {
		r.Lo = addDown(math.Floor(r.Lo), 1)
	}
	if relation != Equal {
		r.Hi = inf
	}
	if relation == Above && end.Sign() >= 0 {
		c.setNonzero(k)
	}
	c.closed = c.closed || relation == Above && Float(c.box[k].scale(side).Hi).Cmp(end) <= 0
	c.restrict(k, r.scale(side))
}
