package epigraph

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// Domain returns the box that the variables of p are declared in.
func Domain(p *solvers.Problem) []interval.Interval {
	box := make([]interval.Interval, len(p.Vars))
	for i, v := range p.Vars {
		box[i] = interval.New(v.Lo, v.Hi)
	}
	return box
}

// Sublevel returns a box of the lifted variables that holds every feasible point
// of the original problem p with a cost of at most level, together with a
// neighbourhood of the values that the added variables stand for there.
func (l Lifted) Sublevel(p *solvers.Problem, level float64) []interval.Interval {
	roots, allowed := []*expr.Expr{p.Cost()}, []interval.Interval{interval.New(math.Inf(-1), level)}
	for _, c := range p.Constraints {
		switch {
		case c.Relation == solvers.Equal:
			roots, allowed = append(roots, c.Body()), append(allowed, interval.Point(0))
		case c.IsScalar():
			roots, allowed = append(roots, c.Body()), append(allowed, interval.New(math.Inf(-1), 0))
		}
	}
	box := tape.Compile(p.Symbols(), roots).Narrow(Domain(p), allowed)
	if box == nil {
		box = Domain(p)
	}
	whole := Domain(l.Problem)
	for k, stands := range tape.Compile(p.Symbols(), l.Stands).Intervals().Eval(box) {
		i := len(box) + k
		whole[i] = whole[i].Intersect(stands.Add(interval.New(-1, 1)))
	}
	copy(whole, box)
	return whole
}
