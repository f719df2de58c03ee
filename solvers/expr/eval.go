package expr

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// Eval returns the value of each root where the variables take the values that
// at gives. Outside the domain of an operation the value is NaN. To evaluate
// at many points, compile with package symbolic.
func Eval(at func(variable *Expr) float64, roots ...*Expr) []float64 {
	values := make(map[*Expr]float64)
	var operands []float64
	for e := range Walk(roots...) {
		if e.op == OpVar {
			values[e] = at(e)
			continue
		}
		operands = operands[:0]
		for _, arg := range e.args {
			operands = append(operands, values[arg])
		}
		values[e] = e.apply(operands)
	}
	results := make([]float64, len(roots))
	for i, root := range roots {
		results[i] = values[root]
	}
	return results
}

// apply returns the operation of e on the operand values u.
func (e *Expr) apply(u []float64) float64 {
	switch e.op {
	case OpConst:
		return e.value
	case OpSum:
		sum := 0.0
		for i, c := range e.coefs {
			sum += c * u[i]
		}
		return sum
	case OpMul:
		return u[0] * u[1]
	case OpDiv:
		return scalar.Div(u[0], u[1])
	case OpMin:
		return scalar.Min(u)
	case OpMax:
		return scalar.Max(u)
	case OpNorm:
		return scalar.Norm(u, e.value)
	case OpElementary:
		return scalar.Elementary(u, int(e.value))
	}
	if f := binaries[e.op]; f != nil {
		return f.At(u[0], u[1])
	}
	return families[e.op].With(e.value, e.coefs).At(u[0])
}

// The functions of one and of two variables, by their operations.
var (
	families [len(opNames)]*function.Family
	binaries [len(opNames)]function.Binary
)

func init() {
	for op, name := range opNames {
		families[op], binaries[op] = function.UnaryNamed(name), function.BinaryNamed(name)
	}
}

// Apply returns the value on numbers of a function that has no constants of its own, such as OpLog or OpPower.
// It is the value that an expression has, except that a pole gives its limit where an expression is undefined.
func (op Op) Apply(u ...float64) float64 {
	switch {
	case op == OpPower:
		return scalar.Raise(u[0], u[1])
	case binaries[op] != nil:
		return binaries[op].At(u[0], u[1])
	case families[op] == nil, op == OpPow, op == OpExpBase, op == OpPiecewise:
		return math.NaN()
	}
	return families[op].With(0, nil).Limit(u[0])
}

// Partial reports whether the operation at the root of e is undefined for some values of its operands.
func (e *Expr) Partial() bool {
	switch {
	case e.op == OpDiv:
		return !e.args[1].IsConst() || e.args[1].value == 0
	case families[e.op] != nil:
		return families[e.op].With(e.value, e.coefs).Partial()
	}
	return e.op == OpPower
}
