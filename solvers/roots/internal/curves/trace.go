package curves

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
)

// The control of the steps.
const (
	longestStep, shortestStep = 0.01, 1e-9
	crossingStep              = 1e-5
	widestTurn                = 0.08 // radians in one step, which looks smooth
	// together is the distance within which two corrected points are one.
	together = 1e-8
	// level is the slope below which the parameter counts as constant.
	level = 1e-9
)

// MaxPoints is the most points that all curves together may have.
const MaxPoints = 200_000

// An Atlas is the curves that have been traced within a window.
type Atlas struct {
	*space
	problem   *solvers.Problem
	parameter int
	window    contract.Box
	arcs      []*arc
	points    int
	// MayCross reports whether there may be a singular point near x.
	MayCross func(x []float64) bool
	// Loose lists the ends at which a curve could not be followed further.
	Loose [][]float64
}

// An arc is a list of nodes, which ends with its first one if it is closed.
type arc struct {
	nodes  []node
	closed bool
}

// New returns an empty atlas for the equations of p, whose variables vary by about their units.
func New(p *solvers.Problem, parameter int, window contract.Box, units []float64) *Atlas {
	return &Atlas{space: newSpace(p, units), problem: p, parameter: parameter, window: window}
}

// Full reports whether the curves have MaxPoints.
func (a *Atlas) Full() bool { return a.points >= MaxPoints }

// Add traces the curve through the solution next to x that has the same value of one variable, unless
// the atlas has it or it lies outside the window. It reports whether there is such a solution.
func (a *Atlas) Add(ctx context.Context, x []float64, fixed int) bool {
	seed, ok := a.correct(a.into(x), axis(len(x), fixed))
	if !ok || !a.inWindow(seed) || a.covers(seed) {
		return ok
	}
	if seed.tangent[a.parameter] < 0 {
		seed = reversed(seed)
	}
	traced := a.trace(ctx, seed)
	if !traced.closed {
		back := a.trace(ctx, reversed(seed)).nodes[1:]
		for k, n := range back {
			back[k] = reversed(n)
		}
		slices.Reverse(back)
		traced.nodes = append(back, traced.nodes...)
	}
	a.arcs = append(a.arcs, traced)
	return true
}

func (a *Atlas) inWindow(n node) bool { return a.window.Holds(interval.Points(a.outOf(n.z))) }

// covers reports whether a node lies on a traced arc, and runs along it.
func (a *Atlas) covers(n node) bool {
	return slices.ContainsFunc(a.arcs, func(traced *arc) bool {
		for k := 1; k < len(traced.nodes); k++ {
			if a.passes(traced.nodes[k-1], traced.nodes[k], n) {
				return true
			}
		}
		return false
	})
}

// passes reports whether the step between two nodes goes through a third.
func (a *Atlas) passes(from, to, n node) bool {
	const parallel = 0.99
	if math.Abs(n.z[0]-from.z[0]) > 2*longestStep {
		return false
	}
	share, distance := project(from, to, n.z)
	if distance > widestTurn*floats.Distance(from.z, to.z, 2)+together {
		return false
	}
	// The guess is moved into the hyperplane through n.
	guess, normal := interpolate(from, to, share), chord(from, to)
	floats.AddScaled(guess, floats.Dot(n.z, normal)-floats.Dot(guess, normal), normal)
	on, ok := a.correct(guess, normal)
	if !ok {
		return floats.Distance(guess, n.z, 2) <= hopLength // at a kink or a crossing
	}
	return floats.Distance(on.z, n.z, 2) <= together && math.Abs(floats.Dot(on.tangent, n.tangent)) > parallel
}

// trace follows a curve one way from a node by Keller's pseudo-arclength method (1977),
// until it leaves the window, closes, runs into a traced arc, or ends.
func (a *Atlas) trace(ctx context.Context, seed node) *arc {
	const growth = 2
	traced := &arc{nodes: []node{seed}}
	for length := hopLength; !a.Full() && ctx.Err() == nil; {
		last := traced.nodes[len(traced.nodes)-1]
		next, ok := a.step(last, length)
		if !ok && length > shortestStep {
			length /= 2
			continue
		}
		if !ok {
			if next, ok = a.hop(last); !ok {
				a.Loose = append(a.Loose, a.outOf(last.z))
				break
			}
			length = hopLength
		}
		if traced.closed = len(traced.nodes) > 2 && floats.Dot(last.tangent, seed.tangent) > 0 &&
			floats.Dot(chord(last, seed), last.tangent) > 0 && a.passes(last, next, seed); traced.closed {
			next = seed
		}
		traced.nodes, length = append(traced.nodes, next), min(growth*length, longestStep, a.safeLength(last, next))
		if a.points++; traced.closed || !a.inWindow(next) || a.covers(next) {
			break
		}
	}
	return traced
}

// safeLength returns the step after the one between two nodes that goes half of the way to another curve.
// So a curve comes up to a crossing in ever shorter steps, and passes it by one that is too short to go astray.
func (a *Atlas) safeLength(from, to node) float64 {
	// The determinant is taken to fall along a line.
	length := floats.Distance(from.z, to.z, 2) / math.Expm1(max(from.clearance-to.clearance, 0)) / 2
	if length < crossingStep && a.MayCross(a.outOf(to.z)) {
		return crossingStep
	}
	return max(length, 2*shortestStep)
}

// step goes some way along the tangent and back to the curve. It fails if that may have skipped a bend or two folds.
func (a *Atlas) step(from node, length float64) (node, bool) {
	guess := floats.AddScaledTo(make([]float64, len(from.z)), from.z, length, from.tangent)
	to, ok := a.correct(guess, from.tangent)
	if !ok || floats.Distance(to.tangent, from.tangent, 2) > widestTurn || floats.Distance(to.z, guess, 2) > widestTurn*length {
		return to, false
	}
	if to.orientation*from.orientation < 0 && (length > crossingStep || !a.MayCross(a.outOf(to.z))) {
		return to, false // it may have jumped to a neighbour
	}
	// On Hermite's cubic, the parameter's slope is first + linear·u + quadratic·u².
	const shortest, margin = 1e-5, 0.1 // below that length, rounding decides; the slope should stay clear of 0 by that share
	p, span := a.parameter, floats.Distance(from.z, to.z, 2)
	first, last, mean := from.tangent[p], to.tangent[p], (to.z[p]-from.z[p])/span
	linear, quadratic := 6*mean-4*first-2*last, 3*(first+last)-6*mean
	if u := -linear / (2 * quadratic); length > shortest && first*last > level*level && 0 < u && u < 1 {
		return to, (first+linear*u/2)/first > margin*min(1, last/first)
	}
	return to, true
}

// hopLength is how far a curve is looked for beyond a point where it has no tangent.
const hopLength = 1e-6

// hop crosses a kink, or a crossing at which the steps have stalled, to a node that does not lie back the way it came.
func (a *Atlas) hop(from node) (node, bool) {
	const backwards, reach = -0.999, 100
	n, normals := len(from.z), [][]float64{from.tangent}
	for j := range n {
		normals = append(normals, axis(n, j), floats.ScaleTo(make([]float64, n), -1, axis(n, j)))
	}
	for _, normal := range normals {
		to, ok := a.correct(floats.AddScaledTo(make([]float64, n), from.z, hopLength, normal), normal)
		if ok && floats.Distance(from.z, to.z, 2) < reach*hopLength && floats.Dot(chord(from, to), from.tangent) > backwards {
			to.orientation = 0 // it says nothing of a crossing
			return to, true
		}
	}
	return node{}, false
}
