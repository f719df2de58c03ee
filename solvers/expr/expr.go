// Package expr is the graph of expressions that problems are written in.
//
// An expression is immutable and shares its operands with every other
// expression that uses them, so building a model costs constant time per
// operation. Constructors fold an operation whose operands are all constants,
// as plain arithmetic would, and otherwise never round: the graph is the
// function that was written, and a bound proved for one holds for the other.
package expr

import (
	"fmt"
	"iter"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/address"
)

// An Op is the operation at a node of the graph.
type Op uint8

// The operations. Sweeps store their numbers, so a new one goes at the end.
const (
	OpConst      Op = iota // the number Value
	OpVar                  // a variable
	OpSum                  // Σ Coefs[i]·Args[i]; a coefficient may be zero
	OpMul                  // Args[0]·Args[1]
	OpDiv                  // Args[0]/Args[1]
	OpPow                  // Args[0] to the constant power Value
	OpAbs                  // absolute value
	OpSqrt                 // square root
	OpExp                  // exponential
	OpLog                  // natural logarithm
	OpSin                  // sine
	OpCos                  // cosine
	OpTan                  // tangent
	OpTanh                 // hyperbolic tangent
	OpMin                  // the least of Args
	OpMax                  // the greatest of Args
	OpNorm                 // the p-norm of Args, with 1 < p = Value < ∞
	OpElementary           // the elementary symmetric polynomial of degree Value in Args
	OpExpBase              // the constant Value, which is positive, to the power Args[0]
	OpPower                // Args[0] to the power Args[1]
	OpAsin                 // inverse sine
	OpAcos                 // inverse cosine
	OpAtan                 // inverse tangent
	OpAtan2                // the angle of the point (Args[1], Args[0])
	OpAsinh                // inverse hyperbolic sine
	OpErf                  // error function
	OpFloor                // Args[0] rounded down
	OpCeil                 // Args[0] rounded up
	OpSign                 // -1, 0 or 1
	OpPiecewise            // a piecewise linear function of Args[0]; Coefs holds the abscissas and then the ordinates
)

var opNames = [...]string{
	"const", "var", "+", "*", "/", "^", "abs", "sqrt", "exp", "log",
	"sin", "cos", "tan", "tanh", "min", "max", "norm", "elementary",
	"expbase", "power", "asin", "acos", "atan", "atan2", "asinh", "erf", "floor", "ceil", "sign", "piecewise",
}

// String returns the operator or function name of op in Nadir's language.
func (op Op) String() string { return opNames[op] }

// An Expr is a real function of some variables.
type Expr struct {
	op    Op
	value float64
	name  fmt.Stringer // of a variable
	args  []*Expr
	coefs []float64
}

// Const returns the constant v.
func Const(v float64) *Expr { return &Expr{op: OpConst, value: v} }

// Var returns a new variable. Its identity is the pointer; the name is only
// for showing it, and its domain belongs to the problem that uses it.
func Var(name string) *Expr { return VarOf(plainName(name)) }

// VarOf returns a new variable that stands for something of the caller's, which gives it its name.
func VarOf(owner fmt.Stringer) *Expr { return &Expr{op: OpVar, name: owner} }

type plainName string

func (n plainName) String() string { return string(n) }

// Owner returns what VarOf was given.
func (e *Expr) Owner() fmt.Stringer { return e.name }

// Op returns the operation at the root of e.
func (e *Expr) Op() Op { return e.op }

// Args returns the operands of e. The caller must not change the slice.
func (e *Expr) Args() []*Expr { return e.args }

// Coefs returns the coefficients of a sum, or the points of a piecewise linear function.
// The caller must not change the slice.
func (e *Expr) Coefs() []float64 { return e.coefs }

// Value returns the number that goes with the operation: a constant's value,
// a power's constant exponent or base, a norm's p or an elementary polynomial's degree.
func (e *Expr) Value() float64 { return e.value }

// Name returns the name of a variable.
func (e *Expr) Name() string {
	if e.name == nil {
		return ""
	}
	return e.name.String()
}

// IsConst reports whether e is a constant.
func (e *Expr) IsConst() bool { return e.op == OpConst }

// Walk yields each node under the roots once, operands before their users and
// left to right. It does not recurse, so the depth of a graph has no limit.
func Walk(roots ...*Expr) iter.Seq[*Expr] {
	type frame struct {
		node *Expr
		next int
	}
	return func(yield func(*Expr) bool) {
		var seen address.Map[Expr, bool]
		stack := []frame{{node: &Expr{args: roots}}}
		for {
			top := &stack[len(stack)-1]
			if top.next < len(top.node.args) {
				arg := top.node.args[top.next]
				top.next++
				if !seen.Get(arg) {
					seen.Set(arg, true)
					stack = append(stack, frame{node: arg})
				}
				continue
			}
			if len(stack) == 1 || !yield(top.node) {
				return
			}
			stack = stack[:len(stack)-1]
		}
	}
}

// Vars returns the variables that the roots mention, in order of appearance.
func Vars(roots ...*Expr) []*Expr {
	var vars []*Expr
	for e := range Walk(roots...) {
		if e.op == OpVar {
			vars = append(vars, e)
		}
	}
	return vars
}
