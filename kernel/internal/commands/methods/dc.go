package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/solvers/dc"
	"github.com/nadir-kernel/nadir/solvers/newton"
)

func dcFamily() family {
	const shared = "start, restarts, directions, dilation"
	return family{
		methods: []method{{
			name: "dc",
			help: "Strekalovsky's global search for differences of convex functions: a heuristic for any problem, smooth or not. " +
				"`directions` lists the families that it escapes along (\"R1\", \"R2\", \"R3\", \"random\"; all by default); " +
				"`dilation` is the r-algorithm's (3); `finish = false` solves equations without Newton's method; " +
				"`planes` fixes the number of planes for `separate`.",
			example: "var v[5]\nr = minimize v'*v - norm(v, 1) using dc(start = zeros(5))\nround(r.value, 6)  # -1.25",
		}, {
			name: "newton",
			help: "Newton's method for `solve`, damped, with a least-squares step, so that the system need not be square. It is " +
				"local: give it a `start`.",
			example: "var z\nr = solve(z^2 == 2) using newton(start = [1])\nround(r[z], 6)  # 1.414214",
		}},
		solvers: []solver{
			{command: "optimize", method: "dc", options: shared, fits: fitsProblem(dc.Fits), run: runDC},
			{command: "solve", method: "dc", options: shared + ", finish", fits: fitsProblem(dc.Fits), run: runDC},
			{command: "solve", method: "newton", options: "start, restarts", fits: fitsProblem(newton.Fits), run: runNewton},
		},
	}
}

func runDC(ctx context.Context, t task, s settings) (*values.Result, error) {
	options := dc.Options{Options: s.Options, Dilation: s.Positive("dilation"), NoFinish: s.Has("finish") && !s.Boolean("finish")}
	families := map[string]dc.Directions{"R1": dc.R1, "R2": dc.R2, "R3": dc.R3, "random": dc.Random}
	const wanted = `"R1", "R2", "R3", "random" or a list of them`
	for _, name := range s.Texts("directions") {
		if options.Directions |= families[name]; families[name] == 0 {
			s.Wrong("directions", wanted)
		}
	}
	if s.Has("directions") && options.Directions == 0 {
		s.Wrong("directions", wanted)
	}
	return values.NewResult(dc.Solve(ctx, t.problem, options))
}

func runNewton(ctx context.Context, t task, s settings) (*values.Result, error) {
	return values.NewResult(newton.Solve(ctx, t.problem, s.Options))
}
