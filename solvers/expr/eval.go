package expr

import (
	"math"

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
	case OpPow:
		return scalar.Pow(u[0], e.value)
	case OpAbs:
		return math.Abs(u[0])
	case OpSqrt:
		return math.Sqrt(u[0])
	case OpExp:
		return math.Exp(u[0])
	case OpLog:
		return scalar.Log(u[0])
	case OpSin:
		return math.Sin(u[0])
	case OpCos:
		return math.Cos(u[0])
	case OpTan:
		return math.Tan(u[0])
	case OpTanh:
		return math.Tanh(u[0])
	case OpMin:
		return scalar.Min(u)
	case OpMax:
		return scalar.Max(u)
	case OpNorm:
		return scalar.Norm(u, e.value)
	case OpElementary:
		return scalar.Elementary(u, int(e.value))
	}
	return math.NaN()
}
