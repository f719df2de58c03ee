// Package conflict finds a few constraints of an infeasible problem that cannot hold together: an irreducible
// infeasible subsystem (Chinneck, 2008). The variables' domains are always part of it.
package conflict

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// A Decider solves a problem with the goal Satisfy. It returns Infeasible, Solved, or else Unknown.
type Decider func(context.Context, *solvers.Problem) solvers.Status

// By returns the decider that runs a method with the given options.
func By(method run.Method, options solvers.Options) Decider {
	return func(ctx context.Context, p *solvers.Problem) solvers.Status {
		r, err := method(ctx, p, options)
		if err != nil {
			return solvers.Unknown
		}
		return r.Status
	}
}

// Find returns a conflict of p, which must be infeasible. Unless it is all of p, decide has proved it to be one.
// When ctx ends, it returns the smallest so far.
func Find(ctx context.Context, p *solvers.Problem, decide Decider) solvers.Conflict {
	kept := make([]int, len(p.Constraints))
	for k := range kept {
		kept[k] = k
	}
	length := (len(kept) + 1) / 2
	if few, ok := amongLinear(ctx, p); ok && decide(ctx, Restrict(p, few.Constraints)) == solvers.Infeasible {
		// With whole variables, or an empty domain, fewer may do.
		if few.Irreducible && !slices.ContainsFunc(Restrict(p, few.Constraints).Vars, isSpecial) {
			return few
		}
		kept, length = few.Constraints, 1
	}
	return filter(ctx, p, kept, length, decide)
}

func isSpecial(v solvers.Variable) bool { return v.Kind != solvers.Real || EmptyDomain(v) }

// EmptyDomain reports whether v can take no value.
func EmptyDomain(v solvers.Variable) bool { return v.Nearest(0) < v.Lo }

// filter is the deletion filter. It drops ever shorter runs of constraints, for as long as the rest is proved infeasible.
func filter(ctx context.Context, p *solvers.Problem, kept []int, length int, decide Decider) solvers.Conflict {
	irreducible := true
	for ; length > 0; length /= 2 {
		for at := 0; at < len(kept); {
			if ctx.Err() != nil {
				return solvers.Conflict{Constraints: kept}
			}
			rest := slices.Concat(kept[:at], kept[min(at+length, len(kept)):])
			if status := decide(ctx, Restrict(p, rest)); status == solvers.Infeasible {
				kept = rest
			} else {
				at, irreducible = at+length, irreducible && (length > 1 || status == solvers.Solved)
			}
		}
	}
	return solvers.Conflict{Constraints: kept, Irreducible: irreducible}
}

// Restrict returns the problem of meeting just the constraints of p that are at these places.
func Restrict(p *solvers.Problem, places []int) *solvers.Problem {
	q := &solvers.Problem{Goal: solvers.Satisfy, Constraints: make([]solvers.Constraint, len(places))}
	for i, k := range places {
		q.Constraints[i] = p.Constraints[k]
	}
	mentioned := map[*expr.Expr]bool{}
	for _, v := range expr.Vars(q.Exprs()...) {
		mentioned[v] = true
	}
	for _, v := range p.Vars {
		if mentioned[v.Symbol] || EmptyDomain(v) {
			q.Vars = append(q.Vars, v)
		}
	}
	return q
}
