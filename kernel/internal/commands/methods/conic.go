package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/solvers/conic"
)

func conicFamily() family {
	return family{
		methods: []method{{
			name: "conic",
			help: "An interior-point method for convex problems, large and sparse ones too: quadratic costs and constraints, norms, " +
				"`exp`, `log`, entropy, products of powers and `psd`. It proves the optimum or infeasibility, and `r.duals` holds " +
				"the price of each constraint.",
			example: "var x, y\nr = minimize x + y subject to norm([x, y]) <= sqrt(2) using conic\nround(r.value, 6)  # -2",
		}},
		solvers: []solver{{
			command: "optimize",
			method:  "conic",
			fits:    fitsProblem(conic.Fits),
			run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
				return values.NewResult(conic.Solve(ctx, t.problem, s.Options))
			},
		}},
	}
}
