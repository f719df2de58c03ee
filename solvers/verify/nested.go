package verify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// The functions of this file serve the certificates that have no steps of their own, and that reduce their claim to others.

// errOtherKind is the answer of such a check to a certificate that is not of its kinds.
var errOtherKind = errors.New("the certificate is of another kind")

// provedCost confirms what another result claims beyond its points, as a claim about p, and returns its lower bound on the cost.
func provedCost(ctx context.Context, p *solvers.Problem, other *solvers.Result) (float64, error) {
	r := *other
	r.Problem, r.Goal = p, p.Goal
	if r.Status == solvers.Unbounded || r.Status == solvers.Solved {
		return math.Inf(-1), certificate(ctx, &r)
	}
	return claimedCost(&r), certificate(ctx, &r)
}

// certificate confirms what r claims beyond its points.
func certificate(ctx context.Context, r *solvers.Result) error {
	claim := *r
	switch {
	case r.Problem.Quantified():
		return checkQuantified(ctx, r)
	case r.Status == solvers.Unbounded, r.Status == solvers.Infeasible, r.Status == solvers.Solved:
	case math.IsInf(claimedCost(r), -1):
		return nil
	default:
		claim.Status = solvers.Unknown
	}
	if report, err := Explain(ctx, &claim); !errors.Is(err, check.ErrOnlyBound) || report.Claim == "" {
		return err
	}
	return nil
}

// checkPoints confirms that the points of r are feasible, and that the best has the value that r states.
func checkPoints(ctx context.Context, r *solvers.Result) error {
	claim := solvers.Result{Problem: r.Problem, Goal: r.Problem.Goal, X: r.X, Points: r.Points, Value: r.Value, Tol: r.Tol}
	switch claim.Status, claim.Bound = solvers.Feasible, math.Inf(-1); claim.Goal {
	case solvers.Satisfy:
		claim.Status = solvers.Solved
	case solvers.Maximize:
		claim.Bound = math.Inf(1)
	}
	return Result(ctx, &claim)
}

// confirmBound compares a lower bound on the cost (+∞ for an infeasible problem) with the claim of r.
func confirmBound(r *solvers.Result, proved float64) error {
	switch claimed := claimedCost(r); {
	case r.Status == solvers.Unbounded:
		return errors.New("the certificate is of a bound, not of unboundedness")
	case proved >= claimed:
		return nil
	case r.Goal == solvers.Maximize:
		return fmt.Errorf("the certificate shows only that the objective is never above %v, and the claim is %v", -proved, -claimed)
	default:
		return fmt.Errorf("the certificate shows only that the objective is never below %v, and the claim is %v", proved, claimed)
	}
}
