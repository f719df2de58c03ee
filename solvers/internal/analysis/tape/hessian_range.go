package tape

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// HessianProduct stores in h an enclosure, over the last box, of the Hessian of
// one output times a direction. The tape must be Smooth there. It differentiates
// the backward sweep of Gradient along the direction.
func (iv *Intervals) HessianProduct(output int, direction []float64, h []interval.Interval) {
	t, top := iv.tape, iv.tape.Outputs[output]
	iv.Gradient(output, h)
	first := func(i int32, k int) interval.Interval { return iv.partial(i, k, true) }
	rates := slices.Concat(interval.Points(direction), make([]interval.Interval, len(t.Nodes)-t.NumVars))
	for i := int32(t.NumVars); i <= top; i++ {
		for k, arg := range t.Nodes[i].Args {
			rates[i] = rates[i].Add(first(i, k).Mul(rates[arg]))
		}
	}
	changes := make([]interval.Interval, len(t.Nodes)) // of the adjoints
	for i := top; int(i) >= t.NumVars; i-- {
		for k, arg := range t.Nodes[i].Args {
			change := changes[i].Mul(first(i, k)).Add(iv.adjoints[i].Mul(iv.partialRate(i, k, rates)))
			changes[arg] = changes[arg].Add(change)
		}
	}
	copy(h, changes[:t.NumVars])
}

// partialRate encloses how fast partial(i, k) changes when the nodes do so at the given rates.
func (iv *Intervals) partialRate(i int32, k int, rates []interval.Interval) interval.Interval {
	n, v := &iv.tape.Nodes[i], iv.Values
	switch n.Op {
	case expr.OpSum, expr.OpMin, expr.OpMax, expr.OpAbs:
		return interval.Point(0)
	case expr.OpMul:
		return rates[n.Args[1-k]]
	case expr.OpDiv:
		a, b := n.Args[0], n.Args[1]
		if k == 0 {
			return rates[b].Div(v[b].Sqr()).Neg()
		}
		return v[i].Scale(2).Mul(rates[b]).Sub(rates[a]).Div(v[b].Sqr())
	case expr.OpNorm:
		return interval.Entire()
	case expr.OpPower, expr.OpAtan2:
		a, b := n.Args[0], n.Args[1]
		bends := n.Binary().BendRanges(v[a], v[b])
		return bends[k].Mul(rates[a]).Add(bends[k+1].Mul(rates[b]))
	}
	return n.unary().BendRange(v[n.Args[0]], v[i]).Mul(rates[n.Args[0]])
}
