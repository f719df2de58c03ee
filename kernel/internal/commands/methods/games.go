package methods

import (
	"context"
	"math"
	"slices"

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
				"`read` gave. For any number of players write `nash([A, B, C])`, where `A[i][j][k]` is what the first receives. " +
				"The mixed strategies are `r.strategies`, for two players also `r.x` and `r.y`, and what they earn is `r.payoffs`.",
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
			help: "All equilibria for `nash`, each once, in `r.points`. For two players these are the extreme ones, in exact arithmetic, " +
				"which suits up to about 18 strategies each. For more they are the isolated ones, by `roots` on each choice of supports.",
			example: battle + "len((nash(A, B) using enumerate).points)  # 3",
		}, {
			name: "logit",
			help: "One equilibrium for `nash`, with any number of players: the end of the path of logit quantal response equilibria, " +
				"which begins at equal probabilities. `plot(r)` draws the path.",
			example: "A = [[3, 0], [0, 2]]\n(nash(A, A) using logit).x  # [1, 0]",
		}},
		solvers: []solver{
			nashSolver("auto", games.Auto, ""), nashSolver("dc", games.DC, ""), nashSolver("lemke", games.Lemke, "label, restarts"),
			nashSolver("enumerate", games.Enumerate, ""), nashSolver("logit", games.Logit, ""),
		},
	}
}

func gameArgument(c *builtin.Call) *solvers.NormalForm {
	if c.Has("B") {
		g := &solvers.Game{A: c.Matrix("A"), B: c.Matrix("B")}
		if err := g.Validate(); err != nil {
			c.Reject("B", err)
		}
		return g.NormalForm()
	}
	switch v := c.Value("A").(type) {
	case *values.Game:
		return v.NormalForm()
	case *values.NormalForm:
		return v.NormalForm
	case *interp.List:
		if _, _, isMatrix := v.Shape(); !isMatrix && !v.IsFlat() {
			g, err := values.FormOf(v)
			if err != nil {
				c.Reject("A", err)
			}
			return g
		}
	}
	c.Wrong("A", "a game, or a matrix of payoffs followed by the other player's, or a list of each player's payoffs")
	return nil
}

func nashSolver(name string, method games.Method, options string) solver {
	run := func(ctx context.Context, t task, s settings) (*values.Result, error) {
		label := max(s.Integer("label", 1, math.MaxInt32)-1, 0)
		solved, err := games.SolveForm(ctx, t.game, games.Options{Options: s.Options, Method: method, Label: label})
		if err != nil {
			return nil, err
		}
		return nashResult(solved)
	}
	return solver{command: "nash", method: name, options: options, run: run, fits: func(t task) error { return method.Fits(t.game.Sizes) }}
}

func nashResult(solved *games.Result) (*values.Result, error) {
	r, err := values.NewResult(&solved.Result, nil)
	r.Detail = solved
	r.Card = func() display.Card { return views.NashCard(solved) }
	r.Pictures = func() []views.Picture { return views.NashPictures(solved) }
	players := len(solved.Form.Sizes)
	first := games.Equilibrium{Strategies: make([][]float64, players), Earnings: slices.Repeat([]float64{math.NaN()}, players)}
	if len(solved.Equilibria) > 0 {
		first = solved.Equilibria[0]
	}
	r.Answer = slices.Concat(first.Strategies...)
	r.Own = append(equilibriumFields(first), values.Field("points", interp.Tabulate(len(solved.Equilibria), func(k int) interp.Value {
		return &values.Record{Kind: "an equilibrium", Members: equilibriumFields(solved.Equilibria[k])}
	})))
	return r, err
}

func equilibriumFields(e games.Equilibrium) []interp.Field {
	strategies := interp.Tabulate(len(e.Strategies), func(p int) interp.Value { return interp.Numbers(e.Strategies[p]) })
	fields := []interp.Field{values.Field("payoffs", interp.Numbers(e.Earnings)), values.Field("strategies", strategies)}
	if len(e.Strategies) == 2 {
		return slices.Insert(fields, 0, values.Field("x", interp.Numbers(e.X)), values.Field("y", interp.Numbers(e.Y)))
	}
	return fields
}
