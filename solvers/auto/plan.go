package auto

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/ray"
	"github.com/nadir-kernel/nadir/solvers/local"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/sdp"
)

// A method's first turn is limited by work, not by the clock, so that the
// result does not depend on the machine. Its share of the time is a safeguard.
const (
	// glanceNodes is the size of tree in which most small problems are settled.
	glanceNodes = 400
	// cheapMoments and dearMoments are the largest relaxations of moment's two turns.
	cheapMoments, dearMoments = 550, 2500
)

// solveWhole runs the methods that fit a problem in one piece, the cheapest first.
func (f *portfolio) solveWhole() error {
	p := f.Problem
	c := classify(p)
	switch {
	case c.linear() && !c.integer && !c.hyperbolic && !c.matrix:
		f.try(1, lp.Solve)
	case c.linear() && !c.integer && !c.hyperbolic:
		f.try(1, sdp.Solve)
	case !c.integer && !c.polynomial && !c.matrix && !c.hyperbolic:
		f.tryWithoutKinks()
	}
	if !f.over() && !c.linear() && !c.hyperbolic && isConvex(f.Ctx, p, c) {
		f.try(0.5, descents(0))
	}
	if c.matrix || c.hyperbolic {
		f.try(0.2, descents(4))
		f.try(1, moments(0))
	} else {
		f.searchGlobally(c)
	}
	if f.latest == nil && !f.over() {
		return f.refusal
	}
	return nil
}

// searchGlobally alternates between branching, which suits few variables with
// bounds, and moments, which suit polynomials of low degree, bounded or not.
func (f *portfolio) searchGlobally(c class) {
	optimising := f.Problem.Goal != solvers.Satisfy
	if !optimising && !c.integer {
		f.try(0.1, descents(0))
	}
	if c.free && optimising && !f.over() {
		f.explore()
	}
	relaxable := c.polynomial && !c.linear() && (!c.integer || c.twoValued)
	if relaxable {
		f.try(0.1, tree(glanceNodes))
		f.try(0.2, moments(cheapMoments))
	}
	if relaxable && !c.integer {
		f.try(0.15, tree(50*glanceNodes))
		f.try(0.4, moments(dearMoments))
	}
	f.try(1, tree(0))
}

// explore looks far and wide in a problem that no box confines.
func (f *portfolio) explore() {
	ray.Explore(f.Search, func(x []float64) { f.take(x, &solvers.Result{Method: "local"}) })
}

// tryWithoutKinks solves a problem that is linear but for abs, min and max as a linear program.
func (f *portfolio) tryWithoutKinks() {
	lifted := epigraph.Lift(f.Problem)
	if len(lifted.Stands) == 0 || !classify(lifted.Problem).linear() {
		return
	}
	options, began := f.optionsFor(1), f.Elapsed().Seconds()
	options.Start = nil
	if r, err := lp.Solve(f.Ctx, lifted.Problem, options); err == nil {
		f.absorb(r, began, &cert.Borrowed{Result: r, Lifted: true})
	}
}

func descents(restarts int) method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		o.Restarts = restarts
		return local.Solve(ctx, p, o)
	}
}

func tree(nodes int) method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		return branch.Solve(ctx, p, branch.Options{Options: o, Nodes: nodes})
	}
}

func moments(limit int) method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		return moment.Solve(ctx, p, moment.Options{Options: o, MaxMoments: limit})
	}
}
