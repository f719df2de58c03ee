package tape

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Gradient stores in g the gradient of Σ weights[k]·output k.
func (ev *Evaluator) Gradient(weights, g []float64) {
	copy(g, ev.Adjoints(weights)[:ev.tape.NumVars])
}

// Adjoints returns the derivative of Σ weights[k]·output k by every node.
func (ev *Evaluator) Adjoints(weights []float64) []float64 {
	t := ev.tape
	ev.differentiateNodes()
	clear(ev.adjoints)
	for k, w := range weights {
		ev.adjoints[t.Outputs[k]] += w
	}
	for i := len(t.Nodes) - 1; i >= t.NumVars; i-- {
		if a := ev.adjoints[i]; a != 0 {
			sparse.Vector{Index: t.Nodes[i].Args, Value: ev.partials[i]}.AddTo(ev.adjoints, a)
		}
	}
	return ev.adjoints
}

// Jacobian returns the gradient of each output. Their indices never change.
func (ev *Evaluator) Jacobian() []sparse.Vector {
	ev.propagateGradients()
	return ev.jacobian
}

// NodeGradient returns the gradient of node i.
func (ev *Evaluator) NodeGradient(i int32) sparse.Vector {
	ev.propagateGradients()
	return ev.gradients[i]
}

// differentiateNodes finds the derivative of each node by its operands.
func (ev *Evaluator) differentiateNodes() {
	if ev.havePartials {
		return
	}
	ev.havePartials = true
	t, v := ev.tape, ev.Values
	if ev.partials == nil {
		ev.adjoints = make([]float64, len(t.Nodes))
		ev.partials = make([][]float64, len(t.Nodes))
		for i, n := range t.Nodes {
			if ev.partials[i] = n.Coefs; n.Op != expr.OpSum {
				ev.partials[i] = make([]float64, len(n.Args))
			}
		}
	}
	for i := t.NumVars; i < len(t.Nodes); i++ {
		n, d := &t.Nodes[i], ev.partials[i]
		switch n.Op {
		case expr.OpConst, expr.OpSum:
		case expr.OpMul:
			d[0], d[1] = v[n.Args[1]], v[n.Args[0]]
		case expr.OpDiv:
			d[0], d[1] = 1/v[n.Args[1]], -v[i]/v[n.Args[1]]
		case expr.OpMin, expr.OpMax:
			clear(d)
			d[max(0, slices.Index(ev.gather(n), v[i]))] = 1
		case expr.OpNorm:
			for k, arg := range n.Args {
				if d[k] = scalar.Sign(v[arg]); d[k] != 0 {
					d[k] *= scalar.Raise(math.Abs(v[arg])/v[i], n.Value-1)
				}
			}
		case expr.OpPower, expr.OpAtan2:
			*(*[2]float64)(d) = n.Binary().Slopes(v[n.Args[0]], v[n.Args[1]], v[i])
		default:
			d[0] = n.unary().Slope(v[n.Args[0]], v[i])
		}
	}
}

// propagateGradients carries sparse gradients forward through the tape.
func (ev *Evaluator) propagateGradients() {
	if ev.haveGradients {
		return
	}
	ev.haveGradients = true
	ev.layOutGradients()
	ev.differentiateNodes()
	t := ev.tape
	for i := t.NumVars; i < len(t.Nodes); i++ {
		for k, arg := range t.Nodes[i].Args {
			if d := ev.partials[i][k]; d != 0 {
				ev.gradients[arg].AddTo(ev.dense, d)
			}
		}
		g := ev.gradients[i]
		for k, j := range g.Index {
			g.Value[k], ev.dense[j] = ev.dense[j], 0
		}
	}
}

func (ev *Evaluator) layOutGradients() {
	if ev.gradients != nil {
		return
	}
	t := ev.tape
	ev.dense = make([]float64, t.NumVars)
	ev.gradients = make([]sparse.Vector, len(t.Nodes))
	for i, support := range t.Supports() {
		ev.gradients[i] = sparse.Vector{Index: support, Value: make([]float64, len(support))}
		if i < t.NumVars {
			ev.gradients[i].Value[0] = 1
		}
	}
	ev.jacobian = make([]sparse.Vector, len(t.Outputs))
	for k, i := range t.Outputs {
		ev.jacobian[k] = ev.gradients[i]
	}
}

// Supports returns, for each node, the variables it depends on, in rising order.
func (t *Tape) Supports() [][]int32 {
	supports := make([][]int32, len(t.Nodes))
	seenAt := make([]int, t.NumVars)
	for i, n := range t.Nodes {
		switch {
		case i < t.NumVars:
			supports[i] = []int32{int32(i)}
		case len(n.Args) == 1:
			supports[i] = supports[n.Args[0]]
		default:
			for _, arg := range n.Args {
				for _, j := range supports[arg] {
					if seenAt[j] != i {
						seenAt[j] = i
						supports[i] = append(supports[i], j)
					}
				}
			}
			slices.Sort(supports[i])
		}
	}
	return supports
}
