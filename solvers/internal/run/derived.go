package run

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
)

// These are for a method that answers a problem by solving others that it derives from it.

// CostUnit returns the Scale of the Evidence for a problem.
func CostUnit(p *solvers.Problem) float64 {
	m := model.New(p)
	return units.CostUnit(m, units.Estimate(m))
}

// PlainDuals returns the duals of p from those of a problem that begins with its
// constraints, but for the ones that were restated. Those have none, and get NaN.
func PlainDuals(p *solvers.Problem, derived []float64, restated func(solvers.Constraint) bool) (duals []float64) {
	for _, c := range p.Constraints {
		switch {
		case restated(c):
			duals = append(duals, math.NaN())
		case len(derived) == 0:
			return nil
		default:
			duals, derived = append(duals, derived[0]), derived[1:]
		}
	}
	return duals
}
