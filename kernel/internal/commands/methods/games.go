package methods

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/games"
)

func gamesFamily() family {
	const battle = "A = [[3, 0], [0, 2]]\nB = [[2, 0], [0, 3]]\n"
	return family{
		commands: []builtin.Command{{
			Usage: "nash(A, B?)",
			Help: "A Nash equilibrium of the game in which the row player receives `A` and the column player `B`, or of a game that " +
				"`read` gave. The mixed strategies are `r.x` and `r.y`, and what they earn is `r.payoffs`.",
			Example: "A = [[1, -1], [-1, 1]]\nnash(A, -A).x  # [0.5, 0.5]",
			Using:   true,
			Run:     func(c *builtin.Call) (interp.Value, error) { return answer(c, "nash", task{game: gameArgument(c)}) },
		}},
		methods: []method{{
			name: "lemke",
			help: "The algorithm of Lemke and Howson for `nash`, with lexicographic pivoting. `label` is the strategy to start from, " +
				"counting the rows and then the columns; `restarts` follows that many labels.",
			example: battle + "(nash(A, B) using lemke(label = 2)).x  # [0, 1]",
		}, {
			name: "enumerate",
			help: "Every extreme equilibrium for `nash`, each once, in `r.points`. It works in exact arithmetic, and suits up to " +
				"about 15 strategies each.",
			example: battle + "len((nash(A, B) using enumerate).points)  # 3",
		}},
		solvers: []solver{
			nashSolver("auto", games.Auto, ""), nashSolver("dc", games.DC, ""),
			nashSolver("lemke", games.Lemke, "label, restarts"), nashSolver("enumerate", games.Enumerate, ""),
		},
	}
}

func gameArgument(c *builtin.Call) *solvers.Game {
	if !c.Has("B") {
		return builtin.Argument[*values.Game](&c.Arguments, "A", "a game, or a matrix of payoffs followed by the other player's").Game
	}
	g := &solvers.Game{A: c.Matrix("A"), B: c.Matrix("B")}
	if err := g.Validate(); err != nil {
		c.Reject("B", err)
	}
	return g
}

func nashSolver(name string, method games.Method, options string) solver {
	run := func(ctx context.Context, t task, s settings) (*values.Result, error) {
		label := max(s.Integer("label", 1, math.MaxInt32)-1, 0)
		solved, err := games.Solve(ctx, t.game, games.Options{Options: s.Options, Method: method, Label: label})
		if err != nil {
			return nil, err
		}
		r, err := values.NewResult(&solved.Result, nil)
		r.Card = func() display.Card { return views.NashCard(solved) }
		r.Pictures = func() []views.Picture { return views.NashPictures(solved) }
		first := games.Equilibrium{Payoffs: [2]float64{math.NaN(), math.NaN()}}
		if len(solved.Equilibria) > 0 {
			first = solved.Equilibria[0]
		}
		r.Own = append(equilibriumFields(first), values.Field("points", interp.Tabulate(len(solved.Equilibria), func(k int) interp.Value {
			return &values.Record{Kind: "an equilibrium", Members: equilibriumFields(solved.Equilibria[k])}
		})))
		return r, err
	}
	return solver{command: "nash", method: name, options: options, run: run}
}

func equilibriumFields(e games.Equilibrium) []interp.Field {
	return []interp.Field{
		values.Field("x", interp.Numbers(e.X)), values.Field("y", interp.Numbers(e.Y)),
		values.Field("payoffs", interp.Numbers(e.Payoffs[:])),
	}
}
