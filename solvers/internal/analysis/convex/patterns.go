package convex

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// This file knows the convex functions that the rules of composition miss
// (Boyd and Vandenberghe, "Convex Optimization", section 3.1.5).

func (a *Analysis) product(ctx context.Context, i int32) Curvature {
	n := &a.tape.Nodes[i]
	for k, u := range n.Args {
		if other := &a.tape.Nodes[n.Args[1-k]]; a.Of(u) == Affine && other.Op == expr.OpLog {
			if inner := &a.tape.Nodes[other.Args[0]]; other.Args[0] == u {
				return Convex // entropy
			} else if inner.Op == expr.OpDiv && inner.Args[0] == u && a.Of(inner.Args[1]).IsConcave() && a.ranges[inner.Args[1]].Lo >= 0 {
				return Convex // relative entropy
			}
		}
	}
	// Of two affine factors, only parallel ones can give a convex product.
	const fewTerms = 8
	left, right := len(a.tape.Nodes[n.Args[0]].Args), len(a.tape.Nodes[n.Args[1]].Args)
	if a.degrees[i] == 2 && left+right > 0 && max(left, right) <= fewTerms {
		return a.quadratic(ctx, sparse.Unit(int(i)))
	}
	return a.monomial(i)
}

func (a *Analysis) quotient(i int32) Curvature {
	top, bottom := a.tape.Nodes[i].Args[0], a.tape.Nodes[i].Args[1]
	switch {
	case a.tape.Nodes[bottom].Op == expr.OpConst:
		return a.Of(top).Times(a.tape.Nodes[bottom].Value)
	case a.tape.Nodes[top].Op == expr.OpConst:
		return a.power(bottom, -1).Times(a.tape.Nodes[top].Value) | a.monomial(i)
	case a.ranges[bottom].Lo >= 0 && a.Of(bottom).IsConcave() && a.isSumOfSquares(top):
		return Convex
	}
	return a.monomial(i)
}

// isPositiveSum reports whether node i is a term that passes, or a sum of
// positive multiples of such terms and of positive constants.
func (a *Analysis) isPositiveSum(i int32, passes func(*tape.Node) bool) bool {
	n := &a.tape.Nodes[i]
	if n.Op != expr.OpSum {
		return passes(n)
	}
	for k, arg := range n.Args {
		term := &a.tape.Nodes[arg]
		if n.Coefs[k] <= 0 || !(term.Op == expr.OpConst && term.Value > 0 || passes(term)) {
			return false
		}
	}
	return true
}

// isSumOfSquares reports whether the square root of node i is a norm of convex parts.
func (a *Analysis) isSumOfSquares(i int32) bool {
	return a.isPositiveSum(i, func(n *tape.Node) bool {
		return n.Op == expr.OpPow && n.Value == 2 && a.compose(Convex, a.ranges[n.Args[0]], n.Args[0]).IsConvex()
	})
}

// isLogConvex reports whether node i is a sum of exponentials of convex functions.
func (a *Analysis) isLogConvex(i int32) bool {
	return a.isPositiveSum(i, func(n *tape.Node) bool {
		return n.Op == expr.OpExp && a.Of(n.Args[0]).IsConvex() || n.Op == expr.OpExpBase && a.Of(n.Args[0]).Times(n.Value-1).IsConvex()
	})
}

// maxFactors limits the nodes that monomial visits, which shared factors can make exponentially many.
const maxFactors = 256

// monomial judges node i as a product of powers of nonnegative affine functions.
func (a *Analysis) monomial(i int32) Curvature {
	exponents := map[int32]interval.Interval{}
	budget := maxFactors
	if !a.factor(i, interval.Point(1), exponents, &budget) {
		return Unknown
	}
	positive, negative, total := 0, 0, interval.Point(0)
	for _, e := range exponents {
		switch total = total.Add(e); {
		case e.Lo > 0:
			positive++
		case e.Hi < 0:
			negative++
		default:
			return Unknown
		}
	}
	switch {
	case positive == 0, positive == 1 && total.Lo >= 1:
		return Convex
	case negative == 0 && total.Hi <= 1:
		return Concave
	}
	return Unknown
}

// factor adds to exponents the factors of node i to the power p, looking at no more than budget nodes.
func (a *Analysis) factor(i int32, p interval.Interval, exponents map[int32]interval.Interval, budget *int) bool {
	if *budget--; *budget < 0 || a.ranges[i].Lo < 0 {
		return false
	}
	switch n := &a.tape.Nodes[i]; {
	case n.Op == expr.OpConst:
		return true
	case a.degrees[i] == 1:
		exponents[i] = exponents[i].Add(p)
		return true
	case n.Op == expr.OpSum:
		return len(n.Args) == 1 && a.factor(n.Args[0], p, exponents, budget)
	case n.Op == expr.OpMul:
		return a.factor(n.Args[0], p, exponents, budget) && a.factor(n.Args[1], p, exponents, budget)
	case n.Op == expr.OpDiv:
		return a.factor(n.Args[0], p, exponents, budget) && a.factor(n.Args[1], p.Neg(), exponents, budget)
	case n.Op == expr.OpSqrt:
		return a.factor(n.Args[0], p.Scale(0.5), exponents, budget)
	case n.Op == expr.OpPow:
		return a.factor(n.Args[0], p.Scale(n.Value), exponents, budget)
	}
	return false
}
