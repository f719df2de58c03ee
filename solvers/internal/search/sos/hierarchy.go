package sos

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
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
	// In more than extraVariables, each may take at most extraWork times the work so far.
	extraVariables, extraWork = 12, 4
	// Local searches begin from firstStarts points before any relaxation, and from
	// lastStarts when a higher order has nothing more to give.
	firstStarts, lastStarts = 4, 24
)

// A hierarchy is one run of Minimize.
type hierarchy struct {
	Settings
	Outcome
	ctx   context.Context
	model *Model
	rng   *rand.Rand

	// The search is confined to the points of box that cost at most level.
	level     float64
	box       []interval.Interval
	bounding  *cert.BoundingBox // the result of OBBT, if it succeeded
	obbtLevel float64           // the level at which that was last tried

	schedule     schedule
	structure    structure
	estimate     float64 // the highest value of a relaxation, unproved
	ceiling      float64 // the most that any may be worth, given its accuracy
	idle         int     // relaxations in a row without progress
	extra        int     // relaxations since the gap closed
	refutedLevel float64 // no point costs this or less, although one seemed to
	diverged     bool    // a local search ran off with ever lower costs
}

// Minimize is algorithm 4.1 of Nie, Yang and Zhou: it solves relaxations of
// rising order until one is infeasible or gives the minimisers. It fails only if
// the first is past a limit; when the context ends it returns what it has.
func (m *Model) Minimize(ctx context.Context, s Settings) (*Outcome, error) {
	s.MaxMoments = min(cmp.Or(s.MaxMoments, MaxMoments), MaxMoments)
	h := &hierarchy{
		Settings: s, Outcome: Outcome{Bound: math.Inf(-1), ProofAt: -1},
		ctx: ctx, model: m, rng: par.Rand(s.Seed, 0), obbtLevel: math.NaN(), estimate: math.Inf(-1), ceiling: math.Inf(-1),
		refutedLevel: math.Inf(-1), structure: s.structure(),
	}
	if err := h.raiseOrder(); err != nil && ctx.Err() == nil {
		if len(h.Steps) == 0 {
			return nil, err
		}
		h.Limit = err
	}
	if s.Order == 0 && !s.Trust && !h.Loose && !h.diverged && len(h.Points) > 0 && h.best()-max(h.Bound, h.ceiling) > h.accuracy() {
		h.tryReznick()
	}
	return &h.Outcome, nil
}

// raiseOrder is the loop of algorithm 4.1, with bounds tightened between its rounds.
func (h *hierarchy) raiseOrder() error {
	for first := true; h.ctx.Err() == nil; first = false {
		p, err := h.tighten()
		if p == nil {
			return err
		}
		size, err := h.next(p) // step 0, and step 5 thereafter: the order
		if err != nil || !first && h.closed() && !h.affords(p, size) {
			return err
		}
		if first && !h.NoMultistart {
			// A first point confines the search by its cost, and suggests a scale.
			for _, start := range h.Starts {
				h.try(start, true)
			}
			h.multistart(p, h.tries(firstStarts)-len(h.Starts))
			if p, err = h.tighten(); p == nil || h.closed() && !h.AllPoints {
				return err
			}
		}
		// Steps 1 to 4: solve; stop if infeasible, or if a flat truncation gives the minimisers.
		if err := h.step(p, size); err != nil || h.finished(p) {
			return err
		}
		if first && len(h.Points) == 0 && h.refuteLowDegree(p) {
			return nil
		}
		if h.tryOBBT(p) {
			continue
		}
		loose := !h.closed() && p.isLoose(size.Sparsity)
		if h.Loose = loose && h.YieldLoose; h.Loose {
			return nil
		}
		if loose && h.joinLongConditions(p) {
			continue
		}
		if h.schedule.pass(size); p.hasFar() && h.repeats() {
			h.multistart(p, h.tries(lastStarts))
			return nil
		}
	}
	return nil
}

// affords reports whether a relaxation is worth solving for the other minimisers alone.
func (h *hierarchy) affords(p *program, size Size) bool {
	spent := 0.0
	for _, s := range h.Steps {
		spent += s.work
	}
	return size.Moments <= extraMoments && (len(p.vars()) <= extraVariables || size.work <= extraWork*spent)
}

// joinLongConditions starts the orders afresh with every condition in a clique, and reports whether that fits.
func (h *hierarchy) joinLongConditions(p *program) bool {
	whole, fresh := *p, schedule{}
	whole.whole = true
	if _, fits := fresh.next(h.ctx, &whole, h.MaxMoments, h.Sparsities); !fits {
		return false
	}
	h.structure.whole, h.schedule, h.idle = true, fresh, 0
	return true
}

// expand returns the program on the present box, in a frame.
func (h *hierarchy) expand(frame cert.Frame) (*program, error) {
	p, err := h.model.expand(h.ctx, h.box, frame, h.Order != 0)
	if err == nil {
		p.structure = h.structure
	}
	return p, err
}

// FirstSize measures the relaxation with which Minimize would begin.
func (m *Model) FirstSize(ctx context.Context, s Settings) (Size, error) {
	s.MaxMoments = min(cmp.Or(s.MaxMoments, MaxMoments), MaxMoments)
	h := &hierarchy{Settings: s, ctx: ctx, model: m, structure: s.structure()}
	p, err := h.tighten()
	if p == nil {
		return Size{}, err
	}
	return h.next(p)
}

// tighten confines the search by the best cost, and expands the model there. It
// returns nil if no point is left.
func (h *hierarchy) tighten() (*program, error) {
	h.level, h.box = h.best()+headroom*max(1, math.Abs(h.best())), h.model.domains()
	if h.bounding != nil {
		h.level, h.box = min(h.level, h.bounding.Level), h.bounding.Box
	}
	if h.box = h.model.narrowLeniently(h.box, h.level); h.box == nil {
		again := len(h.Points) > 0
		if h.recordBound(math.Inf(1), nil, -1); again {
			return h.tighten()
		}
		return nil, nil
	}
	if h.Order == 0 {
		h.recordBound(h.model.tape.Intervals().Eval(h.box)[0].Lo, nil, -1)
	}
	return h.expand(boxFrame(h.box, h.Points))
}

// recordBound records a bound on the cost of the points in question.
func (h *hierarchy) recordBound(bound float64, id *cert.Identity, step int) {
	proof := &cert.SumOfSquares{Level: h.level, Bounds: h.bounding, Identity: id, Empty: id != nil && math.IsInf(bound, 1)}
	if math.IsInf(bound, 1) && len(h.Points) > 0 {
		// The conflict is more than rounding, so the points only came near. The search goes on above their cost.
		h.Points, h.Complete, h.refutedLevel, h.bounding = nil, false, h.level, nil
	}
	if bound = min(bound, h.level); bound > h.Bound {
		h.Bound, h.Proof, h.ProofAt = bound, proof, step
	}
}

func (h *hierarchy) next(p *program) (Size, error) {
	size, fits := Size{}, false
	switch {
	case h.Order == 0:
		size, fits = h.schedule.next(h.ctx, p, h.MaxMoments, h.Sparsities)
	case h.Order < p.minOrder:
		return size, fmt.Errorf("the order must be at least %d, half the degree of the problem", p.minOrder)
	default:
		size, fits = p.strongest(h.ctx, h.Order, h.MaxMoments, h.Sparsities...)
	}
	if !fits {
		return size, p.tooLarge(h.ctx, size, h.MaxMoments)
	}
	return size, nil
}

func (h *hierarchy) closed() bool {
	if h.Trust {
		return h.best()-max(h.Bound, h.ceiling) <= h.accuracy()
	}
	return h.best()-h.Bound <= h.accuracy()
}

func (h *hierarchy) finished(p *program) bool {
	switch {
	case h.Order != 0 || math.IsInf(h.Bound, 1):
		return true
	case !h.closed():
		return h.idle >= maxIdle || h.diverged && math.IsInf(h.Bound, -1)
	case !h.AllPoints || h.Crowded || h.Complete && !h.findsFarther(p):
		return true
	}
	h.Complete = false
	h.extra++
	h.Continuum = h.onContinuum(p)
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
