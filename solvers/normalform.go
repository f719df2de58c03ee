package solvers

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A NormalForm is a game of any number of players, each of whom wants the most.
type NormalForm struct {
	Title      string     // may be empty, like the other names
	Players    []string   // may be shorter than Sizes
	Strategies [][]string // likewise
	Sizes      []int      // the number of each player's strategies
	// Payoffs has a list for each player, with an entry for each choice of strategies.
	// The first player's strategy changes fastest.
	Payoffs [][]float64
}

// Validate reports payoffs that are absent or not finite.
func (g *NormalForm) Validate() error {
	if len(g.Sizes) < 2 || len(g.Payoffs) != len(g.Sizes) || slices.Min(g.Sizes) < 1 {
		return errors.New("a game needs two or more players, each with a strategy and with payoffs")
	}
	cells := 1.0
	for _, size := range g.Sizes {
		cells *= float64(size)
	}
	for player, payoffs := range g.Payoffs {
		if float64(len(payoffs)) != cells {
			return fmt.Errorf("player %d has %d payoffs, but there are %.0f choices of strategies", player+1, len(payoffs), cells)
		}
		if k := slices.IndexFunc(payoffs, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); k >= 0 {
			return fmt.Errorf("a payoff of player %d is %v, which is not a finite number", player+1, payoffs[k])
		}
	}
	return nil
}

// NormalForm returns g, which must be valid, as a game of any number of players.
func (g *Game) NormalForm() *NormalForm {
	form := &NormalForm{Title: g.Title, Players: g.Players[:], Strategies: g.Strategies[:], Sizes: []int{len(g.A), len(g.A[0])}}
	for _, matrix := range [][][]float64{g.A, g.B} {
		payoffs := make([]float64, 0, len(g.A)*len(g.A[0]))
		for j := range g.A[0] {
			for _, row := range matrix {
				payoffs = append(payoffs, row[j])
			}
		}
		form.Payoffs = append(form.Payoffs, payoffs)
	}
	return form
}

// Bimatrix returns g, which must be valid, as a Game. It returns nil if there are more than two players.
func (g *NormalForm) Bimatrix() *Game {
	if len(g.Sizes) != 2 {
		return nil
	}
	matrix := func(payoffs []float64) [][]float64 {
		rows := make([][]float64, g.Sizes[0])
		for i := range rows {
			rows[i] = make([]float64, g.Sizes[1])
			for j := range rows[i] {
				rows[i][j] = payoffs[j*len(rows)+i]
			}
		}
		return rows
	}
	game := &Game{Title: g.Title, A: matrix(g.Payoffs[0]), B: matrix(g.Payoffs[1])}
	copy(game.Players[:], g.Players)
	copy(game.Strategies[:], g.Strategies)
	return game
}
