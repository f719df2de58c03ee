// Package ray proves that a problem is unbounded, by a ray, a curve or a way into a pole that stays
// feasible while the cost falls without end.
package ray

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const (
	// Explore makes usualStarts descents of at most maxIterations steps, and only one above manyVariables.
	usualStarts, maxIterations, manyVariables = 12, 100, 50
	// A descent has run off when a coordinate passes distant, or the cost falls below abysmal.
	distant, abysmal = 1e6, -1e12
	// originGrid is the denominator of an origin's coordinates, which keeps sums with them exact.
	originGrid = 64
)

// denominators are those to which the entries of a direction are rounded: 1, and
// the least common multiples of the numbers up to 4 and up to 16.
var denominators = [...]float64{1, 12, 720720}

// Explore descends from starts of many sizes. A descent that runs far suggests a
// ray, and a ray that is proved closes the search. The others end at local minima,
// which go to found. Explore does nothing for a problem with a matrix constraint.
func Explore(search *run.Search, found func(x []float64)) {
	p, starts := search.Problem, usualStarts
	if len(p.Vars) > manyVariables {
		starts = 1
	}
	if !scalarOnly(search) {
		return
	}
	program, local, rng := search.Model.Bodies(), nlp.New(p), par.Rand(search.Options.Seed, 0)
	for k := 0; k < starts && !search.Closed() && !search.Stopped(); k++ {
		start := make([]float64, len(p.Vars))
		for i := range start {
			start[i] = math.Pow(4, float64(k%4)) * rng.NormFloat64()
		}
		descent := run.NewDescent(start)
		end := local.Solve(search.Ctx, start, nlp.Settings{MaxIter: maxIterations, Visit: descent.Visit})
		search.Count(end.Iterations)
		switch size := floats.Norm(end.X, math.Inf(1)); {
		case (size > distant || end.Value < abysmal) && scalar.Finite(size):
			tryRays(search, program, start, end.X, size)
			tryCurves(search, program, end.X)
		case end.Converged:
			search.Approach(descent)
			found(end.X)
		}
	}
}

// Follow tries the rays from a feasible origin towards a point far out, which a method has run off to.
func Follow(search *run.Search, origin, far []float64) {
	if size := floats.Norm(far, math.Inf(1)); scalarOnly(search) && size > 0 && scalar.Finite(size) {
		tryRays(search, search.Model.Bodies(), origin, far, size)
	}
}

// Beyond tries the curves that the best point may lie on, when a search has
// ended without any bound: towards infinity, or into a pole.
func Beyond(search *run.Search) {
	best, _ := search.Best()
	if best != nil && math.IsInf(search.Bound(), -1) && search.Problem.Goal != solvers.Satisfy && scalarOnly(search) {
		tryCurves(search, search.Model.Bodies(), best)
		Poles(search)
	}
}

func scalarOnly(search *run.Search) bool {
	class := search.Model.Class()
	return !class.Matrix && !class.Hyperbolic
}

// tryRays rounds the direction of a point far out until it lies exactly in the feasible set.
func tryRays(search *run.Search, program *tape.Tape, start, end []float64, size float64) {
	vars, n := search.Problem.Vars, len(start)
	for _, denominator := range denominators {
		for _, origin := range [][]float64{make([]float64, n), start, end} {
			ray := &cert.Ray{Origin: make([]float64, n), Direction: make([]float64, n), Powers: slices.Repeat([]int{1}, n)}
			for i, v := range vars {
				if ray.Direction[i] = math.Round(denominator*end[i]/size) + 0; math.Abs(origin[i]) < distant {
					ray.Origin[i] = math.Round(origin[i]*originGrid) / originGrid
				}
				ray.Origin[i] = v.Nearest(ray.Origin[i])
			}
			if prove(search, program, ray) {
				return
			}
		}
	}
}

// prove reports whether the ray shows the problem to be unbounded, and records it if so.
func prove(search *run.Search, program *tape.Tape, ray *cert.Ray) bool {
	if ray.Check(search.Ctx, search.Problem, program) != nil || FallsByRounding(program, ray) {
		return false
	}
	proof := solvers.Proof{
		Certificate: ray,
		Summary:     "Far enough along a ray every point is feasible, and the objective improves without end.",
		Facts:       []solvers.Fact{{Name: "direction", Value: brief(ray.Direction)}, {Name: "from", Value: brief(ray.Origin)}},
	}
	if slices.ContainsFunc(ray.Powers, func(k int) bool { return k != 1 }) {
		proof.Summary = "Far enough along a curve, on which each coordinate moves by a power of t, " +
			"every point is feasible and the objective improves without end."
		proof.Facts = append(proof.Facts, solvers.Fact{Name: "powers", Value: brief(ray.Powers)})
	}
	search.ProveUnbounded(proof)
	return true
}

// FallsByRounding reports whether, far along the ray, the cost falls by no more than the rounding of its
// numbers explains. On paper it may then be level.
func FallsByRounding(program *tape.Tape, ray *cert.Ray) bool {
	const (
		far          = 0x1p32  // terms that die out have done so, and a logarithm still shows
		dataRoundoff = 0x1p-48 // the relative error of a number that comes from a short computation
	)
	evaluator, x := program.Evaluator(), make([]float64, len(ray.Origin))
	cost := func(t float64) float64 {
		for i := range x {
			x[i] = ray.Origin[i] + ray.Direction[i]*math.Pow(t, float64(ray.Powers[i]))
		}
		return evaluator.Eval(x)[0]
	}
	fall := cost(far) - cost(2*far)
	return math.Abs(fall) < dataRoundoff*evaluator.RoundedSizes(func(int) bool { return false })[program.Outputs[0]]
}

// brief writes the first entries of a vector.
func brief[T int | float64](v []T) string {
	const most = 12
	if len(v) > most {
		return fmt.Sprint(v[:most], " …")
	}
	return fmt.Sprint(v)
}
