// Package saddle finds the saddle points of a polynomial, or proves that it has
// none, after Nie, Yang and Zhou, "The saddle point problem of polynomials".
//
// A saddle point (x*, y*) has F(x*, y) <= F(x*, y*) <= F(x, y*) for all x in X and
// y in Y. Neither F nor the sets need be convex.
package saddle

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const name = "moment"

// On an unbounded set local searches go out to firstReach. If that settles nothing
// they go reachGrowth times as far, up to maxWidenings times.
const firstReach, reachGrowth, maxWidenings = 10, 100, 2

// Options are the settings of Solve.
type Options struct {
	solvers.Options
	// NoShortcuts runs the paper's algorithm 3.1 alone. Its relaxations are in x
	// and y together, so it is much slower.
	NoShortcuts bool
}

// Fits returns nil if p is a polynomial game on a product of two sets, and
// otherwise says why it is not.
func Fits(p *solvers.Problem) error {
	_, err := splitPlayers(model.New(p))
	return err
}

// Solve returns the saddle points of p, whose goal must be solvers.Saddle: all
// of them when they are finitely many. The status Infeasible says that there is none.
func Solve(ctx context.Context, p *solvers.Problem, o Options) (*solvers.Result, error) {
	compiled := model.Of(ctx, p)
	if _, err := splitPlayers(compiled); err != nil {
		return nil, err
	}
	if o.Start != nil && len(o.Start) != len(p.Vars) {
		return nil, fmt.Errorf("start has %d entries, but the problem has %d variables", len(o.Start), len(p.Vars))
	}
	// The tolerances are made for numbers of moderate size.
	u := units.Rescale(compiled, units.Estimate(compiled))
	if u == nil {
		return play(ctx, compiled, o, 1)
	}
	o.Start = u.Into(o.Start)
	scaled, err := play(ctx, model.New(u.Problem), o, u.CostOutOf(1))
	if err != nil {
		return nil, err
	}
	r := run.OutOfUnits(scaled, u)
	r.Problem = p
	return r, nil
}

// play solves a game whose payoff is in a unit of the user's.
func play(ctx context.Context, compiled *model.Model, o Options, unit float64) (*solvers.Result, error) {
	players, err := splitPlayers(compiled)
	if err != nil {
		return nil, err
	}
	r, err := run.Start(ctx, name, solvers.Saddle, o.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	g := &game{Run: r, problem: compiled.Problem, compiled: compiled, players: players, rng: par.Rand(o.Seed, 0), plain: o.NoShortcuts}
	g.unit, g.scale = unit, min(run.CostUnit(g.problem), 1)
	if err := g.solve(); err != nil && !r.Stopped() {
		return nil, err
	}
	return g.result(), nil
}

func (g *game) solve() error {
	if err := g.prepare(); err != nil || g.newton == nil {
		return err
	}
	if !g.plain {
		g.exchange()
	}
	for _, partial := range []bool{true, false} {
		if !g.open() {
			break
		}
		if upper := g.upperLevel(partial); upper != nil {
			g.excludeCandidates(upper)
		}
	}
	// On an unbounded set the exchange may only have looked too near.
	for i := 0; i < maxWidenings && !g.plain && !g.bounded() && g.open(); i++ {
		g.reach *= reachGrowth
		g.players[0].replies, g.players[1].replies = nil, nil
		g.exchange()
	}
	if g.found != nil {
		g.findOthers()
	}
	return nil
}
