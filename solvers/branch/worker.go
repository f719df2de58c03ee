package branch

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const (
	// maxPlunge is the most boxes that one plunge visits, unless it has yet to back up from its first descent.
	maxPlunge = 40
	// plungeDepth is how far from the least bound towards the cutoff a plunge follows its boxes.
	plungeDepth = 0.5
	// cutPatience is in how many boxes in a row a cut for integer terms may be slack.
	cutPatience = 8
)

// worker visits boxes on one goroutine.
type worker struct {
	*setting
	*localTools
	knowledge
	out        *outcome
	random     *rand.Rand
	mayExplore bool // this plunge may spend time on finding points

	domain *domain.Domain
	trial  *domain.Domain // for boxes that are no part of the proof
	lp     *relax.Relaxation
	solved bool // lp.Values is the relaxation's solution on the present box
	proof  *cert.Node
	touch  []float64 // a local minimum whose tangents the relaxation has yet to get
	rootState

	spareDomain *domain.Domain // the memory of aside
	spareLP     *relax.Relaxation
	scratch     *derivativeScratch
	otherWork   int
	counted     int
	scores      []float64
}

// localTools evaluate the problem as it was written, for one goroutine.
type localTools struct {
	checker   *feasible.Checker
	evaluator *tape.Evaluator
	local     *nlp.Model
	descent   *run.Descent // the last one, until its end is offered
	approach  *run.Descent // the relaxation's solutions since the task began, or since its last incumbent
}

func newLocalTools(s *setting) *localTools {
	return &localTools{checker: feasible.Of(s.compiled), evaluator: s.program.Evaluator()}
}

func (s *search) newWorker(d *domain.Domain, tools *localTools) *worker {
	return &worker{setting: s.setting, localTools: tools, domain: d, trial: d.Fork()}
}

// begin prepares for a task, so that nothing of earlier ones is left.
func (w *worker) begin(known *knowledge, task int) {
	w.approach = nil
	costs := append(w.costs[:0], known.costs...)
	w.knowledge, w.out, w.random = *known, &outcome{}, par.Rand(w.options.Seed, task)
	w.costs, w.mayExplore, w.touch = costs, true, nil
	w.counted = w.work()
}

// plunge searches depth first from n, for as long as the boxes stay among the best.
func (w *worker) plunge(n *node) *outcome {
	if !w.lp.SharesLayout(w.relaxation) {
		w.lp = w.relaxation.CopyTo(nil)
	}
	w.lp.Reset(w.relaxation)
	w.domain.Follow(w.network)
	w.counted = w.work()
	stack := []*node{n}
	var current *state // whose box and relaxation are loaded
	for visited := 0; len(stack) > 0 && (visited < maxPlunge || current != nil) && w.hasTime(); visited++ {
		n = stack[len(stack)-1]
		if visited > 0 && w.point != nil && n.bound > w.floor+plungeDepth*(w.limit-w.floor) && n.bound < w.limit {
			break
		}
		if stack = stack[:len(stack)-1]; n.bound >= w.limit {
			current = nil
			continue
		}
		if n.parent != current {
			w.domain.LoadChanged(w.setting.root, n.parent.changes)
			w.lp.Restore(n.parent.relaxation)
		}
		current = nil
		if children := w.visit(n); children != nil {
			stack, current = append(stack, children[1], children[0]), children[0].parent
		}
	}
	w.out.open = stack
	return w.finish()
}

func (w *worker) finish() *outcome {
	w.account()
	return w.out
}

// visit narrows the box of n and returns its halves, the more promising one
// first, or nil if it needs none. The box and the relaxation must be the parent's.
func (w *worker) visit(n *node) []*node {
	w.domain.Assume(n.term, n.half)
	w.nodes, w.out.nodes, w.proof = w.nodes+1, w.out.nodes+1, n.proof
	w.sketch(n.depth)
	pivots := w.lp.Pivots
	w.bound(nodeRounds)
	if w.solved && !w.isTight() && w.spent.affords(openBounding, openBoundingShare) {
		w.boundOpenTerms(nodeRounds)
	}
	w.observe(n)
	w.separateInTree(n.depth)
	w.pivots, w.out.pivots = w.pivots+w.lp.Pivots-pivots, w.out.pivots+w.lp.Pivots-pivots
	if w.domain.Empty {
		w.analyseConflict()
	}
	if w.solved && w.mayExplore {
		if w.nodeHeuristics(); w.touch != nil {
			w.bound(nodeRounds)
		}
	}
	if w.solved && w.isCurved() && w.spent.affords(tightening, w.obbtShare()) {
		w.spend(tightening, func() bool { return w.obbt(nodeOBBTGain) })
	}
	return w.leave(n.depth)
}

func (w *worker) isCurved() bool { return len(w.lp.Curved()) > 0 }

func (w *worker) obbtShare() float64 {
	if w.isFractional() {
		return fractionalOBBTShare
	}
	return obbtShare
}

// analyseConflict keeps what emptied the box, if the relaxation did and that holds elsewhere too.
func (w *worker) analyseConflict() {
	if w.nesting > 0 || len(w.integers) == 0 || !w.spent.affords(learning, conflictShare) {
		return
	}
	w.spend(learning, func() bool {
		if c := w.lp.Conflict(w.domain.Box, w.setting.root); c != nil {
			w.out.conflicts = append(w.out.conflicts, c)
			return true
		}
		return false
	})
}

// leave closes the present box, cuts it, or gives it up.
func (w *worker) leave(depth int) []*node {
	var best *candidate
	if w.cutOff(); w.domain.Propagate() && w.ctx.Err() == nil {
		if best = w.choose(); best == nil {
			w.decideExactly()
		}
		w.lp.Prune(cutPatience)
	}
	w.writeSteps()
	w.account()
	if w.domain.Empty {
		return nil
	}
	if best == nil {
		w.out.stuck = append(w.out.stuck, w.domain.Box[w.model.Objective].Lo)
		return nil
	}
	children := w.split(best, depth+1)
	if w.domain.Record {
		w.proof.Term, w.proof.At, w.proof.Below, w.proof.Above = best.term, best.at, &cert.Node{}, &cert.Node{}
		children[0].proof, children[1].proof = w.proof.Below, w.proof.Above
	}
	return w.ordered(children, best)
}

func (w *worker) split(c *candidate, depth int) []*node {
	parent := &state{changes: w.domain.Differences(w.setting.root), relaxation: w.lp.Save(), value: w.relaxed()}
	children := make([]*node, 2)
	for side, half := range w.domain.Halves(c.term, c.at) {
		children[side] = &node{
			parent: parent, term: c.term, half: half, side: side, slot: c.slot(), reach: c.reach[side],
			bound: w.domain.Box[w.model.Objective].Lo, depth: depth,
		}
	}
	return children
}

func (w *worker) ordered(children []*node, c *candidate) []*node {
	if c.prefersAbove {
		slices.Reverse(children)
	}
	return children
}

// relaxed returns the value of the relaxation, or NaN.
func (w *worker) relaxed() float64 {
	if !w.solved {
		return math.NaN()
	}
	return w.lp.Values[w.model.Objective]
}

// writeSteps moves the domain's steps into the proof.
func (w *worker) writeSteps() {
	if !w.domain.Record {
		return
	}
	first := len(w.proof.Steps)
	w.proof.Steps = w.domain.MoveSteps(w.proof.Steps)
	w.out.proofBytes += recordBytes + stepBytes*(len(w.proof.Steps)-first)
	var last *cert.Reason
	for _, step := range w.proof.Steps[first:] {
		if step.Reason != nil && step.Reason != last {
			last = step.Reason
			w.out.proofBytes += reasonBytes(last)
		}
	}
}

// reasonBytes estimates the memory of a reason. Its cuts are shared with a few others.
func reasonBytes(r *cert.Reason) int {
	bytes := recordBytes
	switch {
	case r.Centred != nil:
		bytes += 8 * (len(r.Centred.Centre) + len(r.Centred.Weights))
	case r.Linear != nil:
		for _, part := range r.Linear.Parts {
			if bytes += partBytes; part.Cut != nil && !part.Cut.Global {
				bytes += recordBytes
			}
		}
	}
	return bytes
}

// ceiling returns the most that the objective of a point worth finding can be.
func (w *worker) ceiling() float64 {
	if w.model.Integer[w.model.Objective] {
		return w.model.Round(w.model.Objective, interval.New(math.Inf(-1), math.Ceil(w.limit)-1)).Hi
	}
	return w.limit
}

// cutOff removes from the box the points that are not worth finding.
func (w *worker) cutOff() {
	w.domain.Assume(w.model.Objective, interval.New(math.Inf(-1), w.ceiling()))
}
