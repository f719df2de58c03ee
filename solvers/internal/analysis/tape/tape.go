// Package tape compiles expressions into a flat program, and runs it for
// values, exact first and second derivatives, and interval enclosures.
package tape

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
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
	case expr.OpPower:
		return true
	}
	f, ok := t.Nodes[i].Function()
	return ok && f.Partial()
}

// Jumps reports whether t has an operation that is not continuous all over its domain.
func (t *Tape) Jumps() bool {
	return slices.ContainsFunc(t.Nodes, func(n Node) bool {
		f, ok := n.Function()
		return ok && f.Stepwise() || n.Binary() != nil
	})
}

// The functions of one and of two variables, by their operations.
var (
	families [expr.OpPiecewise + 1]*function.Family
	binaries [len(families)]function.Binary
)

func init() {
	for op := range expr.Op(len(families)) {
		families[op], binaries[op] = function.UnaryNamed(op.String()), function.BinaryNamed(op.String())
	}
}

// Function returns the function of one variable that n applies to its operand, if it applies one.
func (n *Node) Function() (f function.Unary, ok bool) { return n.unary(), families[n.Op] != nil }

func (n *Node) unary() function.Unary { return families[n.Op].With(n.Value, n.Coefs) }

// Binary returns the function of a node for expr.OpPower or expr.OpAtan2, and otherwise nil.
func (n *Node) Binary() function.Binary { return binaries[n.Op] }
