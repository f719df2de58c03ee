package moment

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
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
	p := robust.Minorant(s.Problem, center)
	if p == nil {
		return
	}
	options := solvers.Options{Time: s.Remaining(), Tol: s.Options.Tol / 2, Seed: s.Options.Seed, Threads: s.Options.Threads}
	if r, err := squares.Solve(run.Afresh(s.Ctx), p, squares.Options{Options: options}); err == nil && r.Exact {
		s.Count(r.Iterations)
		s.ProveBound(min(interval.Down(r.X[0]), value), solvers.Proof{
			Summary:     "In exact fractions, the objective differs from the bound by a sum of squares plus multiples of the constraints.",
			Facts:       r.Proof.Facts,
			Certificate: &cert.Minorant{Center: center, Result: r},
		})
	}
}
