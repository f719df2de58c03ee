package branch

import (
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// quickHeuristics looks for points from the root's first relaxed solution, by the means that cost least.
func (w *worker) quickHeuristics() {
	if w.solved {
		w.spend(descending, w.descendFromSolution)
	}
	if w.isOpen() && w.isFractional() {
		w.spend(rounding, w.roundSolution)
	}
}

// rootHeuristics looks for points from the relaxed solution that the cuts have left.
func (w *worker) rootHeuristics() {
	try := func(a activity, wanted bool, heuristic func() bool) {
		if wanted && w.isOpen() && w.isFractional() {
			w.spend(a, heuristic)
		}
	}
	try(rounding, true, w.roundSolution)
	try(diving, true, w.dive)
	try(diving, w.point == nil, w.dive)
	try(exploring, w.nesting == 0, w.rens)
	try(rounding, w.point == nil && w.nesting == 0, w.pump)
}

// isOpen reports whether the present box could still hold a better point, and there is time to look for it.
func (w *worker) isOpen() bool { return w.solved && w.relaxed() < w.ceiling() && w.hasTime() }

func (w *worker) hasTime() bool {
	return w.ctx.Err() == nil && (w.nesting == 0 || w.spent[everything].work < w.budget)
}

// nodeHeuristics runs the heuristics that have not used up their share of the work.
func (w *worker) nodeHeuristics() {
	urgency := 1.0
	if w.point == nil {
		urgency = noPointUrgency
	}
	try := func(a activity, share float64, wanted bool, heuristic func() bool) {
		if wanted && w.isOpen() && w.spent.affords(a, share) {
			w.spend(a, heuristic)
		}
	}
	fractional := w.isFractional()
	try(descending, descentShare*urgency, !fractional && w.isCurved(), w.descendFromSolution)
	try(rounding, roundingShare*urgency, w.needsJump() && w.random.IntN(2) == 0, w.jump)
	try(rounding, roundingShare*urgency, fractional, w.roundSolution)
	try(diving, diveShare*urgency, fractional || w.isCurved(), w.dive)
	try(exploring, neighbourhoodShare, fractional && w.nesting == 0, w.searchNeighbourhood)
}

func (w *worker) descendFromSolution() bool {
	if !w.isCurved() {
		return false
	}
	x := w.model.Point(w.lp.Values)
	switch w.spent[descending].tries % 4 {
	case 2:
		return w.descend(x, w.domain.Box, cold)
	case 3:
		x = w.blend(x, w.inside(w.domain.Box, w.random.Float64))
	}
	return w.descend(x, w.natural, cold)
}

// blend returns the integer variables of x and the real ones of y.
func (w *worker) blend(x, y []float64) []float64 {
	for k := range y {
		if w.model.Integer[k] {
			y[k] = x[k]
		}
	}
	return y
}

// aside runs a search that is no part of the proof on a copy of the present
// box and relaxation, and reports whether it found a better point.
func (w *worker) aside(search func()) bool {
	d, lp, limit, solved := w.domain, w.lp, w.limit, w.solved
	if w.spareDomain == nil {
		w.spareDomain = d.Fork()
	}
	w.spareLP = lp.CopyTo(w.spareLP)
	w.domain, w.lp = w.spareDomain, w.spareLP
	w.domain.Work, w.lp.Work, w.lp.Trusting = d.Work, lp.Work, true
	w.domain.Follow(d)
	w.domain.Load(d.Box)
	if solved {
		w.lp.Prune(0)
	}
	search()
	d.Work, lp.Work = w.domain.Work, w.lp.Work
	w.domain, w.lp, w.solved = d, lp, solved
	return w.limit < limit
}

// narrowAside restricts term k to r and solves the relaxation again. If that leaves nothing it takes all back, and reports false.
func (w *worker) narrowAside(k int, r interval.Interval, rounds int) bool {
	var before relax.Snapshot
	if w.isCurved() {
		before = w.lp.Save()
	}
	mark := w.domain.Suppose(k, r)
	if w.bound(rounds); w.solved {
		w.domain.Keep()
		return true
	}
	if w.domain.Undo(mark); w.isCurved() {
		w.lp.Restore(before)
	}
	return false
}
