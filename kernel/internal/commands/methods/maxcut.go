package methods

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/maths"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/hypercomplex"
	"github.com/nadir-kernel/nadir/solvers/maxcut"
)

func maxcutFamily() family {
	const pentagon = "g = graph(5, [[i, mod(i, 5) + 1] for i in 1..5])\n"
	return family{
		commands: []builtin.Command{{
			Usage: "maxcut(graph)",
			Help: "Splits the vertices of a graph, or of a symmetric matrix of weights, so that the edges between the two sides weigh " +
				"most. `r.side` holds +1 or -1 for each vertex. Loops are never cut, and repeated edges add up.",
			Example: pentagon + "r = maxcut(g)\nr.value  # 4",
			Using:   true,
			Run: func(c *builtin.Call) (interp.Value, error) {
				return answer(c, "maxcut", task{graph: graphArgument(c, "graph")})
			},
		}},
		methods: []method{{
			name: "realaxis",
			help: "Mori's algorithm 1 for `maxcut`: the vertices descend on the complex unit circle, which is then flattened onto the " +
				"real axis. `gamma` is the movement in a sweep that counts as convergence.",
			example: pentagon + "r = maxcut(g) using realaxis(restarts = 10)\nr.value  # 4",
		}, {
			name: "discrete",
			help: "Mori's algorithm 2 for `maxcut`: local search among the units of the hypercomplex numbers, from `dimension` (3) " +
				"down to 1.",
			example: pentagon + "r = maxcut(g) using discrete(dimension = 2)\nr.value  # 4",
		}, {
			name:    "coordinate",
			help:    "Mori's algorithm 0 for `maxcut`: moves single vertices across the cut while that gains.",
			example: pentagon + "r = maxcut(g) using coordinate\nr.value  # 4",
		}, {
			name: "gw",
			help: "Goemans and Williamson's method for `maxcut`: the proved semidefinite bound, and cuts from random hyperplanes. " +
				"`rounding` is \"plain\" (one hyperplane), \"modified\" (two, and Mori's Shift) or \"polished\" (that, and then single " +
				"moves; the default).",
			example: pentagon + "r = maxcut(g) using gw\nr.status  # \"optimal\"",
		}, {
			name:    "tabu",
			help:    "Tabu search for `maxcut`.",
			example: pentagon + "r = maxcut(g) using tabu\nr.value  # 4",
		}, {
			name: "hypercomplex",
			help: "Mori's relaxation for quadratic objectives and constraints: a heuristic that descends among hypercomplex numbers of " +
				"`dimension` (2) and contracts them to the real axis, from the scale `epsilon` (1). With as many dimensions as " +
				"variables it also proves the semidefinite bound.",
			example: "var x\nr = minimize -x^2 - x subject to x^2 <= 1 using hypercomplex(start = [-1])\nround(r[x], 6)  # 1",
		}},
		solvers: []solver{
			cutSolver(maxcut.Auto, "start, restarts"),
			cutSolver(maxcut.RealAxis, "start, restarts, gamma"),
			cutSolver(maxcut.Discrete, "start, restarts, dimension"),
			cutSolver(maxcut.Coordinate, "start, restarts"),
			cutSolver(maxcut.GW, "restarts, rounding"),
			cutSolver(maxcut.Tabu, "start, restarts"),
			cutSolver(maxcut.Branch, "start"),
			{
				command: "optimize", method: "hypercomplex", options: "start, restarts, dimension, epsilon",
				fits: fitsProblem(hypercomplex.Fits), run: runHypercomplex,
			},
		},
	}
}

func runHypercomplex(ctx context.Context, t task, s settings) (*values.Result, error) {
	return values.NewResult(hypercomplex.Solve(ctx, t.problem, hypercomplex.Options{
		Options: s.Options, Dimension: s.Integer("dimension", 1, hypercomplex.MaxNumbers), Epsilon: s.Positive("epsilon"),
	}))
}

func cutSolver(m maxcut.Method, options string) solver {
	run := func(ctx context.Context, t task, s settings) (*values.Result, error) {
		o := maxcut.Options{Options: s.Options, Method: m}
		switch m {
		case maxcut.Discrete:
			o.Dimension = s.Integer("dimension", 1, maxcut.MaxDimension)
		case maxcut.GW:
			o.Rounding = maxcut.Rounding(s.Text("rounding"))
		case maxcut.RealAxis:
			o.Gamma = s.Positive("gamma")
		}
		cut, err := maxcut.Solve(ctx, t.graph, o)
		if err != nil {
			return nil, err
		}
		return cutResult(cut)
	}
	return solver{command: "maxcut", method: string(m), options: options, run: run}
}

func cutResult(cut *maxcut.Result) (*values.Result, error) {
	r, err := values.NewResult(&cut.Result, nil)
	sides := make([]float64, len(cut.Side))
	for v, s := range cut.Side {
		sides[v] = float64(s)
	}
	side := values.Field("side", interp.Numbers(sides))
	r.Own = []interp.Field{side, values.Field("points", interp.NewList(&values.Record{Kind: "a cut", Members: []interp.Field{side}}))}
	r.Detail, r.Answer = cut, sides
	r.Card = func() display.Card { return views.CutCard(cut) }
	r.Pictures = func() []views.Picture { return views.CutPictures(cut) }
	return r, err
}

// graphArgument returns an argument that is a graph, or the symmetric matrix of one's weights.
func graphArgument(c *builtin.Call, param string) *solvers.Graph {
	switch v := c.Value(param).(type) {
	case *values.Graph:
		return v.Graph
	case *interp.List:
		if v.Len() == 0 {
			return new(solvers.Graph)
		}
	case *values.Table:
	default:
		c.Wrong(param, "a graph or a symmetric matrix")
	}
	w := c.Matrix(param)
	if len(w) > 0 && len(w[0]) != len(w) {
		c.Reject(param, interp.Errorf("a matrix of weights is square, and this one is %d by %d", len(w), len(w[0])).
			Suggest("for a list of edges, write maxcut(graph(n, edges))"))
	}
	g := &solvers.Graph{Vertices: len(w)}
	for i := range w {
		for j, below := range w[i][:i] {
			above := w[j][i]
			if math.Abs(below-above) > maths.SymmetryTol*math.Abs(below) {
				c.Reject(param, maths.NotSymmetric(i, j, interp.Number(below), interp.Number(above)))
			}
			if below != 0 {
				g.Edges = append(g.Edges, solvers.Edge{From: int32(j), To: int32(i), Weight: below + (above-below)/2})
			}
		}
	}
	return g
}
