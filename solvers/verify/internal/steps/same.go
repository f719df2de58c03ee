package steps

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// Operations returns the terms of the program that expansion does not multiply out, in their order.
func (p *Program) Operations() (terms []check.Term) {
	for i, n := range p.Nodes {
		polynomial := n.Op == expr.OpMul ||
			n.Op == expr.OpPow && n.Value > 0 && n.Value == math.Trunc(n.Value) && n.Value <= check.MaxDegree ||
			n.Op == expr.OpDiv && p.Nodes[n.Args[1]].Op == expr.OpConst
		if len(n.Args) > 0 && n.Op != expr.OpSum && !polynomial {
			terms = append(terms, p.terms[i])
		}
	}
	return terms
}

// Identify has expansion replace each of some terms by a multiple of one of the others that is the same operation.
// It is quick when both lists are in much the same order.
func (b *Builder) Identify(terms, others []check.Term) {
	next, shared := 0, map[check.Term]bool{}
	for _, k := range others {
		shared[k] = true
	}
	for _, k := range terms {
		for i := 0; i < len(others) && !shared[k]; i++ {
			if at := (next + i) % len(others); b.identify(k, others[at]) {
				next = at + 1
				break
			}
		}
	}
}

func (b *Builder) identify(k, other check.Term) bool {
	own, theirs := b.Definition(k).(*check.Apply), b.Definition(other).(*check.Apply)
	if own.Op != theirs.Op || len(own.Operands) != len(theirs.Operands) || !slices.Equal(own.Parameters, theirs.Parameters) {
		return false
	}
	var scales []check.Number
	common := One
	for i, operand := range own.Operands {
		scale, p, q := check.Number{}, b.Expand(operand.Poly()), b.Expand(theirs.Operands[i].Poly())
		if len(p) != len(q) {
			return false
		} else if len(p) > 0 {
			at := slices.IndexFunc(q, func(e check.Entry[check.Number]) bool { return e.Monomial == p[0].Monomial })
			if at < 0 {
				return false
			}
			scale = p[0].Coef.Mul(q[at].Coef.Inv())
			common = scale
		}
		scales = append(scales, scale)
	}
	for i, scale := range scales {
		if scale.IsZero() {
			scales[i] = common
		}
	}
	switch {
	case !slices.ContainsFunc(scales, func(s check.Number) bool { return s != One }):
		scales = nil
	case own.Op == check.Div:
		scales = append(scales, scales[0].Mul(scales[1].Inv()))
	case own.Op == check.Pow: // the scales are powers of two
		scales = append(scales, check.Float(math.Exp2(math.Round(math.Log2(common.Float())*own.Parameters[0].Float()))))
	default:
		scales = append(scales, common)
	}
	return b.Try(&check.Same{Term: k, Other: other, Scales: scales}) == nil
}

// Align passes ranges between variable j of the view and the stated one that it is a multiple of.
func (v *View) Align(j int) {
	var chain []check.Term
	for k := v.Vars[j]; k != v.Origins[j].Variable; k, _ = v.Definition(k).(*check.Linear).Form[0].Monomial.Single() {
		chain = append(chain, k)
	}
	v.Propagate(chain)
}
