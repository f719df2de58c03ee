package cones

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// This file knows which cone each function is (Boyd and Vandenberghe, "Convex Optimization", chapter 3).

// column returns one that stands for node i, and that its cone lets err in the given direction.
func (r *recogniser) column(i int32, d direction) (int, error) {
	if column, ok := r.columns[directed{i, d}]; ok {
		return column, nil
	}
	if _, ok := r.columns[directed{i, -d}]; ok {
		return 0, &Obstacle{Term: r.Tape.Source(i), Reason: "would have to be both convex and concave"}
	}
	values := interval.Entire()
	if sign := r.sign(i); sign != 0 {
		values = interval.New(0, math.Inf(1)).Scale(sign)
	}
	column := r.addColumn(Stand{Node: i}, values)
	c, err := r.atom(Operand{Form: unit(column), Node: i, Scale: 1}, d)
	c.Column, c.Constraint = column, -1
	r.columns[directed{i, d}], r.Cones = column, append(r.Cones, c)
	return column, err
}

// atom returns the cone that holds the column t above or below its node.
func (r *recogniser) atom(t Operand, d direction) (c Cone, err error) {
	n := r.node(t.Node)
	// each returns the cone with t and all the operands.
	each := func(kind Kind, t Operand, operand func(i int32) (Operand, error)) (Cone, error) {
		c := Cone{Kind: kind, Operands: append(make([]Operand, 0, len(n.Args)+2), t)}
		for _, arg := range n.Args {
			u, err := operand(arg)
			if err != nil {
				return c, err
			}
			c.Operands = append(c.Operands, u)
		}
		return c, nil
	}
	switch op := n.Op; {
	case op == expr.OpMax && d == above, op == expr.OpMin && d == below:
		return each(Maximum, t.times(float64(d)), func(i int32) (Operand, error) { return r.signed(i, float64(d), above) })
	case op == expr.OpAbs && d == above:
		if c, err = each(Maximum, t, r.magnitude); err == nil {
			c.Operands = append(c.Operands, c.Operands[1].times(-1))
		}
		return c, err
	case op == expr.OpNorm && d == above:
		if c, err = each(Norm, t, r.magnitude); n.Value == 2 {
			return Cone{Kind: Rotated, Operands: []Operand{t, t}, Quadratic: sumOfSquares(c.Operands[1:])}, err
		}
		c.Weights = []interval.Interval{interval.Point(n.Value)}
		return c, err
	case op == expr.OpExp && d == above:
		u, err := r.operand(n.Args[0], above)
		return exponential(u, constant(1), t), err
	case op == expr.OpExpBase && d == above && n.Value != 1:
		u, err := r.operand(n.Args[0], above.times(n.Value-1))
		c = exponential(u, constant(1), t)
		c.Weights[0] = interval.Point(n.Value).Log()
		return c, err
	case op == expr.OpLog && d == below:
		u, err := r.operand(n.Args[0], below)
		return exponential(t, constant(1), u), err
	case op == expr.OpLog:
		return r.logSumExp(t)
	case op == expr.OpMul, op == expr.OpDiv, op == expr.OpPow, op == expr.OpSqrt:
		return r.product(t, d)
	}
	return c, r.curvatureUnknown(t.Node, d)
}

func (r *recogniser) curvatureUnknown(i int32, d direction) error {
	shape := map[direction]string{above: "convex", below: "concave"}[d]
	reason := fmt.Sprintf("would have to be %s, and is no %[1]s function that cones express", shape)
	return &Obstacle{Term: r.Tape.Source(i), Reason: reason}
}

// exponential returns the cone b·exp(a/b) <= c.
func exponential(a, b, c Operand) Cone {
	return Cone{Kind: Exponential, Operands: []Operand{a, b, c}, Weights: []interval.Interval{one}, Factor: one}
}

func (r *recogniser) logSumExp(t Operand) (Cone, error) {
	f, terms, err := r.forms.Split(r.ctx, sparse.Unit(int(r.node(t.Node).Args[0])))
	c := Cone{Kind: Softmax, Operands: []Operand{t}}
	if err != nil {
		return c, err
	}
	if len(f.Linear) > 0 || f.Constant.Lo < 0 {
		return c, r.curvatureUnknown(t.Node, above)
	}
	if f.Constant.Lo > 0 {
		c.Operands, c.Weights = append(c.Operands, constant(0)), append(c.Weights, f.Constant)
	}
	for _, term := range terms {
		n := r.node(int32(term.Index))
		if n.Op != expr.OpExp || term.Value.Lo <= 0 {
			return c, r.curvatureUnknown(t.Node, above)
		}
		u, err := r.operand(n.Args[0], above)
		if err != nil {
			return c, err
		}
		c.Operands, c.Weights = append(c.Operands, u), append(c.Weights, term.Value)
	}
	return c, nil
}

// product tries in turn the ways to read a product, a quotient or a power.
func (r *recogniser) product(t Operand, d direction) (c Cone, err error) {
	mark := r.mark()
	for _, read := range []func(Operand, direction) (Cone, bool, error){r.entropy, r.rootOrRatio, r.deepMonomial, r.shallowMonomial} {
		c, applies, failure := read(t, d)
		if applies && failure == nil {
			return c, nil
		}
		if r.restore(mark); err == nil {
			err = failure
		}
	}
	if err == nil {
		err = r.curvatureUnknown(t.Node, d)
	}
	return c, err
}

// entropy reads u·log(u/v), which is convex, and u·log(v/u). A constant v may be a factor of u instead.
func (r *recogniser) entropy(t Operand, d direction) (c Cone, applies bool, err error) {
	n := r.node(t.Node)
	if n.Op != expr.OpMul {
		return c, false, nil
	}
	for k, factor := range n.Args {
		log := r.node(n.Args[1-k])
		if log.Op != expr.OpLog || !r.isAffine(factor) {
			continue
		}
		v, inner, scale := constant(1), r.node(log.Args[0]), one
		own := 0 // the place of u in the quotient
		if d == below {
			own = 1
		}
		switch {
		case log.Args[0] == factor && d == above:
		case inner.Op == expr.OpSum && len(inner.Args) == 1 && inner.Args[0] == factor && inner.Coefs[0] > 0 && d == above:
			scale = interval.Point(inner.Coefs[0]).Inv()
		case inner.Op == expr.OpDiv && inner.Args[own] == factor && (r.sign(factor) > 0 || r.sign(inner.Args[1-own]) > 0):
			v, err = r.operand(inner.Args[1-own], below)
		default:
			continue
		}
		u, failure := r.operand(factor, above)
		c = exponential(t.times(-float64(d)), u, v)
		c.Factor = scale
		return c, true, cmp.Or(err, failure)
	}
	return c, false, nil
}

// rootOrRatio reads the square root of a sum of squares, and such a sum over a positive concave term.
func (r *recogniser) rootOrRatio(t Operand, d direction) (c Cone, applies bool, err error) {
	n := r.node(t.Node)
	c = Cone{Kind: Rotated, Operands: []Operand{t, t}}
	switch {
	case d == below || r.isAffine(n.Args[0]):
		return c, false, nil
	case n.Op == expr.OpDiv && r.sign(n.Args[1]) > 0:
		if c.Operands[1], err = r.operand(n.Args[1], below); err != nil {
			return c, true, err
		}
	case n.Op != expr.OpSqrt && (n.Op != expr.OpPow || n.Value != 0.5):
		return c, false, nil
	}
	f, terms, err := r.forms.Split(r.ctx, sparse.Unit(int(n.Args[0])))
	if err != nil || slices.ContainsFunc(terms, func(t term) bool { return !r.isQuadratic(t) }) {
		return c, false, err
	}
	_, c.Quadratic, err = r.quadratic(f, terms, true)
	return c, true, err
}

// belowProduct reads a constraint as a sum of squares below a square, or below a product of two terms of one sign.
func (r *recogniser) belowProduct(k int, body sparse.Vector) bool {
	f, terms, err := r.forms.Split(r.ctx, body)
	if err != nil || slices.ContainsFunc(terms, func(t term) bool { return !r.isQuadratic(t) }) {
		return false
	}
	const mostTried = 8 // a cone has one such term, and a large quadratic form many
	tried := 0
	for at, t := range terms {
		args := r.node(int32(t.Index)).Args
		a, b := args[0], args[len(args)-1]
		weight := t.Value.Scale(-r.sign(a) * r.sign(b))
		if weight.Lo <= 0 || !r.isAffine(a) || !r.isAffine(b) {
			continue
		}
		mark := r.mark()
		first, _ := r.signed(a, r.sign(a), below)
		second, _ := r.signed(b, r.sign(b), below)
		if _, q, err := r.quadratic(f, slices.Delete(slices.Clone(terms), at, at+1), true); err == nil {
			sides := []Operand{first.times(weight.Hi), second}
			c := Cone{Kind: Rotated, Operands: sides, Quadratic: q, Column: -1, Constraint: k, Product: int32(t.Index)}
			r.Cones = append(r.Cones, c)
			return true
		}
		r.restore(mark)
		if tried++; tried == mostTried {
			break
		}
	}
	return false
}
