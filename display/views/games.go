package views

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/games"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// The most equilibria and players that a card or a picture shows.
const mostEquilibria, mostPlayers = 6, 9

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
	var parts []string
	if len(shown) < len(r.Equilibria) {
		parts = append(parts, fmt.Sprint(len(shown), " equilibria"))
	}
	if len(r.Form.Sizes) > mostPlayers {
		parts = append(parts, counted(mostPlayers, "player"))
	}
	if parts != nil {
		card.Notes = slices.Insert(card.Notes, 0, display.Fact{Name: "shown", Value: "the first " + strings.Join(parts, " and ")})
	}
	for player := range min(len(r.Form.Sizes), mostPlayers) {
		played := playedStrategies(shown, player)
		names := display.Column{Name: playerName(r.Form, player)}
		for _, k := range played {
			names.Text = append(names.Text, strategyName(r.Form.Strategies, player, k))
		}
		table := display.Table{Columns: []display.Column{names}}
		table.Columns[0].Text = append(names.Text, "payoff")
		for e, equilibrium := range shown {
			column := display.Column{Name: "probability"}
			if len(shown) > 1 {
				column.Name = fmt.Sprint("no. ", e+1)
			}
			for _, k := range played {
				column.Text = append(column.Text, display.Rounded(equilibrium.Strategies[player][k], 6))
			}
			column.Text = append(column.Text, display.Rounded(equilibrium.Earnings[player], 6))
			table.Columns = append(table.Columns, column)
		}
		card.Tables = append(card.Tables, table)
	}
	return card
}

// NashPictures returns the pictures of r: the logit path if there is one, and the strategies.
func NashPictures(r *games.Result) []Picture {
	var pictures []Picture
	add := func(kind string, panel func(r *games.Result, player int) display.Panel) {
		pictures = append(pictures, Picture{kind, ready(func() (f display.Figure) {
			for player := range min(len(r.Form.Sizes), mostPlayers) {
				f.Panels = append(f.Panels, panel(r, player))
			}
			return f
		})})
	}
	if len(series.LogitPath.Read(&r.Result)) > 1 {
		add("path", logitPanel)
	}
	if len(r.Equilibria) > 0 {
		add("strategies", strategyPanel)
	}
	return append(pictures, Pictures(&r.Result)...)
}

// logitPanel draws a player's probabilities along the logit path. Of many strategies it names those played at the end.
func logitPanel(r *games.Result, player int) display.Panel {
	const played = 1e-3
	steps, first := series.LogitPath.Read(&r.Result)[1:], 0
	for _, size := range r.Form.Sizes[:player] {
		first += size
	}
	panel := display.Panel{
		Title: playerName(r.Form, player), X: display.Axis{Label: "λ", Log: true},
		Y: display.Axis{Label: "probability", Min: -axisRoom, Max: 1 + axisRoom},
	}
	lambdas, named := each(steps, func(s series.LogitStep) float64 { return s.Lambda }), 0
	for k := range min(r.Form.Sizes[player], len(steps[0].Probabilities)-first) {
		line := display.Line{Color: display.LightGrey, X: lambdas}
		line.Y = each(steps, func(s series.LogitStep) float64 { return s.Probabilities[first+k] })
		if r.Form.Sizes[player] <= display.PaletteSize || line.Y[len(steps)-1] > played {
			line.Label, line.Color = strategyName(r.Form.Strategies, player, k), display.Palette(named)
			named++
		}
		panel.Layers = append(panel.Layers, line)
	}
	return panel
}

// strategyPanel draws a player's probabilities, with a bar for each equilibrium.
// Of many strategies it shows only those that are played.
func strategyPanel(r *games.Result, player int) display.Panel {
	const mostNamed = 14
	shown := r.Equilibria[:min(len(r.Equilibria), mostEquilibria)]
	panel := display.Panel{Title: playerName(r.Form, player), X: countAxis("strategy"), Y: display.Axis{Label: "probability"}}
	strategies := make([]int, len(shown[0].Strategies[player]))
	for k := range strategies {
		strategies[k] = k
	}
	if played := playedStrategies(shown, player); len(strategies) > mostNamed && len(played) <= mostNamed {
		strategies, panel.X.Label = played, "strategy (those played)"
	}
	if len(strategies) <= mostNamed {
		for _, k := range strategies {
			panel.X.Names = append(panel.X.Names, strategyName(r.Form.Strategies, player, k))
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
			bars.Y = append(bars.Y, equilibrium.Strategies[player][k])
		}
		panel.Layers = append(panel.Layers, bars)
	}
	return panel
}

func playedStrategies(equilibria []games.Equilibrium, player int) []int {
	var played []int
	for k := range equilibria[0].Strategies[player] {
		if slices.ContainsFunc(equilibria, func(e games.Equilibrium) bool { return e.Strategies[player][k] > 0 }) {
			played = append(played, k)
		}
	}
	return played
}

func playerName(g *solvers.NormalForm, player int) string {
	switch {
	case player < len(g.Players) && g.Players[player] != "":
		return g.Players[player]
	case len(g.Sizes) == 2:
		return [2]string{"rows", "columns"}[player]
	}
	return fmt.Sprint("player ", player+1)
}

// NormalForm returns the size of a game of several players, and a row of payoffs for each choice of strategies.
func NormalForm(g *solvers.NormalForm) display.Card {
	card := display.Card{Title: "game", Subtitle: g.Title}
	if g.Validate() != nil {
		return card
	}
	var table display.Table
	cells, stride := len(g.Payoffs[0]), 1
	for player, size := range g.Sizes[:min(len(g.Sizes), mostPlayers)] {
		card.Facts = append(card.Facts, display.Fact{Name: playerName(g, player), Value: fmt.Sprint(size)})
		table.Columns = append(table.Columns, cardColumn(playerName(g, player), cells, func(cell int) string {
			return strategyName(g.Strategies, player, cell/stride%size)
		}))
		stride *= size
	}
	table.Columns = append(table.Columns, cardColumn("payoffs", cells, func(cell int) string {
		var payoffs []string
		for _, own := range g.Payoffs[:len(table.Columns)] {
			payoffs = append(payoffs, display.Rounded(own[cell], 6))
		}
		return strings.Join(payoffs, ", ")
	}))
	card.Tables = []display.Table{table}
	return card
}
