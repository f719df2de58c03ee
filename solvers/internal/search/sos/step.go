package sos

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
)

// step solves one relaxation in the frame that suits the best points, and in the
// other frame if it was accuracy, not the order, that fell short.
func (h *hierarchy) step(p *program, size Size) error {
	// A solver resolves about this share of the largest coefficient.
	const resolution = 1e-11
	// A rise of the value by this many allowed gaps is progress.
	const progress = 100
	before, gap := h.estimate, h.best()-h.Bound
	closeFirst := len(h.Points) > 0 && (resolution*spread(p.objective) > h.accuracy() || h.boxTooWide(p))
	for _, closely := range []bool{closeFirst, !closeFirst} {
		q, err := h.reframe(p, closely)
		if err != nil {
			return err
		}
		if q == nil {
			continue
		}
		if inexact, err := h.attempt(q, size); err != nil {
			return err
		} else if !inexact || h.closed() || math.IsInf(h.Bound, 1) || h.ctx.Err() != nil {
			break
		}
	}
	if h.idle++; h.estimate-before > progress*h.accuracy() && !math.IsInf(h.Bound, -1) || h.best()-h.Bound < gap/2 {
		h.idle = 0
	}
	return nil
}

// boxTooWide reports whether the box is so much larger than the best point that the
// higher moments there would be lost in rounding.
func (h *hierarchy) boxTooWide(p *program) bool {
	const ratio = 30 // its sixth power takes nine digits, which is all that the solver has
	for i, scale := range p.frame.Scale {
		if scale > ratio*max(1, math.Abs(h.Points[0].X[i])) && h.model.problem.Vars[i].Kind == solvers.Real {
			return true
		}
	}
	return false
}

// reframe returns p, or the program in the close frame: nil if that is no other.
func (h *hierarchy) reframe(p *program, closely bool) (*program, error) {
	if !closely {
		return p, nil
	}
	if len(h.Points) == 0 {
		return nil, nil
	}
	frame, err := h.model.closeFrame(h.ctx, h.box, h.Points)
	if err != nil || slices.Equal(frame.Center, p.frame.Center) && slices.Equal(frame.Scale, p.frame.Scale) {
		return nil, err
	}
	return h.expand(frame)
}

// attempt builds and solves one relaxation, and takes points and a proof from
// it. It reports whether the proof fell short of what the relaxation may be worth.
func (h *hierarchy) attempt(p *program, size Size) (inexact bool, err error) {
	step, began := Step{Size: size, Estimate: math.Inf(-1)}, time.Now()
	r, err := p.relax(h.ctx, size, h.Order != 0)
	if err != nil {
		return false, err
	}
	step.Unknowns, step.Building = r.unknowns, time.Since(began)
	var s *solution
	if !r.ideal.contradictory() {
		var large *schur.SizeError
		accuracy := h.accuracy() / solveMargin
		if h.closed() {
			accuracy = math.Inf(1)
		}
		if s, err = r.solve(h.ctx, p.objective, accuracy, h.Threads); errors.As(err, &large) {
			return false, err
		}
	}
	step.Solving = time.Since(began) - step.Building
	switch {
	case r.ideal.contradictory():
		inexact = !h.refuted(r, nil)
	case s != nil && err == nil:
		step.Estimate, step.Iterations = s.value(), s.Iterations
		inexact = h.interpret(r, s, &step)
	}
	step.Bound, step.Best = h.Bound, h.best()
	h.Steps = append(h.Steps, step)
	if h.Report != nil {
		h.Report(&h.Outcome)
	}
	return inexact, nil
}

func (h *hierarchy) refuted(r *relaxation, s *solution) bool {
	p, ok := r.refute(h.ctx, s)
	if ok {
		h.recordBound(math.Inf(1), p.identity, len(h.Steps))
	}
	return ok
}

// bound proves what it can from a solution. Even an unfinished one gives a bound
// on a box, so a moment is spent on it after the context has ended.
func (h *hierarchy) bound(r *relaxation, s *solution) proof {
	const grace = 50 * time.Millisecond
	const graceRows, graceUnknowns = 200, 2 * MaxMoments // what can be certified in that time
	if h.ctx.Err() != nil {
		if r.Block > graceRows || r.unknowns > graceUnknowns {
			return noProof()
		}
		ctx, cancel := context.WithTimeout(context.WithoutCancel(h.ctx), grace)
		defer cancel()
		return r.certify(ctx, claim{target: r.cost}, s.roots(), s.norm)
	}
	return r.prove(h.ctx, claim{target: r.cost}, s, h.aim(r.program))
}

func (h *hierarchy) aim(p *program) aim {
	const share = 0.9 // of the allowed gap, so that rounding does not reopen it
	a := aim{best: h.best(), accuracy: share * h.accuracy(), threads: h.Threads}
	for _, point := range h.Points {
		a.points = append(a.points, p.toZ(point.X))
	}
	return a
}

// interpret takes the points and the bound from a solution.
func (h *hierarchy) interpret(r *relaxation, s *solution, step *Step) (inexact bool) {
	const credible = 1e-2 // of the largest coefficient: a less certain value is no estimate
	if s.Outcome != schur.Converged && s.Outcome != schur.Cancelled && len(h.Points) == 0 && h.refuted(r, s) {
		return false
	}
	if math.IsInf(s.value(), 0) {
		return s.Outcome == schur.Infeasible
	}
	if s.uncertainty() <= credible*s.norm {
		h.estimate, h.ceiling = max(h.estimate, s.value()), max(h.ceiling, s.value()+s.uncertainty())
	}
	flat := h.extract(r, s.Y, step)
	if !h.closed() && !h.Trust {
		if p := h.bound(r, s); p.identity != nil {
			h.recordBound(p.bound, p.identity, len(h.Steps))
		}
	}
	tight := h.best()-s.value() <= s.uncertainty()+h.accuracy()
	h.Complete = flat && tight
	return !h.Trust && h.Bound < min(h.best(), s.value()+s.uncertainty())-h.accuracy() && (tight || h.Order != 0)
}
