package feasible

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
)

const (
	// termTol is the most by which a point may miss a constraint, relative to the size of its terms.
	termTol = 1e-9
	// With more than fewRows, a point that misses them by less than polished is not worth a factorisation.
	fewRows, polished = 100, 1e-12
	// costTol is the relative rounding error that a reported cost may have.
	costTol = 1e-13
	// lastPlaces is the relative change that only the last few bits of a float show.
	lastPlaces = 0x1p-50
)

// A Verdict is how a point fares when rounding is allowed for.
type Verdict struct {
	// Accepted says that the point counts as feasible, or as a solution.
	Accepted bool
	// Defined says that it lies in the domains, and that every expression has a value there.
	Defined bool

	Cost     float64 // Problem.Cost as floats give it or, where rounding spoils that, the most that it can be
	CostSize float64 // the size of its terms

	Residual  float64 // the sum of the amounts by which it misses the constraints
	Violation float64 // the largest of them, each relative to the size of its constraint's terms
	Worst     int     // the constraint that has it, or -1
	Miss      float64 // the amount for that constraint
}

// A standard is what a point is held to.
type standard struct {
	distance float64 // from a true point, relative to each variable
	terms    float64 // of a miss, relative to the terms
	leeway   float64 // the same, where constraints that depend on each other disagree
}

// standardFor returns the standard for a tolerance. That of an optimisation is a gap, and leaves feasibility as it is.
// A user who asks for a rough solution of equations gets one, even of equations that disagree a little.
func (c *Checker) standardFor(tol float64) standard {
	switch {
	case c.problem.Goal != solvers.Satisfy:
		return standard{distance: solvers.FeasibilityTol, terms: termTol}
	case tol > solvers.DefaultTol:
		return standard{distance: tol, terms: tol, leeway: tol}
	}
	return standard{distance: max(tol, lastPlaces), terms: min(max(tol, lastPlaces), termTol)}
}

// Judge decides whether x counts as feasible, or as a solution to the tolerance tol.
//
// It does if it meets every constraint. Otherwise each miss must be negligible against the terms
// of its own constraint, and Newton's step must remove all the misses at once, but for what the
// rounding of the data explains, and be short against each variable. The first rule rejects a point
// among tiny terms, and the second one that lies far along an asymptote or where huge terms cancel.
// Where the system is too large or too ill-conditioned to solve, each row is held to the second rule alone.
func (c *Checker) Judge(x []float64, tol float64) Verdict {
	verdict, _ := c.judge(x, &newton{standard: c.standardFor(tol)}, false)
	return verdict
}

// judge also returns Newton's step, or nil. Unless eager, it works that out only where the verdict needs it.
func (c *Checker) judge(x []float64, n *newton, eager bool) (v Verdict, step []float64) {
	v = Verdict{Worst: -1, Violation: math.Inf(1), Residual: math.Inf(1)}
	for j, variable := range c.problem.Vars {
		if variable.Nearest(x[j]) != x[j] || x[j] < variable.Lo {
			return v, nil
		}
	}
	p := c.at(x)
	n.work += workPerNode * float64(len(c.tape.Nodes))
	if !p.defined || p.costJumps() {
		return v, nil
	}
	v, near := p.measure(n.standard)
	if v.Worst < 0 || !near && !eager || math.IsInf(v.Residual, 1) {
		v.Accepted = v.Worst < 0
		return v, nil
	}
	outcome := undecided
	if len(p.rows) <= fewRows || v.Violation > polished {
		step, outcome = n.step(p)
	}
	switch {
	case !near, p.jumpsWithin(step, n.distance):
	case outcome == undecided:
		v.Accepted = p.eachRowIsNear(n.distance)
	case outcome == consistent:
		v.Accepted = p.isShort(step, n.distance) && p.reachable(step, n.leeway)
	}
	return v, step
}

// measure returns the verdict but for acceptance, and whether every miss is negligible against its own terms.
func (p *point) measure(s standard) (v Verdict, near bool) {
	v = Verdict{Defined: true, Cost: p.outputs[0].Head, CostSize: p.nodeSizes()[p.tape.Outputs[0]], Worst: -1}
	if cost := p.outputs[0]; !(cost.Tail.Mag() <= costTol*max(math.Abs(cost.Head), min(v.CostSize, 1))) {
		v.Cost = cost.Enclosure().Hi
	}
	near = p.outside < 0
	for i := range p.rows {
		r, allowed := &p.rows[i], s.terms
		miss := r.miss()
		if miss == 0 {
			continue
		}
		if !p.problem.Constraints[r.constraint].IsScalar() {
			allowed = max(s.leeway, directionTol)
		}
		share := min(miss/p.size(r), 1)
		v.Residual, near = v.Residual+miss, near && share <= allowed
		if share > v.Violation || v.Worst < 0 {
			v.Violation, v.Worst, v.Miss = share, r.constraint, miss
		}
	}
	if p.outside >= 0 && v.Violation < matrixTol {
		v.Violation, v.Worst, v.Miss = matrixTol, p.outside, p.outsideBy
		v.Residual += p.outsideBy
	}
	return v, near
}

// costJumps reports whether rounding leaves the cost in doubt by far more than its terms explain, as it does at a step of floor.
func (p *point) costJumps() bool {
	const share = 1e-6 // above the square root of the roundoff, which is the doubt at the edge of a root's domain
	return p.tape.Jumps() && p.outputs[0].Tail.Mag() > share*max(math.Abs(p.outputs[0].Head), p.nodeSizes()[p.tape.Outputs[0]])
}
