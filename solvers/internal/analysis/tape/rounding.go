package tape

import (
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// domainTol is how far rounding may have moved an operand into a function's domain.
const domainTol = 1e-9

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
	if fine, ok := ev.followed(&ev.tape.Nodes[i]); ok && scalar.Finite(fine.Head) && fine.Tail.IsBounded() {
		value, err = fine.Enclosure(), fine.Add(interval.Staggered{Head: -computed}).Enclosure()
	}
	if err.Mag() > domainTol {
		value = value.Intersect(ev.exact.Enclose(i))
		err = err.Intersect(value.Shift(-computed))
	}
	if err.Mag() <= domainTol {
		value = value.Hull(interval.Point(computed))
	}
	return value, err
}

// followed returns the exact value of a node of plain arithmetic.
func (ev *Evaluator) followed(n *Node) (value interval.Staggered, ok bool) {
	operand := func(k int) interval.Staggered {
		return interval.Staggered{Head: ev.Values[n.Args[k]], Tail: ev.errors[n.Args[k]]}
	}
	switch {
	case n.Op == expr.OpSum:
		for k, c := range n.Coefs {
			value = value.Add(operand(k).Scale(c))
		}
		return value, true
	case n.Op == expr.OpMul:
		return operand(0).Mul(operand(1)), true
	case n.Op == expr.OpDiv:
		return operand(0).Div(operand(1)), true
	case n.Op == expr.OpPow && scalar.IsInteger(n.Value) && 0 < n.Value && n.Value <= MaxRayDegree:
		return operand(0).Pow(int(n.Value)), true
	}
	return value, false
}
