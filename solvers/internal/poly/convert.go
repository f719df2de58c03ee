package poly

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/tape"
)

// The limits of an expansion.
const (
	MaxTerms  = 2_000_000
	MaxDegree = 2000

	// maxProducts limits the pairs of terms in one multiplication.
	maxProducts = 5 * MaxTerms
)

// ErrTooLarge says that an expansion would pass MaxTerms or MaxDegree.
var ErrTooLarge = fmt.Errorf("the expanded polynomial would pass the limit of %d terms or of degree %d", MaxTerms, MaxDegree)

// A NotPolynomialError names the first part of an expression that is no polynomial.
type NotPolynomialError struct{ Term *expr.Expr }

func (e *NotPolynomialError) Error() string { return fmt.Sprintf("%v is not a polynomial", e.Term) }

// FromExprs expands the roots as polynomials in vars, numbered from 0.
func FromExprs(ctx context.Context, vars, roots []*expr.Expr) ([]Poly, error) {
	return FromTape(ctx, tape.Compile(vars, roots), nil)
}

// FromTape expands the outputs of t. If values is not nil, variable i is replaced
// by values[i] before anything is multiplied out, which keeps a shift accurate.
func FromTape(ctx context.Context, t *tape.Tape, values []Poly) ([]Poly, error) {
	for i, degree := range t.Degrees() {
		if degree == tape.NoDegree {
			return nil, &NotPolynomialError{t.Source(int32(i))}
		}
	}
	e := NewExpander(t, values)
	outputs := make([]Poly, len(t.Outputs))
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
	tape  *tape.Tape
	polys []Poly
	done  []bool
	held  int // terms in polys
}

// NewExpander returns an expander of t; values is as for FromTape.
func NewExpander(t *tape.Tape, values []Poly) *Expander {
	e := &Expander{tape: t, polys: make([]Poly, len(t.Nodes)), done: make([]bool, len(t.Nodes))}
	for i := range t.NumVars {
		if e.done[i] = true; values != nil {
			e.polys[i] = values[i]
		} else {
			e.polys[i] = Of(Var(i))
		}
	}
	return e
}

// Assume makes p the expansion of node i, whatever its operation.
func (e *Expander) Assume(i int32, p Poly) { e.polys[i], e.done[i] = p, true }

// Node returns the expansion of node i.
func (e *Expander) Node(ctx context.Context, i int32) (Poly, error) {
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
			if e.held += len(p); e.held > maxProducts {
				return nil, ErrTooLarge
			}
			e.polys[top], e.done[top] = p, true
		}
		stack = stack[:depth-1]
	}
	return e.polys[i], nil
}

func (e *Expander) expand(ctx context.Context, i int32) (Poly, error) {
	switch n := &e.tape.Nodes[i]; {
	case e.tape.Partial(i):
	case n.Op == expr.OpConst:
		return Constant(interval.Point(n.Value)), nil
	case n.Op == expr.OpSum:
		return e.sum(ctx, n)
	case n.Op == expr.OpMul:
		return multiply(ctx, e.polys[n.Args[0]], e.polys[n.Args[1]])
	case n.Op == expr.OpDiv:
		return e.polys[n.Args[0]].divide(e.tape.Nodes[n.Args[1]].Value), nil
	case n.Op == expr.OpPow:
		return power(ctx, e.polys[n.Args[0]], n.Value)
	}
	return nil, &NotPolynomialError{e.tape.Source(i)}
}

func (e *Expander) sum(ctx context.Context, n *tape.Node) (Poly, error) {
	count := 0
	for _, arg := range n.Args {
		count += len(e.polys[arg])
	}
	if count > maxProducts {
		return nil, ErrTooLarge
	}
	if count > 1000 && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	terms := make([]Term, 0, count)
	for k, arg := range n.Args {
		for _, t := range e.polys[arg] {
			terms = append(terms, Term{t.Monomial, t.Coef.Scale(n.Coefs[k])})
		}
	}
	return Collect(terms), nil
}

func (p Poly) divide(d float64) Poly {
	quotient := make(Poly, len(p))
	for k, t := range p {
		quotient[k] = Term{t.Monomial, t.Coef.Div(interval.Point(d))}
	}
	return quotient
}

func multiply(ctx context.Context, p, q Poly) (Poly, error) {
	if len(p)*len(q) > maxProducts || p.Degree()+q.Degree() > MaxDegree {
		return nil, ErrTooLarge
	}
	long := len(p)*len(q) > 1000
	product, ok := p.mulWhile(q, func(terms int) bool { return terms <= MaxTerms && !(long && ctx.Err() != nil) })
	switch {
	case ok:
		return product, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return nil, ErrTooLarge
}

func power(ctx context.Context, p Poly, k float64) (Poly, error) {
	if p.Degree() == 0 {
		return Constant(p.Coef(One).Pow(k)), nil
	}
	degree := float64(p.Degree()) * k
	if degree > MaxDegree || min(choose(len(p)-1, int(k)), choose(len(p.Vars()), int(degree))) > MaxTerms {
		return nil, ErrTooLarge
	}
	result := p
	for range int(k) - 1 {
		var err error
		if result, err = multiply(ctx, result, p); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// choose returns the number of monomials of degree at most d in n variables.
func choose(n, d int) float64 {
	count := 1.0
	for j := 1; j <= d; j++ {
		count = count * float64(n+j) / float64(j)
	}
	return count
}

// Expr returns p as an expression in vars, highest degree first, with each
// coefficient rounded to the middle of its interval.
func (p Poly) Expr(vars []*expr.Expr) *expr.Expr {
	coefs, terms := make([]float64, 0, len(p)), make([]*expr.Expr, 0, len(p))
	for end := len(p); end > 0; {
		start := end - 1
		for start > 0 && p[start-1].Monomial.Degree() == p[end-1].Monomial.Degree() {
			start--
		}
		for _, t := range p[start:end] {
			product := expr.Const(1)
			for i, e := range t.Monomial.Factors() {
				product = expr.Mul(product, expr.Pow(vars[i], float64(e)))
			}
			coefs, terms = append(coefs, t.Coef.Mid()), append(terms, product)
		}
		end = start
	}
	return expr.Linear(coefs, terms)
}
