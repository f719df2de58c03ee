package branch

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// undercover is Berthold and Gleixner's heuristic, with the cover chosen as it goes: it fixes real variables of violated terms at their
// relaxed values until the relaxation is exact, since a product with a fixed factor is linear. Then it descends from there.
func (w *worker) undercover(limit int) {
	x := w.model.Point(w.lp.Values)
	for w.solved && w.work() < limit {
		x = w.model.Point(w.lp.Values)
		candidates := slices.DeleteFunc(w.violated(), func(c candidate) bool { return c.term >= w.model.Vars })
		if len(candidates) == 0 {
			break
		}
		c := w.ranked(candidates)
		r := w.domain.Box[c.term]
		for _, value := range [2]float64{w.lp.Values[c.term], c.at} {
			if w.model.Integer[c.term] {
				value = math.Round(value)
			}
			if w.narrowAside(c.term, interval.Point(min(max(value, r.Lo), r.Hi)), 2) {
				break
			}
		}
	}
	w.descend(x, w.natural, w.solved)
}
