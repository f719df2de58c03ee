package methods

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers/branch"
)

func branchFamily() family {
	f := family{
		methods: []method{{
			name: "branch",
			help: "Spatial branch-and-bound: a proved global optimum over real and integer variables, for every function. " +
				"`nodes` limits the boxes visited, and `memory` the megabytes that open boxes may take (1024).",
			example: "var t in [2.7, 7.5]\nr = minimize sin(t) + sin(10t/3) using branch\nround(r.value, 4)  # -1.8996",
		}},
	}
	for _, command := range []string{"optimize", "solve"} {
		f.solvers = append(f.solvers, solver{
			command: command, method: "branch", options: "start, nodes, memory", fits: fitsProblem(branch.Fits), run: runBranch,
		})
	}
	return f
}

func runBranch(ctx context.Context, t task, s settings) (*values.Result, error) {
	const mostMB = 1 << 20 // a terabyte
	options := branch.Options{Options: s.Options, Nodes: s.Integer("nodes", 1, math.MaxInt32)}
	options.Memory = s.Integer("memory", 1, mostMB) * syntax.MB
	return values.NewResult(branch.Solve(ctx, t.problem, options))
}
