// Package verify checks a result again from its problem and its proof alone, in
// interval or exact arithmetic. It imports no method.
package verify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// errOtherKind is a checker's answer to a certificate that is not of its kinds.
var errOtherKind = errors.New("the certificate is of another kind")

// A checker confirms what a result claims beyond its point: the bound, or that
// the problem is infeasible or unbounded, or that a task without a Problem is solved.
type checker func(context.Context, *solvers.Result) error

func checkers() []checker {
	return []checker{
		checkLP, checkSDP, checkLocal, checkSPHA, checkAuto, checkBranch, checkMoment, checkMinorant,
		checkHomotopy, checkRoots, checkRealRoots, checkRanges, checkGames, checkSeparation, checkMaxcut,
		checkProfiles, checkCurves,
	}
}

// Result returns nil if everything that r claims is confirmed, and otherwise
// an error that says what is not. A result that claims nothing is not confirmed.
func Result(ctx context.Context, r *solvers.Result) error {
	return par.Guard(func() error { return claims(ctx, r) })
}

// unanswered says why a result without an answer is not confirmed. It may still have a bound.
func unanswered(ctx context.Context, r *solvers.Result) error {
	if r.Proof.Certificate == nil || r.Problem == nil || math.IsInf(r.Bound, 0) {
		return errors.New("the status is unknown, so there is no answer to confirm")
	}
	if err := certificate(ctx, r); err != nil {
		return err
	}
	return errors.New("the bound holds, but the status is unknown, so there is no answer to confirm")
}

func claims(ctx context.Context, r *solvers.Result) error {
	if r.Status == solvers.Unknown {
		return unanswered(ctx, r)
	}
	hasPoint := r.Status == solvers.Optimal || r.Status == solvers.Feasible || r.Status == solvers.Solved
	plain := r.Problem != nil && r.Problem.Goal != solvers.Saddle
	// Far from the origin no float has a small residual, so roots are tied to enclosures instead.
	if plain && hasPoint && !enclosesRoots(r.Proof.Certificate) && !r.Problem.Quantified() {
		if err := checkPoints(ctx, r); err != nil {
			return err
		}
	}
	if r.Status == solvers.Optimal {
		if gap := math.Abs(r.Value-r.Bound) / max(1, math.Abs(r.Value)); !(gap <= r.Tol) {
			return fmt.Errorf("the gap is %.3g, above the tolerance %g", gap, r.Tol)
		}
	}
	if r.Proof.Certificate == nil {
		if plain && hasPoint && !r.Problem.Quantified() && math.IsInf(r.Bound, 0) && (r.Bound > 0) == (r.Goal == solvers.Maximize) {
			return nil
		}
		return errors.New("no certificate was kept")
	}
	return certificate(ctx, r)
}

// suits reports whether the certificate of r is about r's kind of task. A checker sees to the rest.
func suits(r *solvers.Result) bool {
	switch r.Proof.Certificate.(type) {
	case *cert.Equilibria, *cert.Profiles, *cert.Polyhedron, *cert.Mixture, *cert.CutBound:
		return r.Problem == nil // these carry their own data
	case *cert.SaddlePoints:
		return true
	}
	return r.Problem == nil || r.Problem.Goal != solvers.Saddle || r.Status == solvers.Infeasible
}

func certificate(ctx context.Context, r *solvers.Result) error {
	if r.Problem != nil && r.Problem.Quantified() {
		return checkQuantified(ctx, r)
	}
	if !suits(r) {
		return fmt.Errorf("a certificate of the kind %q says nothing of this task", r.Proof.Certificate.Kind())
	}
	for _, check := range checkers() {
		if err := check(ctx, r); !errors.Is(err, errOtherKind) {
			return err
		}
	}
	return fmt.Errorf("a certificate of the kind %q cannot be checked", r.Proof.Certificate.Kind())
}

// claimedCost returns the bound of r as a lower bound on Problem.Cost: +∞ when
// r says that the problem is infeasible.
func claimedCost(r *solvers.Result) float64 {
	switch {
	case r.Status == solvers.Infeasible:
		return math.Inf(1)
	case r.Goal == solvers.Maximize:
		return -r.Bound
	}
	return r.Bound
}

// confirmBound compares a lower bound on the cost that a certificate proves
// (+∞ for an infeasible problem) with the claim of r.
func confirmBound(r *solvers.Result, proved float64) error {
	if r.Status == solvers.Unbounded {
		return errors.New("the certificate is of a bound, not of unboundedness")
	}
	if claimed := claimedCost(r); !(proved >= claimed) {
		return fmt.Errorf("the certificate bounds the cost by %v, short of the claimed %v", proved, claimed)
	}
	return nil
}
