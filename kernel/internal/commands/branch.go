package commands

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/branch"
)

func branchFamily() family {
	f := family{
		section: solvingSection,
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

func runBranch(ctx context.Context, t task, s settings) (*result, error) {
	options := branch.Options{Options: s.Options, Nodes: s.integer("nodes", 1, math.MaxInt32), Memory: s.integer("memory", 1, 1<<20) << 20}
	return newResult(branch.Solve(ctx, t.problem, options))
}
