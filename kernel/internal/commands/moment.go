package commands

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/moment"
)

// maxOrder is past every order whose relaxation can be solved to any accuracy.
const maxOrder = 100

func momentFamily() family {
	return family{
		section: solvingSection,
		methods: []method{{
			name: "moment",
			help: "Lasserre's hierarchy, for polynomials. It raises the order until a sum of squares proves the optimum, and finds " +
				"every optimiser when they are finitely many. `order = k` solves that relaxation alone.",
			example: "var z\nr = minimize z^4 - 2z^2 using moment\nlen(r.points)  # 2",
		}},
		solvers: forProblems(solver{
			method: "moment", options: "start, order",
			fits: fitsProblem(moment.Fits),
			run: func(ctx context.Context, t task, s settings) (*result, error) {
				return newResult(moment.Solve(ctx, t.problem, moment.Options{Options: s.Options, Order: s.integer("order", 1, maxOrder)}))
			},
		}),
	}
}
