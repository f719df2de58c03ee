// Package newton solves equations by Newton's method, damped, with a
// least-squares step. The system may have more or fewer equations than
// unknowns, inequalities among them, and bounds on the variables.
package newton

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/starts"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const name = "newton"

// usualStarts is the number of starts when the caller gives neither a start nor restarts.
const usualStarts = 10

// Fits returns nil if the method applies to p, and otherwise says why not.
func Fits(p *solvers.Problem) error {
	if p.Goal != solvers.Satisfy {
		return solvers.Unfit(name, "it solves equations, and does not optimise")
	}
	if err := run.NeedReals(name, p); err != nil {
		return err
	}
	for _, c := range p.Constraints {
		if !c.IsScalar() {
			return solvers.Unfit(name, "it does not take %v", c)
		}
	}
	return nil
}

// Solve iterates from options.Start. Without one it tries the middle of the
// bounds, and then a few random starts; options.Restarts sets their number.
// The method is local: when it fails, a solution may still exist.
func Solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	return run.InUnits(ctx, name, p, options, solve)
}

func solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	search, err := run.NewSearch(ctx, name, p, options)
	if err != nil {
		return nil, err
	}
	defer search.Close()
	if err := Fits(p); err != nil {
		return nil, err
	}
	system := gauss.New(p)
	if system.TooLarge() {
		return nil, solvers.Unfit(name, "its Newton systems would pass the limit of %d entries", gauss.MaxFactorSize)
	}
	count := options.Restarts
	if count == 0 && options.Start == nil {
		count = usualStarts
	}
	coordinates := run.Coordinates(p)
	path := run.Path(search.Run, series.NewtonPath, coordinates...)
	for k := 0; k == 0 || k < count && !search.Closed() && !search.Stopped(); k++ {
		visit := func(x []float64, residual float64) {
			search.Count(1)
			path.Add(series.NewtonStep{Start: k + 1, Residual: residual, X: x[:len(coordinates)]})
		}
		x, _ := system.Solve(search.Ctx, starts.Nth(p, options, k), gauss.Settings{Tol: search.Options.Tol, Visit: visit})
		search.Offer(x)
	}
	switch x, _ := search.Best(); {
	case search.Closed() || search.Stopped():
	case x == nil:
		search.Notef("The equations are undefined at the start; give a start inside their domain.")
	default:
		search.Notef("Newton's method stalled at a point that is no solution, which does not rule one out; try another start, or dc.")
	}
	return search.Finish(), nil
}
