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

	if !search.Closed() {
		report(search, best, obstacle)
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

// report says how a descent ended that has not settled the problem. Only one that converged counts as done.
func report(search *run.Search, d descent, obstacle *expr.Expr) {
	if d.feasible && !d.Converged || d.Exhausted {
		search.HitLimit()
	}
	switch {
	case !d.feasible:
	case d.Diverged:
		search.Notef("The iterates ran off to infinity, so there may be no optimum.")
	case !d.Converged && search.Stopped():
		search.Notef("The descent was stopped before it converged.")
	case d.Exhausted:
		search.Notef("The descent did not converge in %d iterations, so the point is not shown to be locally optimal.", d.Iterations)
	case !d.Converged:
		search.Notef("The descent stalled without converging, so the point is not shown to be locally optimal.")
	case obstacle != nil:
		if search.Asked != search.Problem {
			obstacle = cmp.Or(convex.Obstacle(search.Ctx, search.Asked), obstacle)
		}
		search.Notef("The point is a local optimum. Because of %s the problem is not known to be convex, "+
			"so a better one may exist; auto looks for it.", brief(obstacle))
	case !search.Stopped():
		search.Notef("The descent converged, but no bound within tol could be proved; bounds on the variables may help.")
	}
}

// brief writes an expression without its middle, if it is long.
func brief(e *expr.Expr) string {
	const kept = 60 // characters at each end
	text := []rune(e.String())
	if len(text) > 2*kept {
		return string(text[:kept]) + " … " + string(text[len(text)-kept:])
	}
	return string(text)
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
	shown, sense := len(run.Coordinates(p)), 1.0
	if p.Goal == solvers.Maximize {
		sense = -1
	}
	record := func(x []float64, cost, violation float64) {
		d.path = append(d.path, append([]float64{float64(len(d.path)), sense * cost, violation}, x[:shown]...))
	}
	record(start, math.NaN(), math.NaN())
	// Judging a point costs more than a step, so the best feasible iterate is only kept, in case the last one is worse.
	var kept []float64
	_, least := search.Best()
	settings := nlp.Settings{MaxIter: maxIterations, Threads: search.Options.Threads}
	settings.Visit = func(x []float64, cost, violation float64) {
		if record(x, cost, violation); violation == 0 && cost < least {
			kept, least = append(kept[:0], x...), cost
			search.Report(sense*cost, sense*search.Bound())
		}
	}
	d.Solution = model.Solve(search.Ctx, start, settings)
	record(d.X, d.Value, d.Violation)
	search.Count(d.Iterations)
	if _, d.feasible = search.OfferPolished(d.X); kept != nil && !(d.feasible && d.Converged) {
		search.Offer(kept)
	}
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
