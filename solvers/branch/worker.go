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
)

// maxPlunge is the most boxes that one plunge visits.
const maxPlunge = 40

// worker visits boxes on one goroutine.
type worker struct {
	*setting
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

	checker   *feasible.Checker
	evaluator *tape.Evaluator
	local     *nlp.Model
	scratch   *derivativeScratch
	otherWork int
	counted   int
	scores    []float64
}

func (s *search) newWorker(d *domain.Domain) *worker {
	return &worker{setting: s.setting, domain: d, checker: feasible.Of(s.compiled), evaluator: s.program.Evaluator()}
}

// begin prepares for a plunge, so that nothing of earlier ones is left.
func (w *worker) begin(known *knowledge, task int, record bool) {
	costs := append(w.costs[:0], known.costs...)
	w.knowledge, w.out, w.random = *known, &outcome{}, par.Rand(w.options.Seed, task)
	w.costs, w.domain.Record, w.mayExplore = costs, record, true
	w.touch = nil
	if w.relaxation != nil {
		w.lp, w.trial = w.relaxation.Clone(), w.domain.Fork()
	}
	w.counted = w.work()
}

// plunge searches depth first from n, for as long as the boxes stay among the best.
func (w *worker) plunge(n *node) *outcome {
	stack := []*node{n}
	var current *state // whose relaxation is loaded
	for visited := 0; len(stack) > 0 && visited < maxPlunge && w.ctx.Err() == nil; visited++ {
		n = stack[len(stack)-1]
		if visited > 0 && w.point != nil && n.bound > w.floor+0.5*(w.limit-w.floor) {
			break
		}
		if stack = stack[:len(stack)-1]; n.parent != current {
			w.lp.Restore(n.parent.relaxation)
		}
		if current = nil; n.bound >= w.limit {
			continue
		}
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
// first, or nil if it needs none. The relaxation must be the parent's.
func (w *worker) visit(n *node) []*node {
	w.enter(n)
	w.proof = n.proof
	w.sketch(n.depth)
	w.bound(nodeRounds)
	if w.solved && !w.isTight() && w.spent.affords(openBounding, openBoundingShare) {
		w.boundOpenTerms(nodeRounds)
	}
	w.observe(n)
	if w.solved && w.mayExplore {
		if w.nodeHeuristics(); w.touch != nil {
			w.bound(nodeRounds)
		}
	}
	share := obbtShare
	if w.solved && len(w.fractional(integerTol)) > 0 {
		share = fractionalOBBTShare
	}
	if w.solved && w.spent.affords(tightening, share) {
		w.spend(tightening, func() bool { return w.obbt(nodeOBBTGain) })
	}
	return w.leave(n.depth)
}

func (w *worker) enter(n *node) {
	w.domain.Load(n.parent.box)
	w.domain.Assume(n.term, n.half)
	w.nodes++
	w.out.nodes++
}

// leave closes the present box, cuts it, or gives it up.
func (w *worker) leave(depth int) []*node {
	var best *candidate
	if w.cutOff(); w.domain.Propagate() && w.ctx.Err() == nil {
		w.lp.Prune(0)
		best = w.choose()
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
	parent := &state{box: slices.Clone(w.domain.Box), relaxation: w.lp.Save(), value: w.relaxed()}
	children := make([]*node, 2)
	for side, half := range w.domain.Halves(c.term, c.at) {
		children[side] = &node{
			parent: parent, term: c.term, half: half, side: side, slot: c.slot(), reach: c.reach[side],
			bound: parent.box[w.model.Objective].Lo, depth: depth,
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
	w.proof.Steps = w.domain.TakeSteps()
	w.out.proofBytes += recordBytes + stepBytes*len(w.proof.Steps)
	var last *cert.Reason
	for _, step := range w.proof.Steps {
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
			if bytes += partBytes; part.Cut != nil {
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
