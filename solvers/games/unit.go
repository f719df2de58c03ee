package games

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// rounding is the regret, as a share of what a player expects in the unit game,
	// that writing probabilities in floating point can cause.
	rounding = 1e-13
	// pivotRounding is the relative error that pivoting leaves in a probability.
	pivotRounding = 1e-14
	// leastPlayed is the probability above which a strategy is in the support; the d.c. search leaves less on the others.
	leastPlayed = 1e-10
)

// A profile is a mixed strategy for each player.
type profile [2][]float64

// A unitGame is a game with each payoff measured from the best reply to the other's
// strategy, and scaled into [-1, 0]. That changes no equilibrium, keeps negative,
// constant and huge payoffs from mattering, and keeps small differences exact
// beside a huge penalty.
type unitGame struct {
	game *solvers.Game
	// payoff[p] has a row for each strategy of the other player, and in it what p
	// gets from each of its own.
	payoff [2]dense.Matrix
	// halfRange is half of what one unit stands for; the whole might overflow.
	halfRange [2]float64
}

func newUnitGame(g *solvers.Game) *unitGame {
	m, n := len(g.A), len(g.A[0])
	u := &unitGame{game: g, payoff: [2]dense.Matrix{dense.New(n, m), dense.New(m, n)}}
	for i := range m {
		for j := range n {
			u.payoff[0].Set(j, i, g.A[i][j]/2)
			u.payoff[1].Set(i, j, g.B[i][j]/2)
		}
	}
	for p, payoff := range u.payoff {
		for k := range payoff.Rows {
			row := payoff.Row(k)
			floats.AddConst(-slices.Max(row), row)
			u.halfRange[p] = max(u.halfRange[p], -slices.Min(row))
		}
		for k := 0; k < payoff.Rows && u.halfRange[p] > 0; k++ {
			for l, v := range payoff.Row(k) {
				payoff.Set(k, l, v/u.halfRange[p])
			}
		}
	}
	return u
}

// replies returns what each pure strategy of player p earns against the other's mixed one.
func (u *unitGame) replies(p int, other []float64) []float64 {
	earns := make([]float64, u.payoff[p].Cols)
	for k, weight := range other {
		if weight != 0 {
			dense.Axpy(weight, u.payoff[p].Row(k), earns)
		}
	}
	return earns
}

// outcome returns what player p expects in the unit game, and could gain by deviating.
func (u *unitGame) outcome(p int, at profile) (expects, regret float64) {
	earns := u.replies(p, at[1-p])
	best := slices.Max(earns)
	for k, weight := range at[p] {
		regret += weight * (best - earns[k])
	}
	return floats.Dot(at[p], earns), regret
}

// miss returns how far a profile is from an equilibrium: the regrets beyond
// rounding, in the game's own units, or relative to the payoffs where those are small.
func (u *unitGame) miss(at profile) float64 {
	total := 0.0
	for p := range 2 {
		expects, regret := u.outcome(p, at)
		total += 2 * max(0, regret+rounding*expects) * max(0.5, u.halfRange[p])
	}
	return total
}

func (u *unitGame) describe(at profile) Equilibrium {
	e := Equilibrium{X: at[0], Y: at[1]}
	for p, original := range [][][]float64{u.game.A, u.game.B} {
		for i, weight := range e.X {
			e.Payoffs[p] += weight * floats.Dot(original[i], e.Y)
		}
		_, regret := u.outcome(p, at)
		e.Regret += 2 * regret * u.halfRange[p]
	}
	e.Strategies, e.Earnings = at[:], slices.Clone(e.Payoffs[:])
	return e
}

// pure returns an equilibrium in pure strategies, if there is one.
func (u *unitGame) pure() (profile, bool) {
	rows, columns := u.payoff[0].Cols, u.payoff[1].Cols
	for i := range rows {
		for j, v := range u.payoff[1].Row(i) {
			if v == 0 && u.payoff[0].At(j, i) == 0 {
				p := profile{make([]float64, rows), make([]float64, columns)}
				p[0][i], p[1][j] = 1, 1
				return p, true
			}
		}
	}
	return profile{}, false
}

// refine moves each strategy, on its support, so that the other player is
// indifferent on theirs to full accuracy. It keeps at unless that helps.
func (u *unitGame) refine(at profile) profile {
	if u.miss(at) != 0 {
		if refined := (profile{u.equalise(1, at), u.equalise(0, at)}); u.miss(refined) < u.miss(at) {
			at = refined
		}
	}
	if simple := (profile{simplified(at[0]), simplified(at[1])}); u.miss(simple) <= u.miss(at) {
		return simple
	}
	return at
}

// simplified replaces each probability that only rounding parts from a simple fraction by that fraction.
func simplified(strategy []float64) []float64 {
	const denominator = 720720 // every number up to 16 divides it
	simple := slices.Clone(strategy)
	for k, weight := range simple {
		if fraction := math.Round(weight*denominator) / denominator; math.Abs(fraction-weight) <= pivotRounding*weight {
			simple[k] = fraction
		}
	}
	return simple
}

// equalise returns the other player's strategy, changed as little as makes p indifferent.
func (u *unitGame) equalise(p int, at profile) []float64 {
	own, other := support(at[p]), support(at[1-p])
	strategy := make([]float64, len(at[1-p]))
	for _, k := range other {
		strategy[k] = at[1-p][k]
	}
	if len(own) == 0 || len(other) == 0 {
		return strategy
	}
	earns := u.replies(p, strategy)
	system, residual := mat.NewDense(len(own), len(other), nil), mat.NewVecDense(len(own), nil)
	system.SetRow(0, slices.Repeat([]float64{1}, len(other)))
	residual.SetVec(0, floats.Sum(strategy)-1)
	for r := 1; r < len(own); r++ {
		for c, k := range other {
			system.Set(r, c, u.payoff[p].At(k, own[r])-u.payoff[p].At(k, own[0]))
		}
		residual.SetVec(r, earns[own[r]]-earns[own[0]])
	}
	var change mat.VecDense
	if change.SolveVec(system, residual) == nil {
		for c, k := range other {
			strategy[k] -= change.AtVec(c)
		}
	}
	return normalise(strategy)
}

func support(strategy []float64) []int {
	var played []int
	for k, weight := range strategy {
		if weight > leastPlayed {
			played = append(played, k)
		}
	}
	return played
}

// normalise turns weights into probabilities, in place.
func normalise(weights []float64) []float64 {
	for k, w := range weights {
		weights[k] = max(w, 0)
	}
	total := floats.Sum(weights)
	for k := range weights {
		weights[k] /= total
	}
	return weights
}
