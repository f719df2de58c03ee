package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/solvers/spha"
)

func sphaFamily() family {
	return family{
		methods: []method{{
			name: "spha",
			help: "Katoh's saddle-point homotopy, for polynomial problems. It proves the optimum when the multipliers' bound is " +
				"exact. `type` is \"A\" or \"B\", the paper's two ways to keep the inequalities; `theta` is where the second stage " +
				"begins (0.8); `restarts` limits the values of γ.",
			example: "var z\nr = minimize (z - 0.5)^2 + 3 subject to z^2 >= 1 using spha\nround(r.value, 6)  # 3.25",
		}},
		solvers: forProblems(solver{method: "spha", options: "start, restarts, type, theta", fits: fitsProblem(spha.Fits), run: runSPHA}),
	}
}

func runSPHA(ctx context.Context, t task, s settings) (*values.Result, error) {
	options := spha.Options{Options: s.Options, Theta: s.Positive("theta")}
	if s.Has("type") {
		kind := s.Text("type")
		if options.TypeB = kind == "B"; kind != "A" && kind != "B" {
			s.Wrong("type", `"A" or "B"`)
		}
	}
	return values.NewResult(spha.Solve(ctx, t.problem, options))
}
