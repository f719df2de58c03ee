// Package dc is Strekalovsky's global search for differences of convex
// functions (Strekalovsky and Orlov, 2007). It minimises, maximises and solves
// equations, smooth or not, and derives the split F = G - H itself.
//
// It is a heuristic. It proves a point optimal only where the least value is
// known to be 0 and the point reaches it.
package dc

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/dc/internal/split"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
	"github.com/nadir-kernel/nadir/solvers/internal/search/starts"
)

const name = "dc"

const (
	// Shor advises a dilation of 2 to 3. Far more collapses the space in a few steps.
	usualDilation, maxDilation = 3, 100
	// zeroTarget is how near a cost that cannot pass 0 is brought to it, if no clock runs.
	zeroTarget = 1e-12
	// A search with a value below divergedValue, or a coordinate past divergedSize, is running off to infinity.
	divergedValue, divergedSize = -1e100, 1e15
)

// Directions is a set of families of directions, in which the search leaves a
// critical point for a level surface (section 3.3).
type Directions uint8

// The families.
const (
	R1     Directions = 1 << iota // the coordinate axes
	R2                            // the columns of the Hessian of H
	R3                            // the vectors (-1, ..., -1, 1, ..., 1)
	Random                        // normally distributed in some of the coordinates
)

// Options are the settings of the search. The zero value asks for the defaults.
type Options struct {
	solvers.Options
	// Directions are the families in use; 0 means all.
	Directions Directions
	// Dilation is the factor, above 1, by which the r-algorithm stretches the space; 0 means 3.
	Dilation float64
	// NoFinish leaves out Newton's method at the end of each local search on equations.
	NoFinish bool
}

// Fits returns nil if the method applies to p, and otherwise says why not.
func Fits(p *solvers.Problem) error {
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

// Solve searches from options.Start, or else from the middle of the bounds, and
// then from random starts. The path has a row for each local search.
func Solve(ctx context.Context, p *solvers.Problem, options Options) (*solvers.Result, error) {
	return run.InUnits(ctx, name, p, options.Options, options.solve)
}

func (options Options) solve(ctx context.Context, p *solvers.Problem, shared solvers.Options) (*solvers.Result, error) {
	options.Options = shared
	if d := options.Dilation; d != 0 && !(d > 1 && d <= maxDilation) {
		return nil, fmt.Errorf("dilation must be above 1 and at most %d, not %v", maxDilation, d)
	}
	if options.Directions >= 2*Random {
		return nil, fmt.Errorf("the directions %#b name no family", options.Directions)
	}
	search, err := run.NewSearch(ctx, name, p, options.Options)
	if err != nil {
		return nil, err
	}
	defer search.Close()
	if err := Fits(p); err != nil {
		return nil, err
	}
	search.Offer(starts.Nth(p, options.Options, 0))
	record := escape.RecordPoints(search)
	if box := enclose(search); box != nil && !search.Stopped() && !solveBilinear(search, record) {
		solveAny(search, box, options, record)
	}
	return search.Finish(), nil
}

// solveAny is sections 2 and 3, for a problem whose feasible points lie in box.
func solveAny(search *run.Search, box []interval.Interval, options Options, record func(escape.Step)) {
	o := newObjective(search, box, options)
	if o == nil {
		return
	}
	escape.Search(search.Ctx, o, escape.Settings{
		Starts: escape.Starts(search.Run, o.usualStarts()), Patience: o.patience(), Target: target(search), Record: record,
	})
	explain(search, o.rules)
}

// target returns the value at which nothing is left to find.
func target(search *run.Search) float64 {
	switch {
	case search.Problem.Goal == solvers.Satisfy, search.Bound() == 0 && search.Timed:
		return search.Options.Tol
	case search.Bound() == 0:
		return min(search.Options.Tol, zeroTarget)
	}
	return divergedValue
}

func explain(search *run.Search, rules split.Rules) {
	what := "The objective"
	switch p := search.Problem; {
	case p.Goal == solvers.Satisfy:
		what = "The sum of the absolute residuals"
	case len(p.Constraints) > 0:
		what = "The objective, with an exact penalty for the constraints,"
	}
	if names := rules.Names(); len(names) > 0 {
		search.Notef("%s was split into convex parts G - H by %s.", what, strings.Join(names, "; "))
	} else {
		search.Notef("%s needs no split into G - H: it is convex on the box that was searched, and H is 0.", what)
	}
	x, _ := search.Best()
	switch {
	case search.Closed():
	case x == nil || search.Problem.Goal == solvers.Satisfy:
		search.Notef("The search failed, which proves nothing; try a longer time, another start or bounds on the variables.")
	case slices.ContainsFunc(x, func(v float64) bool { return math.Abs(v) > divergedSize }):
		search.Notef("The point ran off towards infinity, so there may be no optimum.")
	}
}
