// Package verify checks a result again from its problem and its certificate alone, and saves it as a proof that others can check.
//
// It turns each certificate into the general steps of package check, which is the only code that a verdict rests on.
// The few certificates that have no such steps are checked here by code that methods share; their saved proofs have a gap, and say so.
package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/conic"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/tree"
)

// Result returns nil if everything that r claims is confirmed, and otherwise
// an error that says what is not. A result that claims nothing is not confirmed.
func Result(ctx context.Context, r *solvers.Result) error {
	_, err := Explain(ctx, r)
	return err
}

// Explain is Result, and also says what the checker has proved and what it has not.
func Explain(ctx context.Context, r *solvers.Result) (report check.Report, err error) {
	err = par.Guard(func() error {
		if s, ok := r.Proof.Certificate.(*stored); ok {
			report, err = s.check(ctx, r)
			return err
		}
		e := &elaboration{Builder: steps.New(ctx, nil)}
		err := e.conclude(e.run(r))
		report = e.Report()
		report.Unchecked = append(report.Unchecked, e.vouched...)
		return err
	})
	return report, cmp.Or(ctx.Err(), err)
}

// An elaboration turns one result into a proof.
type elaboration struct {
	*steps.Builder
	notes []*check.Note
	// doubt is the first reason why a part of the claim has no steps.
	doubt error
	// seconds check what has no steps in another way, and vouched names that.
	seconds []func() error
	vouched []string
}

// run applies all records but the last. Its error says that the result cannot even be stated.
func (e *elaboration) run(r *solvers.Result) error {
	t, err := taskOf(r)
	if err != nil {
		return err
	}
	if err := cmp.Or(e.State(t.Problem, t.strict), e.claim(t)); err != nil {
		return err
	}
	if len(t.Points) > 0 && r.Problem != nil && r.Problem.Goal != solvers.Saddle && !t.Problem.Quantified() &&
		!enclosesRoots(t.Proof.Certificate) {
		e.seconds = append(e.seconds, func() error { return judge(t.Result) })
	}
	if t.Exact && len(t.Points) > 0 && !t.Problem.Quantified() {
		e.exactPoint(t.Result)
	}
	switch c := t.Proof.Certificate; {
	case t.Problem.Quantified():
		e.leave(t.Result, "sums of squares and constraints for all", func() error { return checkQuantified(e.Ctx, r) })
	case t.Status == solvers.Unbounded:
		e.note(e.unbounded(t.Result))
	case enclosesRoots(c):
		e.roots(t.Result)
	case t.Problem.Goal == solvers.Saddle:
		e.note(e.saddle(t.Result))
	case t.Status != solvers.Solved && claimedCost(t.Result) > math.Inf(-1):
		e.note(e.bound(t.Result))
	}
	return nil
}

func (e *elaboration) note(doubt error) { e.doubt = cmp.Or(e.doubt, doubt) }

func (e *elaboration) claim(t *task) error {
	if err := e.Outline(&check.Claim{
		Status: check.Word(t.Status), Value: t.Value, Bound: t.Bound, Tolerance: t.Tol, Exact: t.Exact,
		Complete: t.Status == solvers.Solved && enclosesRoots(t.Proof.Certificate), Unit: payoffUnit(t.Problem),
	}); err != nil {
		return err
	}
	for _, x := range t.Points {
		if err := e.Outline(&check.Point{X: x}); err != nil {
			return err
		}
	}
	for _, note := range e.notes {
		if err := e.Outline(note); err != nil {
			return err
		}
	}
	for _, text := range t.unchecked {
		if err := e.Outline(&check.Unchecked{Text: text}); err != nil {
			return err
		}
	}
	return nil
}

// conclude returns the verdict, given the error of run.
func (e *elaboration) conclude(err error) error {
	if err != nil {
		return err
	}
	verdict := e.Outline(&check.Finish{})
	if verdict != nil && e.doubt != nil {
		return e.doubt
	}
	if verdict != nil && !errors.Is(verdict, check.ErrMissing) {
		return verdict
	}
	for _, second := range e.seconds {
		if err := second(); err != nil {
			return err
		}
	}
	if len(e.vouched) > 0 {
		return nil
	}
	return verdict
}

// vouch closes the current case without steps. Another check is to confirm what it names.
func (e *elaboration) vouch(what string, second func() error) {
	e.seconds, e.vouched = append(e.seconds, second), append(e.vouched, what+", which only code that the methods share has confirmed")
	e.Do(&check.Missing{Reason: "the format has no steps for " + what})
}

// leave is vouch for the whole claim.
func (e *elaboration) leave(r *solvers.Result, what string, second func() error) {
	subject := check.Optimum
	if r.Status == solvers.Unbounded {
		subject = check.Existence
	}
	e.note(e.Section(check.Prove{Subject: subject}, nil, func() { e.vouch(what, second) }))
	if r.Status == solvers.Unknown {
		e.note(errors.New("the status is unknown, so there is no answer to confirm"))
	}
}

// lastDigits is the share by which a bound is lowered if the checker's roundings, which differ from the method's, call for that.
const lastDigits = 5e-10

// bound proves the bound of r, or that it is infeasible.
func (e *elaboration) bound(r *solvers.Result) (err error) {
	if r.Proof.Certificate == nil {
		return errors.New("no certificate was kept")
	}
	claimed, sense, readings := claimedCost(r), 1.0, []steps.Reading{nil, rational.AsWritten}
	if r.Problem.Goal == solvers.Maximize {
		sense = -1
	}
	if readsAsWritten(r.Proof.Certificate) {
		readings[0], readings[1] = readings[1], readings[0]
	}
	attempt := func(reading steps.Reading, bound float64) bool {
		failure := e.Section(check.Prove{Subject: check.Optimum}, reading, func() { e.refute(e.View(r.Problem, sense, bound), r) })
		err = cmp.Or(err, failure)
		return failure == nil
	}
	if attempt(readings[0], claimed) {
		return nil
	}
	dual, linear := r.Proof.Certificate.(*cert.LinearDual)
	rounds := !linear || dual.Correction != nil
	if lower := claimed - lastDigits*max(math.Abs(claimed), scaleOf(r)); rounds && lower < claimed && attempt(readings[0], lower) ||
		math.IsInf(claimed, 1) && attempt(readings[1], claimed) {
		return nil
	}
	if math.IsInf(claimed, 1) {
		return fmt.Errorf("the certificate does not show that the problem is infeasible: %w", err)
	}
	return fmt.Errorf("the certificate does not show that the objective is never %s %v: %w",
		map[float64]string{1: "below", -1: "above"}[sense], r.Bound, err)
}

// scaleOf returns the size of the objective's terms at the point, but at most 1.
func scaleOf(r *solvers.Result) float64 {
	if len(r.Points) == 0 {
		return 1
	}
	return min(cmp.Or(feasible.New(r.Problem).Judge(r.X, r.Tol).CostSize, 1), 1)
}

// refute closes the case of a view by the certificate of r, which is a result for the view's problem.
func (e *elaboration) refute(v *steps.View, r *solvers.Result) {
	switch c := r.Proof.Certificate.(type) {
	case nil:
		e.Fail("no certificate was kept")
	case *cert.Borrowed:
		e.borrowed(v, c)
	case *cert.Rescaled:
		e.rescaled(v, c)
	case cert.Parts:
		e.parts(v, c)
	case cert.Ranges:
		ranges(v)
	case *cert.LinearDual:
		linearDual(v, c)
	case *cert.SemidefiniteDual:
		semidefiniteDual(v, c, r.Status == solvers.Infeasible)
	case *cert.ConeDual:
		conic.Refute(v, c, solveEnclosure)
	case *cert.ConvexMinorant:
		convexMinorant(v, c)
	case *cert.ConvexDual:
		e.convexDual(v, c)
	case *cert.SumOfSquares:
		sumOfSquares(v, c, nil)
	case *cert.Multipliers:
		multipliers(v, c)
	case *cert.Linked:
		sumOfSquares(linked(v), c.SumOfSquares, nil)
	case *cert.Minorant:
		e.minorant(v, c)
	case *cert.Tree:
		tree.Refute(v, c)
	case *cert.CutBound:
		cuts(v, c.Parts, c.Standard, false)
	case *cert.SpinBound:
		cuts(v, c.Parts, nil, true)
	default:
		e.Fail("a certificate of the kind %q bounds nothing", c.Kind())
	}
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
