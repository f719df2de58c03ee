package branch

import (
	"math"
)

// The most rounds of cuts for one solution of the relaxation.
const (
	nodeRounds = 4
	rootRounds = 60
)

const (
	// relaxBudget is the work after which the rounds end, so that their bound is proved and points get their turn.
	relaxBudget = 5 * rootBudget
	// maxPasses is how often propagation and the relaxation take turns on one box.
	maxPasses = 3
	// A round of cuts that gains more than briskGain of the gap earns another; one that gains less than stalledGain has stalled.
	briskGain, stalledGain = 0.2, 0.002
	// stalledFractional takes the place of stalledGain while there is an integer variable to branch on.
	stalledFractional = 0.01
	// A solution may lie outside a range by driftTol of its size and driftShare of the width before it is worth solving again.
	driftTol, driftShare = 1e-6, 0.01
	// evaluationNoise is the relative error that rounding may leave in a term's value or slope.
	evaluationNoise = 1e-12
	// maxViolation stands for an infinite violation, so that violations can be added up and compared.
	maxViolation = 1e30
)

// bound narrows the present box: by intervals, then by the relaxation, and again
// if that moved the box from under the relaxation's solution.
func (w *worker) bound(rounds int) {
	d := w.domain
	for pass := 0; pass < maxPasses; pass++ {
		w.solved, w.lp.Proof = false, nil
		if w.cutOff(); !d.Propagate() || w.ctx.Err() != nil || !w.narrowByDerivatives() {
			return
		}
		if w.isCurved() {
			w.lp.Measure(d.Box)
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
	last, stalls, limit := math.Inf(-1), 0, w.work()+relaxBudget
	for round := 0; w.lp.Solve(w.ctx, w.domain); round++ {
		value := w.lp.Values[w.model.Objective]
		gap := min(w.limit-value, w.costSize(value))
		switch gain := value - last; {
		case round == 0:
		case gain > briskGain*gap:
			rounds = min(rounds+1, 2*rootRounds) // closing in: cheaper than branching
		case gain < stalledGain*gap || gain < stalledFractional*gap && w.isFractional():
			stalls++
		}
		if gap <= 0 || !w.isCurved() || stalls > rounds/8 || round >= rounds || w.work() > limit {
			return true
		}
		if slow := value-last < briskGain*gap; slow && rounds < rootRounds && w.isFractional() {
			return true // the branch on an integer variable will move the solution anyway
		}
		if round%4 == 3 {
			w.lp.Prune(cutPatience)
		}
		if last = value; w.lp.Separate(w.domain.Box) == 0 && round%4 != 3 {
			return true
		}
	}
	return false
}

// holdsSolution reports whether the relaxation's solution is still about in the box.
func (w *worker) holdsSolution() bool {
	for _, k := range w.lp.Columns() {
		r, v := w.domain.Box[k], w.lp.Values[k]
		if (v < r.Lo || v > r.Hi) && max(r.Lo-v, v-r.Hi) > driftTol*w.lp.Size(k)+driftShare*min(r.Hi-r.Lo, w.lp.Units.Of[k]) {
			return false
		}
	}
	return true
}

// violation returns by how much the solution breaks the definition of term k on
// a side that matters.
func (w *worker) violation(k int) float64 {
	excess := w.lp.Excess(k)
	if !w.model.Needs[k].Enforces(excess) && !math.IsInf(excess, 0) || math.Abs(excess) <= evaluationNoise*math.Abs(w.lp.Values[k]) {
		return 0
	}
	return min(math.Abs(excess), maxViolation*w.lp.Units.Of[k])
}

// costSize returns what a change of the objective from the given value is measured against.
func (w *worker) costSize(value float64) float64 { return w.lp.Units.Size(w.model.Objective, value) }
