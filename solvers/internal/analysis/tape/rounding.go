package tape

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// hair is how far rounding may have moved an operand into a function's domain.
const hair = 1e-9

// Errors encloses, for each output of the last Eval, its exact value minus the
// computed one. Sums, products, quotients and whole powers are followed in twice
// the precision, so cancellation in them is measured and not just bounded. An
// enclosure is empty where the exact output is undefined.
func (ev *Evaluator) Errors() []interval.Interval {
	t := ev.tape
	if ev.errors == nil {
		ev.errors, ev.exact = make([]interval.Interval, len(t.Nodes)), t.Intervals()
	}
	for i, v := range ev.Values {
		if i < t.NumVars {
			ev.exact.Values[i] = interval.Point(v)
		} else {
			ev.exact.Values[i], ev.errors[i] = ev.exactValue(int32(i))
		}
	}
	for k, i := range t.Outputs {
		ev.exact.outputs[k] = ev.errors[i]
	}
	return ev.exact.outputs
}

// exactValue encloses the value of node i, and its distance from the computed one.
func (ev *Evaluator) exactValue(i int32) (value, err interval.Interval) {
	computed := ev.Values[i]
	if !scalar.Finite(computed) { // an overflow may do no harm, as in 1/(1 + exp(1000))
		return ev.exact.Enclose(i), interval.Entire()
	}
	value, err = interval.Entire(), interval.Entire()
	if fine, ok := ev.followed(&ev.tape.Nodes[i]); ok && scalar.Finite(fine.head) && fine.tail.IsBounded() {
		value, err = fine.enclosure(), fine.plus(staggered{head: -computed}).enclosure()
	}
	if err.Mag() > hair {
		value = value.Intersect(ev.exact.Enclose(i))
		err = err.Intersect(value.Shift(-computed))
	}
	if err.Mag() <= hair {
		value = value.Hull(interval.Point(computed))
	}
	return value, err
}

// followed returns the exact value of a node of plain arithmetic.
func (ev *Evaluator) followed(n *Node) (value staggered, ok bool) {
	operand := func(k int) staggered { return staggered{ev.Values[n.Args[k]], ev.errors[n.Args[k]]} }
	switch {
	case n.Op == expr.OpSum:
		for k, c := range n.Coefs {
			value = value.plus(operand(k).scaled(c))
		}
		return value, true
	case n.Op == expr.OpMul:
		return operand(0).times(operand(1)), true
	case n.Op == expr.OpDiv:
		return operand(0).over(operand(1)), true
	case n.Op == expr.OpPow && scalar.IsInteger(n.Value) && 0 < n.Value && n.Value <= MaxRayDegree:
		return operand(0).power(int(n.Value)), true
	}
	return value, false
}

// A staggered number lies in head + tail, where the tail is small.
type staggered struct {
	head float64
	tail interval.Interval
}

func (a staggered) enclosure() interval.Interval { return a.tail.Shift(a.head) }

// plus recovers the error of the heads' sum by Knuth's two-sum.
func (a staggered) plus(b staggered) staggered {
	sum := float64(a.head + b.head)
	share := float64(sum - a.head)
	lost := float64(a.head-float64(sum-share)) + float64(b.head-share)
	return staggered{sum, a.tail.Add(b.tail).Shift(lost)}
}

func (a staggered) scaled(c float64) staggered {
	const underflow = 0x1p-960 // below it the error of a product need not be a float
	product := float64(a.head * c)
	lost := interval.Point(math.FMA(a.head, c, -product))
	if math.Abs(product) < underflow && a.head != 0 && c != 0 {
		lost = interval.New(-underflow, underflow)
	}
	return staggered{product, a.tail.Scale(c).Add(lost)}
}

func (a staggered) times(b staggered) staggered {
	product := a.scaled(b.head)
	product.tail = product.tail.Add(a.enclosure().Mul(b.tail))
	return product
}

func (a staggered) over(b staggered) staggered {
	quotient := a.head / b.head
	return staggered{quotient, a.plus(b.scaled(-quotient)).enclosure().Div(b.enclosure())}
}

// power returns a to the power p >= 1.
func (a staggered) power(p int) staggered {
	if p == 1 {
		return a
	}
	square := a.times(a).power(p / 2)
	if p%2 == 1 {
		return square.times(a)
	}
	return square
}
