package tape

import (
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// An Evaluator runs a tape in floating point. Derivatives refer to the point
// of the last Eval; at a kink they are those of one smooth piece, or 0 for abs
// and norm, and at a jump they are 0.
// A returned slice is valid until the same method is called again.
type Evaluator struct {
	// Values holds the value of every node.
	Values []float64

	tape     *Tape
	outputs  []float64
	operands []float64
	partials [][]float64 // per node, its derivative by each operand
	adjoints []float64

	gradients []sparse.Vector // per node, by the variables
	jacobian  []sparse.Vector
	dense     []float64
	pattern   *sparse.Pattern

	errors []interval.Interval // per node, what rounding lost
	exact  *Intervals

	havePartials, haveGradients bool
}

// Evaluator returns a new evaluator of t.
func (t *Tape) Evaluator() *Evaluator {
	return &Evaluator{tape: t, Values: make([]float64, len(t.Nodes)), outputs: make([]float64, len(t.Outputs))}
}

// Eval returns the outputs at x; one that is undefined there is NaN.
func (ev *Evaluator) Eval(x []float64) []float64 {
	t, v := ev.tape, ev.Values
	copy(v, x[:t.NumVars])
	for i := t.NumVars; i < len(t.Nodes); i++ {
		v[i] = ev.value(&t.Nodes[i])
	}
	for k, i := range t.Outputs {
		ev.outputs[k] = v[i]
	}
	ev.havePartials, ev.haveGradients = false, false
	return ev.outputs
}

func (ev *Evaluator) value(n *Node) float64 {
	v := ev.Values
	switch n.Op {
	case expr.OpConst:
		return n.Value
	case expr.OpSum:
		return sparse.Vector{Index: n.Args, Value: n.Coefs}.Dot(v)
	case expr.OpMul:
		return v[n.Args[0]] * v[n.Args[1]]
	case expr.OpDiv:
		return scalar.Div(v[n.Args[0]], v[n.Args[1]])
	case expr.OpMin:
		return scalar.Min(ev.gather(n))
	case expr.OpMax:
		return scalar.Max(ev.gather(n))
	case expr.OpNorm:
		return scalar.Norm(ev.gather(n), n.Value)
	}
	if f := n.Binary(); f != nil {
		return f.At(v[n.Args[0]], v[n.Args[1]])
	}
	return n.unary().At(v[n.Args[0]])
}

func (ev *Evaluator) gather(n *Node) []float64 {
	ev.operands = ev.operands[:0]
	for _, arg := range n.Args {
		ev.operands = append(ev.operands, ev.Values[arg])
	}
	return ev.operands
}
