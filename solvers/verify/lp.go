package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func checkLP(ctx context.Context, r *solvers.Result) error {
	switch c := r.Proof.Certificate.(type) {
	case *cert.LinearDual:
		p, err := newExactLP(ctx, r.Problem, c.Written)
		if err != nil {
			return err
		}
		bound, err := p.dualBound(ctx, c)
		if err != nil {
			return err
		}
		return confirmBound(r, bound)
	case *cert.LinearRay:
		if r.Status != solvers.Unbounded {
			return errors.New("the certificate is of unboundedness, not of a bound")
		}
		p, err := newExactLP(ctx, r.Problem, c.Written)
		if err != nil {
			return err
		}
		return p.checkRay(ctx, c)
	}
	return errOtherKind
}

// dualBound returns the lower bound on the cost that c proves: +∞ if it shows
// that no point is feasible.
func (p *exactLP) dualBound(ctx context.Context, c *cert.LinearDual) (float64, error) {
	if len(c.Multipliers) != len(p.rows) || slices.Contains(c.Multipliers, nil) {
		return 0, errors.New("the certificate does not have one multiplier for each constraint")
	}
	if slices.ContainsFunc(p.Vars, func(v solvers.Variable) bool { return v.Lo > v.Hi }) {
		return math.Inf(1), nil
	}
	// Each coefficient of the Lagrangian lies within its radius of its value here.
	lagrangian, radii := exactForm{}, exactForm{}
	if !c.Farkas {
		lagrangian.addMultiple(big.NewRat(1, 1), p.cost)
	}
	for i, y := range c.Multipliers {
		if !p.allows(i, y) {
			return 0, fmt.Errorf("the multiplier of constraint %d has the wrong sign", i+1)
		}
		if lagrangian.addMultiple(new(big.Rat).Neg(y), p.rows[i]); ctx.Err() != nil {
			return 0, ctx.Err()
		}
	}
	if c.Correction != nil {
		if err := p.applyCorrection(ctx, c, lagrangian, radii); err != nil {
			return 0, err
		}
	}
	least, err := p.minimum(lagrangian, radii)
	switch {
	case err != nil:
		return 0, err
	case !c.Farkas:
		return min(encloseFraction(least).Lo, math.MaxFloat64), nil
	case least.Sign() <= 0:
		return 0, errors.New("the weighted sum of the constraints can be met")
	}
	return math.Inf(1), nil
}

// allows reports whether y has a sign that the multiplier of constraint i may have.
func (p *exactLP) allows(i int, y *big.Rat) bool {
	relation := p.Constraints[i].Relation
	return !(relation == solvers.AtMost && y.Sign() > 0 || relation == solvers.AtLeast && y.Sign() < 0)
}

// minimum returns the least value, within the bounds of the variables, of any
// form whose coefficients lie within the radii of those of f.
func (p *exactLP) minimum(f, radii exactForm) (*big.Rat, error) {
	sum := new(big.Rat).Sub(f.at(constantTerm), radii.at(constantTerm))
	for j, v := range p.Vars {
		var least *big.Rat
		for _, coef := range []*big.Rat{new(big.Rat).Sub(f.at(j), radii.at(j)), new(big.Rat).Add(f.at(j), radii.at(j))} {
			if coef.Sign() != 0 {
				end := v.Lo
				if coef.Sign() < 0 {
					end = v.Hi
				}
				if math.IsInf(end, 0) {
					return nil, fmt.Errorf("the reduced cost of %v points to an infinite bound", v.Symbol)
				}
				coef.Mul(coef, p.exact(end))
			}
			if least == nil || coef.Cmp(least) < 0 {
				least = coef
			}
		}
		sum.Add(sum, least)
	}
	return sum, nil
}

func (p *exactLP) checkRay(ctx context.Context, c *cert.LinearRay) error {
	if err := p.checkMember(ctx, c.Point, 1); err != nil {
		return fmt.Errorf("the start of the ray %w", err)
	}
	if err := p.checkMember(ctx, c.Direction, 0); err != nil {
		return fmt.Errorf("the direction of the ray %w", err)
	}
	if p.cost.value(c.Direction, 0).Sign() >= 0 {
		return errors.New("the objective does not improve along the ray")
	}
	return nil
}

// checkMember checks x against the bounds and constraints with their constants
// multiplied by weight: 1 for a point, and 0 for a direction.
func (p *exactLP) checkMember(ctx context.Context, x []*big.Rat, weight float64) error {
	if len(x) != len(p.Vars) || slices.Contains(x, nil) {
		return errors.New("does not have one entry for each variable")
	}
	for j, v := range p.Vars {
		below := !math.IsInf(v.Lo, 0) && x[j].Cmp(p.exact(weight*v.Lo)) < 0
		above := !math.IsInf(v.Hi, 0) && x[j].Cmp(p.exact(weight*v.Hi)) > 0
		if below || above || v.Kind != solvers.Real {
			return fmt.Errorf("leaves the domain of %v", v.Symbol)
		}
	}
	for i, c := range p.Constraints {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		sign := p.rows[i].value(x, weight).Sign()
		if sign > 0 && c.Relation != solvers.AtLeast || sign < 0 && c.Relation != solvers.AtMost {
			return fmt.Errorf("violates constraint %d", i+1)
		}
	}
	return nil
}
