// Package duality works out what a certificate proves about a convex problem
// with semidefinite and hyperbolic constraints, in interval and exact
// arithmetic. It knows nothing of how the certificate was found.
//
// The polynomial of a hyperbolic constraint is taken to be real zero, as the
// constraint declares. All other convexity is checked.
package duality

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A Form is a problem in which every condition is a constraint. They stand in
// this order: the original's, the definitions of lifted variables, the domains
// of functions such as log, and the bounds of the variables.
type Form struct {
	epigraph.Lifted
	Original *solvers.Problem
	// FirstDomain and FirstBound are where those constraints begin.
	FirstDomain, FirstBound int
}

// Restate returns the form of p, with its kinks lifted if that is asked for.
func Restate(ctx context.Context, p *solvers.Problem, lift bool) *Form {
	f := &Form{Lifted: epigraph.Lifted{Problem: p}, Original: p}
	if lift {
		f.Lifted = epigraph.Lift(p)
	}
	restated := *f.Problem
	restated.Constraints = slices.Clone(restated.Constraints)
	for k, c := range restated.Constraints {
		if c.Relation == solvers.Semidefinite && len(c.Matrix) == 0 {
			restated.Constraints[k] = solvers.Le(expr.Const(0), expr.Const(1))
		}
	}
	f.Problem, f.FirstDomain = &restated, len(restated.Constraints)
	f.Constraints = append(f.Constraints, domains(ctx, f.Problem)...)
	f.FirstBound = len(f.Constraints)
	for _, v := range f.Vars {
		if v.Lo == v.Hi {
			f.Constraints = append(f.Constraints, solvers.Eq(v.Symbol, expr.Const(v.Lo)))
			continue
		}
		if !math.IsInf(v.Lo, 0) {
			f.Constraints = append(f.Constraints, solvers.Ge(v.Symbol, expr.Const(v.Lo)))
		}
		if !math.IsInf(v.Hi, 0) {
			f.Constraints = append(f.Constraints, solvers.Le(v.Symbol, expr.Const(v.Hi)))
		}
	}
	return f
}

// domains returns the convex constraints that the logarithms and roots imply.
func domains(ctx context.Context, p *solvers.Problem) []solvers.Constraint {
	var operands []*expr.Expr
	for e := range expr.Walk(p.Exprs()...) {
		if op := e.Op(); op == expr.OpLog || op == expr.OpSqrt || op == expr.OpPow && !scalar.IsInteger(e.Value()) {
			operands = append(operands, e.Args()[0])
		}
	}
	if len(operands) == 0 {
		return nil
	}
	t, box := tape.Compile(p.Symbols(), operands), epigraph.Domain(p)
	analysis, ranges, seen := convex.Analyze(ctx, t, box), t.Intervals().Eval(box), map[int32]bool{}
	var constraints []solvers.Constraint
	for k, node := range t.Outputs {
		if !seen[node] && ranges[k].Lo < 0 && analysis.Of(node).IsConcave() {
			seen[node], constraints = true, append(constraints, solvers.Ge(operands[k], expr.Const(0)))
		}
	}
	return constraints
}

// Norms returns the norms in the form, in the order in which certificates list them.
func Norms(f *Form) []*expr.Expr {
	var norms []*expr.Expr
	for e := range expr.Walk(f.Exprs()...) {
		if e.Op() == expr.OpNorm {
			norms = append(norms, e)
		}
	}
	return norms
}
