package split

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// maxEigenSize is the most variables of a form whose eigenvalues are computed.
	maxEigenSize = 200
	// A form is sparse if eigenvectors would give it over maxFill times its terms.
	maxFill = 50
	// An eigenvalue below zeroEigenvalue times the largest is rounding.
	zeroEigenvalue = 1e-13
)

// A squares collects weighted squares by the sign of their weight.
type squares struct{ negative, positive []part }

func (s *squares) add(weight float64, e *expr.Expr, rule Rules) {
	square := part{expr.Pow(e, 2), rule}.times(math.Abs(weight))
	if weight < 0 {
		s.negative = append(s.negative, square)
	} else {
		s.positive = append(s.positive, square)
	}
}

// quadratic returns the parts of a quadratic form.
func quadratic(ctx context.Context, form poly.Poly, vars []*expr.Expr) (up, down part) {
	var s squares
	used := form.Vars()
	// A form with few terms stays sparse under the diagonal rule, and would not under eigenvectors.
	sparse := len(used)*len(used) > maxFill*len(form)
	if len(used) > maxEigenSize || sparse || ctx.Err() != nil || !s.addEigenvectors(form, used, vars) {
		s.addDiagonal(form, used, vars)
	}
	return total(s.negative...), total(s.positive...)
}

func places(m poly.Monomial, used []int) (row, col int) {
	row, _ = slices.BinarySearch(used, m.At(1))
	col, _ = slices.BinarySearch(used, m.At(0))
	return row, col
}

// addEigenvectors writes the form as Σ λ·(v'x)², and reports whether it could.
func (s *squares) addEigenvectors(form poly.Poly, used []int, vars []*expr.Expr) bool {
	n := len(used)
	if n == 0 {
		return true
	}
	matrix, symbols := dense.New(n, n), make([]*expr.Expr, n)
	for k, i := range used {
		symbols[k] = vars[i]
	}
	for _, t := range form {
		row, col := places(t.Monomial, used)
		matrix.Add(row, col, t.Coef.Mid()/2)
		matrix.Add(col, row, t.Coef.Mid()/2)
	}
	values, vectors, ok := dense.EigenSym(matrix)
	if !ok {
		return false
	}
	for k, value := range values {
		if math.Abs(value) > zeroEigenvalue*max(-values[0], values[n-1]) {
			s.add(value, expr.Linear(mat.Col(nil, k, vectors.Dense()), symbols), Eigenvalues)
		}
	}
	return true
}

// addDiagonal adds the multiples of xᵢ² that make the form, and its negative,
// diagonally dominant. They bound the eigenvalues, by Gershgorin's theorem.
func (s *squares) addDiagonal(form poly.Poly, used []int, vars []*expr.Expr) {
	centres, radii := make([]float64, len(used)), make([]float64, len(used))
	for _, t := range form {
		if row, col := places(t.Monomial, used); row == col {
			centres[row] = t.Coef.Mid()
		} else {
			radii[row] += t.Coef.Mag() / 2
			radii[col] += t.Coef.Mag() / 2
		}
	}
	for k, i := range used {
		s.add(min(centres[k]-radii[k], 0), vars[i], Eigenvalues)
		s.add(max(centres[k]+radii[k], 0), vars[i], Eigenvalues)
	}
}
