package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
)

func homotopyFamily() family {
	return family{
		methods: []method{{
			name: "homotopy",
			help: "For convex problems, `psd` and `hyperbolic` included: deforms a ball into the feasible set and follows the optimum. " +
				"A `start` inside the set becomes the centre of the ball. `plot(r)` shows the deformation.",
			example: "var x[2]\nr = maximize 3x[1] + 4x[2] subject to norm(x - [1, 0]) <= 2 using homotopy\nround(r.value, 6)  # 13",
		}},
		solvers: []solver{{
			command: "optimize", method: "homotopy", options: "start", fits: fitsProblem(homotopy.Fits),
			run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
				return values.NewResult(homotopy.Solve(ctx, t.problem, s.Options))
			},
		}},
	}
}
