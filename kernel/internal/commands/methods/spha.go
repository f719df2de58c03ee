package methods

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/maths"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/series"
	"github.com/nadir-kernel/nadir/solvers/spha"
)

func sphaFamily() family {
	return family{
		methods: []method{{
			name: "spha",
			help: "Katoh's saddle-point homotopy, for polynomial problems. It proves the optimum when the multipliers' bound is " +
				"exact. `type` is \"A\" or \"B\", the paper's two ways to keep the inequalities; `theta` is where the second stage " +
				"begins (0.8); `restarts` limits the values of γ; `shortcuts = false` leaves all the work to the paths. With `gamma` it " +
				"plays that one game, with the paper's constants `F1`, `f0`, `G1`, `g0` and `y0`, and `r.vectors` holds the ends of " +
				"both stages. `r.attempts` lists the paths.",
			example: "var z\nr = minimize (z - 0.5)^2 + 3 subject to z^2 >= 1 using spha\nround(r.value, 6)  # 3.25",
		}},
		solvers: forProblems(solver{
			method: "spha", options: "start, restarts, type, theta, shortcuts, gamma, F1, f0, G1, g0, y0",
			fits: fitsProblem(spha.Fits), run: runSPHA,
		}),
	}
}

func runSPHA(ctx context.Context, t task, s settings) (*values.Result, error) {
	options := spha.Options{Options: s.Options, Theta: s.Positive("theta"), Game: givenGame(s)}
	options.NoShortcuts = s.Has("shortcuts") && !s.Boolean("shortcuts")
	if s.Has("type") {
		kind := s.Text("type")
		if options.TypeB = kind == "B"; kind != "A" && kind != "B" {
			s.Wrong("type", `"A" or "B"`)
		}
	}
	r, err := values.NewResult(spha.Solve(ctx, t.problem, options))
	if err != nil {
		return nil, err
	}
	r.Own = []interp.Field{values.Field("attempts", values.SeriesTable(r.Series[series.SPHAAttempts.Name()]))}
	if options.Game != nil {
		r.Own = append(r.Own, values.Field("vectors", values.SeriesTable(r.Series[series.SPHAVectors.Name()])))
	}
	return r, nil
}

// givenGame reads gamma and the constants, or returns nil if there are none.
func givenGame(s settings) *spha.Game {
	if !s.Has("gamma") {
		for _, name := range []string{"F1", "f0", "G1", "g0", "y0"} {
			if s.Has(name) {
				s.Reject(name, interp.Errorf("%s is a constant of one game, so it needs gamma", name).
					Suggest("add gamma = a value of the objective"))
			}
		}
		return nil
	}
	vector := func(name string) []float64 {
		if !s.Has(name) {
			return nil
		}
		return s.Vector(name)
	}
	symmetric := func(name string, diagonal bool) [][]float64 {
		if !s.Has(name) {
			return nil
		}
		s.Square(name)
		m := s.Matrix(name)
		for i, row := range m {
			for j, v := range row[:i] {
				if diagonal && (v != 0 || m[j][i] != 0) {
					s.Wrong(name, "a diagonal matrix")
				} else if v != m[j][i] {
					s.Reject(name, maths.NotSymmetric(i, j, interp.Number(v), interp.Number(m[j][i])))
				}
			}
		}
		return m
	}
	game := &spha.Game{Gamma: s.FiniteNumber("gamma"), G1: symmetric("G1", false), F0: vector("f0"), G0: vector("g0"), Y0: vector("y0")}
	for i, row := range symmetric("F1", true) {
		game.F1 = append(game.F1, row[i])
	}
	return game
}
