package auto

import (
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/search/qubo"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

// This file defines the classes of problem that the plan speaks of.

const (
	// fewVariables is the size up to which a tree is quicker than any relaxation.
	fewVariables = 3
	// manyVariables is the size above which a point is looked for before any proof.
	manyVariables = 40
	// manyNodes is the size of a tape above which a convex problem goes straight to cones.
	manyNodes = 200
	// The d.c. search finds better points than a tree above escapeVariables, with
	// at least variablesPerConstraint for each constraint.
	escapeVariables, variablesPerConstraint = 8, 4
	// mostRelaxed is the most variables for which the size of a relaxation is worked out.
	mostRelaxed = 20_000
)

func isSpinQuadratic(f *portfolio) bool {
	return f.class.Integer && !f.class.Linear() && qubo.Fits(f.Model) == nil
}

func isHyperbolic(f *portfolio) bool { return !f.class.Integer && f.class.Hyperbolic }
func hasCones(f *portfolio) bool     { return f.class.Matrix || f.class.Hyperbolic }

// isOrdinary reports whether the variables are real, and no constraint is hyperbolic.
func isOrdinary(f *portfolio) bool { return !f.class.Integer && !f.class.Hyperbolic }

func isSemidefiniteProgram(f *portfolio) bool {
	return isOrdinary(f) && f.class.Linear() && f.class.Matrix
}
func isLinearProgram(f *portfolio) bool { return isOrdinary(f) && f.class.Linear() && !f.class.Matrix }
func mayHaveKinks(f *portfolio) bool {
	return isOrdinary(f) && !f.class.Polynomial() && !f.class.Matrix
}

func isSystem(f *portfolio) bool          { return f.Problem.Goal == solvers.Satisfy }
func isNonlinear(f *portfolio) bool       { return isOrdinary(f) && !f.class.Linear() }
func isNonlinearSystem(f *portfolio) bool { return isNonlinear(f) && isSystem(f) }
func isConvex(f *portfolio) bool          { return isNonlinear(f) && !isSystem(f) && f.convex() }

// suitsConesFirst leaves a small problem to a descent, which ends at a point of full accuracy.
func suitsConesFirst(f *portfolio) bool {
	return suitsCones(f) && (len(f.Problem.Vars) > manyVariables || len(f.Model.Tape().Nodes) > manyNodes || f.class.Matrix)
}

func suitsCones(f *portfolio) bool { return isNonlinear(f) && !f.triedCones }

func isSmallNonlinear(f *portfolio) bool {
	return isNonlinear(f) && len(f.Problem.Vars) <= manyVariables
}

// isAlgebraic reports whether a system has enough equations for its roots to be isolated, all of them quotients of polynomials.
func isAlgebraic(f *portfolio) bool {
	return isNonlinearSystem(f) && roots.Continuation.Fits(f.Problem) == nil
}

func suitsDescent(f *portfolio) bool {
	return isConvex(f) || isNonlinear(f) && (isSystem(f) || len(f.Problem.Vars) > manyVariables)
}

func isFree(f *portfolio) bool         { return f.class.Free }
func mayBeUnbounded(f *portfolio) bool { return isFree(f) && !isSystem(f) }
func isUnconfined(f *portfolio) bool   { return !f.confined }
func isStillFree(f *portfolio) bool    { return isFree(f) && isUnconfined(f) }

func isLargeBinaryQuadratic(f *portfolio) bool {
	return f.class.TwoValued && f.class.Degree == 2 && len(f.Problem.Vars) > manyVariables
}

func isRelaxable(f *portfolio) bool     { return f.moments() <= dearMoments }
func isRealRelaxable(f *portfolio) bool { return isRelaxable(f) && !f.class.Integer }
func hasRivalOfTree(f *portfolio) bool  { return isRelaxable(f) || suitsEscapes(f) }

// isLongAndSparse is for many variables in small cliques.
func isLongAndSparse(f *portfolio) bool {
	const long = 200
	return len(f.Problem.Vars) >= long && !f.class.Integer && f.moments() <= tinyMoments
}

// isConstrainedModel is for a problem with many variables and constraints, as applications have them. Its
// first relaxation is dear and seldom exact, while propagation and linear programs have much to work with.
func isConstrainedModel(f *portfolio) bool {
	const several = 12
	n := len(f.Problem.Vars)
	return n > several && 2*len(f.Problem.Constraints) >= n && !isSystem(f)
}

func suitsMomentsFirst(f *portfolio) bool {
	return !isLongAndSparse(f) && !isConstrainedModel(f) &&
		f.moments() <= cheapMoments && len(f.Problem.Vars) > fewVariables && !f.class.Integer
}

func suitsEscapes(f *portfolio) bool {
	n, m := len(f.Problem.Vars), len(f.Problem.Constraints)
	return !f.class.Integer && (isSystem(f) || n > escapeVariables && n >= variablesPerConstraint*m)
}

func (f *portfolio) provesConvex() bool { return convex.Obstacle(f.Ctx, f.Problem) == nil }

// relaxationSize returns the moments in the first relaxation, or more than any
// limit if the problem is not one for that method.
func (f *portfolio) relaxationSize() int {
	const tooMany = dearMoments + 1
	c, p := f.class, f.Problem
	if c.Linear() || c.Integer && !c.TwoValued || len(p.Vars) > mostRelaxed || !c.Polynomial() && moment.Fits(p) != nil {
		return tooMany
	}
	size, err := moment.FirstSize(f.Ctx, p)
	if err != nil {
		return tooMany
	}
	return size.Moments
}
