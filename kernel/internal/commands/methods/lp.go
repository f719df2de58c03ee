package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/solvers/lp"
)

func lpFamily() family {
	return family{
		methods: []method{{
			name: "lp",
			help: "The simplex method, for linear problems in real variables. It proves the optimum, infeasibility or " +
				"unboundedness, and `r.duals` holds the price of each constraint.",
			example: "var a, b in [0, inf]\nr = maximize 3a + 5b subject to a <= 4, 2b <= 12, 3a + 2b <= 18 using lp\nr.value  # 36",
		}},
		solvers: []solver{{
			command: "optimize",
			method:  "lp",
			fits:    fitsProblem(lp.Fits),
			run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
				return values.NewResult(lp.Solve(ctx, t.problem, s.Options))
			},
		}},
	}
}
