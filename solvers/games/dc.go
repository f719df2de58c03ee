package games

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/search/bilinear"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

// rescalings is how often the d.c. search starts over on a rescaled game.
const rescalings = 20

// dcSearch runs the d.c. search. Its accuracy is relative to the largest payoff, so
// beside a huge one it can miss the tolerance. It then searches again on a game with
// the same equilibria, in which the replies to each strategy span about as much.
func (s *search) dcSearch() {
	record, rng := escape.Record(s.Run), par.Rand(s.Options.Seed, 1)
	x, y := bilinear.Equilibrium(s.Ctx, s.game.A, s.game.B, s.Options.Seed, record)
	for k := 0; !s.offer(s.unit.refine(profile{x, y})) && k < rescalings && !s.Stopped(); k++ {
		stretch := func() float64 { return 1 + float64(k)*rng.Float64() }
		byColumn, columnWeights := s.unit.rescaled(0, stretch)
		byRow, rowWeights := s.unit.rescaled(1, stretch)
		x, y = bilinear.Equilibrium(s.Ctx, bilinear.Transposed(byColumn), byRow, rng.Uint64(), record)
		floats.Mul(x, rowWeights)
		floats.Mul(y, columnWeights)
		x, y = normalise(x), normalise(y)
	}
}

// rescaled returns the payoffs of player p, with those against each strategy of the other
// multiplied by a weight. That divides the strategy's share in an equilibrium by the same.
func (u *unitGame) rescaled(p int, stretch func() float64) (payoff [][]float64, weights []float64) {
	const leastSpan = 1e-100
	for k := range u.payoff[p].Rows {
		row, weight := slices.Clone(u.payoff[p].Row(k)), stretch()
		if span := -slices.Min(row); span > leastSpan {
			weight /= span
		}
		floats.Scale(weight, row)
		payoff, weights = append(payoff, row), append(weights, weight)
	}
	return payoff, weights
}
