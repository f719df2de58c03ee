// Package nfg reads Gambit's files of games in normal form, in both the payoff
// and the outcome version.
package nfg

import (
	"context"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// maxCells is the most pairs of strategies that a game may have.
const maxCells = 25_000_000

// Sniff reports whether a file begins like a game.
func Sniff(head string) bool {
	words := strings.Fields(head)
	return len(words) > 1 && words[0] == "NFG" && words[1] == "1"
}

// Read returns the game in f, which must have two players.
func Read(ctx context.Context, f *source.File) (*solvers.Game, error) {
	r, g := &reader{ctx: ctx, file: f}, &solvers.Game{}
	rows, columns := r.prologue(g)
	switch {
	case r.err != nil:
	case rows*columns > maxCells:
		r.failf("a game of %d by %d strategies is past the limit of %d pairs", rows, columns, maxCells)
	case !f.Fits(rows*columns, 2):
		r.failf("the file is too short for a game of %d by %d strategies", rows, columns)
	default:
		r.cells(g, rows, columns)
	}
	if r.peek() != 0 {
		r.failf("%s stands after the last payoff of a game of %d by %d strategies", source.Quote(r.word("")), rows, columns)
	}
	if r.err != nil {
		return nil, r.err
	}
	return g, nil
}

func (r *reader) prologue(g *solvers.Game) (rows, columns int) {
	r.expect("NFG")
	r.expect("1")
	if kind := r.word("R or D"); kind != "R" && kind != "D" {
		r.failf("expected R or D, found %s", source.Quote(kind))
	}
	g.Title = r.quoted("the title")
	players := r.names("a player's name")
	if copy(g.Players[:], players); len(players) != 2 {
		r.failf("the game has %d players, and Nadir solves games of two", len(players))
	}
	var sizes [2]int
	r.expect("{")
	for p := range sizes {
		if r.peek() != '{' {
			sizes[p] = r.count("the number of strategies", 1, maxCells)
			continue
		}
		g.Strategies[p] = r.names("a strategy's name")
		if sizes[p] = len(g.Strategies[p]); sizes[p] == 0 {
			r.failf("player %d has no strategy", p+1)
		}
	}
	if r.expect("}"); r.peek() == '"' {
		r.quoted("the comment")
	}
	return sizes[0], sizes[1]
}

// cells takes the payoffs, in which the first player's strategy changes fastest.
func (r *reader) cells(g *solvers.Game, rows, columns int) {
	pair := func() [2]float64 { return [2]float64{r.number("a payoff"), r.number("a payoff")} }
	cell := pair
	if r.peek() == '{' {
		outcomes := [][2]float64{{}} // outcome 0 pays nothing
		for r.expect("{"); r.peek() == '{'; r.expect("}") {
			r.expect("{")
			r.quoted("an outcome's name")
			outcomes = append(outcomes, pair())
		}
		r.expect("}")
		cell = func() [2]float64 { return outcomes[r.count("an outcome's number", 0, len(outcomes)-1)] }
	}
	g.A, g.B = make([][]float64, rows), make([][]float64, rows)
	for i := range rows {
		g.A[i], g.B[i] = make([]float64, columns), make([]float64, columns)
	}
	for k := 0; k < rows*columns && r.err == nil; k++ {
		payoffs := cell()
		g.A[k%rows][k/rows], g.B[k%rows][k/rows] = payoffs[0], payoffs[1]
	}
}
