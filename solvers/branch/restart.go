package branch

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// The tree starts again once restartShare of its integer variables are fixed, or lateRestartShare if it has outgrown the root.
	restartShare, lateRestartShare = 0.1, 0.5
	// youngTree is how many times the work of its root a tree may have taken and still count as young.
	youngTree = 4
	// maxConflicts is how many of the latest conflicts propagate.
	maxConflicts = 200
	// Between two renewals of the root lies renewalPeriod times the work of one.
	renewalPeriod = 50
)

// renewal is what the tree has learnt for its root.
type renewal struct {
	conflicts []*cert.Cut
	restarts  int
	// The root was last worked on with this limit and after this much work, which the next renewal waits to pass.
	rootLimit     float64
	rootWork, due int
}

// renewRoot narrows the root box by a better point and by the conflicts. If that fixes enough, the tree starts again from there.
func (s *search) renewRoot() {
	w, spent := s.first, s.known.spent[everything].work
	if s.rootWork == 0 {
		s.rootLimit, s.rootWork = w.limit, w.spent[everything].work
	}
	if !s.isOpen() || len(s.integers) == 0 || s.known.limit == s.rootLimit && (spent < s.due || len(s.conflicts) == 0) {
		return
	}
	s.conflicts = slices.Delete(s.conflicts, 0, max(0, len(s.conflicts)-maxConflicts))
	w.begin(&s.known, 0)
	w.domain.Record = s.tree.Root != nil
	w.narrowRoot(s.conflicts)
	s.rootLimit, s.due = s.known.limit, spent+renewalPeriod*(w.work()-w.counted)
	share := restartShare
	if spent > youngTree*s.rootWork {
		share = lateRestartShare
	}
	if !w.domain.Empty && w.fixedShare(w.domain.Box) < share {
		s.merge(w.finish())
		return
	}
	s.open, s.openBytes, s.stuck, s.stuckCount, s.restarts = nil, 0, math.Inf(1), 0, s.restarts+1
	if s.tree.Root != nil { // the old tree still backs the bound that it proved
		s.tree.Root = &cert.Node{Steps: slices.Clone(s.tree.Root.Steps)}
		w.proof = s.tree.Root
	}
	s.merge(w.restartRoot())
	s.rootLimit, s.rootWork = s.known.limit, s.known.spent[everything].work
}

// narrowRoot applies the root's own reduced costs with the present cutoff.
func (w *worker) narrowRoot(conflicts []*cert.Cut) {
	d := w.domain
	if w.cutOff(); w.rootProof != nil {
		w.lp.Reapply(d, w.rootProof)
	}
	if d.Propagate() {
		d.Rebase(slices.Concat(w.model.Lemmas, conflicts))
		d.Propagate()
		w.setting.root = slices.Clone(d.Box)
	}
	w.writeSteps()
}

// fixedShare returns the share of the relaxation's integer variables that a box fixes.
func (w *worker) fixedShare(box []interval.Interval) float64 {
	fixed := 0
	for _, k := range w.integers {
		if box[k].IsPoint() {
			fixed++
		}
	}
	return float64(fixed) / float64(max(1, len(w.integers)))
}
