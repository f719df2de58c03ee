package branch

import (
	"math"
	"slices"
)

// rootHeuristics looks for points from the root's relaxed solution: by a local solve, by simple rounding and by dives.
func (w *worker) rootHeuristics(pass int) {
	if !w.solved {
		return
	}
	w.spend(descending, w.descendFromSolution)
	for _, round := range [2]func(float64) float64{math.Floor, math.Ceil} {
		values := slices.Clone(w.lp.Values)
		for _, c := range w.fractional(integerTol) {
			values[c.term] = round(c.at)
		}
		w.offer(w.model.Point(values), cleanTol)
	}
	for range 1 + pass {
		if w.isOpen() && len(w.fractional(integerTol)) > 0 && (pass == 0 || w.point == nil) {
			w.spend(diving, w.dive)
		}
	}
}

// isOpen reports whether the present box could still hold a better point.
func (w *worker) isOpen() bool { return w.solved && w.relaxed() < w.ceiling() && w.ctx.Err() == nil }

// nodeHeuristics runs the heuristics that have not used up their share of the work.
func (w *worker) nodeHeuristics() {
	urgency := 1.0
	if w.point == nil {
		urgency = noPointUrgency
	}
	fractional := len(w.fractional(integerTol)) > 0
	if !fractional && len(w.lp.Curved()) > 0 && w.spent.affords(descending, descentShare*urgency) {
		w.spend(descending, w.descendFromSolution)
	}
	if w.isOpen() && w.spent.affords(diving, diveShare*urgency) {
		w.spend(diving, w.dive)
	}
	if fractional && w.isOpen() && w.point != nil && w.nodes > rinsDelay && w.spent.affords(exploring, rinsShare) {
		w.spend(exploring, w.rins)
	}
}

func (w *worker) descendFromSolution() bool {
	if len(w.lp.Curved()) == 0 {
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
	domain, lp, limit := w.domain, w.lp, w.limit
	w.domain, w.lp = domain.Fork(), lp.Clone()
	w.domain.Load(domain.Box)
	w.lp.Prune(0)
	w.domain.Work, w.lp.Work = domain.Work, lp.Work
	search()
	domain.Work, lp.Work = w.domain.Work, w.lp.Work
	w.domain, w.lp, w.solved = domain, lp, true
	return w.limit < limit
}
