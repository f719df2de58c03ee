package cert

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// OnFace returns a problem with the feasible points of p in which no semidefinite
// matrix has the constant 0 on its diagonal, or p itself if it has none. The rest of
// such a row must vanish, so its entries become equations behind p's constraints,
// and the row that of the identity.
func OnFace(p *solvers.Problem) *solvers.Problem {
	face := p
	zero := expr.Const(0)
	for k, c := range p.Constraints {
		var matrix [][]*expr.Expr
		for i, row := range c.Matrix {
			if !isZero(row[i]) {
				continue
			}
			if face == p {
				face = new(solvers.Problem)
				*face = *p
				face.Constraints = slices.Clone(p.Constraints)
			}
			for _, row := range c.Matrix[len(matrix):] {
				matrix = append(matrix, slices.Clone(row))
			}
			for j := range matrix {
				if entry := matrix[max(i, j)][min(i, j)]; !isZero(entry) {
					face.Constraints = append(face.Constraints, solvers.Eq(entry, zero))
				}
				matrix[i][j], matrix[j][i] = zero, zero
			}
			matrix[i][i], face.Constraints[k].Matrix = expr.Const(1), matrix
		}
	}
	return face
}

func isZero(e *expr.Expr) bool { return e.IsConst() && e.Value() == 0 }
