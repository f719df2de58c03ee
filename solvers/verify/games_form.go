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

// checkProfiles confirms that in each profile the players' regrets add up to at most the tolerance.
func checkProfiles(ctx context.Context, r *solvers.Result) error {
	c, ok := r.Proof.Certificate.(*cert.Profiles)
	if !ok {
		return errOtherKind
	}
	if err := c.Game.Validate(); err != nil {
		return err
	}
	if r.Status != solvers.Solved || len(c.Profiles) == 0 {
		return errors.New("every finite game has an equilibrium, and none is given")
	}
	for k, profile := range c.Profiles {
		if !slices.EqualFunc(profile, c.Game.Sizes, func(x []float64, size int) bool { return len(x) == size && isDistribution(x) }) {
			return fmt.Errorf("equilibrium %d is not a mixed strategy for each player", k+1)
		}
		regret := 0.0
		for player := range profile {
			if err := ctx.Err(); err != nil {
				return err
			}
			regret = interval.AddUp(regret, playerRegret(c.Game, profile, player))
		}
		if !(regret <= r.Tol) {
			return fmt.Errorf("in equilibrium %d the players could gain %.3g by deviating", k+1, regret)
		}
	}
	return nil
}

// playerRegret bounds what a player could gain, beyond what the rounding of the probabilities explains. Where the choice
// of its strategy never makes a difference of 1, it is a share of the greatest. Quarters of payoffs cannot overflow.
func playerRegret(g *solvers.NormalForm, profile [][]float64, player int) float64 {
	const (
		rounding = 1e-12 // of the greatest difference
		quarter  = 0.25
	)
	chances, stride := []interval.Interval{interval.Point(1)}, 0 // of each choice of the others' strategies
	for other, strategy := range profile {
		if other == player {
			stride = len(chances)
			continue
		}
		var longer []interval.Interval
		for _, weight := range strategy {
			for _, chance := range chances {
				longer = append(longer, chance.Scale(weight))
			}
		}
		chances = longer
	}
	size, span := g.Sizes[player], 0.0
	loses := make([]interval.Interval, size) // beside the best reply to each choice
	for k, chance := range chances {
		payoffs, most := g.Payoffs[player][k%stride+k/stride*stride*size:], math.Inf(-1)
		for i := range size {
			most = max(most, payoffs[i*stride])
		}
		for i := range size {
			loss := interval.Point(most).Scale(quarter).Sub(interval.Point(payoffs[i*stride]).Scale(quarter))
			loses[i], span = loses[i].Add(loss.Mul(chance)), max(span, loss.Lo)
		}
	}
	least, regret := loses[0], interval.Point(-rounding*span)
	for _, loss := range loses {
		least = least.Min(loss)
	}
	for i, weight := range profile[player] {
		regret = regret.Add(loses[i].Sub(least).Scale(weight))
	}
	if regret.Hi <= 0 || span == 0 {
		return 0
	}
	return interval.DivUp(regret.Hi, min(span, quarter))
}
