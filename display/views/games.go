package views

import (
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/games"
)

// mostEquilibria is the most equilibria that a card or a picture shows.
const mostEquilibria = 6

// NashCard shows the strategies that are played in the equilibria of r.
func NashCard(r *games.Result) display.Card {
	card := Card(&r.Result)
	if len(r.Equilibria) == 0 {
		return card
	}
	shown := r.Equilibria[:min(len(r.Equilibria), mostEquilibria)]
	if len(r.Equilibria) > 1 {
		card.Facts = append(card.Facts, display.Fact{Name: "equilibria", Value: fmt.Sprint(len(r.Equilibria))})
	}
	for player := range 2 {
		played := playedStrategies(shown, player)
		names := display.Column{Name: playerName(r.Game, player)}
		for _, k := range played {
			names.Text = append(names.Text, strategyName(r.Game, player, k))
		}
		table := display.Table{Columns: []display.Column{names}}
		table.Columns[0].Text = append(names.Text, "payoff")
		for e, equilibrium := range shown {
			column := display.Column{Name: "probability"}
			if len(shown) > 1 {
				column.Name = fmt.Sprint("no. ", e+1)
			}
			for _, k := range played {
				column.Text = append(column.Text, display.Rounded(strategyOf(equilibrium, player)[k], 6))
			}
			column.Text = append(column.Text, display.Rounded(equilibrium.Payoffs[player], 6))
			table.Columns = append(table.Columns, column)
		}
		card.Tables = append(card.Tables, table)
	}
	return card
}

// NashPictures returns the pictures of r, the strategies first.
func NashPictures(r *games.Result) []Picture {
	if len(r.Equilibria) == 0 {
		return Pictures(&r.Result)
	}
	strategies := Picture{"strategies", ready(func() display.Figure { return figure(strategyPanel(r, 0), strategyPanel(r, 1)) })}
	return append([]Picture{strategies}, Pictures(&r.Result)...)
}

// strategyPanel draws a player's probabilities, with a bar for each equilibrium.
// Of many strategies it shows only those that are played.
func strategyPanel(r *games.Result, player int) display.Panel {
	const mostNamed = 14
	shown := r.Equilibria[:min(len(r.Equilibria), mostEquilibria)]
	panel := display.Panel{Title: playerName(r.Game, player), X: countAxis("strategy"), Y: display.Axis{Label: "probability"}}
	strategies := make([]int, len(strategyOf(shown[0], player)))
	for k := range strategies {
		strategies[k] = k
	}
	if played := playedStrategies(shown, player); len(strategies) > mostNamed && len(played) <= mostNamed {
		strategies, panel.X.Label = played, "strategy (those played)"
	}
	if len(strategies) <= mostNamed {
		for _, k := range strategies {
			panel.X.Names = append(panel.X.Names, strategyName(r.Game, player, k))
		}
	}
	width := groupWidth / float64(len(shown))
	for e, equilibrium := range shown {
		bars := display.Bars{Color: display.Palette(e), Width: width}
		if len(shown) > 1 {
			bars.Label = fmt.Sprint("no. ", e+1)
		}
		for place, k := range strategies {
			bars.X = append(bars.X, float64(place+1)+groupOffset(e, len(shown)))
			bars.Y = append(bars.Y, strategyOf(equilibrium, player)[k])
		}
		panel.Layers = append(panel.Layers, bars)
	}
	return panel
}

func strategyOf(e games.Equilibrium, player int) []float64 { return [2][]float64{e.X, e.Y}[player] }

func playedStrategies(equilibria []games.Equilibrium, player int) []int {
	var played []int
	for k := range strategyOf(equilibria[0], player) {
		if slices.ContainsFunc(equilibria, func(e games.Equilibrium) bool { return strategyOf(e, player)[k] > 0 }) {
			played = append(played, k)
		}
	}
	return played
}

func playerName(g *solvers.Game, player int) string {
	if g.Players[player] != "" {
		return g.Players[player]
	}
	return [2]string{"rows", "columns"}[player]
}
