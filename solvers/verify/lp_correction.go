package verify

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// applyCorrection confirms that the multipliers can move as the certificate
// says. It then clears the coefficients of the Lagrangian that vanish, and
// records in radii how far the others may have moved.
func (p *exactLP) applyCorrection(ctx context.Context, dual *cert.LinearDual, lagrangian, radii exactForm) error {
	c := dual.Correction
	if !p.wellFormed(c) {
		return errors.New("the correction of the multipliers is malformed")
	}
	if err := p.checkContraction(ctx, c, lagrangian); err != nil {
		return err
	}
	for a, i := range c.Constraints {
		y, radius := dual.Multipliers[i], fraction(c.Radius[a])
		if !p.allows(i, new(big.Rat).Sub(y, radius)) || !p.allows(i, new(big.Rat).Add(y, radius)) {
			return fmt.Errorf("the multiplier of constraint %d may have the wrong sign", i+1)
		}
		sizes := exactForm{}
		for j, coef := range p.rows[i] {
			sizes[j] = new(big.Rat).Abs(coef)
		}
		radii.addMultiple(radius, sizes)
	}
	for j, k := range c.Opposites {
		cancels := func(f exactForm) bool { return new(big.Rat).Add(f.at(j), f.at(k)).Sign() == 0 }
		moves := func(i int) bool { return !cancels(p.rows[i]) }
		if j < 0 || !slices.Contains(c.Variables, k) || !cancels(lagrangian) || slices.ContainsFunc(c.Constraints, moves) {
			return fmt.Errorf("the reduced costs of variables %d and %d are not opposite", j+1, k+1)
		}
	}
	for _, j := range slices.AppendSeq(slices.Clone(c.Variables), maps.Keys(c.Opposites)) {
		delete(lagrangian, j)
		delete(radii, j)
	}
	return nil
}

func (p *exactLP) wellFormed(c *cert.LinearCorrection) bool {
	k := len(c.Constraints)
	distinct := func(list []int, limit int) bool {
		sorted := slices.Compact(slices.Sorted(slices.Values(list)))
		return len(list) == k && len(sorted) == k && (k == 0 || sorted[0] >= 0 && sorted[k-1] < limit)
	}
	finite := func(v []float64) bool { return len(v) == k && allFinite(v) }
	return distinct(c.Constraints, len(p.rows)) && distinct(c.Variables, len(p.Vars)) && finite(c.Radius) &&
		len(c.Inverse) == k && !slices.ContainsFunc(c.Inverse, func(row []float64) bool { return !finite(row) })
}

// checkContraction is Krawczyk's test: δ ↦ Xr + (I - XM)δ must map the box of
// the radii into its interior, for then Mδ = r has a solution there.
func (p *exactLP) checkContraction(ctx context.Context, c *cert.LinearCorrection, lagrangian exactForm) error {
	// The columns of M are indexed by the places in c.Variables.
	residual, columns := make([]interval.Interval, len(c.Variables)), make([][]affineTerm, len(c.Constraints))
	for b, j := range c.Variables {
		residual[b] = encloseFraction(lagrangian.at(j))
		for l, i := range c.Constraints {
			if coef := p.rows[i][j]; coef != nil {
				columns[l] = append(columns[l], affineTerm{Index: b, Value: encloseFraction(coef)})
			}
		}
	}
	for a, inverse := range c.Inverse {
		var image interval.Interval
		for l, column := range columns {
			var defect interval.Interval
			for _, e := range column {
				defect = defect.Sub(e.Value.Scale(inverse[e.Index]))
			}
			if l == a {
				defect = defect.Shift(1)
			}
			radius := math.Abs(c.Radius[l])
			image = image.Add(residual[l].Scale(inverse[l])).Add(defect.Mul(interval.New(-radius, radius)))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if !(image.Mag() < c.Radius[a]) {
			return fmt.Errorf("the multiplier of constraint %d is not enclosed", c.Constraints[a]+1)
		}
	}
	return nil
}
