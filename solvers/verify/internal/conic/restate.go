package conic

import (
	"maps"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// A restated operand is a number or a multiple of a term, with the polynomial in the columns that it equals.
type restated struct {
	written, flat check.Poly
	// Scale times the equation is flat - written, and 0. It is nil if the two are the same.
	equation *check.Factor
	scale    check.Number
}

// divisor returns the number that term k is its first operand divided by, if it is such a quotient.
func (t *translation) divisor(k check.Term) (check.Number, bool) {
	if a, ok := t.Definition(k).(*check.Apply); ok && a.Op == check.Div {
		if d, ok := t.Definition(a.Operands[1]).(*check.Linear); ok && len(d.Form) == 1 && d.Form[0].Monomial == "" {
			return d.Form[0].Coef, true
		}
	}
	return check.Number{}, false
}

// opening returns what term k is linear in, or nil if it is a column or not linear.
func (t *translation) opening(k check.Term) check.Poly {
	if _, column := t.columnOf[k]; column {
		return nil
	}
	if d, ok := t.divisor(k); ok {
		return t.Definition(k).(*check.Apply).Operands[0].Poly().Scale(d.Inv())
	}
	if linear, ok := t.Definition(k).(*check.Linear); ok {
		return append(check.Poly{}, linear.Form...)
	}
	return nil
}

// flatten replaces the linear terms in a polynomial of degree 1 by their definitions. The parts add up to flat - p, and are 0.
func (t *translation) flatten(p check.Poly) (flat check.Poly, parts []check.Part) {
	weights, constant := map[check.Term]check.Number{}, check.Number{}
	var reach func(p check.Poly)
	reach = func(p check.Poly) {
		for _, e := range p {
			if k, ok := e.Monomial.Single(); ok {
				if _, seen := weights[k]; !seen {
					weights[k] = check.Number{}
					reach(t.opening(k))
				}
			}
		}
	}
	spread := func(p check.Poly, weight check.Number) {
		for _, e := range p {
			if k, ok := e.Monomial.Single(); ok {
				weights[k] = weights[k].Add(weight.Mul(e.Coef))
			} else {
				constant = constant.Add(weight.Mul(e.Coef))
			}
		}
	}
	reach(p)
	spread(p, steps.One)
	for _, k := range slices.Backward(slices.Sorted(maps.Keys(weights))) {
		weight, inner := weights[k], t.opening(k)
		d, divided := t.divisor(k)
		switch {
		case weight.IsZero():
		case inner == nil:
			flat = append(flat, k.Poly().Scale(weight)...)
		case divided:
			share, by := weight.Mul(d.Inv()), t.Definition(k).(*check.Apply).Operands[1]
			parts = append(parts, weighted(share, steps.Defining(k)), weighted(share.Neg(), steps.Any(k.Poly()), steps.Defining(by)))
		default:
			parts = append(parts, weighted(weight, steps.Defining(k)))
		}
		spread(inner, weight)
	}
	return append(flat, check.Constant(constant)...), parts
}

func weighted(weight check.Number, factors ...check.Factor) check.Part {
	return check.Part{Weight: weight, Factors: factors}
}

// ownColumn returns the column of a form that stands for its quadratic terms, or -1. If there is one, it is the last.
func (t *translation) ownColumn(f cones.Form) int {
	if n := len(f.Linear); n > 0 {
		if s := f.Linear[n-1].Index - len(t.View.Vars); s >= 0 && t.Stands[s].Quadratic != nil {
			return f.Linear[n-1].Index
		}
	}
	return -1
}

// inColumns is flatten for a polynomial whose quadratic terms, times the sign, the given column stands for, unless that is -1.
func (t *translation) inColumns(p check.Poly, column int, sign float64) (flat check.Poly, parts []check.Part) {
	if flat, parts = t.flatten(p); column < 0 {
		return flat, parts
	}
	flat, own, more := t.standIn(flat, t.Stands[column-len(t.View.Vars)].Quadratic, sign)
	t.setColumn(column, own)
	return flat, append(parts, more...)
}

// operand restates one. A node is restated once for each column that stands for its quadratic terms.
func (t *translation) operand(u cones.Operand) restated {
	scale := check.Float(u.Scale)
	switch u.Node {
	case cones.One:
		return restated{written: check.Constant(scale), flat: check.Constant(scale)}
	case cones.Own:
		own := t.columns[u.Linear[0].Index].Poly()
		return restated{written: own, flat: own}
	case cones.Made:
		var p check.Poly
		for _, e := range u.Made.Terms {
			if p = append(p, check.Entry[check.Number]{Coef: steps.Exact(e.Value)}); e.Index != cones.One {
				p[len(p)-1].Monomial = t.columns[e.Index].Monomial()
			}
		}
		return restated{written: p, flat: p}
	}
	key := usage{u.Node, t.ownColumn(u.Form)}
	r, ok := t.restated[key]
	if !ok {
		sign := 1.0
		if key.column >= 0 {
			sign = u.Linear[len(u.Linear)-1].Value.Lo / u.Scale
		}
		var parts []check.Part
		r.written = t.nodes.Term(u.Node).Poly()
		if r.flat, parts = t.inColumns(r.written, key.column, sign); len(parts) > 0 {
			r.equation = new(steps.Known(t.Follows(r.flat.Minus(r.written), check.Equal, parts...)))
		}
		t.restated[key] = r
	}
	r.scale = scale
	r.written, r.flat = r.written.Scale(scale), r.flat.Scale(scale)
	return r
}

// A usage is a node with the column that stands for its quadratic terms, or -1.
type usage struct {
	node   int32
	column int
}

// defineCones restates all operands, since a column that stands for quadratic terms is defined by the form that has it.
func (t *translation) defineCones() {
	restate := func(q *cones.Quadratic, operands []cones.Operand) {
		if q != nil {
			operands = slices.Concat(operands, q.Operands)
		}
		for _, u := range operands {
			if u.Node >= 0 {
				t.operand(u)
			}
		}
	}
	restate(t.Curvature, nil)
	for _, c := range t.Cones {
		restate(c.Quadratic, c.Operands)
	}
}
