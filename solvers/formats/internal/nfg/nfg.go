// Package nfg reads Gambit's files of games in normal form, in both the payoff
// and the outcome version.
package nfg

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// The limits of a game.
const maxPayoffs, maxPlayers = 50_000_000, 100

// Sniff reports whether a file begins like a game.
func Sniff(head string) bool {
	words := strings.Fields(head)
	return len(words) > 1 && words[0] == "NFG" && words[1] == "1"
}

// Read returns the game in f.
func Read(ctx context.Context, f *source.File) (*solvers.NormalForm, error) {
	r, g := &reader{ctx: ctx, file: f}, &solvers.NormalForm{}
	r.prologue(g)
	cells, shape := 1.0, strings.ReplaceAll(strings.Trim(fmt.Sprint(g.Sizes), "[]"), " ", " by ")
	for _, size := range g.Sizes {
		cells *= float64(size)
	}
	switch {
	case r.err != nil:
	case cells*float64(len(g.Sizes)) > maxPayoffs:
		r.failf("a game of %s strategies is past the limit of %d payoffs", shape, maxPayoffs)
	case !f.Fits(int(cells), 2):
		r.failf("the file is too short for a game of %s strategies", shape)
	default:
		r.cells(g, int(cells))
	}
	if r.peek() != 0 {
		r.failf("%s stands after the last payoff of a game of %s strategies", source.Quote(r.word("")), shape)
	}
	if r.err != nil {
		return nil, r.err
	}
	return g, nil
}

func (r *reader) prologue(g *solvers.NormalForm) {
	r.expect("NFG")
	r.expect("1")
	if kind := r.word("R or D"); kind != "R" && kind != "D" {
		r.failf("expected R or D, found %s", source.Quote(kind))
	}
	g.Title = r.quoted("the title")
	if g.Players = r.names("a player's name"); len(g.Players) < 2 || len(g.Players) > maxPlayers {
		r.failf("a game needs from 2 to %d players, and this has %d", maxPlayers, len(g.Players))
		return
	}
	g.Sizes, g.Strategies = make([]int, len(g.Players)), make([][]string, len(g.Players))
	r.expect("{")
	for p := range g.Sizes {
		if r.peek() != '{' {
			g.Sizes[p] = r.count(fmt.Sprint("the number of strategies of player ", p+1), 1, maxPayoffs)
			continue
		}
		g.Strategies[p] = r.names("a strategy's name")
		if g.Sizes[p] = len(g.Strategies[p]); g.Sizes[p] == 0 {
			r.failf("player %d has no strategy", p+1)
		}
	}
	if r.expect("}"); r.peek() == '"' {
		r.quoted("the comment")
	}
}

// cells takes the payoffs, in which the first player's strategy changes fastest.
func (r *reader) cells(g *solvers.NormalForm, count int) {
	payoffs := make([]float64, len(g.Sizes))
	cell := func() []float64 {
		for p := range payoffs {
			payoffs[p] = r.number("a payoff")
		}
		return payoffs
	}
	if r.peek() == '{' {
		outcomes := [][]float64{slices.Clone(payoffs)} // outcome 0 pays nothing
		for r.expect("{"); r.peek() == '{'; r.expect("}") {
			r.expect("{")
			r.quoted("an outcome's name")
			outcomes = append(outcomes, slices.Clone(cell()))
		}
		r.expect("}")
		cell = func() []float64 { return outcomes[r.count("an outcome's number", 0, len(outcomes)-1)] }
	}
	for range g.Sizes {
		g.Payoffs = append(g.Payoffs, make([]float64, count))
	}
	for k := 0; k < count && r.err == nil; k++ {
		for p, payoff := range cell() {
			g.Payoffs[p][k] = payoff
		}
	}
}
