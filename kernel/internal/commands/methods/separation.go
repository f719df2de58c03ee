package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/separation"
)

func separationFamily() family {
	return family{
		commands: []builtin.Command{{
			Usage: "separate(A, B)",
			Help: "Finds a polyhedron with few planes that holds the rows of `A` and leaves out those of `B`, or proves that there is " +
				"none. A point `a` is inside when `r.normals*a <= r.offsets`. `using dc(planes = k)` fixes the number of planes.",
			Example: "r = separate([[0, 0], [1, 1]], [[0, 1], [1, 0]])\nlen(r.offsets)  # 2",
			Using:   true,
			Run: func(c *builtin.Call) (interp.Value, error) {
				return answer(c, "separate", task{inside: c.Matrix("A"), outside: c.Matrix("B")})
			},
		}},
		solvers: []solver{
			{command: "separate", method: "auto", options: "restarts", run: runSeparation},
			{command: "separate", method: "dc", options: "restarts, planes", run: runSeparation},
		},
	}
}

func runSeparation(ctx context.Context, t task, s settings) (*values.Result, error) {
	options := separation.Options{Options: s.Options, Planes: s.Integer("planes", 1, separation.MaxPlanes)}
	found, err := separation.Solve(ctx, t.inside, t.outside, options)
	if err != nil {
		return nil, err
	}
	return separationResult(found)
}

func separationResult(found *separation.Result) (*values.Result, error) {
	r, err := values.NewResult(&found.Result, nil)
	r.Detail = found
	for p, normal := range found.Normals {
		r.Answer = append(append(r.Answer, normal...), found.Offsets[p])
	}
	r.Own = []interp.Field{values.Field("normals", interp.Matrix(found.Normals)), values.Field("offsets", interp.Numbers(found.Offsets))}
	r.Card = func() display.Card { return views.SeparationCard(found) }
	r.Pictures = func() []views.Picture { return views.SeparationPictures(found) }
	return r, err
}
