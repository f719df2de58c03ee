package auto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/tape"
)

// rayStarts is the number of descents that look for a way to infinity.
const rayStarts = 6

// findRay tries to prove a polynomial problem unbounded. Descents that run far
// suggest directions, which are rounded until they lie exactly in the feasible set.
func (f *portfolio) findRay() {
	p := f.Problem
	program, model, rng := cert.Program(p), nlp.New(p), par.Rand(f.Options.Seed, 0)
	for k := 0; k < rayStarts && !f.over(); k++ {
		start := make([]float64, len(p.Vars))
		for i := range start {
			start[i] = math.Pow(10, float64(k/2)) * rng.NormFloat64()
		}
		end := model.Solve(f.Ctx, start, nlp.Settings{MaxIter: 100}).X
		if size := floats.Norm(end, math.Inf(1)); size > 1e6 && scalar.Finite(size) {
			f.tryRays(program, start, end, size)
		} else if len(p.Vars) > 50 {
			return
		}
	}
}

func (f *portfolio) tryRays(program *tape.Tape, start, end []float64, size float64) {
	vars := f.Problem.Vars
	for _, grain := range []float64{1, 12, 720720} {
		for _, origin := range [][]float64{make([]float64, len(vars)), start, end} {
			ray := &cert.Ray{Origin: make([]float64, len(vars)), Direction: make([]float64, len(vars))}
			for i, v := range vars {
				if ray.Direction[i] = math.Round(grain * end[i] / size); math.Abs(origin[i]) < 1e6 {
					ray.Origin[i] = math.Round(origin[i]*64) / 64
				}
				ray.Origin[i] = v.Nearest(ray.Origin[i])
			}
			if f.proveRay(program, ray) {
				return
			}
		}
	}
}

// proveRay reports whether the ray shows the problem to be unbounded, and records it if so.
func (f *portfolio) proveRay(program *tape.Tape, ray *cert.Ray) bool {
	p := f.Problem
	line := make([]poly.Poly, len(p.Vars))
	for i, v := range p.Vars {
		far := v.Hi
		if ray.Direction[i] < 0 {
			far = v.Lo
		}
		if ray.Origin[i] < v.Lo || ray.Direction[i] != 0 && scalar.Finite(far) {
			return false
		}
		line[i] = poly.Collect([]poly.Term{{Coef: interval.Point(ray.Origin[i])}, {Monomial: poly.Var(0), Coef: interval.Point(ray.Direction[i])}})
	}
	polys, err := poly.FromTape(f.Ctx, program, line)
	if err != nil || polys[0].Degree() == 0 {
		return false
	}
	for k, g := range polys {
		if len(g) > 0 && (g[len(g)-1].Coef.Hi >= 0 || k > 0 && p.Constraints[k-1].Relation == solvers.Equal) {
			return false
		}
	}
	f.latest = &solvers.Result{Method: "local"}
	f.ProveUnbounded(solvers.Proof{
		Method: name, Certificate: ray,
		Summary: "Far enough along a ray every point is feasible, and the objective improves without end.",
		Facts:   []solvers.Fact{{Name: "direction", Value: brief(ray.Direction)}, {Name: "from", Value: brief(ray.Origin)}},
	})
	return true
}

// liftUnbounded tries to carry the unboundedness of a part over to the whole,
// which holds if the other parts have points. X is their best points together.
func (f *portfolio) liftUnbounded(parts []part, x []float64) {
	for _, q := range parts {
		own, ok := q.Result.Proof.Certificate.(*cert.Ray)
		if !ok {
			continue
		}
		ray := &cert.Ray{Origin: slices.Clone(x), Direction: make([]float64, len(x))}
		for k, i := range q.Vars {
			ray.Origin[i], ray.Direction[i] = own.Origin[k], own.Direction[k]
		}
		f.proveRay(cert.Program(f.Problem), ray)
	}
}
