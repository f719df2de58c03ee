package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/gram"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
)

var errIncomplete = errors.New("a part of the certificate is missing")

// checkQuantified confirms the point and the bound of a result with sums of squares or constraints for all.
func checkQuantified(ctx context.Context, r *solvers.Result) error {
	if err := r.Problem.Validate(); err != nil {
		return err
	}
	if r.Problem.Goal == solvers.Saddle || claimsPoint(r) && len(r.X) != len(r.Problem.Vars) ||
		slices.ContainsFunc(r.Points, func(x []float64) bool { return !slices.Equal(x, r.X) }) {
		return errors.New("the certificate is for one point of a problem to optimise or solve")
	}
	if c, ok := r.Proof.Certificate.(*cert.Gram); ok {
		return checkGram(ctx, r, c)
	}
	g, err := robust.Read(r.Problem)
	if err != nil {
		return err
	}
	switch c := r.Proof.Certificate.(type) {
	case *cert.Dualised:
		proved, err := checkDualised(ctx, r, g, c)
		return confirmQuantified(r, proved, err)
	case *cert.Exchange:
		return checkExchange(ctx, r, g, c)
	}
	return fmt.Errorf("a certificate of the kind %q says nothing of this task", r.Proof.Certificate.Kind())
}

// confirmQuantified compares a proved bound with the claim of r, whose point or lack of an optimum is confirmed apart.
func confirmQuantified(r *solvers.Result, proved float64, err error) error {
	if err != nil || r.Status == solvers.Unbounded || r.Status == solvers.Solved {
		return err
	}
	return confirmBound(r, proved)
}

// checkPointOf confirms the point and the value of r on another problem with the same objective, where the point is x.
func checkPointOf(ctx context.Context, r *solvers.Result, p *solvers.Problem, x []float64) error {
	if len(x) < len(r.X) || !slices.Equal(x[:len(r.X)], r.X) {
		return errors.New("the certificate is for another point")
	}
	return checkPoints(ctx, &solvers.Result{Problem: p, Goal: p.Goal, X: x, Value: r.Value, Tol: r.Tol})
}

// checkUnbounded confirms that a restriction of a problem has no finite optimum.
func checkUnbounded(ctx context.Context, p *solvers.Problem, other *solvers.Result) error {
	if other == nil || other.Status != solvers.Unbounded {
		return errIncomplete
	}
	_, err := provedCost(ctx, p, other)
	return err
}

func checkGram(ctx context.Context, r *solvers.Result, c *cert.Gram) error {
	g, err := gram.Read(ctx, r.Problem)
	if err != nil {
		return err
	}
	if r.Status == solvers.Unbounded {
		l, err := g.Lift(ctx, c.Blocks)
		if err != nil {
			return err
		}
		return checkUnbounded(ctx, l.Problem, c.Bound)
	}
	if claimsPoint(r) {
		if err := checkGramPoint(ctx, r, g, c); err != nil {
			return err
		}
	}
	proved, err := gramBound(ctx, g, c)
	return confirmQuantified(r, proved, err)
}

func checkGramPoint(ctx context.Context, r *solvers.Result, g *gram.Program, c *cert.Gram) error {
	l, err := g.Lift(ctx, c.Blocks)
	switch {
	case err != nil:
		return err
	case r.Exact && (c.Exact == nil || !l.Affine() || l.Rounded() || c.Lenient):
		return errors.New("no exactly feasible point is shown to lie next to the point")
	case c.Exact == nil:
		return checkPointOf(ctx, r, l.Problem, c.Point)
	case !l.Holds(ctx, c.Exact, c.Lenient):
		return errors.New("the Gram matrices are not semidefinite, or do not give the polynomials")
	case !slices.EqualFunc(c.Exact[:len(r.X)], r.X, func(a rational.Number, v float64) bool { return a.Float() == v }):
		return errors.New("the Gram matrices are for another point")
	}
	return checkPointOf(ctx, r, g.Plain, r.X)
}

func gramBound(ctx context.Context, g *gram.Program, c *cert.Gram) (float64, error) {
	if c.Bound == nil {
		return math.Inf(-1), nil
	}
	if c.Samples != nil {
		relaxed, err := g.Sampled(c.Samples)
		if err != nil {
			return 0, err
		}
		return provedCost(ctx, relaxed, c.Bound)
	}
	l, err := g.Lift(ctx, g.Complete())
	if err != nil {
		return 0, err
	}
	return provedCost(ctx, l.Problem, c.Bound)
}

// checkDualised confirms the point of r, or that it is unbounded, on a restriction. It returns the bound on the cost that follows.
func checkDualised(ctx context.Context, r *solvers.Result, g *robust.Program, c *cert.Dualised) (float64, error) {
	d := g.Dualise(max(c.Raise, 0), c.Inside)
	if d == nil || c.Result == nil {
		return 0, errIncomplete
	}
	inner := *c.Result
	inner.Problem, inner.Goal, inner.Tol = d.Problem, d.Problem.Goal, r.Tol
	switch {
	case r.Status == solvers.Unbounded:
		return 0, checkUnbounded(ctx, d.Problem, &inner)
	case claimsPoint(r) && (!claimsPoint(&inner) || len(inner.X) < len(r.X) || !slices.Equal(inner.X[:len(r.X)], r.X) ||
		r.Goal != solvers.Satisfy && inner.Value != r.Value || r.Exact && !inner.Exact):
		return 0, errors.New("the multipliers are for another point")
	}
	err := certificate(ctx, &inner)
	if !d.Exact || inner.Status == solvers.Solved || inner.Status == solvers.Unbounded {
		return math.Inf(-1), err
	}
	return claimedCost(&inner), err
}

func checkExchange(ctx context.Context, r *solvers.Result, g *robust.Program, c *cert.Exchange) error {
	if len(c.Scenarios) != len(g.Families) {
		return errIncomplete
	}
	for k, f := range g.Families {
		for _, w := range c.Scenarios[k] {
			if !f.Confirms(w.Witness) {
				return fmt.Errorf("the scenario %v is not shown to lie in the set of %v", w.Center, r.Problem.Constraints[f.Constraint])
			}
		}
	}
	var err error
	switch {
	case c.Restricted != nil:
		_, err = checkDualised(ctx, r, g, c.Restricted)
	case r.Status == solvers.Unbounded:
		err = errIncomplete
	case claimsPoint(r):
		err = checkWorstCases(ctx, r, g, c)
	}
	proved := math.Inf(-1)
	if err == nil && c.Relaxed != nil {
		proved, err = leastCase(ctx, g.Cases(g.Instances(c.Scenarios, c.Imposed)), c.Relaxed)
	}
	return confirmQuantified(r, proved, err)
}

func leastCase(ctx context.Context, cases []*solvers.Problem, results []*solvers.Result) (float64, error) {
	if len(cases) != len(results) || slices.Contains(results, nil) {
		return 0, errIncomplete
	}
	least := math.Inf(1)
	for k, p := range cases {
		proved, err := provedCost(ctx, p, results[k])
		if err != nil {
			return 0, fmt.Errorf("in the relaxation by scenarios, %w", err)
		}
		least = min(least, proved)
	}
	return least, nil
}

// checkWorstCases confirms that the point of r is feasible.
func checkWorstCases(ctx context.Context, r *solvers.Result, g *robust.Program, c *cert.Exchange) error {
	if err := checkPlainPart(ctx, r, g.Plain, c.Squares); err != nil {
		return err
	}
	results := c.Worst
	for k, f := range g.Families {
		for _, row := range f.Rows {
			widest := row.Unit(r.X, c.Scenarios[k])
			if len(results) == 0 || results[0].Result == nil || !(0 <= results[0].Unit && results[0].Unit <= widest) {
				return errIncomplete
			}
			unit, constraint := results[0].Unit, r.Problem.Constraints[f.Constraint]
			least, err := provedCost(ctx, g.Worst(f, row, r.X, unit), results[0].Result)
			switch {
			case err != nil:
				return fmt.Errorf("in the worst case of %v, %w", constraint, err)
			case !(least >= (1-robust.Leeway)*unit) || r.Exact && least < unit:
				return fmt.Errorf("the point may miss %v by %.3g", constraint, unit-least)
			case !g.Defined(f, row, r.X):
				return fmt.Errorf("the point is not shown to leave %v defined", constraint)
			}
			results = results[1:]
		}
	}
	return nil
}

func checkPlainPart(ctx context.Context, r *solvers.Result, plain *solvers.Problem, squares *cert.Gram) error {
	if !plain.Quantified() {
		if r.Exact && !feasible.New(plain).Exact(ctx, r.X, 0) {
			return errors.New("the point is not shown to meet the constraints exactly")
		}
		return checkPointOf(ctx, r, plain, r.X)
	}
	g, err := gram.Read(ctx, plain)
	switch {
	case err != nil:
		return err
	case squares == nil || r.Exact:
		return errIncomplete
	}
	return checkGramPoint(ctx, r, g, squares)
}
