package branch

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/curve"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// leastCaseReach keeps a slight violation from teaching the pseudocosts an enormous rate.
	leastCaseReach = 0.01
	// negligibleCase is the share of the worst violation below which a term waits. The margins of its cuts leave it a tiny one.
	negligibleCase = 1e-4
)

// cases returns the cuts that split a violated term into the pieces that it is made of: a maximum by its
// operands, a step function by its values, and a piecewise linear function at a kink. Finitely many make it exact.
func (w *worker) cases() (candidates []candidate) {
	worst := 0.0
	for _, k := range w.lp.Curved() {
		worst = max(worst, min(1, w.violation(k)/w.lp.Size(k)))
	}
	for _, k := range w.lp.Curved() {
		v := w.violation(k)
		if v <= negligibleCase*worst*w.lp.Size(k) {
			continue
		}
		if c, ok := w.caseSplit(k); ok && w.lp.Incurable(k, w.domain.Box) > curableWeight*v {
			reach := max(leastCaseReach, v/(v+w.lp.Size(k)))
			c.reach = [2]float64{reach, reach}
			candidates = append(candidates, c)
		}
	}
	return candidates
}

// caseSplit returns the cut between two pieces of term k that separates the solution, if the box holds several.
func (w *worker) caseSplit(k int) (c candidate, ok bool) {
	t, box, values := &w.model.Terms[k], w.domain.Box, w.lp.Values
	if choice, has := w.model.Choices[k]; has {
		largest := slices.MaxFunc(t.Args, func(a, b int) int { return int(math.Copysign(1, values[a]-values[b])) })
		c = candidate{term: choice, at: box[choice].Mid()}
		c.prefersAbove = float64(slices.Index(t.Args, largest)) > c.at
		return c, !box[choice].IsPoint()
	}
	switch {
	case t.Stepwise():
		const inset = 0.25 // from a whole number, so that both halves lose a value
		at := values[k]
		if math.Abs(at-math.Round(at)) < integerTol {
			at += math.Copysign(inset, w.lp.Excess(k))
		}
		at = min(max(at, box[k].Lo+inset), box[k].Hi-inset)
		return candidate{term: k, at: at, prefersAbove: w.lp.Excess(k) > 0}, !box[k].IsPoint() && at != math.Round(at)
	case t.Op >= cert.TermPower:
		arg := t.Args[0]
		at, ok := curve.Of(t).Kink(box[arg], values[arg])
		return candidate{term: arg, at: at, prefersAbove: values[arg] > at}, ok
	}
	return c, false
}

// openCase returns a cut on a maximum whose operand is not yet chosen. Without a solution of the
// relaxation that comes first: a disjunction may have no bound although each of its cases has one.
func (w *worker) openCase() *candidate {
	for _, k := range w.lp.Curved() {
		if choice, has := w.model.Choices[k]; has && !w.domain.Box[choice].IsPoint() {
			return &candidate{term: choice, at: w.domain.Box[choice].Mid()}
		}
	}
	return nil
}

// atJump cuts where a function of two variables is not continuous: between the signs of a power's base, and of an angle.
func (w *worker) atJump(k int) *candidate {
	t, box := &w.model.Terms[k], w.domain.Box
	cut := k
	if t.Op == cert.TermRaised {
		cut = t.Args[0]
	}
	if box[cut].Lo < 0 && box[cut].Hi > 0 && !t.Binary().Continuous(box[t.Args[0]], box[t.Args[1]]) {
		return &candidate{term: cut, spatial: true}
	}
	return nil
}

// tryRounded offers the relaxation's solution with its last digits rounded off, if it lies on corners of some graphs.
// The margins of the cuts leave it just beside them, which at a jump is another point altogether.
func (w *worker) tryRounded() {
	const digits = 9
	isPolygon := func(k int) bool {
		return w.model.Terms[k].Op >= cert.TermPower && w.model.Terms[k].Function().Polygonal()
	}
	if !slices.ContainsFunc(w.lp.Curved(), isPolygon) {
		return
	}
	x := w.model.Point(w.lp.Values)
	for i, v := range x {
		scale := math.Pow10(digits - int(math.Ceil(math.Log10(w.lp.Size(i)))))
		x[i] = math.Round(v*scale) / scale
	}
	w.offer(x, cleanTol)
}
