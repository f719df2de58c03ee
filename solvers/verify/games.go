package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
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
	const rounding = 1e-11 // of the sum of thousands of probabilities, each rounded
	total := interval.Point(-1)
	for _, w := range weights {
		total = total.Shift(w)
	}
	return slices.Min(weights) >= 0 && total.Mag() <= rounding
}

// excessRegret bounds what a player could gain, beyond what the rounding of the
// probabilities explains, as a share of the range of its payoffs if that is below 1.
// It works with quarters of what each strategy loses
// beside the best reply to each of the other's, which cannot overflow.
func excessRegret(own, other []float64, payoff func(own, other int) float64) float64 {
	const (
		rounding = 1e-12 // the relative error granted to each probability
		quarter  = 0.25
	)
	loses, span := make([]interval.Interval, len(own)), 0.0
	for j, weight := range other {
		most := math.Inf(-1)
		for i := range own {
			most = max(most, payoff(i, j))
		}
		for i := range own {
			loss := interval.Point(most).Scale(quarter).Sub(interval.Point(payoff(i, j)).Scale(quarter))
			loses[i], span = loses[i].Add(loss.Scale(weight)), max(span, loss.Lo)
		}
	}
	least, regret := loses[0], interval.Point(0)
	for _, loss := range loses {
		least = least.Min(loss)
	}
	for i, weight := range own {
		regret = regret.Add(loses[i].Scale(1 - rounding).Sub(least).Scale(weight))
	}
	if regret.Hi <= 0 || span == 0 {
		return 0
	}
	return interval.DivUp(regret.Hi, min(span, quarter))
}
