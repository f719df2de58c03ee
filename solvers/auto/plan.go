package auto

import (
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/qubo"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ray"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/newton"
	"github.com/nadir-kernel/nadir/solvers/sdp"
)

// A method's early turns are limited by work, not by the clock, so that the
// result does not depend on the machine. Its share of the time is a safeguard.
const (
	// glanceNodes is the size of tree in which most small problems are settled.
	glanceNodes = 400
	// These are the largest relaxations of moment's turns.
	tinyMoments, cheapMoments, dearMoments = 130, 550, 2500
	// fewVariables is the size up to which a tree is quicker than any relaxation.
	fewVariables = 3
	// manyVariables is the size above which a point is looked for before any proof.
	manyVariables = 40
)

// solveWhole runs the methods that fit a problem in one piece, the cheapest first.
func (f *portfolio) solveWhole() error {
	c := f.class
	switch {
	case c.integer && !c.linear() && qubo.Fits(f.Model) == nil:
		if f.try(1, cuts(f.Timed)); f.latest != nil {
			return nil
		}
	case c.integer:
	case c.hyperbolic:
		if f.try(1, deformation); f.refusal != nil {
			return f.refusal // no other method takes such a constraint
		}
	case c.linear() && c.matrix:
		f.try(1, sdp.Solve)
	case c.linear():
		f.try(1, lp.Solve)
	case !c.polynomial && !c.matrix:
		f.tryWithoutKinks()
	}
	f.descendFirst()
	if c.matrix || c.hyperbolic {
		f.try(0.2, descents(4))
		f.try(1, moments(0))
	} else {
		f.searchGlobally()
	}
	if !f.over() {
		ray.Beyond(f.Search)
	}
	if f.latest == nil && !f.over() {
		return f.refusal
	}
	return nil
}

// descendFirst runs a local search where that may be all it takes, as for a convex
// problem, or all that the time allows, as for a large one.
func (f *portfolio) descendFirst() {
	p, c := f.Problem, f.class
	if f.over() || c.integer || c.linear() || c.hyperbolic {
		return
	}
	if p.Goal == solvers.Satisfy {
		f.try(0.2, newton.Solve)
	}
	isConvex := p.Goal != solvers.Satisfy && convex.Obstacle(f.Ctx, p) == nil
	if isConvex || len(p.Vars) > manyVariables || p.Goal == solvers.Satisfy {
		f.try(0.7, descents(1))
	}
	if isConvex {
		f.try(0.3, deformation)
	}
}

// searchGlobally alternates between branching, which suits few variables with
// bounds, and moments, which suit polynomials of low degree, bounded or not.
func (f *portfolio) searchGlobally() {
	c := f.class
	if c.free && f.Problem.Goal != solvers.Satisfy && !f.over() {
		f.explore()
	}
	if c.twoValued && c.polynomial && c.degree == 2 && len(f.Problem.Vars) > manyVariables {
		f.try(0.1, contraction)
	}
	size := f.relaxationSize()
	relaxable := size <= dearMoments
	if size <= cheapMoments && len(f.Problem.Vars) > fewVariables && !c.integer {
		f.try(0.1, moments(max(size, tinyMoments)))
	}
	if relaxable || f.suitsEscapes() {
		f.try(0.1, tree(glanceNodes))
	}
	if relaxable {
		f.try(0.15, moments(cheapMoments))
	}
	if f.suitsEscapes() {
		f.try(0.2, escapes)
	}
	if relaxable && !c.integer {
		f.try(0.25, tree(50*glanceNodes))
		f.try(0.3, moments(dearMoments))
	}
	if !f.tryConfined() {
		f.try(1, tree(0))
		f.tryConfined() // a better point may have made it possible
	}
}

// suitsEscapes reports whether the d.c. search is likely to find better points than
// a tree does: on equations, and on many variables with few constraints.
func (f *portfolio) suitsEscapes() bool {
	p := f.Problem
	return !f.class.integer && (p.Goal == solvers.Satisfy || len(p.Vars) > 8 && 4*len(p.Constraints) <= len(p.Vars))
}

// relaxationSize returns the moments in the first relaxation, or more than any
// limit if the problem is not one for that method.
func (f *portfolio) relaxationSize() int {
	const tooMany, mostVariables = dearMoments + 1, 20_000
	if c := f.class; f.over() || !c.polynomial && moment.Fits(f.Problem) != nil || c.linear() || c.integer && !c.twoValued || len(f.Problem.Vars) > mostVariables {
		return tooMany
	}
	size, err := moment.FirstSize(f.Ctx, f.Problem)
	if err != nil {
		return tooMany
	}
	return size.Moments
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
