package verify

import (
	"context"
	"errors"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// checkRanges confirms a claim that rests on interval arithmetic over the domains alone.
func checkRanges(_ context.Context, r *solvers.Result) error {
	if _, ok := r.Proof.Certificate.(cert.Ranges); !ok {
		return errOtherKind
	}
	p := r.Problem
	if p == nil {
		return errors.New("the result has no problem")
	}
	roots, allowed := []*expr.Expr{p.Cost()}, []interval.Interval{interval.Entire()}
	for _, c := range p.Constraints {
		for _, implied := range cert.Implied(c) {
			roots, allowed = append(roots, implied.Body()), append(allowed, interval.Point(0))
			if implied.Relation != solvers.Equal {
				allowed[len(allowed)-1].Lo = math.Inf(-1)
			}
		}
	}
	domain := make([]interval.Interval, len(p.Vars))
	for i, v := range p.Vars {
		if v.Kind == solvers.Integer {
			v.Lo, v.Hi = math.Ceil(v.Lo), math.Floor(v.Hi)
		}
		if v.Lo > v.Hi {
			return confirmBound(r, math.Inf(1))
		}
		domain[i] = interval.New(v.Lo, v.Hi)
	}
	t := tape.Compile(p.Symbols(), roots)
	if t.Narrow(domain, allowed) == nil {
		return confirmBound(r, math.Inf(1))
	}
	return confirmBound(r, min(t.Intervals().Eval(domain)[0].Lo, math.MaxFloat64))
}
