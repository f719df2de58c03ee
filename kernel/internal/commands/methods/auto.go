package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
)

func autoFamily() family {
	return family{
		methods: []method{{
			name: "auto",
			help: "The default. It sees what kind of problem it has, splits it into independent parts, and runs the methods that fit. " +
				"`r.method` is the one that found the point.",
			example: "var t in [2.7, 7.5]\nr = minimize sin(t) + sin(10t/3) using auto(time = 10)\nr.status  # \"optimal\"",
		}},
		solvers: forProblems(solver{
			method: "auto", options: "start, restarts", quantifiers: []solvers.Relation{solvers.SumOfSquares, solvers.ForAll},
			run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
				return values.NewResult(auto.Solve(ctx, t.problem, s.Options))
			},
		}),
	}
}

// forProblems returns s as a solver both of optimisation problems and of equations.
func forProblems(s solver) []solver {
	equations := s
	s.command, equations.command = "optimize", "solve"
	return []solver{s, equations}
}
