package tape

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// A NotPolynomialError names the first part of an expression that is no polynomial.
type NotPolynomialError struct{ Term *expr.Expr }

func (e *NotPolynomialError) Error() string { return fmt.Sprintf("%v is not a polynomial", e.Term) }

// Expand multiplies out the outputs of t. If values is not nil, variable i is replaced
// by values[i] before anything is multiplied out, which keeps a shift accurate.
func (t *Tape) Expand(ctx context.Context, values []poly.Poly) ([]poly.Poly, error) {
	for i, degree := range t.Degrees() {
		if degree == NoDegree {
			return nil, &NotPolynomialError{t.Source(int32(i))}
		}
	}
	e := t.Expander(values)
	outputs := make([]poly.Poly, len(t.Outputs))
	for k, i := range t.Outputs {
		var err error
		if outputs[k], err = e.Node(ctx, i); err != nil {
			return nil, err
		}
	}
	return outputs, nil
}

// An Expander expands single nodes of a tape, each at most once.
type Expander struct {
	tape  *Tape
	polys []poly.Poly
	done  []bool
	held  int // terms in polys
}

// Expander returns an expander of t; values is as for Expand.
func (t *Tape) Expander(values []poly.Poly) *Expander {
	e := &Expander{tape: t, polys: make([]poly.Poly, len(t.Nodes)), done: make([]bool, len(t.Nodes))}
	for i := range t.NumVars {
		if e.done[i] = true; values != nil {
			e.polys[i] = values[i]
		} else {
			e.polys[i] = poly.Of(poly.Var(i))
		}
	}
	return e
}

// Assume makes p the expansion of node i, whatever its operation.
func (e *Expander) Assume(i int32, p poly.Poly) { e.polys[i], e.done[i] = p, true }

// Node returns the expansion of node i.
func (e *Expander) Node(ctx context.Context, i int32) (poly.Poly, error) {
	for stack := []int32{i}; len(stack) > 0; {
		top, depth := stack[len(stack)-1], len(stack)
		if !e.done[top] {
			for _, arg := range e.tape.Nodes[top].Args {
				if !e.done[arg] {
					stack = append(stack, arg)
				}
			}
			if len(stack) > depth {
				continue
			}
			p, err := e.expand(ctx, top)
			if err != nil {
				return nil, err
			}
			if e.held += len(p); e.held > poly.MaxProducts {
				return nil, poly.ErrTooLarge
			}
			e.polys[top], e.done[top] = p, true
		}
		stack = stack[:depth-1]
	}
	return e.polys[i], nil
}

func (e *Expander) expand(ctx context.Context, i int32) (poly.Poly, error) {
	switch n := &e.tape.Nodes[i]; {
	case e.tape.Partial(i):
	case n.Op == expr.OpConst:
		return poly.Constant(interval.Point(n.Value)), nil
	case n.Op == expr.OpSum:
		return e.sum(ctx, n)
	case n.Op == expr.OpMul:
		return e.polys[n.Args[0]].MulLimited(ctx, e.polys[n.Args[1]])
	case n.Op == expr.OpDiv:
		return e.polys[n.Args[0]].Div(e.tape.Nodes[n.Args[1]].Value), nil
	case n.Op == expr.OpPow:
		return e.polys[n.Args[0]].PowLimited(ctx, n.Value)
	}
	return nil, &NotPolynomialError{e.tape.Source(i)}
}

func (e *Expander) sum(ctx context.Context, n *Node) (poly.Poly, error) {
	count := 0
	for _, arg := range n.Args {
		count += len(e.polys[arg])
	}
	if count > poly.MaxProducts {
		return nil, poly.ErrTooLarge
	}
	if count > poly.LongWork && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	terms := make([]poly.Term, 0, count)
	for k, arg := range n.Args {
		for _, t := range e.polys[arg] {
			terms = append(terms, poly.Term{Monomial: t.Monomial, Coef: t.Coef.Scale(n.Coefs[k])})
		}
	}
	return poly.Collect(terms), nil
}
