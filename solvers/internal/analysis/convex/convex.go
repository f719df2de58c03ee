// Package convex recognises convex and concave expressions. What it says is
// proved: a Convex node is defined on a convex part of the box, and convex there.
package convex

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Curvature is the set of shapes that a function is known to have.
type Curvature uint8

// The curvatures.
const (
	Unknown Curvature = 0
	Convex  Curvature = 1
	Concave Curvature = 2
	Affine            = Convex | Concave
)

// IsConvex reports whether c is Convex or Affine.
func (c Curvature) IsConvex() bool { return c&Convex != 0 }

// IsConcave reports whether c is Concave or Affine.
func (c Curvature) IsConcave() bool { return c&Concave != 0 }

// Times returns the curvature of a function multiplied by factor.
func (c Curvature) Times(factor float64) Curvature {
	if factor < 0 && c != Affine && c != Unknown {
		return c ^ Affine
	}
	return c
}

// An Analysis holds the curvature of every node of a tape over a box.
type Analysis struct {
	tape      *tape.Tape
	ranges    []interval.Interval
	degrees   []int
	curvature []Curvature
	forms     *model.Extractor[interval.Interval]
}

// Analyze applies the rules of composition to t over box.
func Analyze(ctx context.Context, t *tape.Tape, box []interval.Interval) *Analysis {
	enclosures := t.Intervals()
	enclosures.Eval(box)
	a := &Analysis{
		tape: t, ranges: enclosures.Values, degrees: t.Degrees(),
		curvature: make([]Curvature, len(t.Nodes)), forms: model.Enclosing(t, model.AsFloats),
	}
	for i := range int32(len(t.Nodes)) {
		a.curvature[i] = a.node(ctx, i)
	}
	return a
}

// Of returns the curvature of node i.
func (a *Analysis) Of(i int32) Curvature { return a.curvature[i] }

// Blame returns the innermost term that keeps node i from being known convex,
// with the factor that it has there.
func (a *Analysis) Blame(i int32) *expr.Expr {
	for factor := 1.0; ; {
		n := &a.tape.Nodes[i]
		k := slices.IndexFunc(n.Args, func(arg int32) bool { return a.Of(arg) == Unknown })
		if n.Op == expr.OpSum {
			k = a.worstTerm(n, factor)
		}
		if k < 0 {
			return expr.Scale(factor, a.tape.Source(i))
		}
		if i = n.Args[k]; n.Op == expr.OpSum {
			factor *= n.Coefs[k]
		} else {
			factor = 1
		}
	}
}

// worstTerm returns a term of factor times a sum that is not convex, or -1. It
// prefers one that is not quadratic, since those may be convex together.
func (a *Analysis) worstTerm(sum *tape.Node, factor float64) int {
	worst := -1
	for k, arg := range sum.Args {
		if !a.Of(arg).Times(factor*sum.Coefs[k]).IsConvex() && (worst < 0 || a.degrees[sum.Args[worst]] == 2 && a.degrees[arg] != 2) {
			worst = k
		}
	}
	return worst
}

func (a *Analysis) node(ctx context.Context, i int32) Curvature {
	n := &a.tape.Nodes[i]
	if a.degrees[i] == 0 || a.degrees[i] == 1 {
		return Affine
	}
	switch n.Op {
	case expr.OpSum:
		return a.sum(ctx, n)
	case expr.OpMul:
		return a.product(ctx, i)
	case expr.OpDiv:
		return a.quotient(i)
	case expr.OpMax:
		return a.all(n.Args) & Convex
	case expr.OpMin:
		return a.all(n.Args) & Concave
	case expr.OpNorm:
		c := Convex
		for _, arg := range n.Args {
			c &= a.compose(Convex, a.ranges[arg], arg)
		}
		return c
	case expr.OpPower:
		if x := n.Args[0]; x == n.Args[1] && a.Of(x) == Affine && a.ranges[x].Lo >= 0 {
			return Convex // exp(x·log x)
		}
		return Unknown
	}
	return a.unary(i)
}

func (a *Analysis) all(nodes []int32) Curvature {
	c := Affine
	for _, i := range nodes {
		c &= a.Of(i)
	}
	return c
}

// sum judges the quadratic terms together when they disagree one by one.
func (a *Analysis) sum(ctx context.Context, n *tape.Node) Curvature {
	quadratic, rest := Affine, Affine
	var part sparse.Vector
	for k, arg := range n.Args {
		if c := a.Of(arg).Times(n.Coefs[k]); a.degrees[arg] == 2 {
			quadratic &= c
			part.Append(int(arg), n.Coefs[k])
		} else {
			rest &= c
		}
	}
	if rest != Unknown && quadratic == Unknown && len(part.Index) > 1 {
		quadratic = a.quadratic(ctx, part)
	}
	return quadratic & rest
}

// compose returns the curvature of h(node arg), where h has the curvature outer
// and its slopes have the signs of slope.
func (a *Analysis) compose(outer Curvature, slope interval.Interval, arg int32) Curvature {
	switch inner := a.Of(arg); {
	case inner == Affine:
		return outer
	case slope.Lo >= 0:
		return outer & inner
	case slope.Hi <= 0:
		return outer & inner.Times(-1)
	}
	return Unknown
}

func (a *Analysis) unary(i int32) Curvature {
	n := &a.tape.Nodes[i]
	arg := n.Args[0]
	u, f, rising := a.ranges[arg], a.ranges[i], interval.Point(1)
	switch n.Op {
	case expr.OpAbs:
		return a.compose(Convex, u, arg)
	case expr.OpExp:
		return a.compose(Convex, rising, arg)
	case expr.OpLog:
		if a.isLogConvex(arg) {
			return Convex
		}
		return a.compose(Concave, rising, arg)
	case expr.OpSqrt:
		return a.power(arg, 0.5) | a.monomial(i)
	case expr.OpPow:
		return a.power(arg, n.Value) | a.monomial(i)
	}
	// The domain of g must be convex in the variables too.
	g, ok := n.Function()
	if !ok || g.Stepwise() || !g.Defined(u) && (g.MeetsPole(u) || a.Of(arg) != Affine) {
		return Unknown
	}
	return a.compose(bySign(g.BendRange(u, f)), g.SlopeRange(u, f), arg)
}

// bySign returns the curvature of a function whose second derivative has the signs of bend.
func bySign(bend interval.Interval) Curvature {
	switch {
	case bend.Lo >= 0:
		return Convex
	case bend.Hi <= 0:
		return Concave
	}
	return Unknown
}

// power returns the curvature of node arg to the power p.
func (a *Analysis) power(arg int32, p float64) Curvature {
	u, whole := a.ranges[arg], scalar.IsInteger(p)
	even := math.Mod(p, 2) == 0
	switch {
	case p == 0.5 && a.isSumOfSquares(arg):
		return Convex
	case 0 < p && p < 1:
		return a.compose(Concave, interval.Point(1), arg)
	case p > 0 && even:
		return a.compose(Convex, u, arg)
	case u.Lo >= 0, !whole && (p < 0 || a.Of(arg) == Affine):
		return a.compose(Convex, interval.Point(p), arg)
	case u.Hi <= 0 && even:
		return a.compose(Convex, interval.Point(1), arg)
	case u.Hi <= 0 && whole:
		return a.compose(Concave, interval.Point(p), arg)
	}
	return Unknown
}
