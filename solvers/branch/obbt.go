package branch

import (
	"slices"
)

const (
	// obbtBudget is the work that one call of OBBT may take, beside a quarter of all work so far.
	obbtBudget = 3_000_000
	// OBBT counts as a win if it takes this share off the gap or the ranges: at the root, and in any other box.
	rootOBBTGain, nodeOBBTGain = 0.2, 0.3
	// minIncurable is the share of a term's violation that cuts must be unable to remove for its ranges to matter.
	minIncurable = 0.1
)

// obbt is optimisation-based bound tightening: it narrows the arguments of nonlinear terms by optimising
// each over the relaxation. It reports whether the box closed or the gap lost the given share.
func (w *worker) obbt(share float64) bool {
	d := w.domain
	terms := w.arguments()
	if len(terms) == 0 {
		return false
	}
	before, size := d.Box[w.model.Objective], w.size(terms)
	w.lp.OBBT(w.ctx, d, terms, w.obbtAllowance())
	if w.bound(nodeRounds); d.Empty {
		return true
	}
	gap := min(before.Width(), w.costSize(before.Lo))
	return d.Box[w.model.Objective].Lo-before.Lo > share*gap || w.size(terms) < (1-share)*size
}

// size is the sum of the terms' widths, each as a share of the natural one.
func (w *worker) size(terms []int) float64 {
	total := 0.0
	for _, k := range terms {
		total += w.share(k, w.natural)
	}
	return total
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
		if slices.ContainsFunc(w.model.Terms[k].Args, w.isBinary) {
			continue // a branch will make it exact
		}
		if v := w.violation(k); v > 0 && w.lp.Incurable(k, w.domain.Box) > minIncurable*v {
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

// boundOpenTerms bounds the unbounded terms that the relaxation bounds, and starts over with them.
func (w *worker) boundOpenTerms(rounds int) {
	d := w.domain
	if d.Empty || w.isBounded() {
		return
	}
	w.spend(openBounding, func() bool {
		before := slices.Clone(d.Box)
		w.lp.BoundOpenTerms(w.ctx, d, rootBudget/8)
		gained := !slices.Equal(before, d.Box)
		if gained && !d.Empty {
			w.lp.Seed(d.Box)
		}
		w.bound(rounds)
		return gained
	})
}

func (w *worker) isBounded() bool {
	for k, r := range w.domain.Box {
		if w.lp.Has(k) && k != w.model.Objective && !r.IsBounded() {
			return false
		}
	}
	return true
}

func (w *worker) isBinary(k int) bool { return w.model.Integer[k] && w.domain.Box[k].Width() == 1 }

func (w *worker) obbtAllowance() int {
	if w.isFractional() {
		return obbtBudget/3 + w.spent[everything].work/16
	}
	return obbtBudget + w.spent[everything].work/4
}
