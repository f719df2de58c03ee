package nlp

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
)

// MaxMatrixSize is the largest matrix constraint that a Model takes.
const MaxMatrixSize = 40

// A matrixFactor writes "M is positive semidefinite" as M = L·L', with a new
// variable for each entry of the lower triangle of L, by rows.
type matrixFactor struct {
	size    int
	entries *tape.Evaluator // the lower triangle of M
}

func newMatrixFactor(matrix [][]*expr.Expr, symbols []*expr.Expr) (f matrixFactor, vars []solvers.Variable, equations []*expr.Expr) {
	var entries []*expr.Expr
	l := make([][]*expr.Expr, len(matrix))
	for i, row := range matrix {
		for j, entry := range row[:i+1] {
			l[i] = append(l[i], expr.Var("L"))
			products := make([]*expr.Expr, j+1)
			for k := range products {
				products[k] = expr.Mul(l[i][k], l[j][k])
			}
			entries, vars = append(entries, entry), append(vars, solvers.Free(l[i][j]))
			equations = append(equations, expr.Sub(entry, expr.Sum(products...)))
		}
	}
	return matrixFactor{len(matrix), tape.Compile(symbols, entries).Evaluator()}, vars, equations
}

// at returns the Cholesky factor of M at x, with each pivot raised to at least floor.
func (f matrixFactor) at(x []float64, floor float64) []float64 {
	l := append([]float64(nil), f.entries.Eval(x)...)
	row := func(i int) []float64 { return l[i*(i+1)/2:][:i+1] }
	for i := range f.size {
		ri := row(i)
		limit := math.Sqrt(max(ri[i], floor))
		for j := range ri {
			for k, ljk := range row(j)[:j] {
				ri[j] -= ri[k] * ljk
			}
			if j < i {
				ri[j] = min(max(ri[j]/row(j)[j], -limit), limit)
			} else {
				ri[j] = math.Sqrt(max(ri[j], floor))
			}
		}
	}
	return l
}
