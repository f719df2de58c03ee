package tape

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

const (
	// Narrow makes at most maxSweeps passes, and fewer on a long tape, so that
	// it visits about sweepBudget nodes.
	maxSweeps   = 40
	sweepBudget = 1_000_000

	// worthwhile is the share of its width that some variable must lose in a
	// pass for another pass to follow.
	worthwhile = 0.01
)

// Narrow returns a part of box that holds all its points at which the tape is
// defined and each output k lies in allowed[k]. It returns nil if there is no
// such point. Any end may be infinite. The method is forward and backward
// propagation (HC4 of Benhamou, Goualard, Granvilliers and Puget).
func (t *Tape) Narrow(box, allowed []interval.Interval) []interval.Interval {
	n := narrower{Intervals: t.Intervals()}
	n.Eval(box)
	before := make([]interval.Interval, t.NumVars)
	for range min(maxSweeps, 2+sweepBudget/(1+len(t.Nodes))) {
		copy(before, n.Values)
		for k, i := range t.Outputs {
			n.limit(i, allowed[k])
		}
		for i := len(t.Nodes) - 1; i >= t.NumVars; i-- {
			n.backward(&t.Nodes[i], n.Values[i])
		}
		for i := t.NumVars; i < len(t.Nodes); i++ {
			n.limit(int32(i), n.Enclose(int32(i)))
		}
		if slices.ContainsFunc(n.Values, interval.Interval.IsEmpty) {
			return nil
		}
		if slices.EqualFunc(before, n.Values[:t.NumVars], aboutAsWide) {
			break
		}
	}
	return append(before[:0], n.Values[:t.NumVars]...)
}

func aboutAsWide(before, after interval.Interval) bool {
	if !before.IsBounded() {
		return before == after
	}
	return after.Width() >= (1-worthwhile)*before.Width()
}

type narrower struct {
	*Intervals
	tails []interval.Interval
}

func (n *narrower) limit(i int32, to interval.Interval) { n.Values[i] = n.Values[i].Intersect(to) }

// backward narrows the operands of a node whose value lies in w.
func (n *narrower) backward(node *Node, w interval.Interval) {
	v, args := n.Values, node.Args
	switch node.Op {
	case expr.OpSum:
		n.terms(node, w)
	case expr.OpMul:
		n.factor(args[0], v[args[1]], w)
		n.factor(args[1], v[args[0]], w)
	case expr.OpDiv:
		n.limit(args[0], w.Mul(v[args[1]]))
		n.factor(args[1], w, v[args[0]])
	case expr.OpPower, expr.OpAtan2:
		a, b, _ := node.Binary().Narrow(v[args[0]], v[args[1]], w)
		n.limit(args[0], a)
		n.limit(args[1], b)
	case expr.OpTan:
		// Beside a pole the tangent has no useful enclosure, but sin = w·cos can still be refuted.
		if u := v[args[0]]; u.Sin().Intersect(w.Mul(u.Cos())).IsEmpty() {
			n.limit(args[0], interval.Empty())
		}
	case expr.OpMin:
		n.each(args, interval.New(w.Lo, math.Inf(1)))
	case expr.OpMax:
		n.each(args, interval.New(math.Inf(-1), w.Hi))
	case expr.OpNorm:
		n.each(args, interval.New(-w.Hi, w.Hi))
	default:
		if f, ok := node.Function(); ok {
			n.limit(args[0], f.Preimage(v[args[0]], w).Intersect(f.Domain()))
		}
	}
}

func (n *narrower) each(args []int32, to interval.Interval) {
	for _, i := range args {
		n.limit(i, to)
	}
}

// either narrows node i to the union of a and b.
func (n *narrower) either(i int32, a, b interval.Interval) {
	n.Values[i] = n.Values[i].Intersect(a).Hull(n.Values[i].Intersect(b))
}

// terms narrows each term of a sum to w less the terms before and after it.
func (n *narrower) terms(sum *Node, w interval.Interval) {
	n.tails = append(n.tails[:0], interval.Point(0))
	for k := len(sum.Args) - 1; k > 0; k-- {
		n.tails = append(n.tails, n.tails[len(n.tails)-1].Add(n.Values[sum.Args[k]].Scale(sum.Coefs[k])))
	}
	for k, i := range sum.Args {
		if c := sum.Coefs[k]; c != 0 {
			n.limit(i, w.Sub(n.tails[len(sum.Args)-1-k]).Div(interval.Point(c)))
			w = w.Sub(n.Values[i].Scale(c))
		}
	}
}

// factor narrows node i, whose product with some number of other lies in w.
func (n *narrower) factor(i int32, other, w interval.Interval) {
	if other.Contains(0) && w.Contains(0) {
		return
	}
	positive := interval.New(0, math.Inf(1))
	n.either(i, w.Div(other.Intersect(positive)), w.Div(other.Intersect(positive.Neg())))
}
