package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/sdp"
	"github.com/nadir-kernel/nadir/solvers/squares"
)

func sdpFamily() family {
	return family{
		methods: []method{{
			name: "sdp",
			help: "An interior-point method for a linear objective under `psd` constraints on linear matrices, and linear " +
				"constraints. It proves the optimum, infeasibility or unboundedness, and `r.duals` holds the price of each constraint.",
			example: "var t\nr = minimize t subject to psd(t*eye(2) - [[2, 1], [1, 2]]) using sdp\nround(r.value, 6)  # 3",
		}},
		solvers: []solver{{
			command: "optimize",
			method:  "sdp",
			fits:    fitsProblem(sdp.Fits), quantifiers: []solvers.Relation{solvers.SumOfSquares},
			run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
				if t.problem.Quantified() {
					return values.NewResult(squares.Solve(ctx, t.problem, squares.Options{Options: s.Options}))
				}
				return values.NewResult(sdp.Solve(ctx, t.problem, s.Options))
			},
		}},
	}
}
