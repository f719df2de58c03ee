// Package local finds a local optimum with an interior-point method. On a
// problem that is recognisably convex it also proves a bound.
package local

import (
	"cmp"
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/minorant"
	"github.com/nadir-kernel/nadir/solvers/internal/search/starts"
)

const name = "local"

const (
	// rescues is the number of further starts that are tried while no point is feasible.
	rescues = 10
	// maxIterations limits one descent, far above the tens of steps that one which converges takes.
	maxIterations = 3000
)

// Fits returns nil if the method applies to p, and otherwise says why not.
func Fits(p *solvers.Problem) error {
	if err := run.NeedReals(name, p); err != nil {
		return err
	}
	for _, c := range p.Constraints {
		if c.Relation == solvers.Hyperbolic {
			return solvers.Unfit(name, "it does not take %v", c)
		}
		if len(c.Matrix) > nlp.MaxMatrixSize {
			return solvers.Unfit(name, "%v is past its limit of %d rows", c, nlp.MaxMatrixSize)
		}
	}
	return nil
}

// Solve descends from options.Start, or else from p.Start or the middle of the bounds.
// With options.Restarts it goes on from random starts, and keeps the best.
func Solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	if options.Start == nil {
		options.Start = p.StartPoint()
	}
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
	if search.Stopped() {
		search.Offer(starts.Nth(p, options, 0))
		return search.Finish(), nil
	}
	model := nlp.New(p)
	if model.TooLarge() {
		return nil, solvers.Unfit(name, "its Newton systems would pass the limit of %d entries", nlp.MaxFactorSize)
	}
	var obstacle *expr.Expr
	if !search.Stopped() {
		obstacle = convex.Obstacle(search.Ctx, p)
	}

	var best descent
	wanted := func(k int) bool {
		return k < options.Restarts || options.Restarts == 0 && !best.feasible && k <= rescues
	}
	for k := 0; k == 0 || wanted(k) && !search.Closed() && !search.Stopped(); k++ {
		d := descend(search, model, starts.Nth(p, options, k))
		if k > 0 && !(d.feasible && (!best.feasible || d.Value < best.Value)) {
			continue
		}
		if best = d; obstacle == nil && !search.Stopped() && d.feasible && !d.Diverged && p.Goal != solvers.Satisfy {
			minorant.Prove(search, d.Solution)
		}
	}

	switch {
	case search.Closed() || !best.feasible:
	case best.Diverged:
		search.Notef("The iterates ran off to infinity, so there may be no optimum.")
	case !best.Converged && !search.Stopped():
		search.Notef("The iterates ended at a point that is not shown to be locally optimal.")
	case obstacle != nil:
		search.Notef("The point is a local optimum. Because of %v the problem is not known to be convex, "+
			"so a better one may exist; auto looks for it.", cmp.Or(convex.Obstacle(search.Ctx, search.Asked), obstacle))
	case !search.Stopped():
		search.Notef("No bound within tol could be proved; bounds on the variables may help.")
	}
	path := search.Path(append([]string{"iteration", "value", "violation"}, run.Coordinates(p)...)...)
	for _, row := range best.path {
		path.Add(row...)
	}
	result := search.Finish()
	if best.feasible && best.Converged && p.Goal != solvers.Satisfy {
		result.Duals = duals(p, best.Multipliers)
	}
	return result, nil
}

// A descent is one run of the engine.
type descent struct {
	nlp.Solution
	feasible bool
	path     [][]float64
}

func descend(search *run.Search, model *nlp.Model, start []float64) descent {
	p := search.Problem
	var d descent
	shown := len(run.Coordinates(p))
	record := func(x []float64, cost, violation float64) {
		if p.Goal == solvers.Maximize {
			cost = -cost
		}
		d.path = append(d.path, append([]float64{float64(len(d.path)), cost, violation}, x[:shown]...))
	}
	record(start, math.NaN(), math.NaN())
	d.Solution = model.Solve(search.Ctx, start, nlp.Settings{MaxIter: maxIterations, Visit: func(x []float64, cost, violation float64) {
		if record(x, cost, violation); violation == 0 {
			search.Offer(x)
		}
	}})
	record(d.X, d.Value, d.Violation)
	search.Count(d.Iterations)
	_, d.feasible = search.OfferPolished(d.X)
	return d
}

// duals returns the rate at which the optimum grows with each right side.
func duals(p *solvers.Problem, multipliers []float64) []float64 {
	rates := make([]float64, len(multipliers))
	for k, y := range multipliers {
		if rates[k] = y; (p.Constraints[k].Relation == solvers.AtLeast) == (p.Goal == solvers.Maximize) {
			rates[k] = 0 - y
		}
	}
	return rates
}
