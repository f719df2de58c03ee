package moment

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
	"github.com/nadir-kernel/nadir/solvers/squares"
)

const (
	// exactMoments is the size of the first relaxation up to which fractions are tried.
	exactMoments = 1500
	// centerGrain is the step to which the best point is rounded, so that moving there keeps the fractions short.
	centerGrain = 0x1p-2
	// Among at most mostTurned free variables, flat directions are sought that move two by whole steps up to longestStep.
	mostTurned, longestStep = 16, 12
)

// boundExactly is for a cost whose highest terms vanish along a curve to infinity, as those of (x - y)⁴ + x² do.
// No error in a coefficient is small there, so the sum of squares has to be exact.
func boundExactly(s *run.Search, o *sos.Outcome) {
	best, value := s.Best()
	if best == nil || s.Closed() || s.Stopped() || s.Problem.Goal == solvers.Satisfy || !s.Model.Class().Free ||
		len(o.Steps) == 0 || o.Steps[0].Unknowns > exactMoments || value-o.Bound <= s.Slack(value, o.Bound) {
		return
	}
	center := slices.Clone(best)
	for i, v := range center {
		center[i] = math.Round(v/centerGrain) * centerGrain
	}
	frame := cert.AffineFrame{Center: center, Axes: flatAxes(s)}
	p := robust.Minorant(s.Problem, frame)
	if p == nil {
		return
	}
	options := solvers.Options{Time: s.Remaining(), Tol: s.Options.Tol / 2, Seed: s.Options.Seed, Threads: s.Options.Threads}
	if r, err := squares.Solve(run.Afresh(s.Ctx), p, squares.Options{Options: options}); err == nil && r.Exact {
		s.Count(r.Iterations)
		s.ProveBound(min(interval.Down(r.X[0]), value), solvers.Proof{
			Summary:     "In exact fractions, the objective differs from the bound by a sum of squares plus multiples of the constraints.",
			Facts:       r.Proof.Facts,
			Certificate: &cert.Minorant{Frame: frame, Result: r},
		})
	}
}

// flatAxes returns a basis with as many directions as it finds along which the cost's highest terms vanish. In those
// coordinates the Newton polytope shows what no square can hold, which a solver sees only to a root of its accuracy.
func flatAxes(s *run.Search) [][]float64 {
	n := len(s.Problem.Vars)
	direction := func(i int, a float64, j int, b float64) []float64 {
		d := make([]float64, n)
		d[i], d[j] = a, b
		return d
	}
	var free []int
	var basis, axes [][]float64
	for i, v := range s.Problem.Vars {
		if axes = append(axes, direction(i, 1, i, 1)); math.IsInf(v.Lo, 0) && math.IsInf(v.Hi, 0) {
			free = append(free, i)
		}
	}
	cost, err := s.Model.Tape().Select(0).Expand(s.Ctx, nil)
	if err != nil || len(free) > mostTurned {
		return axes
	}
	top := slices.DeleteFunc(slices.Clone(cost[0]), func(t poly.Term) bool { return t.Monomial.Degree() < cost[0].Degree() })
	add := func(d []float64, flatOnly bool) {
		if (!flatOnly || top.Enclose(interval.Points(d)).Contains(0)) && robust.Independent(append(basis, d)) {
			basis = append(basis, d)
		}
	}
	for _, i := range free {
		add(axes[i], true)
	}
	for k, i := range free {
		for _, j := range free[:k] {
			for a := 1.0; a <= longestStep && len(basis) < len(free) && !s.Stopped(); a++ {
				for b := 1.0; b <= longestStep; b++ {
					add(direction(i, a, j, b), true)
					add(direction(i, a, j, -b), true)
				}
			}
		}
	}
	for _, i := range free {
		add(axes[i], false)
	}
	for k, i := range free {
		axes[i] = basis[k]
	}
	return axes
}
