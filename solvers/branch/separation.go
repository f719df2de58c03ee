package branch

import "github.com/nadir-kernel/nadir/solvers/branch/internal/relax"

const (
	// The root's rounds of cuts end after maxCutRounds, or once maxCutStalls in a row have each gained less than
	// stalledCuts of all that the rounds have gained, or of the gap.
	maxCutRounds, maxCutStalls, stalledCuts = 50, 3, 0.02
	// idleCuts is the share of the tolerance below which a round has gained nothing.
	idleCuts = 1e-3
	// A round at the root adds at most baseCuts and one for every rowsPerCut rows; one in the tree, treeCuts.
	baseCuts, rowsPerCut, treeCuts = 50, 5, 10
	// rootCutBudget is the work for all rounds at the root, and familyBudget that for one family of cuts in one round.
	rootCutBudget, familyBudget = 15 * rootBudget, rootBudget / 8
	// A round in the tree wins if it takes treeCutGain off the gap.
	treeCutGain = 0.15
	// maxCutDepth is the depth below which a cut would serve too few boxes.
	maxCutDepth = 12
)

// separateAtRoot adds rounds of cuts for the integer terms, for as long as they raise the bound.
func (w *worker) separateAtRoot() {
	limit := w.work() + rootCutBudget>>(4*w.nesting)
	var lean relax.Snapshot // before the last rounds, if those gained nothing
	idle := false
	defer func() {
		if idle && w.solved { // their cuts would only make the solution more fractional, and every solve slower
			w.lp.Restore(lean)
			w.bound(nodeRounds)
		}
	}()
	for round, stalls := 0, 0; round < maxCutRounds>>(2*w.nesting) && stalls < maxCutStalls && w.work() < limit; round++ {
		if w.account(); !w.isOpen() || !w.isFractional() {
			return
		}
		before := w.relaxed()
		if !idle {
			lean = w.lp.Save()
		}
		size := len(w.lp.Rows()) + len(w.lp.Curved())
		plan := relax.Round{Cuts: baseCuts + size/rowsPerCut, Budget: familyBudget, Known: w.implications, Pool: w.pool}
		if !w.separate(plan) || !w.solved {
			return
		}
		w.cutGain, idle = w.cutGain+w.relaxed()-before, w.relaxed()-before < idleCuts*w.tolerance(before) && w.isFractional()
		if stalls++; w.relaxed()-before > stalledCuts*min(w.gap(), max(w.cutGain, w.tolerance(before)/stalledCuts/maxCutStalls)) {
			stalls = 0
		}
	}
}

// separate makes one round of cuts, and reports whether it found any.
func (w *worker) separate(plan relax.Round) bool {
	if !w.lp.CanTry() && !w.lp.Solve(w.ctx, w.domain) {
		w.solved = false
		return false
	}
	if plan.Random = w.random; w.lp.SeparateIntegers(w.ctx, w.domain.Box, plan) == 0 {
		return false
	}
	w.bound(nodeRounds)
	return true
}

// separateInTree brings back cuts from the pool and, near the top of the tree, looks for new ones while they pay.
func (w *worker) separateInTree(depth int) {
	if !w.solved || !w.isFractional() {
		return
	}
	if w.lp.Recall(w.pool) > 0 {
		w.bound(nodeRounds)
	}
	if w.solved && depth <= maxCutDepth && w.nesting == 0 && w.spent.affords(separating, separationShare) && w.isFractional() {
		w.spend(separating, func() bool {
			before, gap := w.relaxed(), w.gap()
			w.separate(relax.Round{Cuts: treeCuts, Budget: familyBudget / 8})
			return !w.solved || w.relaxed()-before > treeCutGain*gap
		})
	}
}
