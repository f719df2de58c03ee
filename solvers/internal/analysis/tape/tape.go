// Package tape compiles expressions into a flat program, and runs it for
// values, exact first and second derivatives, and interval enclosures.
package tape

import (
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Node is one operation on earlier nodes. Its fields mean what those of an
// expr.Expr mean, but the operation is never expr.OpElementary.
type Node struct {
	Op    expr.Op
	Value float64
	Args  []int32
	Coefs []float64
}

// A Tape is a list of expressions in which each distinct subexpression stands
// once, after its operands. It is the same function as the expressions, with
// no rounding between them. A Tape is immutable; the evaluators that it hands
// out are each for one goroutine.
type Tape struct {
	NumVars int // the first NumVars nodes are the variables
	Nodes   []Node
	Outputs []int32 // the node of each expression

	sources []*expr.Expr
}

// Source returns an expression that node i stands for or is a step of.
func (t *Tape) Source(i int32) *expr.Expr { return t.sources[i] }

// Partial reports whether the operation of node i is undefined for some operands.
func (t *Tape) Partial(i int32) bool {
	switch n := t.Nodes[i]; n.Op {
	case expr.OpDiv:
		divisor := t.Nodes[n.Args[1]]
		return divisor.Op != expr.OpConst || divisor.Value == 0
	case expr.OpPow:
		return n.Value < 0 || n.Value != float64(int64(n.Value))
	case expr.OpSqrt, expr.OpLog, expr.OpTan:
		return true
	}
	return false
}

// Sparse and Pattern stay until their users name package sparse.
type (
	Sparse  = sparse.Vector
	Pattern = sparse.Pattern
)
