package auto

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/dc"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
	"github.com/nadir-kernel/nadir/solvers/hypercomplex"
	"github.com/nadir-kernel/nadir/solvers/internal/search/qubo"
	"github.com/nadir-kernel/nadir/solvers/local"
	"github.com/nadir-kernel/nadir/solvers/moment"
)

// A method is any Solve, with its own settings already chosen.
type method func(context.Context, *solvers.Problem, solvers.Options) (*solvers.Result, error)

func descents(restarts int) method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		o.Restarts = restarts
		return local.Solve(ctx, p, o)
	}
}

func deformation(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
	o.Start = nil // the best point so far is mostly on the boundary, and the method starts inside
	return homotopy.Solve(ctx, p, o)
}

// cuts solves a quadratic in spins as a maximum cut. Unless the user chose the time,
// it may end sooner on a problem too large to prove.
func cuts(timed bool) method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		if !timed {
			o.Time = 0
		}
		return qubo.Solve(ctx, p, o)
	}
}

func contraction(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
	o.Restarts = 8
	return hypercomplex.Solve(ctx, p, hypercomplex.Options{Options: o})
}

func escapes(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
	o.Restarts = 1
	return dc.Solve(ctx, p, dc.Options{Options: o})
}

// tree is branch with a limit on its nodes, or none if that is 0.
func tree(nodes int) method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		return branch.Solve(ctx, p, branch.Options{Options: o, Nodes: nodes})
	}
}

// moments is moment with a limit on its relaxations, or its own if that is 0.
func moments(limit int) method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		return moment.Solve(ctx, p, moment.Options{Options: o, MaxMoments: limit})
	}
}
