package sos

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/conic"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

const (
	// headroom is how far above the best cost, relative to it, the search looks.
	headroom = 1e-2
	// maxIdle is the number of relaxations in a row that may bring no progress.
	maxIdle = 5
	// Once the gap is closed, at most maxExtra more relaxations, of at most
	// extraMoments moments, are spent on finding the other minimisers.
	maxExtra     = 5
	extraMoments = 1100
)

// A hierarchy is one run of Minimize.
type hierarchy struct {
	Settings
	Outcome
	ctx   context.Context
	model *Model
	rng   *rand.Rand

	// The search is confined to the points of box that cost at most level.
	level  float64
	box    []interval.Interval
	fence  *cert.Fence
	fenced float64 // the level at which a fence was last tried

	ladder   ladder
	estimate float64 // the highest value of a relaxation, unproved
	idle     int
	extra    int
}

// Minimize is algorithm 4.1 of Nie, Yang and Zhou: it solves relaxations of
// rising order until one is infeasible or gives the minimisers. It fails only if
// the first is past a limit; when the context ends it returns what it has.
func (m *Model) Minimize(ctx context.Context, s Settings) (*Outcome, error) {
	s.MaxMoments = min(cmp.Or(s.MaxMoments, MaxMoments), MaxMoments)
	h := &hierarchy{
		Settings: s, Outcome: Outcome{Bound: math.Inf(-1), ProofAt: -1},
		ctx: ctx, model: m, rng: par.Rand(s.Seed, 0), fenced: math.NaN(), estimate: math.Inf(-1),
	}
	if err := h.climb(); err != nil && ctx.Err() == nil {
		if len(h.Steps) == 0 {
			return nil, err
		}
		h.Limit = err
	}
	return &h.Outcome, nil
}

func (h *hierarchy) climb() error {
	for first := true; h.ctx.Err() == nil; first = false {
		p, err := h.stage()
		if p == nil {
			if first && err == nil && !h.NoExploring {
				h.doubtEmptiness()
			}
			return err
		}
		size, err := h.next(p)
		if err != nil || !first && h.closed() && size.Moments > extraMoments {
			return err
		}
		if first && !h.NoExploring {
			// A first point confines the search by its cost, and suggests a scale.
			for _, start := range h.Starts {
				h.try(start, true)
			}
			h.explore(p, h.tries(4)-len(h.Starts))
			if p, err = h.stage(); p == nil || h.closed() && !h.AllPoints {
				return err
			}
		}
		if err := h.step(p, size); err != nil || h.finished(p) {
			return err
		}
		if h.tryFence(p) {
			continue
		}
		if h.ladder.pass(size); h.repeats() {
			h.explore(p, h.tries(24))
			return nil
		}
	}
	return nil
}

// doubtEmptiness withdraws the finding that no point is feasible if a local
// search finds one all the same, as for x² = 2 and x = 1.4142135623730951.
func (h *hierarchy) doubtEmptiness() {
	domains := h.model.domains()
	if slices.ContainsFunc(domains, interval.Interval.IsEmpty) {
		return
	}
	p := &program{frame: boxFrame(domains, nil), box: slices.Repeat([]interval.Interval{interval.New(-1, 1)}, len(domains))}
	if h.explore(p, h.tries(4)); len(h.Points) > 0 {
		h.Bound, h.Proof = math.Inf(-1), nil
	}
}

// FirstSize measures the relaxation with which Minimize would begin.
func (m *Model) FirstSize(ctx context.Context, s Settings) (Size, error) {
	s.MaxMoments = min(cmp.Or(s.MaxMoments, MaxMoments), MaxMoments)
	h := &hierarchy{Settings: s, ctx: ctx, model: m}
	p, err := h.stage()
	if p == nil {
		return Size{}, err
	}
	return h.next(p)
}

// stage confines the search by the best cost, and expands the model there. It
// returns nil if no point is left.
func (h *hierarchy) stage() (*program, error) {
	h.level, h.box = h.best()+headroom*max(1, math.Abs(h.best())), h.model.domains()
	if h.fence != nil {
		h.level, h.box = min(h.level, h.fence.Level), h.fence.Box
	}
	if h.box = h.model.narrow(h.box, h.level); h.box == nil {
		h.raise(math.Inf(1), nil, -1)
		return nil, nil
	}
	if h.Order == 0 {
		h.raise(h.model.tape.Intervals().Eval(h.box)[0].Lo, nil, -1)
	}
	return h.model.expand(h.ctx, h.box, boxFrame(h.box, h.Points), h.Order != 0)
}

// raise records a bound on the cost of the points in question.
func (h *hierarchy) raise(bound float64, id *cert.Identity, step int) {
	if math.IsInf(bound, 1) && len(h.Points) > 0 {
		return // the constraints conflict only by rounding, and that bounds nothing the user meant
	}
	proof := &cert.SumOfSquares{Level: h.level, Fence: h.fence, Identity: id, Empty: id != nil && math.IsInf(bound, 1)}
	if bound = min(bound, h.level); bound > h.Bound {
		h.Bound, h.Proof, h.ProofAt = bound, proof, step
	}
}

func (h *hierarchy) next(p *program) (Size, error) {
	size, fits := Size{}, false
	switch {
	case h.Order == 0:
		size, fits = h.ladder.next(h.ctx, p, h.MaxMoments)
	case h.Order < p.minOrder:
		return size, fmt.Errorf("the order must be at least %d, half the degree of the problem", p.minOrder)
	default:
		size, fits = p.strongest(h.ctx, h.Order, h.MaxMoments)
	}
	if !fits {
		return size, p.tooLarge(h.ctx, size, h.MaxMoments)
	}
	return size, nil
}

func (h *hierarchy) closed() bool {
	if h.Trust {
		return h.best()-max(h.Bound, h.estimate) <= 100*h.accuracy()
	}
	return h.best()-h.Bound <= h.accuracy()
}

func (h *hierarchy) finished(p *program) bool {
	switch {
	case h.Order != 0 || math.IsInf(h.Bound, 1):
		return true
	case !h.closed():
		return h.idle >= maxIdle
	case !h.AllPoints || h.Complete || h.Crowded:
		return true
	}
	h.extra++
	h.Continuum = h.slides(p)
	return h.Continuum || h.extra > maxExtra
}

// repeats reports whether the last relaxation was pruned to one of lower order,
// as then all higher ones will be.
func (h *hierarchy) repeats() bool {
	last := h.Steps[len(h.Steps)-1]
	return slices.ContainsFunc(h.Steps, func(s Step) bool {
		return s.Order == last.Order-2 && s.Sparsity == last.Sparsity && s.Unknowns == last.Unknowns && s.Bound == last.Bound
	})
}

// tryFence reports whether it bounded the variables that had no bounds.
func (h *hierarchy) tryFence(p *program) bool {
	unbounded := slices.ContainsFunc(h.box, func(b interval.Interval) bool { return !b.IsBounded() })
	if h.fence != nil || !unbounded || h.level == h.fenced {
		return false
	}
	h.fenced, h.fence = h.level, p.fence(h.ctx, h.box, h.level, h.Threads)
	return h.fence != nil
}

// step solves one relaxation in the frame that suits the best points, and in the
// other frame if it was accuracy, not the order, that fell short.
func (h *hierarchy) step(p *program, size Size) error {
	// A solver resolves about this share of the largest coefficient.
	const resolution = 1e-11
	before, gap := h.estimate, h.best()-h.Bound
	closeFirst := len(h.Points) > 0 && (resolution*spread(p.objective) > h.accuracy() || h.dwarfs(p))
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
	if h.idle++; h.estimate-before > 100*h.accuracy() && !math.IsInf(h.Bound, -1) || h.best()-h.Bound < gap/2 {
		h.idle = 0
	}
	return nil
}

// dwarfs reports whether the box is so much larger than the best point that the
// higher moments there would be lost in rounding.
func (h *hierarchy) dwarfs(p *program) bool {
	for i, scale := range p.frame.Scale {
		if scale > 30*max(1, math.Abs(h.Points[0].X[i])) && h.model.problem.Vars[i].Kind == solvers.Real {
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
	return h.model.expand(h.ctx, h.box, frame, h.Order != 0)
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
		var large *conic.SizeError
		accuracy := h.accuracy() / 10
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
		inexact = h.digest(r, s, &step)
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
		h.raise(math.Inf(1), p.identity, len(h.Steps))
	}
	return ok
}

// digest takes the points and the bound from a solution.
func (h *hierarchy) digest(r *relaxation, s *solution, step *Step) (inexact bool) {
	if s.Outcome != conic.Converged && len(h.Points) == 0 && h.refuted(r, s) {
		return false
	}
	if math.IsInf(s.value(), 0) {
		return s.Outcome == conic.Infeasible
	}
	flat := h.harvest(r, s.Y, step)
	if s.doubt() <= 1e-3*s.norm {
		h.estimate = max(h.estimate, s.value())
	}
	if !h.closed() {
		a := aim{best: h.best(), accuracy: 0.9 * h.accuracy(), threads: h.Threads}
		for _, p := range h.Points {
			a.points = append(a.points, r.toZ(p.X))
		}
		ctx := h.ctx
		if s.Outcome == conic.Cancelled && r.unknowns <= extraMoments {
			ctx = context.Background()
			a.accuracy = math.Inf(1) // the first identity is cheap, and better than none
		}
		if p := r.prove(ctx, claim{target: r.cost}, s, a); p.identity != nil {
			h.raise(p.bound, p.identity, len(h.Steps))
		}
	}
	h.Complete = flat && h.best()-s.value() <= s.doubt()+h.accuracy()
	return h.Bound < min(h.best(), s.value()+s.doubt())-h.accuracy() && (h.best()-s.value() <= s.doubt()+h.accuracy() || h.Order != 0)
}
