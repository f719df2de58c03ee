package symbolic

import (
	"context"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

const (
	// maxDetSize is the largest matrix of expressions whose determinant is built.
	maxDetSize = 40
	// maxCofactorSize is the largest for which the familiar formula is the shorter.
	maxCofactorSize = 4
)

// Det returns the determinant of a square matrix, without a division, so that
// it is a polynomial when the entries are.
func Det(ctx context.Context, a [][]*expr.Expr) (*expr.Expr, error) {
	n := len(a)
	switch {
	case slices.ContainsFunc(a, func(row []*expr.Expr) bool { return len(row) != n }):
		return nil, fmt.Errorf("a determinant needs a square matrix")
	case n > maxDetSize:
		return nil, fmt.Errorf("the determinant of a %d×%[1]d matrix of expressions is past the limit of %d×%[2]d", n, maxDetSize)
	case n <= maxCofactorSize:
		return cofactors(a), nil
	}
	// Bird, "A simple division-free algorithm for computing determinants" (2011).
	x := a
	for range n - 1 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		x = birdStep(x, a)
	}
	return expr.Scale(float64(2*(n%2)-1), x[0][0]), nil
}

func cofactors(a [][]*expr.Expr) *expr.Expr {
	if len(a) == 0 {
		return expr.Const(1)
	}
	signs, terms := make([]float64, len(a)), make([]*expr.Expr, len(a))
	for j, entry := range a[0] {
		var minor [][]*expr.Expr
		for _, row := range a[1:] {
			minor = append(minor, without(row, j))
		}
		signs[j], terms[j] = float64(1-2*(j%2)), expr.Mul(entry, cofactors(minor))
	}
	return expr.Linear(signs, terms)
}

// birdStep returns the upper triangle of μ(x)·a, where μ(x) is the strict upper
// triangle of x with minus the sums of its later diagonal entries on the diagonal.
func birdStep(x, a [][]*expr.Expr) [][]*expr.Expr {
	n := len(a)
	next := make([][]*expr.Expr, n)
	diagonal := expr.Const(0)
	for i := n - 1; i >= 0; i-- {
		next[i] = make([]*expr.Expr, n)
		for j := i; j < n; j++ {
			terms := []*expr.Expr{expr.Mul(diagonal, a[i][j])}
			for k := i + 1; k < n; k++ {
				terms = append(terms, expr.Mul(x[i][k], a[k][j]))
			}
			next[i][j] = expr.Sum(terms...)
		}
		diagonal = expr.Sub(diagonal, x[i][i])
	}
	return next
}
