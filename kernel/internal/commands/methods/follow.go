package methods

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

func followFamily() family {
	const cubic = "var x\nvar load in [-1, 1]\n"
	fits := func(t task) error { return roots.FitsFollow(t.problem, t.parameter) }
	return family{
		methods: []method{{
			name:    "arclength",
			help:    "Continuation by arc length for `follow`, from seeds that an interval search finds on every curve.",
			example: cubic + "(follow([x^3 - x == load], load) using arclength(time = 10)).curves  # 1",
		}},
		solvers: []solver{
			{command: "follow", method: "auto", fits: fits, run: runFollow},
			{command: "follow", method: "arclength", fits: fits, run: runFollow},
		},
		commands: []builtin.Command{{
			Usage: "follow(equations, p)", SubjectTo: true, Using: true,
			Help: "The curves of solutions as the variable `p` runs through its domain. `r.path` has a column for each variable and " +
				"`curve`; `r.folds` and `r.crossings` are lists of points. `plot(r)` is the bifurcation diagram.",
			Example: cubic + "r = follow([x^3 - x == load], load)\nround([q[load] for q in r.folds], 4)  # [-0.3849, 0.3849]",
			Run:     follow,
		}},
	}
}

func follow(c *builtin.Call) (interp.Value, error) {
	symbols := c.Variables("p")
	if len(symbols) != 1 {
		c.Wrong("p", "one variable")
	}
	p := equations(c, "equations")
	parameter := slices.Index(p.Symbols(), symbols[0])
	if parameter < 0 {
		return nil, c.Blame("p", interp.Errorf("the equations do not mention %v", symbols[0]))
	}
	return answer(c, "follow", task{problem: p, parameter: parameter})
}

func runFollow(ctx context.Context, t task, s settings) (*values.Result, error) {
	d, err := roots.Follow(ctx, t.problem, t.parameter, s.Options)
	if err != nil {
		return nil, err
	}
	return diagramResult(d)
}

func diagramResult(d *roots.Diagram) (*values.Result, error) {
	r, err := values.NewResult(&d.Result, nil)
	r.Detail = d
	points := func(name string, list [][]float64) interp.Field {
		return values.Field(name, interp.Tabulate(len(list), func(k int) interp.Value { return &values.Point{Of: r, X: list[k]} }))
	}
	r.Own = []interp.Field{
		values.Field("curves", interp.Number(d.Curves)), points("folds", d.Folds), points("crossings", d.Crossings),
		{Name: "unstable", Get: func() interp.Value {
			return interp.Tabulate(len(d.Unstable), func(k int) interp.Value { return interp.Number(d.Unstable[k]) })
		}},
		{Name: "boxes", Get: func() interp.Value { return values.SeriesTable(boxTable(d.Problem, d.Boxes)) }},
	}
	r.Card = func() display.Card { return views.DiagramCard(d) }
	return r, err
}
