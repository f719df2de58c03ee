package commands

import (
	"context"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/separation"
)

func separationFamily() family {
	return family{
		section: solvingSection,
		commands: []command{{
			usage: "separate(A, B)",
			help: "Finds a polyhedron with few planes that holds the rows of `A` and leaves out those of `B`, or proves that there is none. " +
				"A point `a` is inside when `r.normals*a <= r.offsets`. `using dc(planes = k)` fixes the number of planes.",
			example: "r = separate([[0, 0], [1, 1]], [[0, 1], [1, 0]])\nlen(r.offsets)  # 2",
			using:   true,
			run: func(c *call) (interp.Value, error) {
				return c.answer("separate", task{inside: c.matrix("A"), outside: c.matrix("B")})
			},
		}},
		solvers: []solver{
			{command: "separate", method: "auto", options: "restarts", run: runSeparation},
			{command: "separate", method: "dc", options: "restarts, planes", run: runSeparation},
		},
	}
}

func runSeparation(ctx context.Context, t task, s settings) (*result, error) {
	options := separation.Options{Options: s.Options, Planes: s.integer("planes", 1, separation.MaxPlanes)}
	found, err := separation.Solve(ctx, t.inside, t.outside, options)
	if err != nil {
		return nil, err
	}
	r, err := newResult(&found.Result, nil)
	r.fields = []interp.Field{field("normals", interp.Matrix(found.Normals)), field("offsets", interp.Numbers(found.Offsets))}
	r.card = func() display.Card { return views.SeparationCard(found) }
	r.pictures = func() []views.Picture { return views.SeparationPictures(found) }
	return r, err
}
