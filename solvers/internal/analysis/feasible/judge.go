package feasible

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

const (
	// termTol is the most by which a point may miss a constraint, relative to the size of its terms.
	termTol = 1e-9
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
	if !p.defined {
		return v, nil
	}
	v, near := p.measure(n.standard)
	if v.Worst < 0 || !near && !eager || math.IsInf(v.Residual, 1) {
		v.Accepted = v.Worst < 0
		return v, nil
	}
	step, consistent := n.step(p)
	v.Accepted = near && consistent && relativeLength(step, x) <= n.distance && p.reachable(step, n.leeway)
	return v, step
}

// reachable reports whether interval arithmetic leaves it open that every row is met within twice the step.
// Newton's step is short also where a slope is huge only for a moment, as that of a root is near 0.
func (p *point) reachable(step []float64, leeway float64) bool {
	if p.model.Class().Linear() || step == nil {
		return true
	}
	box := make([]interval.Interval, len(p.x))
	for j, x := range p.x {
		radius := 2*math.Abs(step[j]) + lastPlaces*math.Abs(x)
		box[j] = interval.New(-radius, radius).Shift(x)
	}
	p.enclose(box)
	for i := range p.rows {
		r, body := &p.rows[i], interval.Point(0)
		if r.miss() == 0 {
			continue
		}
		for k, node := range r.nodes.Index {
			body = body.Add(p.ranges.Values[node].Scale(r.nodes.Value[k]))
		}
		if (body.Lo > 0 || r.equation && body.Hi < 0) && body.Mig() > p.allowance(r, leeway) {
			return false
		}
	}
	return true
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
			allowed = max(allowed, matrixTol)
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

// relativeLength returns the largest entry of a step, relative to its variable.
func relativeLength(step, x []float64) (length float64) {
	for j, d := range step {
		if d != 0 {
			length = max(length, math.Abs(d/x[j]))
		}
	}
	return length
}

// excused reports whether a row counts as met although no short step meets it to first order.
// Then rounding must explain the miss, and either no variable can move the row, or the
// point lies where the row touches 0, as at a double root, and not where it fades towards 0.
func (p *point) excused(r *row, distance float64) bool {
	reach, still := 0.0, true
	for _, e := range p.gradient(r) {
		if p.continuous(e.Index) && p.x[e.Index] != 0 {
			reach, still = reach+distance*math.Abs(slope(e.Value)*p.x[e.Index]), false
		}
	}
	if miss := r.miss(); miss <= reach || miss > p.noise(r) || !p.problem.Constraints[r.constraint].IsScalar() {
		return false
	}
	switch exact := p.typed().Combination(r.nodes); {
	case r.holds(exact):
		return true
	case still:
		return !(exact.Known && exact.Typed) && !p.saturated(r)
	}
	return p.probedReach(r, distance) >= r.miss()
}

// probedReach returns by how much a row surely changes at some point within the distance.
func (p *point) probedReach(r *row, distance float64) (reach float64) {
	const probes = 4
	if p.probes == nil {
		ev, rng := p.tape.Evaluator(), rand.New(rand.NewPCG(0, 0))
		for range probes {
			x := slices.Clone(p.x)
			for j := range x {
				if p.continuous(j) {
					x[j] *= 1 + distance*math.Copysign((1+rng.Float64())/2, rng.NormFloat64())
				}
			}
			p.probes = append(p.probes, staggered(ev, x))
		}
	}
	for _, outputs := range p.probes {
		reach = max(reach, p.scalarRow(r.constraint, outputs).body.Sub(r.body).Mig())
	}
	return reach
}

// saturated reports whether a row holds a function that has come closer to its limit than floats can show.
func (p *point) saturated(r *row) bool {
	const leastNormal = 0x1p-1022
	return slices.ContainsFunc(p.tape.Below(r.nodes.Index, &p.seen), func(i int) bool {
		op, v := p.tape.Nodes[i].Op, math.Abs(p.evaluator.Values[i])
		return op == expr.OpExp && v < leastNormal || op == expr.OpTanh && v > 1-lastPlaces
	})
}
