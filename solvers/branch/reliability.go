package branch

import (
	"cmp"
	"math"
	"slices"
)

const (
	// reliable is how many gains make a pseudocost trusted.
	reliable = 3
	// maxTrials is the most candidates whose halves are solved in one box.
	maxTrials = 8
	// trialPivots is how far the dual simplex method goes in one trial.
	trialPivots = 30
	// freeTrialNodes is how many boxes get strong branching before it must keep to its share of the work.
	freeTrialNodes = 10
	// In the product score a half counts for at least this share of its reach, so that a gain of zero does not hide the other.
	minSpatialGain, minIntegerGain = 0.05, 1e-6
	// maxSpatialRate limits one observation on a spatial branch, whose reach is only a guess.
	maxSpatialRate = 4
)

// reliabilityBranching is Achterberg, Koch and Martin's rule: candidates are ranked by
// pseudocosts, and those with too little history get strong branching.
func (w *worker) reliabilityBranching(candidates []candidate) *candidate {
	first := w.ranked(candidates)
	if len(candidates) == 1 || w.nodes > freeTrialNodes && !w.spent.affords(strongBranching, strongBranchingShare) {
		return first
	}
	saved, trials := w.lp.Save(), 0
	for i := range candidates {
		c := &candidates[i]
		if counts := w.costs[c.slot()].count; min(counts[0], counts[1]) >= reliable {
			continue
		}
		closes := false
		w.spend(strongBranching, func() bool {
			down := w.strongBranch(c, 0)
			w.lp.Restore(saved)
			up := w.strongBranch(c, 1)
			w.lp.Restore(saved)
			c.score, closes = w.productScore(c, down, up), math.IsInf(max(down, up), 1)
			return true
		})
		if closes && !c.spatial {
			return c
		}
		if trials++; trials == maxTrials || c.spatial && trials == maxTrials/2 || w.ctx.Err() != nil {
			candidates = candidates[:i+1]
			break
		}
	}
	slices.SortStableFunc(candidates, byScore)
	return &candidates[0]
}

// ranked sorts the candidates by their pseudocosts and returns the first.
func (w *worker) ranked(candidates []candidate) *candidate {
	for i := range candidates {
		c := &candidates[i]
		c.score = w.productScore(c, w.rate(c.slot(), 0)*c.reach[0], w.rate(c.slot(), 1)*c.reach[1])
	}
	slices.SortStableFunc(candidates, byScore)
	return &candidates[0]
}

func byScore(a, b candidate) int { return cmp.Compare(b.score, a.score) }

// productScore rates a candidate by the product of the gains of its halves. Its reach breaks ties.
func (w *worker) productScore(c *candidate, down, up float64) float64 {
	gap := w.gap()
	if c.spatial {
		least := minSpatialGain * c.reach[0]
		return (min(down, gap) + least) * (min(up, gap) + least)
	}
	return max(min(down, gap), minIntegerGain*gap*c.reach[0]) * max(min(up, gap), minIntegerGain*gap*c.reach[1])
}

// strongBranch returns the gain of one half after a few pivots, infinite if it would close.
func (w *worker) strongBranch(c *candidate, side int) float64 {
	w.trial.Load(w.domain.Box)
	w.trial.Assume(c.term, w.trial.Halves(c.term, c.at)[side])
	gained := math.Inf(1)
	if w.trial.Propagate() {
		w.lp.Fit(w.trial.Box)
		value := max(w.lp.Estimate(w.ctx, w.ceiling(), trialPivots), w.trial.Box[w.model.Objective].Lo)
		gained = max(0, value-max(w.relaxed(), w.domain.Box[w.model.Objective].Lo))
	}
	w.note(c.slot(), side, min(gained, w.gap()), c.reach[side])
	return gained
}

// observe notes what the branch that made n has gained.
func (w *worker) observe(n *node) {
	gap := min(w.limit-n.parent.value, w.costSize(n.parent.value))
	gained := gap
	if !w.domain.Empty {
		gained = min(gap, w.relaxed()-n.parent.value)
	}
	w.note(n.slot, n.side, gained, n.reach)
}

func (w *worker) note(slot, side int, gained, reach float64) {
	if reach < minDivisor || math.IsNaN(gained) || slot%2 == 0 && reach < integerTol {
		return
	}
	g := gain{slot, side, max(gained, 0) / reach}
	if slot%2 == 1 {
		g.rate = min(g.rate, maxSpatialRate)
	}
	w.record(g)
	w.out.gains = append(w.out.gains, g)
}
