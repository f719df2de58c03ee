package methods

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/saddle"
)

// maxOrder is past every order whose relaxation can be solved to any accuracy.
const maxOrder = 100

func momentFamily() family {
	return family{
		methods: []method{{
			name: "moment",
			help: "Lasserre's hierarchy, for polynomials. It raises the order until a sum of squares proves the optimum, and finds " +
				"every optimiser when they are finitely many. `order = k` solves that relaxation alone. `cliques` and `terms` turn " +
				"correlative and term sparsity on or off, and `cliques` may also list groups of variables to keep together.",
			example: "var z\nr = minimize z^4 - 2z^2 using moment\nlen(r.points)  # 2",
		}},
		commands: []builtin.Command{{
			Usage: "saddle(F, x, y)",
			Help: "Finds the points at which `x` minimises the polynomial `F` and `y` maximises it, or proves that there is none " +
				"(the status is then `\"infeasible\"`, and `r.minimax` exceeds `r.maximin`). " +
				"Each constraint is on `x` alone or on `y` alone. " +
				"`using moment(shortcuts = false)` runs the algorithm of Nie, Yang and Zhou as they state it.",
			Example:   "var u, v in [-1, 1]\nr = saddle(u^2 + u*v - v^2 + v, u, v)\nround(r.value, 6)  # 0.2",
			SubjectTo: true, Using: true,
			Run: findSaddle,
		}},
		solvers: append(forProblems(solver{
			method: "moment", options: "start, order, cliques, terms",
			fits: fitsProblem(moment.Fits),
			run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
				options := moment.Options{Options: s.Options, Order: s.Integer("order", 1, maxOrder), Terms: choice(s, "terms")}
				if _, listed := s.Value("cliques").(*interp.List); listed {
					options.Cliques, options.Together = moment.On, cliquesOf(s, t.problem)
				} else {
					options.Cliques = choice(s, "cliques")
				}
				return values.NewResult(moment.Solve(ctx, t.problem, options))
			},
		}), saddleSolver("moment", "start, shortcuts"), saddleSolver("auto", "start")),
	}
}

func choice(s settings, option string) moment.Choice {
	switch {
	case !s.Has(option):
		return moment.Automatic
	case s.Boolean(option):
		return moment.On
	}
	return moment.Off
}

// cliquesOf returns the places in p of the groups of variables in the option cliques.
func cliquesOf(s settings, p *solvers.Problem) (groups [][]int) {
	symbols := p.Symbols()
	for _, group := range s.List("cliques").All() {
		var places []int
		for leaf := range interp.Leaves(group) {
			e, _ := interp.AsExpr(leaf)
			if places = append(places, slices.Index(symbols, e)); places[len(places)-1] < 0 {
				s.Wrong("cliques", "true, false, or a list of lists of the problem's variables")
			}
		}
		slices.Sort(places)
		groups = append(groups, slices.Compact(places))
	}
	return groups
}

func saddleSolver(method, options string) solver {
	return solver{
		command: "saddle", method: method, options: options,
		fits: fitsProblem(saddle.Fits),
		run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
			plain := method == "moment" && s.Has("shortcuts") && !s.Boolean("shortcuts")
			return values.NewResult(saddle.Solve(ctx, t.problem, saddle.Options{Options: s.Options, NoShortcuts: plain}))
		},
	}
}

func findSaddle(c *builtin.Call) (interp.Value, error) {
	r, err := dispatch(c, "saddle", task{problem: gameOf(c)})
	if err != nil {
		return nil, err
	}
	addValues(c, r)
	return r, nil
}

// gameOf returns the game of the arguments F, x and y.
func gameOf(c *builtin.Call) *solvers.Problem {
	x, y := c.Variables("x"), c.Variables("y")
	p := problemOf(c, solvers.Saddle, objective(c, "F"), slices.Concat(x, y)...)
	for i, v := range p.Vars {
		switch minimised, maximised := slices.Contains(x, v.Symbol), slices.Contains(y, v.Symbol); {
		case minimised && maximised:
			builtin.Abort(interp.Errorf("%s cannot both minimise and maximise over %v", c.Signature.Name, v.Symbol))
		case !minimised && !maximised:
			builtin.Abort(interp.Errorf("%s neither minimises nor maximises over %v", c.Signature.Name, v.Symbol).
				Suggest("list it in the second or the third argument, as in concat(x, [%v])", v.Symbol))
		case maximised:
			p.Maximizers = append(p.Maximizers, i)
		}
	}
	return p
}
