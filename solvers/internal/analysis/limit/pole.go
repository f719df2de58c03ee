package limit

import (
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Across returns the tail of each output at a point that moves along a segment towards the first zero of a node.
// If the node is a tangent, that is the first zero of the cosine. The zero need not be a float: it exists, by the
// intermediate value theorem, because the node is continuous and has lost its sign at the end of the segment.
// Across returns nil unless it can show that, and that all outputs are defined just before the zero.
func Across(t *tape.Tape, from, to []float64, node int32) []Tail {
	crossing, sign := node, func(u interval.Interval) interval.Interval { return u }
	tangent := t.Nodes[node].Op == expr.OpTan
	if tangent {
		crossing, sign = t.Nodes[node].Args[0], interval.Interval.Cos
	}
	w := newWalk(t)
	at := func(box []interval.Interval) interval.Interval {
		w.enclosures.Eval(box)
		return w.enclosures.Values[crossing]
	}
	box := interval.Points(from)
	first, last := sign(at(box)), sign(at(interval.Points(to)))
	for i := range box {
		box[i] = box[i].Hull(interval.Point(to[i]))
	}
	between := at(box)
	for _, i := range t.Below([]int32{crossing}, &sparse.Accumulator[struct{}]{}) {
		if !w.enclosures.NodeDefined(int32(i)) || w.enclosures.NodeJumps(int32(i)) {
			return nil
		}
	}
	if first.Contains(0) || first.Mul(last).Hi > 0 {
		return nil
	}
	pole := vanishing(first)
	if tangent {
		pole = towards(between.Sin().Mul(first))
	}
	for i := range int32(len(t.Nodes)) {
		if i == node {
			w.set(i, pole)
		} else if !w.follow(i) {
			return nil
		}
	}
	return w.outputs()
}
