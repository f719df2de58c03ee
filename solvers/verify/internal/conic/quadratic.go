package conic

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/order"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// times multiplies out two polynomials, without collecting like entries.
func times(p, q check.Poly) (product check.Poly) {
	for _, e := range p {
		for _, f := range q {
			product = append(product, check.Entry[check.Number]{Coef: e.Coef.Mul(f.Coef), Monomial: e.Monomial.Times(f.Monomial)})
		}
	}
	return product
}

// collected returns what a sum leaves of its claim.
func (t *translation) collected(sum *check.Add) check.Poly {
	rest, err := t.Remainder(sum)
	t.Check(err)
	return rest
}

// written returns the operands of q.
func (t *translation) written(q *cones.Quadratic) []check.Poly {
	operands := make([]check.Poly, len(q.Operands))
	for k, u := range q.Operands {
		operands[k] = t.operand(u).written
	}
	return operands
}

// value returns u'Mu.
func (t *translation) value(q *cones.Quadratic) (sum check.Poly) {
	u := t.written(q)
	for k := range u {
		row := q.Matrix.Row(k)
		for e, j := range row.Index {
			copies := cones.Place{Row: k, Col: int(j)}.Copies()
			sum = append(sum, times(u[k].Scale(check.Float(row.Value[e]).Mul(check.Float(copies))), u[j])...)
		}
	}
	return sum
}

// quadraticTerms parts a flat polynomial into its products, its squares and the rest, as q does.
func (t *translation) quadraticTerms(flat check.Poly, q *cones.Quadratic) (products, squares, rest check.Poly) {
	lists := map[check.Monomial]*check.Poly{}
	for _, node := range q.Products {
		lists[t.nodes.Term(node).Monomial()] = &products
	}
	for _, node := range q.Squares {
		lists[t.nodes.Term(node).Monomial()] = &squares
	}
	for _, e := range flat {
		list := lists[e.Monomial]
		if list == nil {
			list = &rest
		}
		*list = append(*list, e)
	}
	return products, squares, rest
}

// multiplyOut returns the expansion of some products, and the parts that add up to it less them, and are 0.
func (t *translation) multiplyOut(products check.Poly) (check.Poly, []check.Part) {
	if len(products) == 0 {
		return nil, nil
	}
	expanded := t.Expand(products)
	return expanded, []check.Part{steps.Use(1, t.Expands(expanded.Minus(products), check.Equal))}
}

// standIn defines the term that stands for the quadratic terms of sign·flat, less their affine part, and concludes that
// it is at least q. It returns flat with that term in their place, and the parts that add up to the change, and are 0.
func (t *translation) standIn(flat check.Poly, q *cones.Quadratic, sign float64) (check.Poly, check.Term, []check.Part) {
	products, squares, rest := t.quadraticTerms(flat.Scale(check.Float(sign)), q)
	expanded, opened := t.multiplyOut(products)
	affine := slices.DeleteFunc(expanded, func(e check.Entry[check.Number]) bool {
		_, single := e.Monomial.Single()
		return !single && e.Monomial != ""
	})
	var raised []check.Part
	for _, e := range q.Raised {
		x, lo, hi, weight := t.columns[e.Index].Poly(), check.Float(t.Box[e.Index].Lo), check.Float(t.Box[e.Index].Hi), check.Float(e.Value)
		raised = append(raised, weighted(weight, steps.Positive(x.Minus(check.Constant(lo))), steps.Positive(check.Constant(hi).Minus(x))))
		affine = append(affine, check.Constant(lo.Mul(hi)).Minus(x.Scale(lo.Add(hi))).Scale(weight)...)
	}
	own := t.Define(&check.Linear{Form: slices.Concat(products, squares).Minus(affine), Held: true})
	parts := append(raised, steps.Part(-1, steps.Defining(own)))
	t.exceeds[q] = t.atLeast(own.Poly(), q, parts, opened)
	if q != t.Curvature { // a column has the range of its quadratic
		t.Follows(own.Poly(), check.AtLeast, steps.Use(1, t.exceeds[q]), steps.Use(1, t.squares(q, nil)))
	}
	return slices.Concat(rest, affine, own.Poly()).Scale(check.Float(sign)), own, []check.Part{steps.Part(-sign, steps.Defining(own))}
}

// atLeast concludes that p is at least q. Less the parts, p is the products and the squares that q replaces, and an affine rest.
func (t *translation) atLeast(p check.Poly, q *cones.Quadratic, parts, opened []check.Part) check.Fact {
	sum := &check.Add{Claim: p.Minus(t.value(q)), Relation: check.AtLeast, Parts: parts}
	for _, part := range opened {
		sum.Parts = append(sum.Parts, weighted(part.Weight.Neg(), part.Factors...))
	}
	first := len(q.Operands) - len(q.Squares)
	for k, node := range q.Squares {
		sum.Parts = append(sum.Parts, steps.Part(-q.Matrix.Value[q.Matrix.Diagonal(first+k)], steps.Defining(t.nodes.Term(node))))
	}
	for _, u := range q.Operands {
		if u.Made != nil {
			sum.Parts = append(sum.Parts, weighted(steps.Exact(u.Made.Surplus), steps.Square(t.operand(u).written)))
		}
	}
	// What rounding left out of the matrix is a small semidefinite form.
	listed := map[check.Term]bool{}
	for _, e := range t.collected(sum) {
		for k := range e.Monomial.Powers() {
			if j, ok := t.columnOf[k]; ok && j < len(t.View.Vars) && !listed[k] {
				listed[k], sum.Basis = true, append(sum.Basis, k.Monomial())
			}
		}
	}
	if sum.Basis != nil {
		sum.Basis = append(sum.Basis, "")
	}
	return t.Do(sum)
}

// A shift says what to take the squares of: scale·u - centre·along for each operand u, where nil stands for u itself.
type shift struct {
	scale  check.Number
	centre []check.Poly
	along  check.Poly
	less   []float64 // what to take off the diagonal of the matrix, or nil
}

// squares concludes that the quadratic form of the shifted operands is not negative.
func (t *translation) squares(q *cones.Quadratic, s *shift) check.Fact {
	u := t.written(q)
	diagonal := make([]check.Number, len(u))
	for k := range u {
		if diagonal[k] = check.Float(q.Matrix.Value[q.Matrix.Diagonal(k)]); s == nil {
			continue
		}
		if u[k] = u[k].Scale(s.scale).Minus(times(s.centre[k], s.along)); s.less != nil {
			diagonal[k] = diagonal[k].Sub(check.Float(s.less[k]))
		}
	}
	sum := &check.Add{Relation: check.AtLeast}
	for first, end := len(u)-1, len(u); end > 0; first, end = first-1, first {
		for k := end - 1; k >= first; k-- {
			first = min(first, int(q.Matrix.Columns(k)[0]))
		}
		if first == end-1 {
			sum.Parts = append(sum.Parts, weighted(diagonal[first], steps.Square(u[first])))
		} else {
			sum.Parts = append(sum.Parts, steps.Use(1, t.block(q, first, u[first:end], diagonal[first:end])))
		}
	}
	return t.total(sum)
}

// block is squares for a diagonal block of the matrix, whose operands are variables. Its margin allows for
// the rounding of a factorisation in the order of minimum degree.
func (t *translation) block(q *cones.Quadratic, first int, u []check.Poly, diagonal []check.Number) check.Fact {
	var pattern sparse.Pattern
	for k := range u {
		for _, j := range q.Matrix.Columns(first + k) {
			pattern.Index = append(pattern.Index, j-int32(first))
		}
		pattern.EndRow()
	}
	gram, places := check.Gram{}, make([]int, len(u))
	for place, k := range order.Analyze(pattern, nil).Order {
		places[k], gram.Rows = place, append(gram.Rows, check.Row{Monomial: t.termOf(u[k]).Monomial()})
	}
	for k := range u {
		for e, j := range pattern.Columns(k) {
			value := diagonal[k]
			if int(j) != k {
				value = check.Float(q.Matrix.Row(first + k).Value[e])
			}
			row, column := max(places[k], places[j]), min(places[k], places[j])
			gram.Cells = append(gram.Cells, check.Cell{Row: row, Column: column, Value: check.Constant(value)})
		}
	}
	return t.total(&check.Add{Relation: check.AtLeast, Grams: []check.Gram{gram}, Expand: true})
}

// total concludes that the parts of a sum, which has no claim yet, are not negative together.
func (t *translation) total(sum *check.Add) check.Fact {
	sum.Claim = steps.Neg(t.collected(sum))
	return t.Do(sum)
}

// termOf returns a term that expands to a polynomial in terms that expansion leaves alone.
func (t *translation) termOf(p check.Poly) check.Term {
	form := slices.Clone(p)
	for i, e := range form {
		var factors []check.Term
		for k, power := range e.Monomial.Powers() {
			factors = append(factors, slices.Repeat([]check.Term{k}, power)...)
		}
		if len(factors) == 2 {
			form[i].Monomial = t.Op(check.Mul, factors).Monomial()
		}
	}
	return t.Linear(form)
}

// tangent adds to the sum that the curvature is above its tangent at a point, by the margin of the variables that are bent.
func (t *translation) tangent(point []check.Poly, bent []int) {
	q, isBent := t.Curvature, map[int]bool{}
	for _, j := range bent {
		isBent[j] = true
	}
	s := &shift{scale: steps.One, centre: point, along: steps.Const(1), less: make([]float64, len(point))}
	for k, u := range q.Operands {
		if j, ok := t.Variable(u); ok && isBent[j] {
			s.less[k] = q.Margin[k]
		}
	}
	t.add(steps.Use(1, t.exceeds[q]), steps.Use(1, t.squares(q, s)))
}

// rotated concludes αa + βb - 2m >= 0 for m = p'Mu, where a·b >= u'Mu and αβ >= p'Mp.
//
// With k = αβ, the squares of k·u - m·p show that k·a·b >= m². If 2m were above αa + βb, which is
// not negative, then 4m² would be above its square, and so above 4k·a·b.
func (t *translation) rotated(c *cones.Cone, z []check.Poly) check.Fact {
	q, point := c.Quadratic, z[2:]
	a, b := t.operand(c.Operands[0]).written, t.operand(c.Operands[1]).written
	alpha, beta := check.Float(t.least(z[0])), check.Float(t.least(z[1]))
	k, product := alpha.Mul(beta), t.productExceeds(c, a, b)

	var paired check.Poly
	for i, form := range t.slopes(q) {
		var slope check.Poly
		for _, e := range form {
			slope = append(slope, e.written.Scale(e.weight)...)
		}
		paired = append(paired, times(point[i].Scale(check.Float(-0.5)), slope)...)
	}
	m, defining := t.hold(t.collected(&check.Add{Claim: paired}))
	spread := t.squares(q, &shift{scale: k, centre: point, along: m.Poly()})
	cauchy := t.Do(&check.Add{
		Claim: times(a, b).Scale(k).Minus(times(m.Poly(), m.Poly())).Scale(k), Relation: check.AtLeast, Far: []check.Term{m},
		Parts: []check.Part{
			steps.Use(1, spread), weighted(k.Mul(k), steps.Known(product)), weighted(k.Add(k), steps.Any(m.Poly()), steps.Known(defining)),
		},
	})
	sides := a.Scale(alpha).Plus(b.Scale(beta))
	below := t.Case(steps.Times(2, m).Minus(sides), check.Above, func(above check.Fact) {
		t.Contradict(&check.Add{Parts: []check.Part{
			weighted(k, steps.Known(above), steps.Known(above)), weighted(k.Add(k), steps.Known(above), steps.Positive(sides)),
			weighted(k, steps.Square(a.Scale(alpha).Minus(b.Scale(beta)))), steps.Use(4, cauchy),
		}})
	})
	return t.total(&check.Add{Relation: check.AtLeast, Parts: []check.Part{
		steps.Use(1, below), steps.Use(-2, defining),
		steps.Part(1, steps.Positive(z[0].Minus(check.Constant(alpha))), steps.Positive(a)),
		steps.Part(1, steps.Positive(z[1].Minus(check.Constant(beta))), steps.Positive(b)),
	}})
}

// least returns a lower bound on a multiplier.
func (t *translation) least(z check.Poly) float64 {
	var sum check.Interval
	for _, e := range z {
		value := e.Coef.Enclose()
		for k := range e.Monomial.Powers() {
			value = value.Mul(t.Range(k))
		}
		sum = sum.Add(value)
	}
	return sum.Lo
}

// hold returns a term for a polynomial of degree 2, which expansion leaves alone, and the fact that p less the term is 0.
func (t *translation) hold(p check.Poly) (check.Term, check.Fact) {
	form := slices.Clone(p)
	var parts []check.Part
	for i, e := range form {
		var factors []check.Term
		for k := range e.Monomial.Powers() {
			factors = append(factors, k)
		}
		if len(factors) == 2 {
			product := t.Op(check.Mul, factors)
			form[i].Monomial, parts = product.Monomial(), append(parts, weighted(e.Coef, steps.Defining(product)))
		}
	}
	k := t.Define(&check.Linear{Form: form, Held: true})
	return k, t.Follows(p.Minus(k.Poly()), check.Equal, append(parts, steps.Part(1, steps.Defining(k)))...)
}

// productExceeds concludes a·b - u'Mu >= 0, from what the cone was read from.
func (t *translation) productExceeds(c *cones.Cone, a, b check.Poly) check.Fact {
	q := c.Quadratic
	var source check.Poly  // a polynomial of degree 1 that holds the quadratic terms
	var parts []check.Part // they add up to a·b less the source, or to less than that
	switch {
	case c.Operands[0].Node == cones.Own:
		return t.exceeds[q]
	case c.Constraint >= 0:
		source, parts = t.besideProduct(c, a, b)
	default:
		own := t.columns[c.Column]
		parts = []check.Part{steps.Part(-1, steps.Defining(own))}
		if definition := t.Definition(own).(*check.Apply); definition.Op != check.Norm {
			source = definition.Operands[0].Poly()
		}
	}
	flat, opened := t.flatten(source)
	products, _, _ := t.quadraticTerms(flat, q)
	_, more := t.multiplyOut(products)
	return t.atLeast(times(a, b), q, parts, append(opened, more...))
}

// besideProduct returns the body of a cone's constraint without the term that is a multiple of a·b.
func (t *translation) besideProduct(c *cones.Cone, a, b check.Poly) (source check.Poly, parts []check.Part) {
	slack, fact := t.slack(c.Constraint)
	flat, opened := t.flatten(slack)
	own, ab := t.nodes.Term(c.Product), times(a, b)
	at := slices.IndexFunc(flat, func(e check.Entry[check.Number]) bool { return e.Monomial == own.Monomial() })
	// The coefficient in a·b was rounded away from 0, which gives more by a multiple of the product of the magnitudes.
	weight, excess := flat[at].Coef, steps.One.Sub(flat[at].Coef.Mul(ab[0].Coef.Inv()))
	parts = append(opened, steps.Use(1, fact), weighted(weight, steps.Defining(own)))
	parts = append(parts, weighted(excess, steps.Positive(a), steps.Positive(b)))
	return steps.Neg(slices.Delete(flat, at, at+1)), parts
}
