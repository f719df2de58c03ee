package conic

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

// Solve follows the central path from an infeasible start. It fails only on a problem that is
// malformed or too large: when it cannot converge, or the context ends, it returns its best iterate.
func Solve(ctx context.Context, p *Problem, o Options) (solution *Solution, err error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	o.Tol, o.MaxIterations = cmp.Or(o.Tol, 1e-8), cmp.Or(o.MaxIterations, 100)
	err = par.Guard(func() error {
		s, err := newSolver(ctx, p, dense.Threads(par.Threads(o.Threads)))
		if err != nil {
			return err
		}
		s.start(cmp.Or(o.SlackScale, 1))
		record := newRecord(p, o.Tol)
		large := s.system.flops()+s.coneFlops > largeFlops
		outcome := s.run(record, o)
		if large {
			runtime.GC()
		}
		solution = record.solution(outcome)
		return nil
	})
	return solution, err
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

// iterate takes one predictor-corrector step (Mehrotra, 1992), with the rules for centring
// and for the distance to the boundary of Toh, Todd and Tütüncü (1999).
func (s *solver) iterate(now Iteration, tol float64) bool {
	gap := s.gapAfter([2]float64{})
	if s.direction(0, false); s.ctx.Err() != nil {
		return false
	}
	if s.inexact {
		s.refine(1e-2 * max(now.DualResidual, min(now.Gap, 1e-3)))
	}
	lengths := s.stepLengths(1, 0.03)
	shorter := min(lengths[primal], lengths[dual])
	centring := math.Pow(min(1, max(0, s.gapAfter(lengths))/gap), max(1, 3*shorter*shorter))
	if s.ctx.Err() != nil {
		return false
	}

	s.direction(max(centring, 1e-3)*gap/float64(max(s.order, 1)), true)
	s.inexact = s.refine(max(1e-2*now.DualResidual, 1e-5*min(now.Gap, 1e-4), 1e-5*tol))
	return s.ctx.Err() == nil && s.advance(s.stepLengths(0.9+0.09*shorter, 0.003))
}

// polish takes Newton steps to the central path. Away from it, the error of an iterate can be
// as large as the square root of its gap. A large problem is not worth the time.
func (s *solver) polish(r *record, now Iteration, o Options) {
	const steps, mostFlops = 4, 2e7
	for step := 0; step < steps && s.system.flops()+s.coneFlops < mostFlops && s.factor(); step++ {
		centring := 1.0
		if step == 0 {
			centring = 0.2
		}
		s.direction(centring*s.gapAfter([2]float64{})/float64(max(s.order, 1)), false)
		s.refine(1e-5 * o.Tol)
		if !s.advance(s.stepLengths(0.95, 0.003)) {
			return
		}
		before := now
		if now = s.assess(now.Number, o.Offset); meritOf(now) > o.Tol || now.DualResidual > max(before.DualResidual, 1e-12) {
			return
		}
		r.keep(s, now)
	}
}

// factor prepares the Newton equations at the current iterate.
func (s *solver) factor() bool {
	s.eachCone(func(t dense.Threads, c *cone) { t.CholeskyInverse(c.factors[primal], c.zInverse) })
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
			longest[task] = c.longestStep(side, longest[task], accuracy, c.of(s.z), c.of(s.dz))
		}
	})
	for task, length := range longest {
		limits[task%2] = min(limits[task%2], length)
	}
	for side, limit := range limits {
		if lengths[side] = fraction * limit; lengths[side] > 1-1e-12 {
			lengths[side] = 1
		}
	}
	return lengths
}

// advance takes the step, shortened until Cholesky factors confirm that it stays in the cone.
func (s *solver) advance(lengths [2]float64) bool {
	const attempts, shrink = 12, 0.8
	pending := []int{primal, dual}
	for attempt := 0; len(pending) > 0; attempt++ {
		if attempt == attempts || s.ctx.Err() != nil || !(lengths[primal]+lengths[dual] > 1e-8) {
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
	s.eachCone(func(t dense.Threads, c *cone) {
		c.eachRow(t, func(i int) { dense.Axpy(lengths[dual], c.dx.Row(i), c.x.Row(i)) })
	})
	return true
}

// factorAt factors the given sides after the step, and returns those that left the cone.
func (s *solver) factorAt(sides []int, lengths [2]float64) (outside []int) {
	failed := make([]bool, len(sides)*len(s.groups))
	within := max(1, s.threads/dense.Threads(max(1, len(failed))))
	s.coneThreads.Each(len(failed), func(_, task int) {
		side := sides[task%len(sides)]
		failed[task] = slices.ContainsFunc(s.groups[task/len(sides)], func(c *cone) bool {
			return !c.factorAt(within, side, lengths[side], c.of(s.z), c.of(s.dz), c.factors[side])
		})
	})
	for task, bad := range failed {
		if side := sides[task%len(sides)]; bad && !slices.Contains(outside, side) {
			outside = append(outside, side)
		}
	}
	return outside
}
