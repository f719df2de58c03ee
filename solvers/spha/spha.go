// Package spha is Katoh's saddle-point homotopy algorithm for polynomial problems.
// Equation numbers refer to "New theory to find the global optimum for nonconvex
// optimization problems".
//
// The paper claims that its game always has a saddle point (theorems 5 and 6).
// It has one only when Shor's semidefinite bound is exact. So nothing here rests
// on those theorems: points are checked on the problem, and bounds are proved
// from the multipliers that the paths pass through.
package spha

import (
	"context"
	"errors"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const name = "spha"

// defaultTheta is the θ₀ of the paper's examples.
const defaultTheta = 0.8

const (
	// maxUnknowns is the most unknowns that a path may have.
	maxUnknowns = 600
	// maxTightenedRows is the size of game up to which redundant rows are added.
	maxTightenedRows = 90
)

var errTooLarge = solvers.Unfit(name, "its paths would have more unknowns than the limit of %d", maxUnknowns)

// Options are the settings of the method. Restarts limits the values of γ that are tried.
type Options struct {
	solvers.Options
	// TypeB holds the inequalities of a saddle point by tracking Cholesky factors
	// along with it. The default, type A, tests them after each step.
	TypeB bool
	// Theta is θ₀, between 0 and 1: where the first stage ends and the second
	// begins. The default is 0.8.
	Theta float64
	// NoShortcuts leaves the work to the paths. By default a local search goes on from where
	// a path ends, and a semidefinite program gives the multipliers that no path reaches.
	NoShortcuts bool
	// Game, if not nil, is played once and without shortcuts, in place of the iteration on γ.
	Game *Game
}

// Fits returns nil if the method applies to p, and otherwise says why not.
func Fits(p *solvers.Problem) error { return fits(model.New(p)) }

func fits(compiled *model.Model) error {
	p := compiled.Problem
	for _, c := range p.Constraints {
		if !c.IsScalar() {
			return solvers.Unfit(name, "it takes equations and inequalities, not %v", c)
		}
	}
	for _, v := range p.Vars {
		if v.Kind == solvers.Integer && !(scalar.IsInteger(v.Lo) && (v.Hi == v.Lo || v.Hi-v.Lo == 1)) {
			return solvers.Unfit(name, "%v is an integer with more than two values", v.Symbol)
		}
	}
	if len(p.Vars)+len(p.Constraints) > maxUnknowns {
		return errTooLarge
	}
	t := compiled.SquaredBodies()
	for i, degree := range t.Degrees() {
		if degree == tape.NoDegree {
			return solvers.Unfit(name, "%v is not a polynomial", t.Source(int32(i)))
		}
	}
	return nil
}

// Solve minimises, maximises or solves a polynomial problem.
func Solve(ctx context.Context, p *solvers.Problem, options Options) (*solvers.Result, error) {
	if options.Game != nil {
		return options.solve(ctx, p, options.Options) // its constants are in the user's units
	}
	return run.InUnits(ctx, name, p, options.Options, options.solve)
}

func (options Options) solve(ctx context.Context, p *solvers.Problem, shared solvers.Options) (*solvers.Result, error) {
	options.Options = shared
	if options.Theta == 0 {
		options.Theta = defaultTheta
	}
	if !(0 < options.Theta && options.Theta < 1) {
		return nil, fmt.Errorf("theta must lie between 0 and 1, not %v", options.Theta)
	}
	search, err := run.NewSearch(ctx, name, p, options.Options)
	if err != nil {
		return nil, err
	}
	defer search.Close()
	if err := fits(search.Model); err != nil {
		return nil, err
	}
	it := newIteration(search, options)
	play := it.run
	if options.Game != nil {
		play = it.playGiven
	}
	switch err := play(); {
	case errors.Is(err, poly.ErrTooLarge):
		return nil, solvers.Unfit(name, "%v", err)
	case err != nil && !search.Stopped():
		return nil, err
	}
	return search.Finish(), nil
}
