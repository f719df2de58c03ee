package dc

import (
	"slices"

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
	t, box := search.Model.Bodies(), search.Narrow()
	if box != nil && p.Goal == solvers.Satisfy {
		box = t.Narrow(epigraph.Domain(p), slices.Repeat([]interval.Interval{interval.Entire()}, len(t.Outputs)))
	}
	if box != nil && p.Goal != solvers.Satisfy && isMisfit(t) && t.Intervals().Eval(epigraph.Domain(p))[0].Lo >= 0 {
		search.ProveBound(0, solvers.Proof{Summary: "No term of the objective can pass 0.", Certificate: cert.Ranges{}})
	}
	return box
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
