package cones

import (
	"errors"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// isQuadratic reports whether a term is a polynomial of degree at most 2, or a positive multiple of any square.
func (r *recogniser) isQuadratic(t term) bool {
	return r.degrees[t.Index] == 2 || r.isAffine(int32(t.Index)) || r.isSquare(t)
}

func (r *recogniser) isSquare(t term) bool {
	n := r.node(int32(t.Index))
	return n.Op == expr.OpPow && n.Value == 2 && t.Value.Lo > 0
}

// quadratic writes an affine form plus quadratic terms as another form plus a Quadratic, which is nil if there are no such terms.
// If whole, the Quadratic takes in the form too. Squares stay as they are written if they can, since multiplying
// them out costs sparsity and digits.
func (r *recogniser) quadratic(f Form, terms []term, whole bool) (Form, *Quadratic, error) {
	if len(terms) == 0 && !whole {
		return f, nil, nil
	}
	stays := func(t term) bool { return r.isSquare(t) && int(r.node(int32(t.Index)).Args[0]) >= r.Vars() }
	mark := r.mark()
	rest, q, err := r.gather(f, terms, whole, stays)
	if errors.Is(err, errIndefinite) && slices.ContainsFunc(terms, stays) {
		r.restore(mark)
		rest, q, err = r.gather(f, terms, whole, func(t term) bool { return r.degrees[t.Index] != 2 && stays(t) })
	}
	if errors.Is(err, errIndefinite) {
		coefs, sources := make([]float64, len(terms)), make([]*expr.Expr, len(terms))
		for k, t := range terms {
			coefs[len(terms)-1-k], sources[len(terms)-1-k] = t.Value.Mid(), r.Tape.Source(int32(t.Index))
		}
		err = &Obstacle{Term: expr.Linear(coefs, sources), Reason: "is not known to be convex"}
	}
	return rest, q, err
}

// gather multiplies out the terms that do not stay.
func (r *recogniser) gather(f Form, terms []term, whole bool, stays func(term) bool) (Form, *Quadratic, error) {
	q := new(Quadratic)
	if products := slices.DeleteFunc(slices.Clone(terms), stays); len(products) > 0 {
		for _, t := range products {
			q.Products = append(q.Products, int32(t.Index))
		}
		if err := r.forms.MultiplyOut(r.ctx, &f, products); err != nil {
			return f, nil, err
		}
	}
	entries := f.Products
	if f.Products = nil; whole {
		for _, t := range f.Linear {
			entries = append(entries, sparse.Triplet[interval.Interval]{Row: t.Index, Col: r.Vars(), Value: t.Value})
		}
		if !f.Constant.IsZero() {
			entries = append(entries, sparse.Triplet[interval.Interval]{Row: r.Vars(), Col: r.Vars(), Value: f.Constant})
		}
		f = Form{}
	}
	if err := r.addMatrix(q, newSymmetric(entries, r.Vars()), !whole); err != nil {
		return f, nil, err
	}
	if len(q.Raised) > 0 {
		f = r.lower(f, q.Raised)
	}
	for _, t := range slices.Backward(terms) {
		if stays(t) {
			u, err := r.magnitude(r.node(int32(t.Index)).Args[0])
			if err != nil {
				return f, nil, err
			}
			q.addSquare(t.Value.Lo, u)
			q.Squares = append(q.Squares, int32(t.Index))
		}
	}
	return f, q, nil
}

// lower adds to f the affine part of each multiple of (x - lo)(x - hi).
func (r *recogniser) lower(f Form, raised []sparse.Entry[float64]) Form {
	r.sum.Add(one, f)
	for _, e := range raised {
		lo, hi := interval.Point(r.Box[e.Index].Lo), interval.Point(r.Box[e.Index].Hi)
		r.sum.Add(interval.Point(e.Value), Form{Constant: lo.Mul(hi), Linear: []term{{Index: e.Index, Value: lo.Add(hi).Neg()}}})
	}
	return r.sum.Take()
}

func (q *Quadratic) addSquare(weight float64, u Operand) {
	q.Matrix.Append(len(q.Operands), weight)
	q.Matrix.EndRow()
	q.Operands, q.Margin = append(q.Operands, u), append(q.Margin, weight/2)
}

func sumOfSquares(operands []Operand) *Quadratic {
	q := &Quadratic{Operands: make([]Operand, 0, len(operands))}
	for _, u := range operands {
		q.addSquare(1, u)
	}
	return q
}
