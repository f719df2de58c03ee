package verify

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// The boxes that a proof of completeness may have. The checker rounds otherwise than the method, so its tree is grown afresh.
const (
	spareBoxes, boxesPerNode = 400, 4
	mostNodes                = 50_000
)

// noOtherRoot shows that the points of r are all its solutions, if intervals can: that takes a bounded
// domain, and simple roots of a square system that lie inside it. Otherwise the checker says that this is not shown.
func (e *elaboration) noOtherRoot(r *solvers.Result) {
	h := &rootHunt{system: contract.New(r.Problem), points: r.Points, budget: spareBoxes}
	switch c := r.Proof.Certificate.(type) {
	case *cert.RealRoots:
		h.budget += boxesPerNode * len(c.Nodes)
	case *cert.Curves:
		return
	}
	h.first = h.system.Narrow(contract.Domain(r.Problem))
	if !h.first.IsBounded() || h.budget > boxesPerNode*mostNodes || len(r.Points) > 0 && len(h.system.Jacobian) != len(h.first) {
		return
	}
	_ = e.Section(check.Prove{Subject: check.Another}, nil, func() {
		h.View = e.View(r.Problem, 1, math.Inf(1))
		h.Goal = func() check.Fact { return 0 } // there is no cost
		program, _ := h.Bodies()
		output := 0
		for k, c := range r.Problem.Constraints {
			if c.IsScalar() {
				output++
			}
			if c.Relation == solvers.Equal {
				h.equations, h.bodies = append(h.equations, k), append(h.bodies, program.Output(output))
			}
		}
		h.terms = program.Terms()
		h.refute()
	})
}

// A rootHunt refutes a solution other than some points. The method's own intervals only propose its steps.
type rootHunt struct {
	*steps.View
	system    *contract.System
	first     contract.Box
	points    [][]float64
	equations []int
	bodies    []check.Term // of the equations
	terms     []check.Term
	budget    int
}

func (h *rootHunt) box() contract.Box {
	return mapped(h.Vars, func(k check.Term) interval.Interval { return interval.New(h.Range(k).Lo, h.Range(k).Hi) })
}

// refute closes the case by propagation and interval Newton steps, and halves the box when they gain little.
func (h *rootHunt) refute() {
	const worthwhile = 0.5 // the share of its width that some side must fall below
	for {
		if h.budget--; h.budget < 0 {
			h.Fail("bisection does not close a case")
		}
		h.Propagate(h.terms)
		before := h.box()
		h.tryKnown(before)
		if h.system.Linearize(before) {
			for _, row := range h.system.Precondition() {
				_ = h.Attempt(func() { h.Tighten(h.newtonStep(row)) })
			}
		}
		if box := h.box(); !box.Shrank(before, worthwhile) {
			j := box.Widest(h.first)
			h.Case(steps.Const(contract.Cut(box[j])).Minus(h.Vars[j].Poly()), check.AtLeast, func(check.Fact) { h.refute() })
		}
	}
}

func (h *rootHunt) newtonStep(row contract.Row) *check.Mean {
	step := &check.Mean{}
	for i, weight := range row.Weights {
		if weight != 0 {
			step.Sum = step.Sum.Plus(steps.Times(weight, h.bodies[i]))
		}
	}
	for j, centre := range h.box().Mid() {
		step.Centre = append(step.Centre, check.Coordinate{Term: h.Vars[j], Value: centre})
	}
	return step
}

// tryKnown closes the case if just one of the points is near the box, and the Jacobian is regular round both.
func (h *rootHunt) tryKnown(box contract.Box) {
	isNear := func(x []float64) bool {
		return slices.EqualFunc(x, box, func(v float64, side interval.Interval) bool {
			return math.Abs(v-side.Mid()) <= side.Width()+lastDigits*math.Abs(v)
		})
	}
	i := slices.IndexFunc(h.points, isNear)
	if i < 0 || slices.ContainsFunc(h.points[i+1:], isNear) {
		return
	}
	exact := h.Exact(i)
	if exact == nil {
		h.Fail("no root is shown next to point %d", i+1)
	}
	hull := box.Hull(mapped(exact, func(side check.Interval) interval.Interval { return interval.New(side.Lo, side.Hi) }))
	if !h.system.Linearize(hull) {
		return
	}
	step := &check.Known{Point: i, Equations: h.equations}
	for _, row := range h.system.Precondition() {
		var shares []check.Share
		for k, weight := range row.Weights {
			shares = append(shares, check.Share{Index: k, Weight: weight / max(hull[row.Variable].Rad(), check.LeastRadius)})
		}
		step.Mix = append(step.Mix, shares)
	}
	_ = h.Try(step)
}
