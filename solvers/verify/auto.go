package verify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/confine"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

func checkAuto(ctx context.Context, r *solvers.Result) error {
	switch c := r.Proof.Certificate.(type) {
	case *cert.Borrowed:
		return checkBorrowed(ctx, r, c)
	case *cert.Rescaled:
		return checkRescaled(ctx, r, c)
	case cert.Parts:
		return checkParts(ctx, r, c)
	case *cert.Ray:
		return errors.Join(claimsUnbounded(r), c.Check(ctx, r.Problem, cert.Program(r.Problem)))
	case *cert.Pole:
		return errors.Join(claimsUnbounded(r), c.Check(r.Problem, cert.Program(r.Problem)))
	}
	return errOtherKind
}

// provedCost confirms what another result claims, as a claim about p, and
// returns its lower bound on the cost.
func provedCost(ctx context.Context, p *solvers.Problem, other *solvers.Result) (float64, error) {
	r := *other
	r.Problem, r.Goal = p, p.Goal
	switch {
	case r.Status != solvers.Unbounded && math.IsInf(claimedCost(&r), -1):
		return math.Inf(-1), nil
	case r.Proof.Certificate == nil:
		return 0, errors.New("no certificate was kept")
	case r.Status == solvers.Unbounded, r.Status == solvers.Solved: // their certificates do not speak of Bound
		return math.Inf(-1), certificate(ctx, &r)
	}
	return claimedCost(&r), certificate(ctx, &r)
}

func checkBorrowed(ctx context.Context, r *solvers.Result, c *cert.Borrowed) error {
	p := r.Problem
	if c.Reduced {
		p = cert.OnFace(p)
	}
	if c.Lifted {
		p = epigraph.Lift(p).Problem
		for _, degree := range tape.Compile(p.Symbols(), p.Exprs()).Degrees() {
			if degree == tape.NoDegree || degree > 1 {
				return errors.New("the problem is not linear without its kinks")
			}
		}
	}
	outside := math.Inf(1)
	if c.Radius != 0 {
		confinement := confine.New(p)
		if confinement == nil {
			return errors.New("the problem cannot be confined to a box")
		}
		p, outside = confinement.Inside(c.Radius), confinement.Outside(ctx, c.Radius)
	}
	proved, err := provedCost(ctx, p, c.Result)
	if err != nil || r.Status == solvers.Unbounded && c.Result.Status == solvers.Unbounded {
		return err
	}
	return confirmBound(r, min(proved, outside))
}

func checkRescaled(ctx context.Context, r *solvers.Result, c *cert.Rescaled) error {
	u := units.Rescale(model.New(r.Problem), c.Sizes)
	if u == nil {
		return errors.New("the problem cannot be restated in the units of the proof")
	}
	proved, err := provedCost(ctx, u.Problem, c.Result)
	if err != nil || r.Status == solvers.Unbounded && c.Result.Status == solvers.Unbounded {
		return err
	}
	return confirmBound(r, u.CostOutOf(proved))
}

func checkParts(ctx context.Context, r *solvers.Result, parts cert.Parts) error {
	terms := symbolic.Terms(r.Problem.Cost())
	used, total := make([]int, len(terms)), 0.0
	for k, part := range parts {
		p := &solvers.Problem{Goal: solvers.Minimize}
		var own []*expr.Expr
		for _, i := range part.Terms {
			own = append(own, terms[i])
			used[i]++
		}
		p.Objective = expr.Sum(own...)
		for _, i := range part.Vars {
			p.Vars = append(p.Vars, r.Problem.Vars[i])
		}
		for _, i := range part.Constraints {
			p.Constraints = append(p.Constraints, r.Problem.Constraints[i])
		}
		if err := p.Validate(); err != nil {
			return fmt.Errorf("part %d: %w", k+1, err)
		}
		proved, err := provedCost(ctx, p, part.Result)
		switch {
		case err != nil:
			return fmt.Errorf("part %d: %w", k+1, err)
		case math.IsInf(proved, 1):
			return confirmBound(r, proved)
		case len(own) > 1 && p.Objective.IsConst():
			return fmt.Errorf("part %d adds up constants, which rounds", k+1)
		}
		total = interval.AddDown(total, proved)
	}
	for i, count := range used {
		if count != 1 {
			return fmt.Errorf("the term %v is in %d parts", terms[i], count)
		}
	}
	return confirmBound(r, total)
}

func claimsUnbounded(r *solvers.Result) error {
	if r.Status != solvers.Unbounded {
		return errors.New("a ray proves only that a problem is unbounded")
	}
	return nil
}
