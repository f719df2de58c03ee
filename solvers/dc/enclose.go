package dc

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// enclose returns a box that holds the feasible points, or nil once it has
// proved that there are none. For equations, whose residual is wanted even if
// it cannot reach 0, the box holds all points at which they are defined.
// It also proves the bound 0 for a cost that is a sum of squares and the like.
func enclose(search *run.Search) []interval.Interval {
	p := search.Problem
	allowed := []interval.Interval{interval.Entire()}
	for _, c := range p.Constraints {
		switch {
		case c.Relation == solvers.Equal:
			allowed = append(allowed, interval.Point(0))
		case c.IsScalar():
			allowed = append(allowed, interval.New(math.Inf(-1), 0))
		}
	}
	t, domain := search.Model.Bodies(), epigraph.Domain(p)
	tol := solvers.FeasibilityTol
	if p.Goal == solvers.Satisfy {
		tol = search.Options.Tol
	}
	box := t.Narrow(domain, allowed)
	if box == nil && t.Narrow(domain, widened(allowed, tol)) == nil {
		search.ProveInfeasible(solvers.Proof{
			Summary: "Interval arithmetic shows that no point of the domain meets the constraints.", Certificate: cert.Ranges{},
		})
		return nil
	}
	if box == nil || p.Goal == solvers.Satisfy {
		box = t.Narrow(domain, widened(allowed, math.Inf(1)))
	}
	if p.Goal != solvers.Satisfy && isMisfit(t) && t.Intervals().Eval(epigraph.Domain(p))[0].Lo >= 0 {
		search.ProveBound(0, solvers.Proof{Summary: "No term of the objective can pass 0.", Certificate: cert.Ranges{}})
	}
	return box
}

// widened returns the allowed ranges with a tolerance at both ends.
func widened(allowed []interval.Interval, tol float64) []interval.Interval {
	wide := make([]interval.Interval, len(allowed))
	for k, a := range allowed {
		wide[k] = a.Add(interval.New(-tol, tol))
	}
	return wide
}

// isMisfit reports whether the first output of t is made by sums and maxima of
// powers, absolute values and norms alone, so that its aim is plainly 0.
func isMisfit(t *tape.Tape) bool {
	misfit := make([]bool, t.Outputs[0]+1)
	for i := range misfit {
		switch n := &t.Nodes[i]; n.Op {
		case expr.OpPow, expr.OpAbs, expr.OpNorm, expr.OpSqrt:
			misfit[i] = true
		case expr.OpConst:
			misfit[i] = n.Value == 0
		case expr.OpDiv:
			misfit[i] = misfit[n.Args[0]]
		case expr.OpSum, expr.OpMax:
			misfit[i] = true
			for _, arg := range n.Args {
				misfit[i] = misfit[i] && misfit[arg]
			}
		}
	}
	return misfit[t.Outputs[0]]
}
