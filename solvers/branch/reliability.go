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
)

// best is reliability branching (Achterberg, Koch and Martin): candidates are
// ranked by pseudocosts, and those with too little history are tried out.
func (w *worker) best(candidates []candidate) *candidate {
	if first := w.ranked(candidates); len(candidates) == 1 || w.nodes > 10 && !w.spent.affords(trying, 0.3) {
		return first
	}
	saved, trials := w.lp.Save(), 0
	for i := range candidates {
		c := &candidates[i]
		if counts := w.costs[c.slot()].count; min(counts[0], counts[1]) >= reliable {
			continue
		}
		closes := false
		w.spend(trying, func() bool {
			down := w.try(c, 0)
			w.lp.Restore(saved)
			up := w.try(c, 1)
			w.lp.Restore(saved)
			c.score, closes = w.merit(c, down, up), math.IsInf(max(down, up), 1)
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
		c.score = w.merit(c, w.rate(c.slot(), 0)*c.reach[0], w.rate(c.slot(), 1)*c.reach[1])
	}
	slices.SortStableFunc(candidates, byScore)
	return &candidates[0]
}

func byScore(a, b candidate) int { return cmp.Compare(b.score, a.score) }

// merit rates a candidate by the gains of its halves. Its reach breaks ties.
func (w *worker) merit(c *candidate, down, up float64) float64 {
	gap := w.gap()
	if c.spatial {
		least := 0.05 * c.reach[0]
		return (min(down, gap) + least) * (min(up, gap) + least)
	}
	return max(min(down, gap), 1e-6*gap*c.reach[0]) * max(min(up, gap), 1e-6*gap*c.reach[1])
}

// try returns the gain of one half after a few pivots, infinite if it would close.
func (w *worker) try(c *candidate, side int) float64 {
	w.trial.Load(w.domain.Box)
	w.trial.Assume(c.term, w.trial.Halves(c.term, c.at)[side])
	gained := math.Inf(1)
	if w.trial.Propagate() {
		w.lp.Fit(w.trial.Box)
		value := max(w.lp.Estimate(w.ctx, w.ceiling(), 30), w.trial.Box[w.model.Objective].Lo)
		gained = max(0, value-max(w.relaxed(), w.domain.Box[w.model.Objective].Lo))
	}
	w.note(c.slot(), side, min(gained, w.gap()), c.reach[side])
	return gained
}

// observe notes what the branch that made n has gained.
func (w *worker) observe(n *node) {
	gap := min(w.limit-n.parent.value, max(1, math.Abs(n.parent.value)))
	gained := gap
	if !w.domain.Empty {
		gained = min(gap, w.relaxed()-n.parent.value)
	}
	w.note(n.slot, n.side, gained, n.reach)
}

func (w *worker) note(slot, side int, gained, reach float64) {
	if reach < 1e-300 || math.IsNaN(gained) || slot%2 == 0 && reach < integerTol {
		return
	}
	g := gain{slot, side, max(gained, 0) / reach}
	if slot%2 == 1 {
		g.rate = min(g.rate, 4)
	}
	w.record(g)
	w.out.gains = append(w.out.gains, g)
}
