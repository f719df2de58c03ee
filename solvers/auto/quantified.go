package auto

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/forall"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/squares"
)

// Part is Solve for a problem that another method derives from its own. It does not look for the constraints that conflict.
func Part(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	if p.Quantified() {
		return solveQuantified(ctx, p, options)
	}
	return run.InUnits(ctx, name, p, options, solveByParts)
}

// solveQuantified reduces constraints for all, and then sums of squares, to problems without them.
func solveQuantified(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	if slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return c.Relation == solvers.ForAll }) {
		return forall.Solve(ctx, p, forall.Options{Options: options, Method: Part})
	}
	return squares.Solve(ctx, p, squares.Options{Options: options, Method: Part})
}
