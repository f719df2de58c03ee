package relax

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/curve"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// Coefficients beside a term's own 1 must lie between these in units, for the simplex method's sake.
	minCoef, maxCoef = 1e-10, 1e10
	// maxAuxiliaryCoef is the stricter limit for cuts that the relaxation can do without.
	maxAuxiliaryCoef = 1e7
	// negligibleCoef is the share of a cut's largest coefficient below which an entry is traded for a weaker constant.
	negligibleCoef = 1e-9
	// minViolation is how far, relative to the term, a cut must reach past the solution.
	minViolation = 2e-9
	// A cut must also remove minCure of the term's violation, counted up to largeViolation.
	minCure, largeViolation = 0.01, 1e-4
	// touchTol is the relative distance within which a tangent counts as touching a point.
	touchTol = 1e-6
	// seedReach is how many times its distance from zero the first tangents reach into a wide range.
	seedReach = 1e3
	// A cut's constant is raised by these shares of its parts' size, to cover rounding: after library calls
	// or a long sum, after a short sum, and after interval arithmetic that the checker does in another order.
	cutMargin, shortSumMargin, reorderMargin = 1e-13, 1e-14, 1e-15
	// minDivisor keeps a quotient finite.
	minDivisor = 1e-300
	// cutWork is the work of making one cut.
	cutWork = 30
)

// Seed adds first cuts for every nonlinear term: all of McCormick's, and lines
// at both ends and the middle of each curve.
func (r *Relaxation) Seed(box []interval.Interval) {
	for _, k := range r.curved {
		first := len(r.cuts)
		for _, side := range [2]float64{1, -1} {
			if !r.model.Needs[k].Enforces(side) && !(r.model.Needs[k].Cuts(side) && r.model.Terms[k].Op >= cert.TermPower) {
				continue
			}
			for _, c := range r.firstCuts(k, side, box) {
				if c != nil && !slices.ContainsFunc(r.cuts[first:], c.repeats) {
					r.add(r.strengthened(c, box))
				}
			}
		}
	}
}

func (c *cut) repeats(other *cut) bool {
	return slices.Equal(c.Index, other.Index) && slices.Equal(c.Value, other.Value)
}

func (r *Relaxation) firstCuts(k int, side float64, box []interval.Interval) (cuts []*cut) {
	switch t := &r.model.Terms[k]; {
	case t.Op == cert.TermProduct || t.Op == cert.TermQuotient:
		for _, s := range r.productSides(k, side, box) {
			cuts = append(cuts, r.mcCormickCut(k, s, [2]bool{false, s < 0}, box), r.mcCormickCut(k, s, [2]bool{true, s > 0}, box))
		}
	case t.Op == cert.TermMax && side > 0:
		for _, arg := range t.Args {
			cuts = append(cuts, maxUnderestimator(k, arg))
		}
	case t.Op == cert.TermMax:
		cuts = append(cuts, r.maxOverestimator(k, box), r.disjunctiveCut(k, box))
	case t.Binary() != nil:
		cuts = append(cuts, r.planeCut(k, side, box))
	case !r.model.Convex[k] || side < 0:
		x := box[t.Args[0]]
		centre := min(max(0, x.Lo), x.Hi)
		reach := r.Units.Size(t.Args[0], centre)
		if x.IsBounded() {
			reach *= seedReach
		}
		lo, hi := max(x.Lo, centre-reach), min(x.Hi, centre+reach)
		for _, at := range [3]float64{lo, (lo + hi) / 2, hi} {
			cuts = append(cuts, r.curveCut(k, side, at, box))
		}
	}
	return cuts
}

// Separate adds cuts that the last solution violates, and returns how many.
func (r *Relaxation) Separate(box []interval.Interval) int {
	before := len(r.cuts)
	r.separateTerms(box)
	r.separateYoung()
	r.separateMinors(box)
	r.separateRLT(box)
	others := len(r.cuts)
	if r.separateTriangles(box); len(r.cuts)-others < baseTriangles {
		r.separateOddCycles(box)
	}
	return len(r.cuts) - before
}

func (r *Relaxation) separateTerms(box []interval.Interval) {
	for _, k := range r.curved {
		if s := r.switchOf(k, box); s != nil && r.separatePerspective(s, box) {
			continue
		}
		excess := r.Excess(k)
		side, least := math.Copysign(1, excess), minViolation*r.Size(k)
		if math.Abs(excess) <= least || !r.model.Needs[k].Cuts(side) {
			continue
		}
		r.Work += cutWork
		least = max(least, minCure*min(math.Abs(excess), largeViolation*r.Units.Of[k]))
		if c := r.bestCut(k, side, box); c != nil && r.valueOf(&c.Affine) < -least {
			r.add(c)
		}
	}
}

// Incurable returns the part of term k's excess that no cut on this box removes.
func (r *Relaxation) Incurable(k int, box []interval.Interval) float64 {
	excess := r.Excess(k)
	c := r.bestCut(k, math.Copysign(1, excess), box)
	if c == nil {
		return math.Abs(excess)
	}
	depth := max(0, -r.valueOf(&c.Affine))
	if t := &r.model.Terms[k]; t.Op == cert.TermQuotient {
		depth /= max(minDivisor, math.Abs(r.Values[t.Args[1]]))
	}
	return max(0, math.Abs(excess)-depth)
}

// Touch adds the tangents at a point, as outer approximation does (Duran and Grossmann). It is given as
// values of the variables' terms. At the minimum of a convex problem they are all that the proof needs.
func (r *Relaxation) Touch(point []float64, box []interval.Interval) {
	solution := r.Values
	r.Values = r.truth
	r.evaluateAll(point)
	for _, k := range r.curved {
		for _, side := range [2]float64{1, -1} {
			if r.model.Terms[k].Op < cert.TermPower || !r.model.Needs[k].Cuts(side) {
				continue
			}
			if c := r.bestCut(k, side, box); c != nil && !c.refresh && r.valueOf(&c.Affine) < touchTol*r.Size(k) {
				r.add(r.strengthened(c, box))
			}
		}
	}
	r.Values = solution
}

func (r *Relaxation) valueOf(f *cert.Affine) float64 {
	sum := f.Const
	for i, k := range f.Index {
		sum += f.Value[i] * r.Values[k]
	}
	return sum
}

// bestCut returns the cut on one side of term k that is tightest at the last solution, or nil.
func (r *Relaxation) bestCut(k int, side float64, box []interval.Interval) *cut {
	switch t := &r.model.Terms[k]; {
	case t.Op == cert.TermProduct || t.Op == cert.TermQuotient:
		z, x, y := r.model.Triple(k)
		v := r.Values
		s := math.Copysign(1, v[x]*v[y]-v[z])
		// A corner's cut misses the product by the rectangle between it and the solution.
		near, far := end(box[y], s < 0), end(box[y], s > 0)
		upper := !(math.Abs((v[x]-box[x].Lo)*(v[y]-near)) <= math.Abs((box[x].Hi-v[x])*(far-v[y])))
		if c := r.mcCormickCut(k, s, [2]bool{upper, upper == (s > 0)}, box); c != nil {
			return c
		}
		return r.mcCormickCut(k, s, [2]bool{!upper, upper != (s > 0)}, box)
	case t.Op == cert.TermMax && side > 0:
		return maxUnderestimator(k, r.largest(t.Args))
	case t.Op == cert.TermMax:
		over, either := r.maxOverestimator(k, box), r.disjunctiveCut(k, box)
		if over == nil || either != nil && r.valueOf(&either.Affine) < r.valueOf(&over.Affine) {
			return either
		}
		return over
	case t.Binary() != nil:
		return r.planeCut(k, side, box)
	case r.model.Convex[k] && side > 0:
		return r.convexCut(k)
	default:
		return r.curveCut(k, side, r.Values[t.Args[0]], box)
	}
}

// refreshed returns the cut that stands in c's place on a smaller box, or nil.
func (r *Relaxation) refreshed(c *cut, box []interval.Interval) *cut {
	switch r.model.Terms[c.Term].Op {
	case cert.TermProduct, cert.TermQuotient:
		_, x, y := r.model.Triple(c.Term)
		if c.at == [2]float64{end(box[x], c.corner[0]), end(box[y], c.corner[1])} {
			return nil
		}
		return r.mcCormickCut(c.Term, c.side, c.corner, box)
	case cert.TermMax:
		if int(c.Index[0]) != c.Term {
			return r.disjunctiveCut(c.Term, box)
		}
		return r.maxOverestimator(c.Term, box)
	case cert.TermRaised, cert.TermAngle:
		return r.planeCut(c.Term, c.side, box)
	}
	if c.over == box[r.model.Terms[c.Term].Args[0]] {
		return nil
	}
	return r.curveCut(c.Term, c.side, c.at[0], box)
}

func end(r interval.Interval, upper bool) float64 {
	if upper {
		return r.Hi
	}
	return r.Lo
}

func (r *Relaxation) curveCut(k int, side, at float64, box []interval.Interval) *cut {
	t := &r.model.Terms[k]
	x := t.Args[0]
	axes := curve.Axes{X: r.Units.Of[x], Y: r.Units.Of[k], Whole: r.model.Integer[x]}
	line, tangent, ok := curve.Of(t).Below(side, box[x], at, axes)
	slope := math.Abs(line.Slope) * axes.X / axes.Y
	if !ok || slope > maxCoef || slope < minCoef || math.Abs(line.Offset) > maxCoef*maxCoef*axes.Y {
		return nil
	}
	c := &cut{side: side, at: [2]float64{at}, over: box[x], refresh: !tangent}
	c.Term = k
	c.Affine = cert.NewAffine([]int{k, x}, []float64{side, -line.Slope}, -line.Offset)
	return c
}

// ranked is a cut, or how to make it, with how much the solution violates it.
type ranked[T any] struct {
	recipe T
	depth  float64
}

// deepest returns at most limit recipes, the deepest first.
func deepest[T any](found []ranked[T], limit int) []ranked[T] {
	slices.SortStableFunc(found, func(a, b ranked[T]) int { return cmp.Compare(b.depth, a.depth) })
	return found[:min(len(found), limit)]
}
