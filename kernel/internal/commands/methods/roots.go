package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

func rootsFamily() family {
	return family{
		methods: []method{{
			name: "continuation",
			help: "Homotopy continuation for `roots`, from the start system with the fewest paths. " +
				"`system` chooses one: \"total degree\", \"multihomogeneous\" or \"polyhedral\". " +
				"`start` takes the result for an earlier system of the same shape, and moves only its roots.",
			example: "var x, y\nr = roots([x*y == 1, x^2 + y == 3]) using continuation(system = \"polyhedral\")\nr.paths  # 3",
		}, {
			name:    "bisection",
			help:    "Interval Newton and bisection for `roots`: the real roots of any functions, within the bounds of the variables.",
			example: "var x in [0, 2]\nlen((roots([x^2 == 1]) using bisection).points)  # 1",
		}},
		solvers: []solver{
			rootsSolver("auto", roots.Auto, ""), rootsSolver("continuation", roots.Continuation, "system, start"),
			rootsSolver("bisection", roots.Bisection, ""),
		},
		commands: []builtin.Command{{
			Usage: "roots(equations)", SubjectTo: true, Using: true,
			Help: "Every isolated solution of at least as many equations as unknowns. `r.points` holds the real ones that lie in the " +
				"variables' domains and meet any inequalities. For polynomials and their quotients, `r.complex` is a table of them " +
				"all, with multiplicities. Other functions need bounds on the variables; `r.boxes` lists what stays undecided there.",
			Example: "var x, y\nr = roots([x^2 + y^2 == 2, y == x^2])\n[len(r.complex), len(r.points)]  # [4, 2]",
			Run: func(c *builtin.Call) (interp.Value, error) {
				return answer(c, "roots", task{problem: equations(c, "equations")})
			},
		}},
	}
}

func rootsSolver(name string, method roots.Method, options string) solver {
	run := func(ctx context.Context, t task, s settings) (*values.Result, error) {
		options := roots.Options{Options: s.Options, Method: method}
		if s.Has("system") {
			options.StartSystem = roots.StartSystem(s.Text("system"))
		}
		if s.Has("start") {
			options.From = builtin.Argument[*values.Result](s.Arguments, "start", "an earlier result of roots").Result
		}
		found, err := roots.Solve(ctx, t.problem, options)
		if err != nil {
			return nil, err
		}
		return rootsResult(found)
	}
	return solver{command: "roots", method: name, options: options, fits: fitsProblem(method.Fits), run: run}
}

func rootsResult(found *roots.Result) (*values.Result, error) {
	r, err := values.NewResult(&found.Result, nil)
	r.Own = []interp.Field{
		{Name: "complex", Get: func() interp.Value { return values.SeriesTable(found.Complex()) }},
		{Name: "boxes", Get: func() interp.Value { return values.SeriesTable(boxTable(found.Problem, found.Boxes)) }},
		values.Field("paths", interp.Number(found.Paths)),
	}
	r.Detail = found
	r.Card = func() display.Card { return views.RootsCard(found) }
	r.Pictures = func() []views.Picture { return views.RootsPictures(found) }
	return r, err
}

// boxTable has a row for each box, with the lower and the upper end of each variable.
func boxTable(p *solvers.Problem, boxes []roots.Box) solvers.Series {
	table := solvers.Series{Rows: make([][]float64, len(boxes))}
	for j, v := range p.Vars {
		table.Columns = append(table.Columns, v.Symbol.Name()+"_low", v.Symbol.Name()+"_high")
		for k, box := range boxes {
			table.Rows[k] = append(table.Rows[k], box.Lo[j], box.Hi[j])
		}
	}
	return table
}
