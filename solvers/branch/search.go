package branch

import (
	"container/heap"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/series"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ray"
)

const (
	// maxWidth is the most plunges in one round, and so the most cores in use.
	maxWidth = 64
	// maxStuck is how many boxes may be given up before the search is.
	maxStuck = 200
	// A round starts with one plunge and gains another for every youngGrowth boxes; from youngWidth on, for every matureGrowth.
	youngGrowth, youngWidth, matureGrowth = 30, 12, 1000
	// heuristicStride is how many plunges of a round there are to each one that runs the heuristics.
	heuristicStride = 12
)

// search is the tree of boxes. It grows in rounds: the best open boxes are
// handed out, each to a plunge that sees only what was known before the round,
// and the outcomes are merged in order. So threads do not affect the result.
type search struct {
	*setting
	tracker *run.Search // nil in a search that is a heuristic of another
	known   knowledge
	first   *worker   // it stays in the root box
	workers []*worker // by thread
	open    queue
	// stuck is the least bound of the boxes that could be neither closed nor cut.
	stuck           float64
	stuckCount      int
	plunges, serial int
	tree            *cert.Tree
	proofBytes      int
	openBytes       int
	boxes           []series.Box
	renewal
}

func newSearch(tracker *run.Search, shared *setting) *search {
	s := &search{
		setting: shared, tracker: tracker, stuck: math.Inf(1), workers: make([]*worker, par.Threads(shared.options.Threads)),
		known: knowledge{value: math.Inf(1), limit: math.Inf(1), floor: math.Inf(-1)},
		tree:  &cert.Tree{Root: &cert.Node{}},
	}
	s.first = s.newWorker(domain.New(s.model), newLocalTools(shared))
	return s
}

func (s *search) run() error {
	s.first.begin(&s.known, 0)
	s.merge(s.first.root(s.tree.Root))
	s.followRays(s.first)
	for s.goesOn() {
		if err := s.round(); err != nil {
			return err
		}
	}
	s.conclude(s.first)
	return nil
}

// followRays tries to prove the problem unbounded if the first box has no bound.
func (s *search) followRays(w *worker) {
	if s.problem.Goal == solvers.Satisfy || !math.IsInf(s.bound(), -1) || s.ctx.Err() != nil {
		return
	}
	if ray.Poles(s.tracker); s.tracker.Closed() || s.unbounded() < 0 {
		return
	}
	w.begin(&s.known, 0)
	ray.Explore(s.tracker, func(x []float64) { w.offer(slices.Clone(x), cleanTol) })
	s.merge(w.finish())
}

// unbounded returns the first variable that the root has left without a bound, or -1.
func (s *search) unbounded() int {
	variables := s.root[:min(len(s.root), s.model.Vars)]
	return slices.IndexFunc(variables, isUnbounded)
}

func (s *search) isOpen() bool {
	return len(s.open) > 0 && s.open[0].bound < s.known.limit && s.ctx.Err() == nil && s.stuckCount <= maxStuck
}

func (s *search) goesOn() bool {
	if !s.isOpen() || math.IsInf(s.bound(), -1) && s.tracker.Closed() {
		return false
	}
	if s.openBytes > s.options.Memory {
		s.tracker.Notef("The open boxes reached the memory limit of %d MiB.", s.options.Memory/mebibyte)
	} else if s.options.Nodes <= 0 || s.known.nodes < s.options.Nodes {
		return true
	}
	s.tracker.HitLimit()
	return false
}

// round plunges from the best open boxes. A young tree gets narrow rounds, so
// that what one plunge learns serves the next.
func (s *search) round() error {
	var starts []*node
	s.known.floor = s.open[0].bound
	width := min(1+s.known.nodes/youngGrowth, youngWidth+s.known.nodes/matureGrowth, maxWidth)
	for len(starts) < width && len(s.open) > 0 && s.open[0].bound < s.known.limit {
		n := heap.Pop(&s.open).(*node)
		s.openBytes -= n.bytes()
		starts = append(starts, n)
	}
	outcomes, threads := make([]*outcome, len(starts)), min(len(s.workers), len(starts))
	for thread, w := range s.workers[:threads] {
		if w == nil {
			s.workers[thread] = s.newWorker(s.network.Fork(), s.toolsFor(thread))
		}
	}
	err := par.For(threads, len(starts), func(thread, i int) error {
		w := s.workers[thread]
		w.begin(&s.known, s.plunges+i+1)
		w.domain.Record = s.tree.Root != nil
		w.mayExplore = i%heuristicStride == 0
		outcomes[i] = w.plunge(starts[i])
		return nil
	})
	if err != nil {
		return err
	}
	s.plunges += len(starts)
	s.merge(outcomes...)
	s.renewRoot()
	return nil
}

// toolsFor returns the tools of a thread. The root is at rest during a round, so the first thread has the root's.
func (s *search) toolsFor(thread int) *localTools {
	if thread == 0 {
		return s.first.localTools
	}
	return newLocalTools(s.setting)
}

func (s *search) merge(outcomes ...*outcome) {
	for _, o := range outcomes {
		s.known.learn(o)
		if s.tracker != nil {
			s.tracker.Count(o.nodes)
		}
		if s.tracker != nil && o.point != nil {
			s.tracker.Approach(o.descent)
			s.tracker.Offer(o.point)
		}
		for _, n := range o.open {
			s.serial++
			n.serial = s.serial
			s.openBytes += n.bytes()
			heap.Push(&s.open, n)
		}
		for _, bound := range o.stuck {
			s.stuck, s.stuckCount = min(s.stuck, bound), s.stuckCount+1
		}
		s.proofBytes += o.proofBytes
		s.boxes, s.conflicts = append(s.boxes, o.boxes...), append(s.conflicts, o.conflicts...)
	}
	if s.proofBytes > s.options.Memory/4 {
		s.tree.Root = nil
	}
	s.report()
}

// bound returns what the tree proves now.
func (s *search) bound() float64 {
	bound := min(s.known.limit, s.stuck)
	if len(s.open) > 0 {
		bound = min(bound, s.open[0].bound)
	}
	return bound
}
