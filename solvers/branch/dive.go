package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
)

const (
	// A rounding by less than idleRounding changes next to nothing, so it ranks as if it were idlePenalty longer.
	idleRounding, idlePenalty = 0.01, 0.3
	// diveNoise is how much randomness each of the first dives adds to the ranks, so that no two take one path.
	diveNoise = 0.1
	// nlpIntegerTol is integerTol for an interior-point solution, which stays a little off its bounds.
	nlpIntegerTol = 1e-5
	// A rounding is taken back if the violation passes backtrackMiss and has grown backtrackGrowth times.
	backtrackMiss, backtrackGrowth = 1e-4, 10
	// The dive ends if the opposite rounding does the same by abortMiss and abortGrowth.
	abortMiss, abortGrowth = 1e-2, 100
)

// dive rounds fractional variables, solving the relaxation again after each and
// backing up once where it fails, and then descends. Some dives on a
// nonlinear problem follow the local solver instead.
func (w *worker) dive() bool {
	style := w.spent[diving].tries
	if w.isCurved() && w.hasIntegers() && w.nesting == 0 && (style%4 == 2 && w.point == nil || style%16 == 6) {
		return w.nlpDive()
	}
	return w.aside(func() {
		limit := w.work() + w.allowance()
		for w.solved && w.work() < limit {
			candidates := w.fractional(integerTol)
			if len(candidates) == 0 {
				if w.isCurved() && !w.descendFromSolution() {
					w.undercover(limit)
				}
				return
			}
			c := w.diveCandidate(candidates, style)
			halves := w.domain.Halves(c.term, c.at)
			if c.prefersAbove {
				halves[0], halves[1] = halves[1], halves[0]
			}
			if !w.narrowAside(c.term, halves[0], 1) {
				w.narrowAside(c.term, halves[1], 1)
			}
		}
	})
}

// diveCandidate picks the variable to round. The rules take turns, with some noise: rounding up; fractional diving; guided
// diving, towards the best point; coefficient diving, to the side with fewer locks; and pseudocost diving.
func (w *worker) diveCandidate(candidates []candidate, style int) *candidate {
	const rules = 5
	for i := range candidates {
		c, penalty := &candidates[i], 0.0
		switch locks := w.locks[c.term]; {
		case style%rules == 0:
			c.prefersAbove = true
		case style%rules == 2 && w.point != nil:
			c.prefersAbove = w.model.Term(c.term, w.point[c.term]) > c.at
		case style%rules == 3:
			c.prefersAbove = locks[1] < locks[0] || locks[1] == locks[0] && c.reach[1] < c.reach[0]
		case style%rules == 4:
			down, up := w.rate(c.slot(), 0)*c.reach[0], w.rate(c.slot(), 1)*c.reach[1]
			c.prefersAbove, penalty = up < down, min(down, up)/max(down, up, minDivisor)
		default:
			c.prefersAbove = c.reach[1] < c.reach[0]
		}
		if c.score = c.reach[0]; c.prefersAbove {
			c.score = c.reach[1]
		}
		if c.score < idleRounding {
			c.score += idlePenalty
		}
		c.score += penalty + diveNoise*min(float64(style), 3)*w.random.Float64()
	}
	best := slices.MinFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.score, b.score) })
	return &best
}

// nlpDive alternates between the local solver, with the integers relaxed, and
// rounding up those nearest to it. Where that fails, it rounds one down instead.
func (w *worker) nlpDive() bool {
	d := w.domain.Fork()
	d.Load(w.natural)
	x := w.model.Point(w.lp.Values)
	if w.spent[diving].tries%8 == 6 {
		x = w.inside(w.domain.Box, w.random.Float64)
	}
	limit := w.work() + w.allowance()
	x, miss := w.relaxLocally(x, d)
	for w.work() < limit && w.ctx.Err() == nil {
		fractional := w.byDistanceUp(x, d)
		if len(fractional) == 0 {
			break
		}
		before := slices.Clone(d.Box)
		for _, k := range fractional[:1+len(fractional)/4] {
			d.Assume(k, interval.New(math.Ceil(w.model.Term(k, x[k])), math.Inf(1)))
			d.Propagate()
		}
		next, nextMiss := w.relaxLocally(x, d)
		if k := fractional[0]; nextMiss > max(backtrackMiss, backtrackGrowth*miss) {
			d.Load(before)
			d.Assume(k, interval.New(math.Inf(-1), math.Floor(w.model.Term(k, x[k]))))
			if next, nextMiss = w.relaxLocally(x, d); nextMiss > max(abortMiss, abortGrowth*miss) {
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
func (w *worker) byDistanceUp(x []float64, d *domain.Domain) (fractional []int) {
	up := func(k int) float64 { return math.Ceil(w.model.Term(k, x[k])) - w.model.Term(k, x[k]) }
	for k := range x {
		if w.model.Integer[k] && !d.Box[k].IsPoint() && min(up(k), 1-up(k)) > nlpIntegerTol {
			fractional = append(fractional, k)
		}
	}
	slices.SortStableFunc(fractional, func(a, b int) int { return cmp.Compare(up(a), up(b)) })
	return fractional
}
