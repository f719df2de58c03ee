// Package branch finds and proves global optima by spatial branch-and-cut,
// over real and integer variables and every function of the language.
//
// Each box is narrowed by interval propagation and by linear relaxations whose
// bounds hold despite rounding. Every step is recorded, so that package verify
// can check the tree again.
package branch

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const method = "branch"

// defaultMemory is the memory limit that holds where Options gives none.
const defaultMemory = 1 << 30

// Options are the settings of Solve.
type Options struct {
	solvers.Options
	// Nodes stops the search once about this many boxes were visited; 0 means no limit.
	Nodes int
	// Memory is the most bytes that the open boxes may take before the search
	// stops. A proof that outgrows a quarter of it is dropped, and the search goes on.
	Memory int
}

// Fits returns an error if Solve does not apply to p.
func Fits(p *solvers.Problem) error {
	if p.Goal == solvers.Saddle {
		return solvers.Unfit(method, "it does not look for saddle points")
	}
	for _, c := range p.Constraints {
		if !c.IsScalar() {
			return solvers.Unfit(method, "it takes no %v constraint", c.Relation)
		}
	}
	return nil
}

// Solve minimises, maximises or satisfies p. Whatever stops it, the result
// holds the best point so far and a bound that is proved.
func Solve(ctx context.Context, p *solvers.Problem, options Options) (*solvers.Result, error) {
	return run.InUnits(ctx, method, p, options.Options, options.solve)
}

func (options Options) solve(ctx context.Context, p *solvers.Problem, shared solvers.Options) (*solvers.Result, error) {
	options.Options = shared
	tracker, err := run.NewSearch(ctx, method, p, options.Options)
	if err != nil {
		return nil, err
	}
	defer tracker.Close()
	if err := Fits(p); err != nil {
		return nil, err
	}
	if options.Memory <= 0 {
		options.Memory = defaultMemory
	}
	options.Options = tracker.Options
	err = par.Guard(func() error {
		shared, err := newSetting(tracker, options)
		if err != nil {
			return err
		}
		return newSearch(tracker, shared).run()
	})
	if err != nil && err != tracker.Ctx.Err() {
		return nil, err
	}
	return tracker.Finish(), nil
}
