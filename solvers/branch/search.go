package branch

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/tape"
)

const (
	// maxWidth is the most plunges in one round, and so the most cores in use.
	maxWidth = 64
	// maxStuck is how many boxes may be given up before the search is.
	maxStuck = 200
)

// setting is what all workers share. Only the root changes it.
type setting struct {
	ctx     context.Context
	problem *solvers.Problem
	options Options
	program *tape.Tape
	linear  bool // but for integer variables
	model   *lift.Model
	// natural is the box that the constraints alone allow, and root the one
	// that was left to branch on.
	natural, root []interval.Interval
	relaxation    *relax.Relaxation
	// support lists the variables that each term depends on, up to a limit.
	support  [][]int
	calculus *calculus
}

// search is the tree of boxes. It grows in rounds: the best open boxes are
// handed out, each to a plunge that sees only what was known before the round,
// and the outcomes are merged in order. So threads do not affect the result.
type search struct {
	*setting
	tracker *run.Search
	known   knowledge
	workers []*worker // by thread
	open    queue
	// stuck is the least bound of the boxes that could be neither closed nor cut.
	stuck           float64
	stuckCount      int
	plunges, serial int
	tree            *cert.Tree
	proofBytes      int
	openBytes       int
	boxes           [][]float64
}

func newSearch(tracker *run.Search, p *solvers.Problem, options Options) (*search, error) {
	program := cert.Program(p)
	model, err := lift.New(tracker.Ctx, p, program)
	if err != nil {
		return nil, err
	}
	return &search{
		setting: &setting{ctx: tracker.Ctx, problem: p, options: options, program: program, linear: isLinear(program), model: model},
		tracker: tracker, stuck: math.Inf(1), workers: make([]*worker, par.Threads(options.Threads)),
		known: knowledge{value: math.Inf(1), limit: math.Inf(1), floor: math.Inf(-1)},
		tree:  &cert.Tree{Root: &cert.Node{}},
	}, nil
}

func isLinear(program *tape.Tape) bool {
	return !slices.ContainsFunc(program.Degrees(), func(degree int) bool { return degree != 0 && degree != 1 })
}

func (s *search) run() error {
	first := s.newWorker(domain.New(s.model))
	s.workers[0] = first
	first.begin(&s.known, 0, true)
	s.merge(first.root(s.tree.Root))
	for s.goesOn() {
		if err := s.round(); err != nil {
			return err
		}
	}
	s.conclude(first)
	return nil
}

func (s *search) goesOn() bool {
	if len(s.open) == 0 || s.open[0].bound >= s.known.limit || s.ctx.Err() != nil || s.stuckCount > maxStuck {
		return false
	}
	if s.openBytes > s.options.Memory {
		s.tracker.Notef("The open boxes reached the memory limit of %d MiB.", s.options.Memory>>20)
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
	for width := min(1+s.known.nodes/100, 8+s.known.nodes/2000, maxWidth); len(starts) < width && len(s.open) > 0 && s.open[0].bound < s.known.limit; {
		n := heap.Pop(&s.open).(*node)
		s.openBytes -= n.bytes()
		starts = append(starts, n)
	}
	outcomes := make([]*outcome, len(starts))
	err := par.For(len(s.workers), len(starts), func(thread, i int) error {
		if s.workers[thread] == nil {
			s.workers[thread] = s.newWorker(s.workers[0].domain.Fork())
		}
		w := s.workers[thread]
		w.begin(&s.known, s.plunges+i+1, s.tree.Root != nil)
		w.mayExplore = i%8 == 0
		outcomes[i] = w.plunge(starts[i])
		return nil
	})
	if err != nil {
		return err
	}
	s.plunges += len(starts)
	s.merge(outcomes...)
	return nil
}

func (s *search) merge(outcomes ...*outcome) {
	for _, o := range outcomes {
		s.known.learn(o)
		if o.point != nil {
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
		s.boxes = append(s.boxes, o.boxes...)
		s.tracker.Count(o.nodes)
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

// node is an open box: one half of the box that its parent left.
type node struct {
	parent *state
	term   int
	half   interval.Interval
	side   int     // 0 for the lower half, 1 for the upper
	slot   int     // of the branch's pseudocost
	reach  float64 // how far the cut moves the parent's solution
	bound  float64
	depth  int
	serial int
	proof  *cert.Node
}

// state is a narrowed box with its relaxation.
type state struct {
	box        []interval.Interval
	relaxation relax.Snapshot
	value      float64 // of the relaxation; NaN if it has none
}

func (n *node) bytes() int { return 200 + 16*len(n.parent.box) + n.parent.relaxation.Bytes() }

// queue is a heap of nodes, lowest bound first.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)   { *q = append(*q, n.(*node)) }

func (q queue) Less(i, j int) bool {
	if q[i].bound != q[j].bound {
		return q[i].bound < q[j].bound
	}
	if q[i].depth != q[j].depth {
		return q[i].depth < q[j].depth
	}
	return q[i].serial < q[j].serial
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	n := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return n
}
