package auto

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/newton"
	"github.com/nadir-kernel/nadir/solvers/sdp"
)

// A turn is one row of the plan. Early turns are limited by work, not by the clock, so
// that the result does not depend on the machine. Their share of the time is a safeguard.
type turn struct {
	class  func(*portfolio) bool // the problems that get this turn
	method action
	share  float64               // of the time that is left
	last   func(*portfolio) bool // whether the plan ends here although the problem is open; nil for never
}

const (
	// smallTree is the number of nodes in which most small problems are settled,
	// and mediumTree is what the tree gets before the dearest relaxation is tried.
	smallTree, mediumTree = 400, 20_000
	// These are the most moments in a relaxation, whose cost grows with their cube.
	tinyMoments, cheapMoments, dearMoments = 130, 550, 2500
	// ownLimit leaves the effort to the method.
	ownLimit = 0
)

// plan lists the turns for a problem in one piece, the cheapest first. docs/methods/auto.md shows it.
var plan = slices.Concat(opening, specialists, descent, cones, global)

// opening comes before a problem is split as well, since a sparse factorisation gains nothing from that.
var opening = []turn{
	{suitsConesFirst, inCones, 1, nil}, // it settles a convex problem, and refuses any other at once
}

// specialists are the methods that are made for one class, and mostly settle it.
var specialists = []turn{
	{isSpinQuadratic, cuts, 1, taken},                 // its bound beats the tree's, so nothing need follow
	{isHyperbolic, using(deformation), 1, refused},    // no other method takes such a constraint
	{isSemidefiniteProgram, using(sdp.Solve), 1, nil}, // what follows helps only where rounding prevents a proof
	{isLinearProgram, using(lp.Solve), 1, nil},        // likewise
	{mayHaveKinks, lpWithoutKinks, 1, nil},            // abs, min and max of linear terms become variables
}

// descent is local search, where that may be all it takes, or all that the time allows.
var descent = []turn{
	{isSmallNonlinear, propagate, 1, nil},              // it rules out what a descent would chase to infinity
	{isNonlinearSystem, using(newton.Solve), 0.2, nil}, // any solution will do, and this is the quickest way to one
	{suitsDescent, using(descents(1)), 0.7, nil},       // a convex problem is proved by it, and a large one gets a point
	{isAlgebraic, using(anyRoot), 0.3, nil},            // descents run off along asymptotes, and miss roots of extreme size
	{suitsCones, inCones, 0.5, nil},                    // it proves bounds where the local solution's multipliers fail
	{isConvex, using(deformation), 0.3, nil},           // likewise, for functions that are no cones
}

// cones is for the constraints that the tree does not take.
var cones = []turn{
	{hasCones, using(descents(4)), 0.2, nil},        // a point, from a few starts
	{hasCones, using(moments(ownLimit)), 1, always}, // the only bound
}

// global alternates between branching, which suits few variables with bounds, and moments,
// which suit polynomials of low degree, bounded or not. Neither can tell beforehand which will win.
var global = []turn{
	{mayBeUnbounded, explore, 1, nil},                      // a ray settles it, and a distant minimum is easily missed
	{isLargeBinaryQuadratic, using(contraction), 0.1, nil}, // a good point prunes the tree
	{isLongAndSparse, firstMoments, 0.5, nil},              // its work grows with the length alone, and no tree closes on so many
	{suitsMomentsFirst, firstMoments, 0.1, nil},            // the first relaxation is often exact
	{hasRivalOfTree, using(tree(smallTree)), 0.1, nil},     // an easy problem should not wait for the rival
	{isRelaxable, using(moments(cheapMoments)), 0.15, nil}, // it needs no bounds on the variables
	{suitsEscapes, using(escapes), 0.2, nil},               // it finds better points than the tree
	{isRealRelaxable, using(tree(mediumTree)), 0.25, nil},  // both get more effort in turn
	{isRealRelaxable, using(moments(dearMoments)), 0.3, nil},
	{isFree, confinedTree, 1, nil},                // a tree closes far sooner in a box that is proved to suffice
	{isUnconfined, using(tree(ownLimit)), 1, nil}, // the method for everything
	{isStillFree, confinedTree, 1, nil},           // a better point may have made a box possible
	{always, followCurves, 1, nil},                // without a bound, the best point may be on its way to infinity
}

// follow gives their turns to the methods that fit, until the problem is settled or the time is up.
func (f *portfolio) follow(turns []turn) {
	for _, t := range turns {
		if f.over() || !t.class(f) {
			continue
		}
		if t.method(f, t.share); t.last != nil && t.last(f) {
			return
		}
	}
}

// solveWhole follows the plan. It returns an error if every method refused the problem.
func (f *portfolio) solveWhole() error {
	if f.follow(plan); f.latest == nil && !f.over() {
		return f.refusal
	}
	return nil
}

func always(*portfolio) bool    { return true }
func taken(f *portfolio) bool   { return f.latest != nil }
func refused(f *portfolio) bool { return f.refusal != nil }
