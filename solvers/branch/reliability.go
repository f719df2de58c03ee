package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
)

const (
	// reliable is how many gains make a pseudocost trusted.
	reliable = 4
	// Strong branching ends after lookahead candidates in a row that do not beat the best, or spatialTrials spatial ones.
	lookahead, spatialTrials = 8, 4
	// A trial gets twice the pivots of an average box, but between these.
	minTrialPivots, maxTrialPivots = 15, 100
	// freeTrialWork is what strong branching may take before it must keep to its share.
	freeTrialWork = rootBudget / 2
	// In the product score a half counts for at least this share of its reach, so that a gain of zero does not hide the other.
	minSpatialGain, minIntegerGain = 0.05, 1e-6
	// maxSpatialRate limits one observation on a spatial branch, whose reach is only a guess.
	maxSpatialRate = 4
)

// reliabilityBranching is Achterberg, Koch and Martin's rule: candidates are ranked by
// pseudocosts, and those with too little history get strong branching.
func (w *worker) reliabilityBranching(candidates []candidate) *candidate {
	best := w.ranked(candidates)
	mayTry := func() bool {
		free := w.spent[strongBranching].work < freeTrialWork>>(4*w.nesting)
		return w.ctx.Err() == nil && (free || w.spent.affords(strongBranching, strongBranchingShare))
	}
	if len(candidates) == 1 || !mayTry() {
		return best
	}
	for i, misses, trials := 0, 0, 0; i < len(candidates) && misses < lookahead && (trials < spatialTrials || !best.spatial); i++ {
		c := &candidates[i]
		if counts := w.costs[c.slot()].count; min(counts[0], counts[1]) < reliable {
			if trials++; w.tryBoth(c) && !c.spatial {
				return c
			}
		}
		if misses++; c.score > best.score {
			best, misses = c, 0
		}
		if trials >= lookahead && !mayTry() {
			break
		}
	}
	return best
}

// tryBoth scores a candidate by strong branching, and reports whether a half would close. That one then comes first.
func (w *worker) tryBoth(c *candidate) (closes bool) {
	w.spend(strongBranching, func() bool {
		down, up := w.strongBranch(c, 0), w.strongBranch(c, 1)
		if c.score, closes = w.productScore(c, down, up), math.IsInf(max(down, up), 1); closes {
			c.prefersAbove, c.least = up > down, math.Inf(1)
		}
		return min(down, up) > minIntegerGain*w.gap() || closes
	})
	return closes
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
	if c.least = min(down, up); c.spatial {
		least := minSpatialGain * c.reach[0]
		return (min(down, gap) + least) * (min(up, gap) + least)
	}
	return max(min(down, gap), minIntegerGain*gap*c.reach[0]) * max(min(up, gap), minIntegerGain*gap*c.reach[1])
}

// strongBranch returns the gain of one half after a few pivots, infinite if it would close.
func (w *worker) strongBranch(c *candidate, side int) float64 {
	d, objective := w.domain, w.model.Objective
	before, gained := max(w.relaxed(), d.Box[objective].Lo), math.Inf(1)
	if !c.spatial && !w.lp.CanTry() {
		w.lp.Estimate(w.ctx, math.Inf(1), 0)
	}
	mark := d.Suppose(c.term, d.Halves(c.term, c.at)[side])
	if !d.Empty {
		gained = max(0, max(w.estimate(c, mark), d.Box[objective].Lo)-before)
	}
	d.Undo(mark)
	w.note(c.slot(), side, min(gained, w.gap()), c.reach[side])
	return gained
}

// estimate returns about what the relaxation gives on the box that has been narrowed since the mark.
// A spatial branch gains only through new cuts, and an integer one mostly through its bounds.
func (w *worker) estimate(c *candidate, since domain.Mark) float64 {
	pivots := min(max(2*w.pivots/max(1, w.nodes), minTrialPivots), maxTrialPivots)
	if !c.spatial && w.lp.CanTry() {
		return w.lp.Try(w.ctx, w.domain, since, w.ceiling(), pivots)
	}
	defer w.lp.Restore(w.lp.Save())
	w.lp.Fit(w.domain.Box)
	return w.lp.Estimate(w.ctx, w.ceiling(), pivots)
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
