// Package custom runs a method of the caller's as the built-in ones run: against the clock,
// with each of its points checked, and with its path and history kept.
package custom

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// A Method looks for good points and offers them, until it is done or ctx is. An error that it
// returns after ctx is done is taken for its way to stop.
type Method func(ctx context.Context, offer Offer) error

// An Offer moves a point into the variables' domains, checks it, and keeps it if it is the best so far.
// It returns the objective there (for equations, the residual), or the worst infinity if the point is not feasible.
// The point has an entry for each variable.
type Offer func(x []float64) float64

// Solve runs a method on p. It proves no bound, so the status is at best Feasible, or for equations Solved.
// The path has a row for each offer.
func Solve(ctx context.Context, name string, p *solvers.Problem, options solvers.Options, method Method) (*solvers.Result, error) {
	search, err := run.NewSearch(ctx, name, p, options)
	if err != nil {
		return nil, err
	}
	defer search.Close()
	sense := 1.0
	if p.Goal == solvers.Maximize {
		sense = -1
	}
	coordinates, offers := run.Coordinates(p), 0
	path := search.Path(append([]string{"iteration", "value"}, coordinates...)...)
	err = method(run.Afresh(search.Ctx), func(x []float64) float64 {
		cost, feasible := search.Offer(x)
		offers++
		row := []float64{float64(offers), sense * cost}
		if !feasible && p.Goal != solvers.Satisfy {
			cost, row[1] = math.Inf(1), math.NaN()
		}
		for j := range coordinates {
			row = append(row, p.Vars[j].Nearest(x[j]))
		}
		path.Add(row...)
		return sense * cost
	})
	if err != nil && !search.Stopped() {
		return nil, err
	}
	if search.Count(offers); offers == 0 {
		search.Notef("The method offered no point.")
	}
	return search.Finish(), nil
}
