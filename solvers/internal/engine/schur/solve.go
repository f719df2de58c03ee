package schur

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

const (
	// defaultTol is about the square root of the precision, which is what the Schur complement leaves.
	defaultTol = 1e-8
	// defaultMaxIterations is several times what a problem with an interior needs.
	defaultMaxIterations = 100
)

// Solve follows the central path from an infeasible start. It fails only on a problem that is
// malformed or too large: when it cannot converge, or the context ends, it returns its best iterate.
func Solve(ctx context.Context, p *Problem, o Options) (solution *Solution, err error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	o.Tol, o.MaxIterations = cmp.Or(o.Tol, defaultTol), cmp.Or(o.MaxIterations, defaultMaxIterations)
	err = par.Guard(func() (err error) {
		if d := decompose(p); d != nil {
			solution, err = d.solve(ctx, o)
		} else {
			solution, err = follow(ctx, p, o)
		}
		return err
	})
	return solution, err
}

func follow(ctx context.Context, p *Problem, o Options) (*Solution, error) {
	s, err := newSolver(ctx, p, dense.Threads(par.Threads(o.Threads)))
	if err != nil {
		return nil, err
	}
	s.start(cmp.Or(o.SlackScale, 1))
	record := newRecord(p, o.Tol)
	if ctx.Err() != nil && record.total > mostAfterTime {
		return &Solution{Outcome: Cancelled, Y: s.y, Gap: math.Inf(1)}, nil
	}
	large := s.system.flops()+s.coneFlops > largeFlops
	outcome := s.run(record, o)
	if large && ctx.Err() == nil {
		runtime.GC()
	}
	return record.solution(outcome), nil
}

// largeFlops is the work per iteration from which the solver's memory is collected as soon as
// it is done, so that a proof reuses it instead of doubling it.
const largeFlops = 3e8

func (s *solver) run(r *record, o Options) Outcome {
	for number := 0; ; number++ {
		now := s.assess(number, o.Offset)
		if o.Observe != nil {
			o.Observe(now)
		}
		if outcome, over := r.note(s, now); over {
			if outcome == Converged && o.Polish && s.costSize > 0 {
				s.polish(r, now, o)
			}
			return outcome
		}
		if number == o.MaxIterations || !s.factor() {
			break
		}
		if number == 0 {
			if outcome, ray := s.contradiction(); ray != nil {
				r.keepRay(s, ray)
				return outcome
			}
		}
		if !s.iterate(now, o.Tol) {
			break
		}
	}
	if s.ctx.Err() != nil {
		return Cancelled
	}
	return Stalled
}

// The step rules of Toh, Todd and Tütüncü (1999), which grow bolder with the predictor's step length α.
const (
	centringExponent            = 3         // σ is the predicted share of the gap to the power 3α², or to the power 1
	leastCentring               = 1e-3      // a σ that keeps the iterates near the central path
	leastFraction, fractionGain = 0.9, 0.09 // a step goes 0.9 + 0.09α of the way to the boundary

	// The relative accuracy of a step length. The predictor's only sets σ; the other is within the fraction's margin.
	roughLength, fineLength = 0.03, 0.003
)

// A direction may miss the equalities by a share of what the iterate still misses.
const (
	residualShare = 1e-2 // of the dual residual; for the predictor, of the gap too
	gapShare      = 1e-5 // of the gap, or of the tolerance: a proof pays for the residual many times over

	// A larger gap counts as this much, since early errors would stay.
	predictorGapCap, correctorGapCap = 1e-3, 1e-4
)

// iterate takes one step of Mehrotra's predictor-corrector method (1992).
func (s *solver) iterate(now Iteration, tol float64) bool {
	gap := s.gapAfter([2]float64{})

	// The predictor, or affine-scaling direction, aims at a gap of 0.
	if s.direction(0, firstOrder); s.ctx.Err() != nil {
		return false
	}
	if s.inexact {
		s.refine(residualShare * max(now.DualResidual, min(now.Gap, predictorGapCap)))
	}
	affine := s.stepLengths(1, roughLength)

	// The further it could go, the smaller the centring parameter.
	alpha := min(affine[primal], affine[dual])
	sigma := math.Pow(min(1, max(0, s.gapAfter(affine))/gap), max(1, centringExponent*alpha*alpha))
	if s.ctx.Err() != nil {
		return false
	}

	// The corrector aims at σμ, and allows for the predictor's second-order term.
	s.direction(max(sigma, leastCentring)*gap/float64(max(s.order, 1)), secondOrder)
	if s.ctx.Err() != nil {
		return false
	}
	s.inexact = s.refine(max(residualShare*now.DualResidual, gapShare*min(now.Gap, correctorGapCap), gapShare*tol))
	return s.ctx.Err() == nil && s.advance(s.stepLengths(leastFraction+fractionGain*alpha, fineLength))
}

// polish takes Newton steps to the central path. Away from it, the error of an iterate can be
// as large as the square root of its gap. A large problem is not worth the time.
func (s *solver) polish(r *record, now Iteration, o Options) {
	const (
		steps, mostFlops = 4, 2e7
		firstCentring    = 0.2   // the first step makes room below the tolerance
		fraction         = 0.95  // of the way to the boundary
		harmlessResidual = 1e-12 // the dual residual may grow to this
	)
	for step := 0; step < steps && s.system.flops()+s.coneFlops < mostFlops && s.factor(); step++ {
		sigma := 1.0
		if step == 0 {
			sigma = firstCentring
		}
		s.direction(sigma*s.gapAfter([2]float64{})/float64(max(s.order, 1)), firstOrder)
		s.refine(gapShare * o.Tol)
		if !s.advance(s.stepLengths(fraction, fineLength)) {
			return
		}
		allowed := max(now.DualResidual, harmlessResidual)
		if now = s.assess(now.Number, o.Offset); meritOf(now) > o.Tol || now.DualResidual > allowed {
			return
		}
		r.keep(s, now)
	}
}

// factor prepares the Newton equations at the current iterate.
func (s *solver) factor() bool {
	s.eachCone(func(t dense.Team, c *cone) { t.CholeskyInverse(c.factors[primal], c.zInverse) })
	ratios := s.work[s.firstRow:s.firstEquality]
	for k := range ratios {
		ratios[k] = s.x[s.firstRow+k] / s.z[s.firstRow+k]
	}
	return s.ctx.Err() == nil && s.system.factor(s.ctx, ratios)
}

// gapAfter returns <X, Z> after steps of the given lengths.
func (s *solver) gapAfter(lengths [2]float64) float64 {
	gap := 0.0
	for k := range s.firstEquality {
		gap += (s.z[k] + lengths[primal]*s.dz[k]) * (s.x[k] + lengths[dual]*s.dx[k])
	}
	return gap
}

// stepLengths returns for each side the given fraction of the way to the boundary, at most 1.
func (s *solver) stepLengths(fraction, accuracy float64) (lengths [2]float64) {
	const fullStep = 1 - 1e-12 // 1 but for rounding; only an exact 1 removes a residual
	var limits [2]float64
	for side, pair := range [2][2][]float64{{s.z, s.dz}, {s.x, s.dx}} {
		limits[side] = 1 / fraction
		for k := s.firstRow; k < s.firstEquality; k++ {
			if at, step := pair[0][k], pair[1][k]; step < 0 {
				limits[side] = min(limits[side], -at/step)
			}
		}
	}
	longest := make([]float64, 2*len(s.groups))
	s.coneThreads.Each(len(longest), func(_, task int) {
		side := task % 2
		longest[task] = limits[side]
		for _, c := range s.groups[task/2] {
			longest[task] = c.longestStep(s.ctx, side, longest[task], accuracy, c.of(s.z), c.of(s.dz))
		}
	})
	for task, length := range longest {
		limits[task%2] = min(limits[task%2], length)
	}
	for side, limit := range limits {
		if lengths[side] = fraction * limit; lengths[side] > fullStep {
			lengths[side] = 1
		}
	}
	return lengths
}

// advance takes the step, shortened until Cholesky factors confirm that it stays in the cone.
func (s *solver) advance(lengths [2]float64) bool {
	const attempts, shrink = 12, 0.8 // they allow for an estimated length ten times too long
	const stalled = 1e-8             // steps that change nothing
	pending := []int{primal, dual}
	for attempt := 0; len(pending) > 0; attempt++ {
		if attempt == attempts || s.ctx.Err() != nil || !(lengths[primal]+lengths[dual] > stalled) {
			return false
		}
		pending = s.factorAt(pending, lengths)
		for _, side := range pending {
			lengths[side] *= shrink
		}
	}
	dense.Axpy(lengths[primal], s.dy, s.y)
	for k := range s.firstEquality {
		s.z[k] += lengths[primal] * s.dz[k]
	}
	dense.Axpy(lengths[dual], s.dx[s.firstRow:], s.x[s.firstRow:])
	s.eachCone(func(t dense.Team, c *cone) {
		c.eachRow(t, func(i int) { dense.Axpy(lengths[dual], c.dx.Row(i), c.x.Row(i)) })
	})
	return s.ctx.Err() == nil
}

// factorAt factors the given sides after the step, and returns those that left the cone.
func (s *solver) factorAt(sides []int, lengths [2]float64) (outside []int) {
	failed := make([]bool, len(sides)*len(s.groups))
	within := max(1, s.threads/dense.Threads(max(1, len(failed))))
	s.coneThreads.Each(len(failed), func(_, task int) {
		side := sides[task%len(sides)]
		failed[task] = slices.ContainsFunc(s.groups[task/len(sides)], func(c *cone) bool {
			return !c.factorAt(within.Until(s.ctx), side, lengths[side], c.of(s.z), c.of(s.dz), c.factors[side])
		})
	})
	for task, bad := range failed {
		if side := sides[task%len(sides)]; bad && !slices.Contains(outside, side) {
			outside = append(outside, side)
		}
	}
	return outside
}
