package auto

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/conic"
	"github.com/nadir-kernel/nadir/solvers/dc"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
	"github.com/nadir-kernel/nadir/solvers/hypercomplex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/qubo"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ray"
	"github.com/nadir-kernel/nadir/solvers/local"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

type method = run.Method

// An action is what happens in a turn, given its share of the time that is left.
type action func(f *portfolio, share float64)

// using returns the action of trying m on the problem as it is.
func using(m method) action { return func(f *portfolio, share float64) { f.try(share, m) } }

func descents(restarts int) method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		o.Restarts = restarts
		return local.Solve(ctx, p, o)
	}
}

// anyRoot follows a homotopy to every complex root, and so finds a real one that no descent leads to.
func anyRoot(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
	const paths = 5000 // a few seconds' worth
	found, err := roots.Solve(ctx, p, roots.Options{Options: o, Method: roots.Continuation, MaxPaths: paths, AnyPoint: true})
	if err != nil {
		return nil, err
	}
	r := found.Result
	r.Status, r.Proof, r.Note, r.Path, r.Series = solvers.Unknown, solvers.Proof{}, "", solvers.Series{}, nil // only its points count
	return &r, nil
}

func inCones(f *portfolio, share float64) {
	f.triedCones = true
	f.try(share, conic.Solve)
}

func deformation(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
	o.Start = nil // the best point so far is mostly on the boundary, and the method starts inside
	return homotopy.Solve(ctx, p, o)
}

// cuts solves a quadratic in spins as a maximum cut. Unless the user chose the time,
// it may end sooner on a problem too large to prove.
func cuts(f *portfolio, share float64) {
	f.try(share, func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		if !f.Timed {
			o.Time = 0
		}
		return qubo.Solve(ctx, p, o)
	})
}

func contraction(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
	const starts = 8 // enough for a point that prunes, and a small part of the tree's time
	o.Restarts = starts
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

// firstMoments solves the first relaxation, and any others that are tiny.
func firstMoments(f *portfolio, share float64) { f.try(share, moments(max(f.moments(), tinyMoments))) }

// explore looks far and wide in a problem that no box confines. Its work is limited, so it takes no share.
func explore(f *portfolio, _ float64) {
	ray.Explore(f.Search, func(x []float64) { f.take(x, &solvers.Result{Method: "local"}) })
}

func propagate(f *portfolio, _ float64) { f.Narrow() }

func followCurves(f *portfolio, _ float64) { ray.Beyond(f.Search) }

// lpWithoutKinks solves a problem that is linear but for abs, min and max as a linear program.
func lpWithoutKinks(f *portfolio, share float64) {
	lifted := epigraph.Lift(f.Problem)
	m := model.New(lifted.Problem)
	if len(lifted.Stands) == 0 || !m.Class().Linear() {
		return
	}
	options, began := f.optionsFor(share), f.Elapsed().Seconds()
	options.Start = nil
	if r, err := lp.Solve(model.NewContext(f.Ctx, m), lifted.Problem, options); err == nil {
		f.absorb(r, began, &cert.Borrowed{Result: r, Lifted: true})
	}
}
