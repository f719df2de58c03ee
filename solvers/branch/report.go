package branch

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// maxSketched is the most boxes that are kept for the picture.
const maxSketched = 3000

// A problem of fewer than maxLatePolish operations is polished for latePolishTime after time is up.
const maxLatePolish, latePolishTime = 5000, 40 * time.Millisecond

const mebibyte = 1 << 20

// sketch keeps the present box of a problem in two variables, for the picture.
func (w *worker) sketch(depth int) {
	if w.model.Vars != 2 || w.nodes > maxSketched || w.domain.Empty {
		return
	}
	w.out.boxes = append(w.out.boxes, w.picture([2]interval.Interval(w.domain.Box), depth, false))
}

func (s *setting) picture(box [2]interval.Interval, depth int, kept bool) series.Box {
	x, y := s.model.Variable(0, box[0]), s.model.Variable(1, box[1])
	return series.Box{X0: x.Lo, Y0: y.Lo, X1: x.Hi, Y1: y.Hi, Depth: depth, Kept: kept}
}

// report tells the tracker how far the search is.
func (s *search) report() {
	if bound := s.bound(); s.tracker != nil && s.problem.Goal != solvers.Satisfy && !math.IsInf(bound, 0) {
		s.tracker.ProveBound(bound, s.proof(bound))
	}
}

func (s *search) proof(bound float64) solvers.Proof {
	tree := *s.tree
	tree.Bound, tree.Nodes = bound, s.known.nodes
	tree.Terms, tree.Names, tree.Symmetries = s.model.Terms, s.model.Names, s.symmetries
	boxes := "one box"
	if tree.Nodes > 1 {
		boxes = fmt.Sprintf("%d boxes", tree.Nodes)
	}
	claim := "holds a point beyond the bound"
	if math.IsInf(bound, 1) {
		claim = "holds a feasible point"
	}
	facts := []solvers.Fact{{Name: "boxes", Value: strconv.Itoa(tree.Nodes)}, {Name: "terms", Value: strconv.Itoa(len(tree.Terms))}}
	if tree.Root == nil {
		facts = append(facts, solvers.Fact{Name: "tree", Value: "too large to keep"})
	}
	return solvers.Proof{
		Method:      method,
		Summary:     fmt.Sprintf("Branch-and-bound over %s, with rounding allowed for: no part of the domain %s.", boxes, claim),
		Facts:       facts,
		Certificate: &tree,
	}
}

// conclude hands over the point and the proof, and says what is missing.
func (s *search) conclude(w *worker) {
	w.begin(&s.known, 0)
	// A search that the clock has stopped still gets a moment to polish its point.
	ctx := s.ctx
	if ctx.Err() != nil && len(s.program.Nodes) < maxLatePolish {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), latePolishTime)
		defer cancel()
	}
	if x := w.polished(ctx); x != nil {
		s.tracker.OfferPolished(x)
	}
	bound := s.bound()
	if math.IsInf(bound, 1) {
		s.tracker.ProveInfeasible(s.proof(bound))
	}
	s.report()
	if s.tree.Root == nil {
		s.tracker.Notef("The tree outgrew %d MiB and was not kept, so verify cannot check it.", s.options.Memory/4/mebibyte)
	}
	if bound < s.known.limit && !s.tracker.Closed() {
		s.explain(bound)
	}
	s.recordBoxes()
}

func (s *search) explain(bound float64) {
	if k := s.unbounded(); k >= 0 && (math.IsInf(bound, -1) || s.known.point == nil) {
		s.tracker.Notef("Nothing bounds %v, and branch assumes no bound. Give it a range if it has one.", s.problem.Vars[k].Symbol)
	} else if s.stuckCount > 0 && s.ctx.Err() == nil {
		s.tracker.Notef("Some boxes became too small to cut before they were decided: " +
			"there may be a pole, or tol may be below the rounding errors.")
	}
}

// recordBoxes stores the picture's boxes, with the open ones marked as kept.
func (s *search) recordBoxes() {
	if s.model.Vars != 2 {
		return
	}
	log := run.Record(s.tracker.Run, series.Boxes)
	log.Add(s.boxes...)
	for _, n := range s.open[:min(len(s.open), maxSketched/3)] {
		if n.bound >= s.known.limit {
			continue
		}
		box := [2]interval.Interval(s.root)
		for _, c := range append(slices.Clip(n.parent.changes), domain.Change{Term: n.term, Range: n.half}) {
			if c.Term < len(box) {
				box[c.Term] = box[c.Term].Intersect(c.Range)
			}
		}
		log.Add(s.picture(box, n.depth, true))
	}
}
