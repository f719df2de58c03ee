package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
)

// rootPoints looks for points from the root's relaxed solution.
func (w *worker) rootPoints(pass int) {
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

// seekPoints runs the heuristics that have not used up their share of the work.
func (w *worker) seekPoints() {
	urgency := 1.0
	if w.point == nil {
		urgency = 4
	}
	fractional := len(w.fractional(integerTol)) > 0
	if !fractional && len(w.lp.Curved()) > 0 && w.spent.affords(descending, 0.2*urgency) {
		w.spend(descending, w.descendFromSolution)
	}
	if w.isOpen() && w.spent.affords(diving, 0.12*urgency) {
		w.spend(diving, w.dive)
	}
	if fractional && w.isOpen() && w.point != nil && w.nodes > 50 && w.spent.affords(exploring, 0.15) {
		w.spend(exploring, w.exploreNeighbourhood)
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

// dive rounds fractional variables, solving the relaxation again after each and
// backing up once where it fails, and then descends. Every fourth dive on a
// nonlinear problem follows the local solver instead.
func (w *worker) dive() bool {
	style := w.spent[diving].tries
	if len(w.lp.Curved()) > 0 && style%4 == 2 && w.hasIntegers() {
		return w.diveLocally()
	}
	return w.aside(func() {
		limit := w.work() + rootBudget/4
		for w.solved && w.work() < limit {
			candidates := w.fractional(integerTol)
			if len(candidates) == 0 {
				if !w.descendFromSolution() {
					w.pin(limit)
				}
				return
			}
			c := w.surest(candidates, style)
			for _, child := range w.ordered(w.split(c, 0), c) {
				w.domain.Load(child.parent.box)
				w.domain.Assume(child.term, child.half)
				if w.bound(1); w.solved {
					break
				}
				w.lp.Restore(child.parent.relaxation)
			}
		}
	})
}

// pin fixes real variables of violated terms at their relaxed values, one at a
// time, until the relaxation is exact: a product with a fixed factor is linear
// (Berthold and Gleixner). Then it descends from there.
func (w *worker) pin(limit int) {
	x := w.model.Point(w.lp.Values)
	for w.solved && w.work() < limit {
		x = w.model.Point(w.lp.Values)
		candidates := slices.DeleteFunc(w.violated(), func(c candidate) bool { return c.term >= w.model.Vars })
		if len(candidates) == 0 {
			break
		}
		c := w.ranked(candidates)
		before := w.split(c, 0)[0].parent
		for _, value := range [2]float64{w.lp.Values[c.term], c.at} {
			if w.model.Integer[c.term] {
				value = math.Round(value)
			}
			w.domain.Load(before.box)
			w.domain.Assume(c.term, interval.Point(min(max(value, before.box[c.term].Lo), before.box[c.term].Hi)))
			if w.bound(2); w.solved {
				break
			}
			w.lp.Restore(before.relaxation)
		}
	}
	w.descend(x, w.natural, w.solved)
}

// surest picks the candidate to round: by turns the one nearest to a whole
// number, to the next one up, or to the best point, with some noise.
func (w *worker) surest(candidates []candidate, style int) *candidate {
	for i := range candidates {
		c := &candidates[i]
		switch {
		case style%3 == 1:
			c.prefersAbove = true
		case style%3 == 2 && w.point != nil:
			c.prefersAbove = w.point[c.term] > c.at
		default:
			c.prefersAbove = c.reach[1] < c.reach[0]
		}
		if c.score = c.reach[0]; c.prefersAbove {
			c.score = c.reach[1]
		}
		if c.score < 0.01 {
			c.score += 0.3 // rounding it would change next to nothing
		}
		c.score += 0.1 * min(float64(style), 3) * w.random.Float64()
	}
	best := slices.MinFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.score, b.score) })
	return &best
}

// diveLocally alternates between the local solver, with the integers relaxed, and
// rounding up those nearest to it. Where that fails, it rounds one down instead.
func (w *worker) diveLocally() bool {
	d := w.domain.Fork()
	d.Load(w.natural)
	x := w.model.Point(w.lp.Values)
	if w.spent[diving].tries%8 == 6 {
		x = w.inside(w.domain.Box, w.random.Float64)
	}
	limit := w.work() + rootBudget + w.spent[everything].work/2
	x, miss := w.relaxLocally(x, d)
	for w.work() < limit && w.ctx.Err() == nil {
		loose := w.byDistanceUp(x, d)
		if len(loose) == 0 {
			break
		}
		before := slices.Clone(d.Box)
		for _, k := range loose[:1+len(loose)/4] {
			d.Assume(k, interval.New(math.Ceil(w.model.Term(k, x[k])), math.Inf(1)))
			d.Propagate()
		}
		next, nextMiss := w.relaxLocally(x, d)
		if k := loose[0]; nextMiss > max(1e-4, 10*miss) {
			d.Load(before)
			d.Assume(k, interval.New(math.Inf(-1), math.Floor(w.model.Term(k, x[k]))))
			if next, nextMiss = w.relaxLocally(x, d); nextMiss > max(1e-2, 100*miss) {
				break
			}
		}
		x, miss = next, nextMiss
	}
	return w.descend(x, w.natural, warm)
}

// relaxLocally solves from x with the integer variables free within their ranges
// in d. It returns the point and its violation.
func (w *worker) relaxLocally(x []float64, d *domain.Domain) ([]float64, float64) {
	if !d.Propagate() {
		return x, math.Inf(1)
	}
	lo, hi := w.localBounds(d.Box)
	x = w.solveLocally(x, nlp.Settings{Lo: lo, Hi: hi})
	return x, w.miss(x)
}

// byDistanceUp returns the integer variables that are fractional in x, nearest to the next whole number first.
func (w *worker) byDistanceUp(x []float64, d *domain.Domain) (loose []int) {
	up := func(k int) float64 { return math.Ceil(w.model.Term(k, x[k])) - w.model.Term(k, x[k]) }
	for k := range x {
		if w.model.Integer[k] && !d.Box[k].IsPoint() && min(up(k), 1-up(k)) > 1e-5 {
			loose = append(loose, k)
		}
	}
	slices.SortStableFunc(loose, func(a, b int) int { return cmp.Compare(up(a), up(b)) })
	return loose
}

// exploreNeighbourhood fixes the integer variables on which the relaxed solution
// and the best point agree, and searches the rest for a while (Danna, Rothberg
// and Le Pape).
func (w *worker) exploreNeighbourhood() bool {
	const maxNodes = 100
	x := w.model.Point(w.lp.Values)
	return w.aside(func() {
		w.domain.Load(w.setting.root)
		w.lp.Restore(w.relaxation.Save())
		for k, value := range w.point {
			if w.model.Integer[k] && math.Abs(x[k]-value) < 0.1 {
				w.domain.Assume(k, interval.Point(w.model.Term(k, value)))
			}
		}
		var stack []*node
		for range maxNodes {
			if w.bound(2); w.solved {
				if candidates := w.fractional(integerTol); len(candidates) == 0 {
					w.descendFromSolution()
				} else {
					c := w.ranked(candidates)
					children := w.ordered(w.split(c, 0), c)
					stack = append(stack, children[1], children[0])
				}
			}
			if len(stack) == 0 || w.ctx.Err() != nil {
				return
			}
			n := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			w.domain.Load(n.parent.box)
			w.domain.Assume(n.term, n.half)
			w.lp.Restore(n.parent.relaxation)
		}
	})
}
