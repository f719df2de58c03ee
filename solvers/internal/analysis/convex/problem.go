package convex

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
)

// Obstacle returns a term that keeps the cost and the scalar constraints of p
// from being known convex, or nil if there is none.
func Obstacle(ctx context.Context, p *solvers.Problem) *expr.Expr {
	roots, equation := []*expr.Expr{p.Cost()}, []bool{false}
	for _, c := range p.Constraints {
		if c.IsScalar() {
			roots, equation = append(roots, c.Body()), append(equation, c.Relation == solvers.Equal)
		}
	}
	t := tape.Compile(p.Symbols(), roots)
	a := Analyze(ctx, t, epigraph.Domain(p))
	for k, i := range t.Outputs {
		if !a.Of(i).IsConvex() {
			return a.Blame(i)
		}
		if equation[k] && a.Of(i) != Affine {
			return roots[k]
		}
	}
	return nil
}
