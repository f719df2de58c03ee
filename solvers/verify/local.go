package verify

import (
	"context"
	"errors"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func checkLocal(ctx context.Context, r *solvers.Result) error {
	c, ok := r.Proof.Certificate.(*cert.ConvexMinorant)
	if !ok {
		return errOtherKind
	}
	p := epigraph.Lift(r.Problem)
	if len(c.Point) != len(p.Vars) {
		return errors.New("the certificate's point does not have a value for each variable")
	}
	terms := []*expr.Expr{p.Cost()}
	for _, penalty := range c.Penalties {
		g, equation := excessOf(p.Problem, penalty.Factor)
		if !scalar.Finite(penalty.Weight+penalty.Rate) || !equation && (penalty.Weight < 0 || penalty.Rate < 0) {
			return errors.New("the multiplier of an inequality is negative")
		}
		if penalty.Rate != 0 {
			g = expr.Sub(expr.Exp(expr.Scale(penalty.Rate, g)), expr.Const(1))
		}
		terms = append(terms, expr.Scale(penalty.Weight, g))
	}
	minorant := tape.Compile(p.Symbols(), []*expr.Expr{expr.Sum(terms...)})
	bound := convex.LowerBound(ctx, minorant, epigraph.Domain(p.Problem), p.Sublevel(r.Problem, c.Level), c.Point)
	return confirmBound(r, min(bound, c.Level))
}

// excessOf returns minus a factor, and whether that is 0 at every feasible point.
func excessOf(p *solvers.Problem, f cert.Factor) (g *expr.Expr, equation bool) {
	switch f.Side {
	case cert.AboveLower:
		return expr.Sub(expr.Const(p.Vars[f.Index].Lo), p.Vars[f.Index].Symbol), false
	case cert.BelowUpper:
		return expr.Sub(p.Vars[f.Index].Symbol, expr.Const(p.Vars[f.Index].Hi)), false
	}
	return p.Constraints[f.Index].Body(), p.Constraints[f.Index].Relation == solvers.Equal
}
