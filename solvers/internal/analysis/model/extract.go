package model

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// maxTerms limits the linear terms that one Extractor makes, and also the products. Shared
// subexpressions and products of sums can make them far more numerous than those that were written.
const maxTerms = 10_000_000

var errTooManyTerms = fmt.Errorf("multiplied out, the problem has more than %d nonzero coefficients, which is the limit", maxTerms)

// An Extractor multiplies out nodes of a tape that have degree at most 2. Sums are
// resolved by a reverse sweep, whose cost does not grow with their nesting. An
// Extractor is for one goroutine.
type Extractor[N Number[N]] struct {
	tape   *tape.Tape
	read   func(float64) N
	finite func(N) bool

	weights []N     // per node, during a sweep
	reached []bool  // per node: it is in nodes
	nodes   []int32 // of the current sweep
	factors map[int32]Form[N]
	linear  sparse.Accumulator[N]

	linearTerms, productTerms int // made so far
}

// Enclosing returns an extractor whose coefficients are intervals that hold the exact ones.
func Enclosing(t *tape.Tape, r Reading) *Extractor[interval.Interval] {
	return newExtractor(t, r.Enclose, interval.Interval.IsBounded)
}

// Exactly returns an extractor whose coefficients are fractions.
func Exactly(t *tape.Tape, r Reading) *Extractor[rational.Number] {
	return newExtractor(t, r.Exact, func(v rational.Number) bool { return scalar.Finite(v.Float()) })
}

func newExtractor[N Number[N]](t *tape.Tape, read func(float64) N, finite func(N) bool) *Extractor[N] {
	n := len(t.Nodes)
	return &Extractor[N]{tape: t, read: read, finite: finite, weights: make([]N, n), reached: make([]bool, n), factors: map[int32]Form[N]{}}
}

// Form multiplies out a linear combination of nodes, which may repeat.
func (e *Extractor[N]) Form(ctx context.Context, sum sparse.Vector) (Form[N], error) {
	f, products, err := e.Split(ctx, sum)
	if err == nil && len(products) > 0 {
		err = e.MultiplyOut(ctx, &f, products)
	}
	return f, err
}

// Split returns the affine part of a combination, and the weights of the other nodes in it, the last first.
// They may be of any kind.
func (e *Extractor[N]) Split(ctx context.Context, sum sparse.Vector) (f Form[N], products []sparse.Entry[N], err error) {
	variables := e.reach(sum.Index)
	for k, i := range sum.Index {
		e.weights[i] = e.weights[i].Add(e.read(sum.Value[k]))
	}
	f.Linear = make([]sparse.Entry[N], 0, variables)
	var zero N
	for _, i := range slices.Backward(e.nodes) {
		node, weight := &e.tape.Nodes[i], e.weights[i]
		e.weights[i], e.reached[i] = zero, false
		switch {
		case err != nil, weight.IsZero():
			continue
		case node.Op == expr.OpVar:
			f.Linear = append(f.Linear, sparse.Entry[N]{Index: int(i), Value: weight})
		case node.Op == expr.OpConst:
			f.Constant = f.Constant.Add(weight.Mul(e.read(node.Value)))
		case !e.isLinear(node):
			products = append(products, sparse.Entry[N]{Index: int(i), Value: weight})
		default:
			e.spread(node, weight)
			err = ctx.Err()
		}
		if !e.finite(weight) || !e.finite(f.Constant) {
			err = fmt.Errorf("the coefficient of %v overflows", e.tape.Source(i))
		}
	}
	slices.Reverse(f.Linear)
	return f, products, cmp.Or(err, count(&e.linearTerms, len(f.Linear)))
}

// isLinear reports whether a node is linear in its operands.
func (e *Extractor[N]) isLinear(node *tape.Node) bool {
	return node.Op == expr.OpSum || node.Op == expr.OpDiv && e.tape.Nodes[node.Args[1]].Op == expr.OpConst
}

// reach lists in the order of the tape the nodes that linear ones lead to from the
// roots, and returns how many are variables.
func (e *Extractor[N]) reach(roots []int32) (variables int) {
	e.nodes = e.nodes[:0]
	visit := func(nodes []int32) {
		for _, i := range nodes {
			if !e.reached[i] {
				e.reached[i], e.nodes = true, append(e.nodes, i)
			}
		}
	}
	visit(roots)
	for next := 0; next < len(e.nodes); next++ {
		if node := &e.tape.Nodes[e.nodes[next]]; e.isLinear(node) {
			visit(node.Args)
		} else if node.Op == expr.OpVar {
			variables++
		}
	}
	slices.Sort(e.nodes)
	return variables
}

// spread passes the weight of a sum or a quotient on to its operands.
func (e *Extractor[N]) spread(node *tape.Node, weight N) {
	if node.Op == expr.OpDiv {
		arg := node.Args[0]
		e.weights[arg] = e.weights[arg].Add(weight.Div(e.read(e.tape.Nodes[node.Args[1]].Value)))
		return
	}
	for k, arg := range node.Args {
		e.weights[arg] = e.weights[arg].Add(weight.Mul(e.read(node.Coefs[k])))
	}
}

func count(total *int, terms int) error {
	if *total += terms; *total > maxTerms {
		return errTooManyTerms
	}
	return nil
}

// MultiplyOut adds to an affine f the nodes that are products or powers, with their weights. It reverses their list.
func (e *Extractor[N]) MultiplyOut(ctx context.Context, f *Form[N], products []sparse.Entry[N]) error {
	slices.Reverse(products)
	// The factors come first, since their own extraction may use the accumulator.
	pairs := make([][2]Form[N], len(products))
	for k, p := range products {
		var err error
		if pairs[k], err = e.factorsOf(ctx, &e.tape.Nodes[p.Index]); err != nil {
			return err
		}
	}
	defer e.linear.Clear()
	e.addMultiple(f, e.read(1), Form[N]{Linear: f.Linear})
	for k, p := range products {
		a, b, square := pairs[k][0], pairs[k][1], e.tape.Nodes[p.Index].Op == expr.OpPow
		terms := len(a.Linear) * len(b.Linear)
		if square {
			terms = (terms + len(a.Linear)) / 2
		}
		if err := cmp.Or(ctx.Err(), count(&e.productTerms, terms+len(a.Products)+len(b.Products))); err != nil {
			return err
		}
		f.Constant = f.Constant.Add(a.Constant.Mul(b.Constant).Mul(p.Value))
		e.addMultiple(f, a.Constant.Mul(p.Value), b)
		e.addMultiple(f, b.Constant.Mul(p.Value), a)
		for i, u := range a.Linear {
			if u.Value = u.Value.Mul(p.Value); !square {
				f.addProducts(u, b.Linear)
			} else { // in a square, each product of distinct terms occurs twice
				f.addProducts(u, a.Linear[i:i+1])
				f.addProducts(sparse.Entry[N]{Index: u.Index, Value: u.Value.Add(u.Value)}, a.Linear[i+1:])
			}
		}
	}
	f.Linear = e.linear.Take(func(v N) bool { return !v.IsZero() })
	slices.SortFunc(f.Linear, func(u, v sparse.Entry[N]) int { return u.Index - v.Index })
	f.Products = collect(f.Products)
	return nil
}

func (f *Form[N]) addProducts(u sparse.Entry[N], factors []sparse.Entry[N]) {
	for _, v := range factors {
		row, col := min(u.Index, v.Index), max(u.Index, v.Index)
		f.Products = append(f.Products, sparse.Triplet[N]{Row: row, Col: col, Value: u.Value.Mul(v.Value)})
	}
}

// addMultiple adds c·g, less its constant, to f, whose linear terms are in the accumulator.
func (e *Extractor[N]) addMultiple(f *Form[N], c N, g Form[N]) {
	if c.IsZero() {
		return
	}
	for _, t := range g.Linear {
		sum := e.linear.At(t.Index)
		*sum = (*sum).Add(c.Mul(t.Value))
	}
	for _, t := range g.Products {
		t.Value = c.Mul(t.Value)
		f.Products = append(f.Products, t)
	}
}

// factorsOf returns two forms whose product is the node.
func (e *Extractor[N]) factorsOf(ctx context.Context, node *tape.Node) (pair [2]Form[N], err error) {
	for k, arg := range [2]int32{node.Args[0], node.Args[len(node.Args)-1]} {
		known := false
		if pair[k], known = e.factors[arg]; !known {
			if pair[k], err = e.Form(ctx, sparse.Unit(int(arg))); err != nil {
				return pair, err
			}
			e.factors[arg] = pair[k]
		}
	}
	// Beyond a square, the base is a constant that terms which cancel have left.
	if node.Op == expr.OpPow && node.Value > poly.MaxDegree {
		return pair, poly.ErrTooLarge
	}
	for k := 2.0; node.Op == expr.OpPow && k < node.Value; k++ {
		pair[0].Constant = pair[0].Constant.Mul(pair[1].Constant)
	}
	return pair, nil
}
