package interp

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// sparseMultiple returns an expression times a matrix of numbers, in which a 0 stays the number 0. So a sparse matrix
// stays sparse, and costs no expression for each of its zeros. It returns nil for any other pair, and for
// a matrix of zeros alone, where the expression, with its variables and its domain, would be lost.
func (t *Thread) sparseMultiple(a, b Value) (Value, error) {
	if _, ok := a.(*List); ok {
		a, b = b, a
	}
	factor, isExpr := a.(Expr)
	matrix, isList := b.(*List)
	if !isExpr || !isList {
		return nil, nil
	}
	rows, _, isMatrix := matrix.Shape()
	nonzero := false
	for i := 0; i < rows && isMatrix; i++ {
		var numbers []float64
		numbers, isMatrix = matrix.Row(i).Floats()
		nonzero = nonzero || slices.ContainsFunc(numbers, func(v float64) bool { return v != 0 })
	}
	if !isMatrix || !nonzero {
		return nil, nil
	}
	return t.Map(matrix, func(entry Value) (Value, error) {
		if v, _ := AsNumber(entry); v != 0 {
			return FromExpr(expr.Scale(v, factor.Expr)), nil
		}
		return entry, nil
	})
}
