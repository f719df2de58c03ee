package branch

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxSupport is the most variables that are listed for one term.
	maxSupport = 24
	// rootBudget is the work that each way of narrowing the root may take.
	rootBudget = 20_000_000
	// maxRootPasses is how often cuts, heuristics and OBBT take turns at the root.
	maxRootPasses = 8
	// Probing may take probingBudget, and probingPerTerm for each term.
	probingBudget, probingPerTerm = 300_000, 3000
)

// rootState is what only the worker of the root has.
type rootState struct {
	implications *cuts.Implications
	cutGain      float64           // by how much cuts for integer terms have raised the bound
	rootProof    *cert.Combination // of the root's bound, with the reduced costs
}

// root works on the first box much harder than on any other, since what is won
// there holds everywhere.
func (w *worker) root(proof *cert.Node) *outcome {
	w.proof, w.domain.Record = proof, true
	w.nodes, w.out.nodes = 1, 1
	d := w.domain
	w.sketch(0)
	if !d.Propagate() || w.ctx.Err() != nil || !w.prepare() {
		w.leave(0)
		return w.finish()
	}
	w.firstPoints()
	if w.presolve() {
		w.derivatives = newDerivativeFacts(w.setting, d.Box)
		w.lp.Seed(d.Box)
		if w.needsJump() {
			w.spend(rounding, w.jump)
		}
		if w.isCurved() && len(w.integers) > 0 { // a point should not wait for the rounds of cuts
			w.bound(nodeRounds)
			w.quickHeuristics()
		}
		w.boundRoot()
		w.derivatives = newDerivativeFacts(w.setting, d.Box) // the box may be bounded only now
		w.improveRoot()
	}
	return w.leaveRoot()
}

// restartRoot is root for a box that has been one before.
func (w *worker) restartRoot() *outcome {
	if w.presolve() {
		w.boundRoot()
		w.improveRoot()
	}
	return w.leaveRoot()
}

// leaveRoot hands the root's box, rows and relaxation to the tree.
func (w *worker) leaveRoot() *outcome {
	d := w.domain
	if w.cutOff(); d.Propagate() && w.solved {
		w.lp.Prune(0)
		w.lp.Settle()
		w.bound(0)
		w.rootProof = w.lp.Proof
	}
	if !d.Empty {
		d.Rebase(w.model.Lemmas)
		d.Propagate()
	}
	w.setting.root, w.network = slices.Clone(d.Box), d
	if w.out.open = w.leave(0); len(w.out.open) > 0 {
		w.relaxation = w.lp.CopyTo(nil)
	}
	return w.finish()
}

// prepare completes the model on the propagated box, and all that depends on its size. It reports whether the box has points left.
func (w *worker) prepare() bool {
	d := w.domain
	w.model.Strengthen(w.ctx, d.Box)
	if d.Grow(); !d.Propagate() {
		return false
	}
	if d.Rebase(w.model.Lemmas); !d.Propagate() {
		return false
	}
	w.natural, w.trial = slices.Clone(d.Box), d.Fork()
	w.breakSymmetry()
	w.setting.root = w.natural
	w.support, w.implications = supports(w.model), cuts.NewImplications(w.model, d)
	w.adopt(relax.New(w.model, w.natural))
	w.units = w.lp.Units.Clone()
	w.costs = make([]pseudocost, 2+2*len(w.model.Terms))
	w.out.slots = len(w.costs)
	return true
}

// presolve probes, and lays the relaxation out afresh for the box that is left. It reports whether there is one.
func (w *worker) presolve() bool {
	d := w.domain
	if w.cutOff(); !d.Propagate() || w.ctx.Err() != nil {
		return false
	}
	if len(w.integers) == 0 {
		w.lp.Measure(d.Box)
		w.lp.Fit(d.Box)
		return true
	}
	d.Rebase(w.model.Lemmas)
	budget := probingBudget + probingPerTerm*len(w.lp.Columns())
	if w.implications.ProbeAll(w.ctx, min(budget, rootBudget)>>(2*w.nesting)); d.Empty {
		return false
	}
	w.adopt(w.lp.Restarted(d.Box))
	w.implications.ListCliques(w.lp.Rows())
	if w.isCurved() && w.nesting == 0 {
		w.lp.FindSwitches(w.implications, d.Box)
	}
	return true
}

// adopt makes lp the root's relaxation.
func (w *worker) adopt(lp *relax.Relaxation) {
	if w.lp != nil {
		w.otherWork += w.lp.Work
	}
	w.lp, w.solved, w.integers, w.locks = lp, false, nil, lp.Locks()
	for _, k := range lp.Columns() {
		if k < w.model.Vars && w.model.Integer[k] {
			w.integers = append(w.integers, k)
		}
	}
}

func supports(m *lift.Model) [][]int {
	support := make([][]int, len(m.Terms))
	for k := range m.Terms {
		if k < m.Vars {
			support[k] = []int{k}
			continue
		}
		var all []int
		for _, arg := range m.Terms[k].Args {
			all = append(all, support[arg]...)
		}
		slices.Sort(all)
		all = slices.Compact(all)
		support[k] = slices.Clone(all[:min(len(all), maxSupport)])
	}
	return support
}

// boundRoot is bound with many rounds, and with ranges for unbounded terms
// where the relaxation has them.
func (w *worker) boundRoot() {
	w.bound(rootRounds)
	if !w.isTight() || w.hasOpenArgument() || w.hasOpenInteger() {
		w.boundOpenTerms(rootRounds)
	}
}

// hasOpenArgument reports whether a violated term has an argument without bounds.
func (w *worker) hasOpenArgument() bool {
	return slices.ContainsFunc(w.arguments(), func(k int) bool { return !w.domain.Box[k].IsBounded() })
}

// hasOpenInteger reports whether a fractional variable has no bounds, so that branching on it may never end.
func (w *worker) hasOpenInteger() bool {
	return slices.ContainsFunc(w.fractional(integerTol), func(c candidate) bool { return !w.domain.Box[c.term].IsBounded() })
}

// isTight reports whether the proved bound is that of the relaxation.
func (w *worker) isTight() bool {
	return w.solved && w.relaxed()-w.domain.Box[w.model.Objective].Lo < 0.5*w.tolerance(w.relaxed())
}

// improveRoot alternates between cuts, looking for points, and narrowing by what those cut off.
func (w *worker) improveRoot() {
	for pass, fresh := 0, true; pass < maxRootPasses && !w.domain.Empty && w.ctx.Err() == nil; pass++ {
		limit := w.limit
		if pass == 0 && (w.point == nil || !w.isCurved() || len(w.integers) == 0) {
			w.quickHeuristics()
		}
		if fresh {
			w.separateAtRoot()
		}
		if pass == 0 || pass == 1 && w.point == nil {
			w.rootHeuristics()
		}
		if w.limit < limit || w.touch != nil {
			w.boundRoot()
		}
		gained := w.tightenRoot()
		if fresh = !w.domain.Empty && w.fixedShare(w.domain.Box) >= restartShare && w.presolve(); fresh {
			w.boundRoot()
		} else if !gained && (pass > 0 || !w.isCurved()) {
			return
		}
	}
}

// tightenRoot runs OBBT while that has work left, and reports whether it gained.
func (w *worker) tightenRoot() (gained bool) {
	if w.solved && w.isCurved() && w.spent[tightening].work <= rootBudget && w.nesting == 0 {
		w.spend(tightening, func() bool {
			gained = w.obbt(rootOBBTGain)
			return gained
		})
	}
	return gained
}
