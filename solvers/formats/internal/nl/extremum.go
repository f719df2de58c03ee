package nl

import (
	"cmp"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// SCIP reads abs, but neither min nor max. So the writer spells them as (a + b ± |a - b|)/2,
// and the reader knows that form again, in which convexity would not show.

// moderate bounds the operands for which that form keeps ten decimal places. Far out it cancels, and a solver
// that searches there finds false optima; it had better refuse the operator.
const moderate = 1e6

// moderateExtrema returns the minima and maxima under the roots whose operands are moderate within the bounds.
func (w *writer) moderateExtrema(roots []*expr.Expr) map[*expr.Expr]bool {
	var extrema, operands []*expr.Expr
	for e := range expr.Walk(roots...) {
		if e.Op() == expr.OpMin || e.Op() == expr.OpMax {
			extrema, operands = append(extrema, e), append(operands, e.Args()...)
		}
	}
	ranges, _ := enclose(operands, func(symbol *expr.Expr) solvers.Variable { return w.domains[symbol] })
	found := map[*expr.Expr]bool{}
	for _, e := range extrema {
		n := len(e.Args())
		found[e], ranges = !slices.ContainsFunc(ranges[:n], func(r interval.Interval) bool { return !(r.Mag() <= moderate) }), ranges[n:]
	}
	return found
}

// inPairs returns the extremum e of args as a balanced tree whose nodes are to be spelt with abs.
func (w *writer) inPairs(e *expr.Expr, args []*expr.Expr) *expr.Expr {
	if len(args) == 1 {
		return args[0]
	}
	half := len(args) / 2
	pair := e.With([]*expr.Expr{w.inPairs(e, args[:half]), w.inPairs(e, args[half:])})
	w.byAbs[pair] = true
	return pair
}

// writeExtremum is writeOperator for an extremum of two, each of which is a constant or has an index.
func (w *writer) writeExtremum(e *expr.Expr) error {
	a, b := e.Args()[0], e.Args()[1]
	w.WriteString("o2\nn0.5\no54\n3\n")
	err := w.writePrefix([]scaled{{1, b}, {1, a}})
	if e.Op() == expr.OpMin {
		w.WriteString("o16\n")
	}
	w.WriteString("o15\no1\n")
	return cmp.Or(err, w.writePrefix([]scaled{{1, b}, {1, a}}))
}

// sum is expr.Sum, but takes a + b ± |a - b| for twice an extremum.
func sum(terms ...*expr.Expr) *expr.Expr {
	if len(terms) != 3 {
		return expr.Sum(terms...)
	}
	a, b, distance, extremum := terms[0], terms[1], terms[2], expr.Max
	if slices.Equal(distance.Coefs(), []float64{-1}) {
		distance, extremum = distance.Args()[0], expr.Min
	}
	if distance.Op() == expr.OpAbs && alike(distance.Args()[0], expr.Sub(a, b)) {
		return expr.Scale(2, extremum(a, b))
	}
	return expr.Sum(terms...)
}

// alike reports whether a and b are one node, equal constants, or the same sum of such.
func alike(a, b *expr.Expr) bool {
	same := func(a, b *expr.Expr) bool { return a == b || a.IsConst() && b.IsConst() && a.Value() == b.Value() }
	sums := a.Op() == expr.OpSum && b.Op() == expr.OpSum
	return same(a, b) || sums && slices.Equal(a.Coefs(), b.Coefs()) && slices.EqualFunc(a.Args(), b.Args(), same)
}
