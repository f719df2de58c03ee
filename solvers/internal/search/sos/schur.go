package sos

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// mostSquares limits the rows of an arrow. A longer sum of squares is cheaper at a higher order.
const mostSquares = 60

// An arrow is the inequality Σ u_k² <= R as the matrix inequality [R/s u'; u sI] ⪰ 0, of which it is the Schur
// complement. That has half the degree, so it enters relaxations of an order at which the inequality does not.
type arrow struct {
	inequality *condition
	u          []poly.Poly
	s          float64
}

// arrowOf returns the matrix for an inequality whose body is a node, or nil if that would not lower its degree.
func (p *program) arrowOf(ctx context.Context, t *tape.Tape, x *tape.Expander, body int32, inequality *condition) *condition {
	a, rest := &arrow{inequality: inequality}, []poly.Term{}
	var visit func(node int32, factor interval.Interval, depth int) bool
	visit = func(node int32, factor interval.Interval, depth int) bool {
		const deepest = 3 // sums are mostly flat, and a shared one must not be walked again and again
		n := &t.Nodes[node]
		if n.Op == expr.OpSum && depth < deepest {
			for k, arg := range n.Args {
				if !visit(arg, factor.Scale(n.Coefs[k]), depth+1) {
					return false
				}
			}
			return true
		}
		whole, err := x.Node(ctx, node)
		if n.Op != expr.OpPow || n.Value != 2 || factor.Lo <= 0 || whole.Degree() <= 2 {
			rest = append(rest, whole.Scale(factor.Neg())...)
			return err == nil
		}
		root, err := x.Node(ctx, n.Args[0])
		a.u = append(a.u, significant(root.Scale(factor.Sqrt())))
		return err == nil && !slices.ContainsFunc(root.Vars(), func(i int) bool { return !p.box[i].IsBounded() })
	}
	if inequality.degree <= 2 || !visit(body, interval.Point(1), 0) || len(a.u) == 0 || len(a.u) > mostSquares {
		return nil
	}
	r := poly.Collect(rest)
	if r.Mag() == 0 {
		return nil
	}
	a.s = powerOfTwo(math.Sqrt(r.Mag()))
	entries := []poly.Poly{r.Div(a.s)}
	for k, u := range a.u {
		entries = append(append(append(entries, u), make([]poly.Poly, k)...), constant(a.s))
	}
	c := newCondition(1+len(a.u), entries, inequality.premises...)
	if c.arrow = a; halfUp(c.degree) >= halfUp(inequality.degree) {
		return nil
	}
	return c
}

// A weighted is a square of a certificate, with the condition that is its weight.
type weighted struct {
	cert.Square
	weight *condition
}

// split restates a square whose weight is the arrow by the inequality, so that a certificate needs no other premise:
//
//	q'Wq = q₀²·(R - Σ u_k²)/s + Σ s·(q_k + q₀·u_k/s)².
func (a *arrow) split(square cert.Square) []weighted {
	head := weighted{cert.Square{Weight: square.Weight}, a.inequality}
	root := math.Sqrt(a.s)
	for i, row := range square.Rows {
		if row.Index == 0 {
			head.Rows, head.Root = append(head.Rows, row), append(head.Root, addScaled(nil, 1/root, square.Root[i]))
		}
	}
	var all []weighted
	if head.Rows != nil {
		all = append(all, head)
	}
	for k, u := range a.u {
		tail, place := weighted{weight: unit()}, map[poly.Monomial]int{}
		add := func(m poly.Monomial, scale float64, coefs []float64) {
			if _, ok := place[m]; !ok {
				place[m], tail.Rows, tail.Root = len(tail.Rows), append(tail.Rows, cert.GramRow{Monomial: m}), append(tail.Root, nil)
			}
			tail.Root[place[m]] = addScaled(tail.Root[place[m]], scale, coefs)
		}
		for i, row := range square.Rows {
			if row.Index == k+1 {
				add(row.Monomial, root, square.Root[i])
			}
			for j := 0; j < len(u) && row.Index == 0; j++ {
				add(row.Monomial.Mul(u[j].Monomial), u[j].Coef.Mid()/root, square.Root[i])
			}
		}
		if tail.Rows != nil {
			all = append(all, tail)
		}
	}
	return all
}

// addScaled adds scale·v to sum, which is 0 if nil.
func addScaled(sum []float64, scale float64, v []float64) []float64 {
	if sum == nil {
		sum = make([]float64, len(v))
	}
	for i := range v {
		sum[i] += scale * v[i]
	}
	return sum
}
