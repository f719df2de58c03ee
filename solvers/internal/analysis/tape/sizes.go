package tape

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Sizes returns the size of the terms of each node at the point of the last Eval: what
// its value would be if nothing cancelled, to first order (Wilkinson's running error).
func (ev *Evaluator) Sizes() []float64 {
	return ev.accumulate(func(int) bool { return true }, func(float64) bool { return true })
}

// RoundedSizes is Sizes for the terms that hold a number that may have been rounded, or
// a variable for which rounded is true. It is 0 for a node of exact data.
func (ev *Evaluator) RoundedSizes(rounded func(variable int) bool) []float64 {
	return ev.accumulate(rounded, func(v float64) bool { return !rational.Unrounded(v) })
}

func (ev *Evaluator) accumulate(variable func(int) bool, number func(float64) bool) []float64 {
	ev.differentiateNodes()
	sizes := make([]float64, len(ev.Values))
	for i, v := range ev.Values {
		n := &ev.tape.Nodes[i]
		if n.Op == expr.OpVar && variable(i) || n.Op != expr.OpVar && n.Value != 0 && number(n.Value) {
			sizes[i] = math.Abs(v)
		}
		for k, arg := range n.Args {
			size := sizes[arg]
			if n.Op == expr.OpSum && number(n.Coefs[k]) {
				size = max(size, math.Abs(ev.Values[arg]))
			}
			if share := math.Abs(ev.partials[i][k]) * size; scalar.Finite(share) {
				sizes[i] += share
			}
		}
	}
	return sizes
}

// Below returns the nodes that the given ones depend on, themselves included, in rising order.
func (t *Tape) Below(nodes []int32, seen *sparse.Accumulator[struct{}]) []int {
	seen.Clear()
	for _, i := range nodes {
		seen.At(int(i))
	}
	for k := 0; k < len(seen.Touched); k++ {
		for _, arg := range t.Nodes[seen.Touched[k]].Args {
			seen.At(int(arg))
		}
	}
	slices.Sort(seen.Touched)
	return seen.Touched
}

// SparseGradient encloses the gradient over the last box of a combination of nodes, at a cost
// that depends on those nodes alone. It has an entry for each variable below them, in rising order.
func (iv *Intervals) SparseGradient(of sparse.Vector) []sparse.Entry[interval.Interval] {
	if iv.adjoints == nil {
		iv.resetAdjoints()
	}
	below := iv.tape.Below(of.Index, &iv.seen)
	for _, i := range below {
		iv.adjoints[i] = interval.Point(0)
	}
	for k, i := range of.Index {
		iv.adjoints[i] = iv.adjoints[i].Shift(of.Value[k])
	}
	variables, _ := slices.BinarySearch(below, iv.tape.NumVars)
	for _, i := range slices.Backward(below[variables:]) {
		iv.passBack(int32(i))
	}
	gradient := make([]sparse.Entry[interval.Interval], variables)
	for k, j := range below[:variables] {
		gradient[k] = sparse.Entry[interval.Interval]{Index: j, Value: iv.adjoints[j]}
	}
	return gradient
}
