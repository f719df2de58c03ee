package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

func rootsFamily() family {
	return family{
		methods: []method{{
			name: "continuation",
			help: "Homotopy continuation for `roots`, from the start system with the fewest paths. " +
				"`system` chooses one: \"total degree\", \"multihomogeneous\" or \"polyhedral\".",
			example: "var x, y\nr = roots([x*y == 1, x^2 + y == 3]) using continuation(system = \"polyhedral\")\nr.paths  # 3",
		}},
		solvers: []solver{
			{command: "roots", method: "auto", fits: fitsProblem(roots.Fits), run: runRoots},
			{command: "roots", method: "continuation", options: "system", fits: fitsProblem(roots.Fits), run: runRoots},
		},
		commands: []builtin.Command{{
			Usage: "roots(equations)", SubjectTo: true, Using: true,
			Help: "Every isolated solution of as many polynomial equations as unknowns. `r.complex` is a table of them all, with " +
				"multiplicities; `r.points` holds the real ones that lie in the variables' domains and meet any inequalities.",
			Example: "var x, y\nr = roots([x^2 + y^2 == 2, y == x^2])\n[len(r.complex), len(r.points)]  # [4, 2]",
			Run: func(c *builtin.Call) (interp.Value, error) {
				return answer(c, "roots", task{problem: equations(c, "equations")})
			},
		}},
	}
}

func runRoots(ctx context.Context, t task, s settings) (*values.Result, error) {
	options := roots.Options{Options: s.Options}
	if s.Has("system") {
		options.StartSystem = roots.StartSystem(s.Text("system"))
	}
	found, err := roots.Solve(ctx, t.problem, options)
	if err != nil {
		return nil, err
	}
	r, err := values.NewResult(&found.Result, nil)
	r.Own = []interp.Field{
		{Name: "complex", Get: func() interp.Value { return values.SeriesTable(found.Complex()) }},
		values.Field("paths", interp.Number(found.Paths)),
	}
	r.Card = func() display.Card { return views.RootsCard(found) }
	r.Pictures = func() []views.Picture { return views.RootsPictures(found) }
	return r, err
}
