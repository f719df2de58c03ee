package tape

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Intervals runs a tape over a box. An enclosure holds the value at every point
// of the box where it is defined, and is empty only if there is none.
type Intervals struct {
	// Values holds the enclosure of every node.
	Values []interval.Interval

	tape     *Tape
	outputs  []interval.Interval
	operands []interval.Interval
	adjoints []interval.Interval
	seen     sparse.Accumulator[struct{}]
}

// Intervals returns a new interval evaluator of t.
func (t *Tape) Intervals() *Intervals {
	return &Intervals{
		tape:    t,
		Values:  make([]interval.Interval, len(t.Nodes)),
		outputs: make([]interval.Interval, len(t.Outputs)),
	}
}

// Eval returns an enclosure of each output over box.
func (iv *Intervals) Eval(box []interval.Interval) []interval.Interval {
	t := iv.tape
	copy(iv.Values, box[:t.NumVars])
	for i := t.NumVars; i < len(t.Nodes); i++ {
		iv.Values[i] = iv.Enclose(int32(i))
	}
	for k, i := range t.Outputs {
		iv.outputs[k] = iv.Values[i]
	}
	return iv.outputs
}

// Enclose returns the enclosure of node i that follows from the Values of its operands.
func (iv *Intervals) Enclose(i int32) interval.Interval {
	n, v := &iv.tape.Nodes[i], iv.Values
	switch n.Op {
	case expr.OpVar:
		return v[i]
	case expr.OpConst:
		if math.IsNaN(n.Value) {
			return interval.Empty()
		}
		return interval.Point(n.Value)
	case expr.OpSum:
		sum := interval.Point(0)
		for k, arg := range n.Args {
			sum = sum.Add(v[arg].Scale(n.Coefs[k]))
		}
		return sum
	case expr.OpMul:
		return v[n.Args[0]].Mul(v[n.Args[1]])
	case expr.OpDiv:
		return v[n.Args[0]].Div(v[n.Args[1]])
	case expr.OpMin:
		return iv.reduce(n, interval.Interval.Min)
	case expr.OpMax:
		return iv.reduce(n, interval.Interval.Max)
	case expr.OpNorm:
		iv.operands = iv.operands[:0]
		for _, arg := range n.Args {
			iv.operands = append(iv.operands, v[arg])
		}
		return interval.Norm(iv.operands, n.Value)
	case expr.OpPower, expr.OpAtan2:
		return n.Binary().Range(v[n.Args[0]], v[n.Args[1]])
	}
	return n.unary().Range(v[n.Args[0]])
}

func (iv *Intervals) reduce(n *Node, combine func(a, b interval.Interval) interval.Interval) interval.Interval {
	result := iv.Values[n.Args[0]]
	for _, arg := range n.Args[1:] {
		result = combine(result, iv.Values[arg])
	}
	return result
}

// Range encloses the values over u of a node that is a function of one variable. For any other it is the whole line.
func (n *Node) Range(u interval.Interval) interval.Interval {
	if f, ok := n.Function(); ok {
		return f.Range(u)
	}
	return interval.Entire()
}

// SlopeRange is Range for the derivative, where f is Range(u). At a kink it holds every subgradient.
func (n *Node) SlopeRange(u, f interval.Interval) interval.Interval {
	if g, ok := n.Function(); ok {
		return g.SlopeRange(u, f)
	}
	return interval.Entire()
}

// Defined reports whether every node is defined at every point of the last box, and is
// continuous on the box. Only then does Gradient give a mean value theorem.
func (iv *Intervals) Defined() bool {
	for i := range int32(len(iv.tape.Nodes)) {
		if !iv.NodeDefined(i) || iv.NodeJumps(i) {
			return false
		}
	}
	return true
}

// NodeDefined reports whether the operation of node i is defined for all the
// Values of its operands. It may still jump there.
func (iv *Intervals) NodeDefined(i int32) bool {
	n, v := &iv.tape.Nodes[i], iv.Values
	switch {
	case !iv.tape.Partial(i):
		return !v[i].IsEmpty()
	case n.Op == expr.OpDiv:
		return !v[n.Args[1]].Contains(0)
	case n.Op == expr.OpPower:
		return n.Binary().Defined(v[n.Args[0]], v[n.Args[1]])
	}
	return n.unary().Defined(v[n.Args[0]])
}

// NodeJumps reports whether the operation of node i may have a jump within the Values of its operands.
func (iv *Intervals) NodeJumps(i int32) bool {
	n, v := &iv.tape.Nodes[i], iv.Values
	if f := n.Binary(); f != nil {
		return !f.Continuous(v[n.Args[0]], v[n.Args[1]])
	}
	f, ok := n.Function()
	return ok && f.Jumps(v[n.Args[0]])
}

// Smooth reports whether the tape is Defined on the last box and has no kink there.
func (iv *Intervals) Smooth() bool {
	for i := range int32(len(iv.tape.Nodes)) {
		if !iv.nodeSmooth(i) {
			return false
		}
	}
	return iv.Defined()
}

func (iv *Intervals) nodeSmooth(i int32) bool {
	n, v := &iv.tape.Nodes[i], iv.Values
	switch n.Op {
	case expr.OpNorm:
		return v[i].Lo > 0
	case expr.OpMin, expr.OpMax:
		return iv.contenders(i) <= 1
	case expr.OpPower, expr.OpAtan2:
		return n.Binary().Smooth(v[n.Args[0]], v[n.Args[1]])
	}
	f, ok := n.Function()
	return !ok || f.Smooth(v[n.Args[0]])
}

// contenders counts the operands that can attain the minimum or maximum at node i.
func (iv *Intervals) contenders(i int32) int {
	count := 0
	for _, arg := range iv.tape.Nodes[i].Args {
		if !iv.Values[arg].Intersect(iv.Values[i]).IsEmpty() {
			count++
		}
	}
	return count
}

// Gradient stores in g an enclosure of the gradient of one output over the last
// box. At a kink it holds every generalised gradient.
func (iv *Intervals) Gradient(output int, g []interval.Interval) {
	iv.resetAdjoints()
	top := iv.tape.Outputs[output]
	iv.adjoints[top] = interval.Point(1)
	iv.sweepBack(top, g)
}

// WeightedGradient is Gradient for Σ weights[k]·output k.
func (iv *Intervals) WeightedGradient(weights []float64, g []interval.Interval) {
	iv.resetAdjoints()
	for k, w := range weights {
		i := iv.tape.Outputs[k]
		iv.adjoints[i] = iv.adjoints[i].Shift(w)
	}
	iv.sweepBack(int32(len(iv.adjoints)-1), g)
}

func (iv *Intervals) resetAdjoints() {
	if iv.adjoints == nil {
		iv.adjoints = make([]interval.Interval, len(iv.Values))
	}
	clear(iv.adjoints)
}

func (iv *Intervals) sweepBack(top int32, g []interval.Interval) {
	for i := top; int(i) >= iv.tape.NumVars; i-- {
		iv.passBack(i)
	}
	copy(g, iv.adjoints[:iv.tape.NumVars])
}

// passBack hands the adjoint of node i on to its operands.
func (iv *Intervals) passBack(i int32) {
	a, n := iv.adjoints[i], &iv.tape.Nodes[i]
	if a.IsZero() {
		return
	}
	alone := (n.Op == expr.OpMin || n.Op == expr.OpMax) && iv.contenders(i) == 1
	for k, arg := range n.Args {
		iv.adjoints[arg] = iv.adjoints[arg].Add(a.Mul(iv.partial(i, k, alone)))
	}
}

// partial encloses the derivative of node i by its operand k. For a minimum or
// maximum, alone says that a single operand attains it.
func (iv *Intervals) partial(i int32, k int, alone bool) interval.Interval {
	n, v := &iv.tape.Nodes[i], iv.Values
	u := v[n.Args[k]]
	switch n.Op {
	case expr.OpSum:
		return interval.Point(n.Coefs[k])
	case expr.OpMul:
		return v[n.Args[1-k]]
	case expr.OpDiv:
		if k == 0 {
			return v[n.Args[1]].Inv()
		}
		return v[n.Args[0]].Div(u.Sqr()).Neg()
	case expr.OpMin, expr.OpMax:
		if u.Intersect(v[i]).IsEmpty() {
			return interval.Point(0)
		} else if alone {
			return interval.Point(1)
		}
		return interval.New(0, 1)
	case expr.OpNorm:
		share := interval.New(0, 1)
		if v[i].Lo > 0 {
			share = share.Intersect(u.Abs().Div(v[i]))
		}
		if n.Value != 2 {
			share = share.PowInterval(interval.Point(n.Value).Shift(-1))
		}
		return share.Mul(function.Signs(u))
	case expr.OpPower, expr.OpAtan2:
		return n.Binary().SlopeRanges(v[n.Args[0]], v[n.Args[1]])[k]
	}
	return n.unary().SlopeRange(u, v[i])
}
