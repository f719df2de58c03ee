package branch

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// The most rounds of cuts for one solution of the relaxation.
const (
	nodeRounds = 4
	rootRounds = 60
)

// bound narrows the present box: by intervals, then by the relaxation, and again
// if that moved the box from under the relaxation's solution.
func (w *worker) bound(rounds int) {
	d := w.domain
	for pass := 0; pass < 3; pass++ {
		w.solved = false
		if w.cutOff(); !d.Propagate() || w.ctx.Err() != nil || !w.test() {
			return
		}
		w.lp.Fit(d.Box)
		if w.touch != nil {
			w.lp.Touch(w.touch, d.Box)
			w.touch = nil
		}
		if !w.relax(rounds) {
			w.tryCentre()
			return
		}
		w.lp.Certify(w.ctx, d)
		if d.Empty {
			return
		}
		w.trySolution()
		w.cutOff()
		w.solved = d.Propagate()
		if !w.solved || w.holdsSolution() {
			return
		}
	}
}

// relax solves the relaxation and adds cuts for as long as they pay. It
// reports whether there is a solution.
func (w *worker) relax(rounds int) bool {
	last, stalls := math.Inf(-1), 0
	for round := 0; w.lp.Solve(w.ctx, w.domain); round++ {
		value := w.lp.Values[w.model.Objective]
		gap := min(w.limit-value, max(1, math.Abs(value)))
		switch gain := value - last; {
		case round == 0:
		case gain > 0.2*gap:
			rounds = min(rounds+1, 2*rootRounds) // closing in: cheaper than branching
		case gain < 0.002*gap:
			stalls++
		}
		if gap <= 0 || stalls > rounds/8 || round >= rounds {
			return true
		}
		if slow := value-last < 0.2*gap; slow && rounds < rootRounds && len(w.fractional(integerTol)) > 0 {
			return true // the branch on an integer variable will move the solution anyway
		}
		if round%4 == 3 {
			w.lp.Prune(0)
		}
		if last = value; w.lp.Separate(w.domain.Box) == 0 && round%4 != 3 {
			return true
		}
	}
	return false
}

// holdsSolution reports whether the relaxation's solution is still about in the box.
func (w *worker) holdsSolution() bool {
	for k, r := range w.domain.Box {
		v := w.lp.Values[k]
		if w.lp.Has(k) && max(r.Lo-v, v-r.Hi) > 1e-6*max(1, math.Abs(v))+0.01*min(r.Hi-r.Lo, 1) {
			return false
		}
	}
	return true
}

// tighten narrows the arguments of nonlinear terms by optimising each over the
// relaxation. It reports whether the box closed or the gap lost the given share.
func (w *worker) tighten(share float64) bool {
	d := w.domain
	terms := w.arguments()
	if len(terms) == 0 {
		return false
	}
	before, size := d.Box[w.model.Objective], w.size(terms)
	w.lp.Tighten(w.ctx, d, terms, 3_000_000+w.spent[everything].work/4)
	if w.bound(nodeRounds); d.Empty {
		return true
	}
	gap := min(before.Width(), max(1, math.Abs(before.Lo)))
	return d.Box[w.model.Objective].Lo-before.Lo > share*gap || w.size(terms) < (1-share)*size
}

// size is the sum of the terms' widths, each as a share of the natural one.
func (w *worker) size(terms []int) float64 {
	total := 0.0
	for _, k := range terms {
		total += share(w.domain.Box[k], w.natural[k])
	}
	return total
}

// share returns the width of r as a share of the range that it is part of.
func share(r, whole interval.Interval) float64 {
	switch width := r.Hi - r.Lo; {
	case math.IsInf(width, 1):
		return 1
	case width <= 0:
		return 0
	default:
		return min(1, width/min(whole.Hi-whole.Lo, 1e4*max(1, r.Mig())))
	}
}

// arguments returns the terms whose ranges decide how tight the relaxation is
// at its solution.
func (w *worker) arguments() []int {
	var terms []int
	seen := make([]bool, len(w.model.Terms))
	add := func(k int) {
		if !seen[k] && w.lp.Has(k) && (!w.model.Integer[k] || w.domain.Box[k].Width() > 1) {
			seen[k], terms = true, append(terms, k)
		}
	}
	for _, k := range w.lp.Curved() {
		if v := w.violation(k); v > 0 && w.lp.Incurable(k, w.domain.Box) > 0.1*v {
			for _, arg := range w.model.Terms[k].Args {
				add(arg)
			}
			for _, v := range w.support[k] {
				add(v)
			}
		}
	}
	return terms
}

// violation returns by how much the solution breaks the definition of term k on
// a side that matters.
func (w *worker) violation(k int) float64 {
	excess := w.lp.Excess(k)
	if !w.model.Needs[k].Enforces(excess) && !math.IsInf(excess, 0) || math.Abs(excess) <= 1e-12*math.Abs(w.lp.Values[k]) {
		return 0
	}
	return min(math.Abs(excess), 1e30)
}
