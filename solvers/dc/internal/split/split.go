// Package split writes expressions as differences of convex functions.
//
// For an expression f it finds a convex H that makes G = f + H convex on a box.
// The constants are computed in floating point: a split guides a search, and
// proves nothing.
package split

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// Rules is a set of ways to find a part of H.
type Rules uint8

// The rules.
const (
	Signs       Rules = 1 << iota // a concave term goes to H whole
	Eigenvalues                   // a quadratic form is cut by the signs of its eigenvalues
	Kinks                         // max(g₁ - h₁, g₂ - h₂) = max(g₁ + h₂, g₂ + h₁) - (h₁ + h₂)
	Products                      // 4uv = (u + v)² - (u - v)²
	OddPowers                     // u³ = max(u, 0)³ - max(-u, 0)³
	Bounds                        // the slope and curvature of a function are bounded on the box
	// LastResort says that no rule fits some term, so that H still lacks a
	// quadratic that outweighs it.
	LastResort
)

// Names returns the rules in words, for a note to the user.
func (r Rules) Names() []string {
	var names []string
	for k, name := range []string{
		"the signs of convex and concave terms", "the eigenvalues of quadratic forms", "the rule for abs, max and min",
		"products as differences of squares", "odd powers in two halves", "bounds on slope and curvature over a box",
		"a convexifying quadratic estimated on a box",
	} {
		if r&(1<<k) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// Derive returns the H of each output of t, in the variables vars, and the rules
// that it took. It returns nil if ctx ends first.
func Derive(ctx context.Context, t *tape.Tape, vars []*expr.Expr, box []interval.Interval) ([]*expr.Expr, Rules) {
	const pollEvery = 1 << 10 // nodes, between looks at the context
	enclosures := t.Intervals()
	enclosures.Eval(box)
	d := deriver{
		ctx: ctx, tape: t, vars: vars, degrees: t.Degrees(), shapes: convex.Analyze(ctx, t, box),
		expander: t.Expander(nil), terms: make([]term, len(t.Nodes)),
	}
	for i := range int32(len(t.Nodes)) {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return nil, 0
		}
		d.terms[i] = term{e: d.restate(i), span: enclosures.Values[i]}
		d.terms[i].up, d.terms[i].down = d.parts(i)
	}
	var rules Rules
	h := make([]*expr.Expr, len(t.Outputs))
	for k, i := range t.Outputs {
		up := d.terms[i].up
		if h[k], rules = up.e, rules|up.rules; up.e == nil {
			h[k] = expr.Const(0)
		}
	}
	return h, rules
}

type deriver struct {
	ctx      context.Context
	tape     *tape.Tape
	vars     []*expr.Expr
	degrees  []int
	shapes   *convex.Analysis
	expander *tape.Expander
	terms    []term // by node
}

// restate returns node i as an expression.
func (d *deriver) restate(i int32) *expr.Expr {
	n := &d.tape.Nodes[i]
	args := make([]*expr.Expr, len(n.Args))
	for k, arg := range n.Args {
		args[k] = d.terms[arg].e
	}
	switch n.Op {
	case expr.OpVar:
		return d.vars[i]
	case expr.OpConst:
		return expr.Const(n.Value)
	case expr.OpSum:
		return expr.Linear(n.Coefs, args)
	case expr.OpMul:
		return expr.Mul(args[0], args[1])
	case expr.OpPow: // its source may be a product
		return expr.Pow(args[0], n.Value)
	}
	return d.tape.Source(i).With(args)
}

// parts returns what makes node i convex, and what makes its negative so.
func (d *deriver) parts(i int32) (up, down part) {
	n, f := &d.tape.Nodes[i], d.terms[i]
	switch d.shapes.Of(i) {
	case convex.Affine:
		return part{}, part{}
	case convex.Convex:
		return part{}, part{f.e, Signs}
	case convex.Concave:
		return part{expr.Neg(f.e), Signs}, part{}
	}
	args := make([]term, len(n.Args))
	for k, arg := range n.Args {
		args[k] = d.terms[arg]
	}
	switch n.Op {
	case expr.OpSum:
		return d.sum(n, args)
	case expr.OpMul:
		return product(args[0], args[1])
	case expr.OpDiv:
		return product(args[0], args[1].reciprocal())
	case expr.OpMax:
		return f.convexIn(args, interval.New(0, 1), Kinks)
	case expr.OpMin:
		down, up = f.times(-1).convexIn(args, interval.New(-1, 0), Kinks)
		return up, down
	case expr.OpAbs, expr.OpNorm:
		return f.convexIn(args, interval.New(-1, 1), Kinks)
	case expr.OpPower:
		if args[0].span.Lo > 0 {
			return power(args[0], args[1])
		}
	}
	return f.function(n, args[0])
}

// sum adds the parts of its terms, but treats the quadratic ones as one form.
func (d *deriver) sum(n *tape.Node, args []term) (up, down part) {
	formUp, formDown, whole := d.form(n)
	ups, downs := []part{formUp}, []part{formDown}
	for k, arg := range args {
		if !whole || d.degrees[n.Args[k]] != 2 {
			scaled := arg.times(n.Coefs[k])
			ups, downs = append(ups, scaled.up), append(downs, scaled.down)
		}
	}
	return total(ups...), total(downs...)
}

// form splits the quadratic terms of a sum together. It declines when they are
// all squares, which split as they stand, or too large to multiply out.
func (d *deriver) form(n *tape.Node) (up, down part, ok bool) {
	mixed := func(arg int32) bool { return d.degrees[arg] == 2 && d.shapes.Of(arg) == convex.Unknown }
	if !slices.ContainsFunc(n.Args, mixed) {
		return part{}, part{}, false
	}
	var form []poly.Term
	for k, arg := range n.Args {
		if d.degrees[arg] != 2 {
			continue
		}
		p, err := d.expander.Node(d.ctx, arg)
		if err != nil {
			return part{}, part{}, false
		}
		for _, t := range p {
			if t.Monomial.Degree() == 2 {
				form = append(form, poly.Term{Monomial: t.Monomial, Coef: t.Coef.Scale(n.Coefs[k])})
			}
		}
	}
	up, down = quadratic(d.ctx, poly.Collect(form), d.vars)
	return up, down, true
}
