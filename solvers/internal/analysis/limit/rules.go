package limit

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A walk works out the tails of the nodes of a tape, in order.
type walk struct {
	tape       *tape.Tape
	tails      []Tail
	enclosures *tape.Intervals
}

func newWalk(t *tape.Tape) *walk { return &walk{t, make([]Tail, len(t.Nodes)), t.Intervals()} }

func (w *walk) set(i int32, tail Tail) { w.tails[i], w.enclosures.Values[i] = tail, tail.Values }

func (w *walk) outputs() []Tail {
	outputs := make([]Tail, len(w.tape.Outputs))
	for k, i := range w.tape.Outputs {
		outputs[k] = w.tails[i]
	}
	return outputs
}

// follow sets the tail of node i from those of its operands, and reports whether it is defined from some point on.
func (w *walk) follow(i int32) bool {
	n, values := w.tape.Nodes[i], w.enclosures.Enclose(i)
	if n.Op == expr.OpPower && w.tails[n.Args[1]].Values.IsPoint() {
		n = tape.Node{Op: expr.OpPow, Value: w.tails[n.Args[1]].Values.Lo, Args: n.Args[:1]}
	}
	atPole := w.nearsPole(&n)
	diverges := atPole && (n.Op != expr.OpDiv || w.tails[n.Args[0]].Values.Mig() > 0)
	for k, arg := range n.Args {
		diverges = diverges || w.tails[arg].Diverges && w.drives(&n, k, values)
	}
	if diverges {
		w.set(i, towards(values))
	} else {
		w.set(i, Tail{Values: values, vanishes: (values.Lo == 0) != (values.Hi == 0) && w.vanishes(&n)})
	}
	return atPole || w.enclosures.NodeDefined(i)
}

// nearsPole reports whether an operand closes in on a pole at 0, from a side where the node is defined.
func (w *walk) nearsPole(n *tape.Node) bool {
	switch n.Op {
	case expr.OpDiv:
		return w.tails[n.Args[1]].vanishes
	case expr.OpLog, expr.OpPow, expr.OpPower:
		u := w.tails[n.Args[0]]
		negative := n.Op == expr.OpLog || n.Value < 0 || n.Op == expr.OpPower && w.tails[n.Args[1]].Values.Hi < 0
		return negative && u.vanishes && (u.Values.Lo == 0 || n.Op == expr.OpPow && scalar.IsInteger(n.Value))
	}
	return false
}

// vanishes reports whether a node whose values have one sign tends to 0 without reaching it.
func (w *walk) vanishes(n *tape.Node) bool {
	if len(n.Args) == 0 {
		return false
	}
	u, v := w.tails[n.Args[0]], w.tails[n.Args[len(n.Args)-1]]
	moderate := func(t Tail) bool { return t.Values.Mig() > 0 && t.Values.IsBounded() }
	switch n.Op {
	case expr.OpSum, expr.OpNorm:
		return !slices.Contains(n.Coefs, 0) && !slices.ContainsFunc(n.Args, func(arg int32) bool { return !w.tails[arg].vanishes })
	case expr.OpMul:
		return u.vanishes && (v.vanishes || moderate(v)) || v.vanishes && moderate(u)
	case expr.OpDiv:
		return u.vanishes && v.Values.Mig() > 0 || moderate(u) && v.Diverges
	case expr.OpPow:
		return n.Value > 0 && u.vanishes || n.Value < 0 && u.Diverges
	case expr.OpPower:
		return u.vanishes && v.Values.Lo > 0
	}
	return u.vanishes && KeepsZero(n.Op)
}

// KeepsZero reports whether op is a function of one variable that has an isolated zero at 0, and is continuous there.
func KeepsZero(op expr.Op) bool {
	switch op {
	case expr.OpAbs, expr.OpSqrt, expr.OpSin, expr.OpTan, expr.OpTanh, expr.OpAsin, expr.OpAtan, expr.OpAsinh, expr.OpErf:
		return true
	}
	return false
}

// drives reports whether operand k, which diverges, takes the node with it.
func (w *walk) drives(n *tape.Node, k int, values interval.Interval) bool {
	of := func(k int) interval.Interval { return w.tails[n.Args[k]].Values }
	allDiverge := func() bool {
		return !slices.ContainsFunc(n.Args, func(arg int32) bool { return !w.tails[arg].Diverges })
	}
	switch u := of(k); n.Op {
	case expr.OpSum:
		// With the sum on the term's side of 0, the other terms are bounded on the other side.
		return u.Scale(n.Coefs[k]).Mul(values).Lo > 0
	case expr.OpMul:
		return of(1-k).Mig() > 0
	case expr.OpDiv:
		return k == 0 && of(1).IsBounded()
	case expr.OpPow:
		return n.Value > 0
	case expr.OpAbs, expr.OpSqrt, expr.OpLog, expr.OpNorm, expr.OpAsinh, expr.OpFloor, expr.OpCeil:
		return true
	case expr.OpExp:
		return u.Lo > 0
	case expr.OpExpBase:
		return u.Lo > 0 == (n.Value > 1)
	case expr.OpPower:
		return of(0).Lo > 0 && of(0).Log().Mul(of(1)).Lo > 0
	case expr.OpMax:
		return u.Lo > 0 || allDiverge()
	case expr.OpMin:
		return u.Hi < 0 || allDiverge()
	}
	return false
}
