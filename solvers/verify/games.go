package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
)

func checkGames(ctx context.Context, r *solvers.Result) error {
	c, ok := r.Proof.Certificate.(*cert.Equilibria)
	if !ok {
		return errOtherKind
	}
	if err := c.Game.Validate(); err != nil {
		return err
	}
	if r.Status != solvers.Solved || len(c.Profiles) == 0 {
		return errors.New("every finite game has an equilibrium, and none is given")
	}
	g := c.Game
	for k, profile := range c.Profiles {
		if err := ctx.Err(); err != nil {
			return err
		}
		x, y := profile[0], profile[1]
		if len(x) != len(g.A) || len(y) != len(g.A[0]) || !isDistribution(x) || !isDistribution(y) {
			return fmt.Errorf("equilibrium %d is not a pair of mixed strategies", k+1)
		}
		regret := interval.AddUp(
			excessRegret(x, y, func(own, other int) float64 { return g.A[own][other] }),
			excessRegret(y, x, func(own, other int) float64 { return g.B[other][own] }),
		)
		if !(regret <= r.Tol) {
			return fmt.Errorf("in equilibrium %d the players could gain %.3g by deviating", k+1, regret)
		}
	}
	return nil
}

func isDistribution(weights []float64) bool {
	total := interval.Point(-1)
	for _, w := range weights {
		total = total.Shift(w)
	}
	return slices.Min(weights) >= 0 && total.Mag() <= 1e-11
}

// excessRegret bounds what a player could gain, beyond what the rounding of the
// probabilities explains. It works with quarters of the payoffs less the least, which cannot overflow.
func excessRegret(own, other []float64, payoff func(own, other int) float64) float64 {
	const rounding = 1e-12
	least, most := math.Inf(1), math.Inf(-1)
	for i := range own {
		for j := range other {
			least, most = min(least, payoff(i, j)), max(most, payoff(i, j))
		}
	}
	earns, best := make([]interval.Interval, len(own)), interval.Point(0)
	for i := range own {
		for j, weight := range other {
			if weight != 0 {
				earns[i] = earns[i].Add(interval.Point(payoff(i, j)).Scale(0.25).Sub(interval.Point(least).Scale(0.25)).Scale(weight))
			}
		}
		best = best.Max(earns[i])
	}
	regret := interval.Point(-rounding * (most/4 - least/4))
	for i, weight := range own {
		regret = regret.Add(best.Sub(earns[i]).Scale(weight))
	}
	return max(0, regret.Scale(4).Hi)
}
