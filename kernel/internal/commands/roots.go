package commands

import (
	"context"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

func rootsFamily() family {
	return family{
		section: solvingSection,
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
		commands: []command{{
			usage: "roots(equations)", subjectTo: true, using: true,
			help: "Every isolated solution of as many polynomial equations as unknowns. `r.complex` is a table of them all, with multiplicities; " +
				"`r.points` holds the real ones that lie in the variables' domains and meet any inequalities.",
			example: "var x, y\nr = roots([x^2 + y^2 == 2, y == x^2])\n[len(r.complex), len(r.points)]  # [4, 2]",
			run: func(c *call) (interp.Value, error) {
				return c.answer("roots", task{problem: c.equations("equations")})
			},
		}},
	}
}

func runRoots(ctx context.Context, t task, s settings) (*result, error) {
	options := roots.Options{Options: s.Options}
	if s.has("system") {
		options.StartSystem = roots.StartSystem(s.text("system"))
	}
	found, err := roots.Solve(ctx, t.problem, options)
	if err != nil {
		return nil, err
	}
	r, err := newResult(&found.Result, nil)
	r.fields = []interp.Field{
		{Name: "complex", Get: func() interp.Value { return seriesTable(found.Complex()) }},
		field("paths", interp.Number(found.Paths)),
	}
	r.card = func() display.Card { return views.RootsCard(found) }
	r.pictures = func() []views.Picture { return views.RootsPictures(found) }
	return r, err
}
