package convex

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
)

// Obstacle returns a term that keeps the cost and the scalar constraints of p
// from being known convex, or nil if there is none.
func Obstacle(ctx context.Context, p *solvers.Problem) *expr.Expr {
	t := model.Of(ctx, p).Bodies()
	a := Analyze(ctx, t, epigraph.Domain(p))
	if cost := t.Outputs[0]; !a.Of(cost).IsConvex() {
		return a.Blame(cost)
	}
	bodies := t.Outputs[1:]
	for _, c := range p.Constraints {
		if !c.IsScalar() {
			continue
		}
		switch body := bodies[0]; {
		case !a.Of(body).IsConvex():
			return a.Blame(body)
		case c.Relation == solvers.Equal && a.Of(body) != Affine:
			return c.Body()
		}
		bodies = bodies[1:]
	}
	return nil
}
