package tape

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// An Evaluator runs a tape in floating point. Derivatives refer to the point
// of the last Eval; at a kink they are those of one smooth piece, or 0 for abs
// and norm. A returned slice is valid until the same method is called again.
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
	return n.Unary(v[n.Args[0]])
}

func (ev *Evaluator) gather(n *Node) []float64 {
	ev.operands = ev.operands[:0]
	for _, arg := range n.Args {
		ev.operands = append(ev.operands, ev.Values[arg])
	}
	return ev.operands
}

// Unary returns the value at u of a node with one operand, other than a sum.
func (n *Node) Unary(u float64) float64 {
	switch n.Op {
	case expr.OpPow:
		return scalar.Pow(u, n.Value)
	case expr.OpAbs:
		return math.Abs(u)
	case expr.OpSqrt:
		return math.Sqrt(u)
	case expr.OpExp:
		return math.Exp(u)
	case expr.OpLog:
		return scalar.Log(u)
	case expr.OpSin:
		return math.Sin(u)
	case expr.OpCos:
		return math.Cos(u)
	case expr.OpTan:
		return math.Tan(u)
	case expr.OpTanh:
		return math.Tanh(u)
	}
	return math.NaN()
}

// Slope returns the derivative at u of a node with one operand, where f is Unary(u).
func (n *Node) Slope(u, f float64) float64 {
	switch n.Op {
	case expr.OpPow:
		return n.Value * power(u, n.Value-1)
	case expr.OpAbs:
		return sign(u)
	case expr.OpSqrt:
		return 0.5 / f
	case expr.OpExp:
		return f
	case expr.OpLog:
		return 1 / u
	case expr.OpSin:
		return math.Cos(u)
	case expr.OpCos:
		return -math.Sin(u)
	case expr.OpTan:
		return 1 + f*f
	case expr.OpTanh:
		return 1 - f*f
	}
	return math.NaN()
}

// Bend returns the second derivative at u of a node with one operand, where f is Unary(u).
func (n *Node) Bend(u, f float64) float64 {
	switch n.Op {
	case expr.OpPow:
		return n.Value * (n.Value - 1) * power(u, n.Value-2)
	case expr.OpSqrt:
		return -0.25 / (f * u)
	case expr.OpExp:
		return f
	case expr.OpLog:
		return -1 / (u * u)
	case expr.OpSin, expr.OpCos:
		return -f
	case expr.OpTan:
		return 2 * f * (1 + f*f)
	case expr.OpTanh:
		return -2 * f * (1 - f*f)
	}
	return 0
}

// power is u^p for a derivative, which is infinite at a pole and not undefined.
func power(u, p float64) float64 {
	switch {
	case p == 0:
		return 1
	case p < 0 && u == 0:
		return math.Inf(1)
	}
	return scalar.Pow(u, p)
}

func sign(u float64) float64 {
	if u == 0 {
		return 0
	}
	return math.Copysign(1, u)
}
