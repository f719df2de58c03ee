// Package auto solves a problem without being told how. It splits the problem
// into independent parts, sees what kind each is, and runs the methods that fit
// in turn. They share the best point, and the best bound stands.
package auto

import (
	"context"

	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const name = "auto"

// Solve minimises, maximises or satisfies p. In the result, Method names the
// method that found the point and Proof.Method the one that proved the bound.
// For an infeasible problem the note names constraints that conflict.
func Solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	if p.Quantified() {
		return solveQuantified(ctx, p, options)
	}
	if options.Start == nil {
		options.Start = p.StartPoint()
	}
	r, err := run.InUnitsAfter(ctx, name, p, options, solveConvexQuadratic, solveByParts)
	if err == nil && r.Status == solvers.Infeasible {
		explainConflict(ctx, r, options)
	}
	return r, err
}

// solveConvexQuadratic takes a quadratic problem that is large enough to go straight to cones, if it is convex.
func solveConvexQuadratic(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	refusal := solvers.Unfit(name, "it is no large convex quadratic problem")
	if model.Of(ctx, p).Class().Degree != 2 {
		return nil, refusal
	}
	return solve(ctx, p, options, func(f *portfolio) error {
		if f.follow(opening); f.latest == nil {
			return refusal
		}
		return nil
	})
}

func solveByParts(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	return solve(ctx, p, options, func(f *portfolio) error {
		f.follow(opening)
		if withoutObjectiveVariable(f); f.over() {
			return nil
		}
		if parts := split(p, f.class); len(parts) > 1 {
			return f.solveParts(parts)
		}
		return f.solveWhole()
	})
}

func solve(ctx context.Context, p *solvers.Problem, options solvers.Options, work func(*portfolio) error) (*solvers.Result, error) {
	search, err := run.NewSearch(ctx, name, p, options)
	if err != nil {
		return nil, err
	}
	defer search.Close()
	f := &portfolio{Search: search, class: search.Model.Class()}
	f.convex, f.moments = sync.OnceValue(f.provesConvex), sync.OnceValue(f.relaxationSize)
	if options.Start != nil {
		f.Offer(options.Start)
	}
	if err := work(f); err != nil {
		return nil, err
	}
	if best, _ := f.Best(); best == nil && !f.Closed() {
		f.Offer(make([]float64, len(p.Vars))) // even when the time allowed nothing, this may be feasible
	}
	return f.result(), nil
}
