package search

import (
	"math"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/anneal"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/exact"
)

// Effort is counted in work, about nanoseconds on one core of today, so that the
// result does not depend on the machine. The clock decides only when a time is to be filled.
const (
	second = 1e9

	// Without a time, annealing gets this much for each entry of the graph, up to a limit.
	annealWork, mostAnnealWork = 2e4, 4 * second
	// A tiny graph has few cuts to visit, and gets this much for each pair of entries.
	tinyAnnealWork = 100
	// Work for fewer sweeps than this goes to a single run, as several would each cool too fast.
	sweepsToShare = 1000

	// The first cut gets this share of the time, and the bound the next. Without a time the bound gets boundWork.
	firstCutShare         = 0.05
	boundShare, boundWork = 0.12, 1.5 * second
	// Of the time that is then left, Branch anneals for the first share, and Auto branches for the second.
	annealShare, branchShare = 0.1, 0.3

	// Auto branches on parts of up to smallPart vertices for as long as provingWork,
	// and on those of up to mediumPart for as long as tryingWork.
	smallPart, provingWork = 110, 20 * second
	mediumPart, tryingWork = 260, 2 * second
)

// Accuracy returns how closely the semidefinite bound is to be computed.
func (s *Search) Accuracy() float64 {
	const (
		small  = 200  // vertices, up to which the bound may well prove a cut maximal
		finest = 1e-9 // that the allowance for rounding in Cholesky's factorisation lets it reach
		usual  = 4e-5 // far inside the relaxation's own gap
	)
	if s.Graph.Len() <= small {
		return max(s.Options.Tol/2, finest)
	}
	return max(s.Options.Tol/2, usual)
}

// Auto finds the best cut that it can, bounds it, and proves it maximal if the graph is small.
func (s *Search) Auto() error {
	h, split, err := s.begin()
	if err != nil || s.over() {
		return err
	}
	if split != nil {
		limit, work := mediumPart, tryingWork
		if !slices.ContainsFunc(s.parts, func(p *part) bool { return len(p.vertices) > smallPart }) {
			work = provingWork
		}
		if s.Timed {
			// Annealing has nothing to add on a small graph, so branching may have all of the time.
			if work = branchShare * float64(s.Remaining()); s.Graph.Len() <= smallPart {
				work = math.Inf(1)
			}
		}
		if _, err := s.branch(split, limit, work); err != nil {
			return err
		}
	}
	return h.persist()
}

// Branch searches until the best cut is proved maximal, or the time is up.
func (s *Search) Branch() error {
	h, split, err := s.begin()
	if err != nil || s.over() {
		return err
	}
	if err := h.anneal(populationSize, min(h.usualWork(), annealShare*float64(s.Remaining()))); err != nil || s.over() {
		return err
	}
	all := false
	if split != nil {
		if all, err = s.branch(split, exact.MaxVertices, math.Inf(1)); err != nil {
			return err
		}
	}
	if !all && !s.over() {
		if s.Graph.Len() > exact.MaxVertices {
			s.HitLimit()
			s.Notef("Branching takes connected parts of at most %d vertices (the limit).", exact.MaxVertices)
		}
		return h.persist()
	}
	if !s.over() && all {
		s.Notef("The gap that remains is what the proof allows for rounding.")
	}
	return nil
}

// begin finds a good cut quickly, and then the bound.
func (s *Search) begin() (*heuristic, *ising.Split, error) {
	const firstSweeps, firstWork = 400, 0.3 * second
	if s.Start != nil {
		s.polish(slices.Clone(s.Start))
	}
	if s.polish(ising.SpanningCut(s.Graph)); s.Stopped() || s.value >= s.positive {
		return nil, nil, nil
	}
	h := newHeuristic(s)
	if err := h.anneal(1, min(firstSweeps*h.sweepCost, firstWork, firstCutShare*float64(s.Options.Time))); err != nil || s.over() {
		return nil, nil, err
	}
	work := boundShare * float64(s.Options.Time)
	if !s.Timed {
		work = boundWork
	}
	until := time.Now().Add(s.Remaining() / 3)
	return h, s.boundParts(dual.Effort{Accuracy: s.Accuracy(), Work: work, Until: until}), nil
}

func (s *Search) polish(side []int8) {
	ising.Descend(s.Ctx, s.Graph, side)
	s.Offer(side)
}

// populationSize is the number of runs of the annealer whose results are recombined.
const populationSize = 4

// A heuristic anneals the reduced graph of a search.
type heuristic struct {
	*Search
	reduced   *ising.Reduction
	annealer  *anneal.Annealer
	sweepCost float64
	runs      int           // so far; each has its own random numbers
	overhead  time.Duration // of a run, beyond its sweeps
	path      *run.Recorder
}

func newHeuristic(s *Search) *heuristic {
	reduced := ising.Reduce(s.Ctx, s.Graph)
	return &heuristic{
		Search: s, reduced: reduced, annealer: anneal.New(s.Ctx, reduced.Graph),
		sweepCost: anneal.SweepCost(reduced.Graph), path: s.Path("restart", "cut"),
	}
}

func (h *heuristic) usualWork() float64 {
	size := float64(h.reduced.Graph.Size())
	return min(annealWork*size, tinyAnnealWork*size*size, mostAnnealWork)
}

// workers returns the number of runs that may share the cores and the memory.
func (h *heuristic) workers() int {
	const memory, bytesPerVertex = 256 << 20, 6 * anneal.Lanes
	return max(1, min(h.Options.Threads, memory/(bytesPerVertex*h.reduced.Graph.Len()+1)))
}

// persist does the main part of the annealing: the restarts that were asked for, or
// as much as the time allows, or the usual effort.
func (h *heuristic) persist() error {
	switch {
	case h.over():
		return nil
	case h.Options.Restarts > 0:
		const most = 16
		for left := h.Options.Restarts; left > 0 && !h.over(); left -= most {
			if err := h.anneal(min(left, most), h.usualWork()*float64(min(left, most))/populationSize); err != nil {
				return err
			}
		}
		return nil
	case h.Timed:
		return h.fillTime()
	}
	if h.usualWork() < sweepsToShare*h.sweepCost {
		return h.anneal(1, h.usualWork())
	}
	return h.anneal(populationSize, h.usualWork())
}

// anneal shares work among some runs.
func (h *heuristic) anneal(runs int, work float64) error {
	pace := anneal.Pace{Sweeps: int(work/float64(runs)/h.sweepCost) + 1}
	return h.generation(runs, func(int) anneal.Pace { return pace })
}

// fillTime anneals until the time is up. A run gains ever less from more sweeps, so a long
// time goes to several generations, and a short one to a single run on each core.
func (h *heuristic) fillTime() error {
	const (
		fewestSweeps    = 5000 // of a run that shares a core with others
		sweepsPerVertex = 40   // past which a run gains less than a second one would
		reserve         = 100  // one part in so many of the time is kept for combining the cuts
	)
	workers := h.workers()
	h.filled = true
	for !h.over() {
		span := h.Remaining() - h.Remaining()/reserve - 3*h.overhead
		if span < 2*h.overhead {
			break
		}
		turns := (populationSize + workers - 1) / workers
		if float64(span) < float64(turns)*fewestSweeps*h.sweepCost {
			turns = 1
		}
		longest := time.Duration(float64(turns) * h.sweepCost * sweepsPerVertex * float64(h.reduced.Graph.Len()+fewestSweeps))
		span /= span/longest + 1
		began := time.Now()
		err := h.generation(turns*workers, func(k int) anneal.Pace {
			return anneal.Pace{Until: began.Add(span * time.Duration(k/workers+1) / time.Duration(turns))}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// generation anneals some runs, and then combines their cuts with the best so far.
func (h *heuristic) generation(runs int, pace func(run int) anneal.Pace) error {
	cuts, overheads := make([][]int8, runs), make([]time.Duration, runs)
	err := par.For(h.workers(), runs, func(_, k int) error {
		if !h.Stopped() {
			outcome := h.annealer.Run(h.Ctx, par.Rand(h.Options.Seed, h.runs+k), pace(k))
			cuts[k], overheads[k] = outcome.Side, outcome.Overhead
			h.Count(outcome.Sweeps)
		}
		return nil
	})
	if err != nil {
		return err
	}
	h.overhead = slices.Max(overheads)
	cuts = slices.DeleteFunc(cuts, func(side []int8) bool { return side == nil })
	best, _ := h.Best()
	for _, side := range cuts {
		h.runs++
		h.path.Add(float64(h.runs), h.Scale*h.Offer(h.reduced.Extend(side)))
	}
	if len(cuts) > 0 && !h.Stopped() {
		h.combine(cuts, h.reduced.Restrict(best))
	}
	return nil
}

func (h *heuristic) combine(cuts [][]int8, earlier []int8) {
	g := h.reduced.Graph
	side := anneal.Recombine(h.Ctx, g, cuts, par.Rand(h.Options.Seed, h.runs))
	h.runs++
	ising.Merge(g, side, earlier)
	h.polish(h.reduced.Extend(side))
}
