package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/solvers/local"
)

func localFamily() family {
	return family{
		methods: []method{{
			name: "local",
			help: "An interior-point method that descends from `start` to a local optimum, and gives `r.duals`. " +
				"It says `optimal` only for a convex problem. `restarts` adds random starts.",
			example: "var x, y\nr = minimize x^2 + y^2 subject to x + y >= 2 using local\nround(r.duals, 6)  # [2]",
		}},
		solvers: []solver{{
			command: "optimize", method: "local", options: "start, restarts", fits: fitsProblem(local.Fits),
			run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
				return values.NewResult(local.Solve(ctx, t.problem, s.Options))
			},
		}},
	}
}
