package branch

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/curve"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// integerTol is how far from a whole number a value still counts as one.
	integerTol = 1e-6
	// farthest is where the march towards infinity ends.
	farthest = 1e100
	// vastRange is how many times its distance from zero a range must span for its middle to say nothing.
	vastRange = 1e4
	// A value that is farFromEnd times its own size from both ends of a vast range is cut at as it is.
	farFromEnd = 1e3
	// midpointPull draws a cut from the solution towards the middle of the range, so that both halves shrink
	// (the convex combination of Belotti and others).
	midpointPull = 0.6
	// A real range is not cut once it is narrower than minRelativeWidth of its size plus minWidth of its first unit.
	// The latter ends the descent to a pole at zero, well below any ratio of sizes that data can have.
	minRelativeWidth, minWidth = 1e-13, 1e-40
	// poleMargin is the relative distance from an end within which a pole counts as being at that end.
	poleMargin = 1e-9
	// upFraction is the fraction from which the upper half comes first: rounding up more often leads to a point.
	upFraction = 0.3
	// curableWeight is how much the part of a violation counts that more cuts would remove.
	curableWeight = 0.02
	// An error is measured against its term's width, held between minExtent and maxExtent times the term's size.
	minExtent, maxExtent = 1e-9, 100
	// A branch is idle if a half gains less than idleGain of the gap, and useful if both gain usefulGain.
	idleGain, usefulGain = 0.002, 0.02
	// minGap keeps the gap positive, for the scores that are shares of it.
	minGap = 1e-12
	// minDivisor keeps a quotient finite.
	minDivisor = 1e-300
)

// candidate is a way to cut the box.
type candidate struct {
	term int
	at   float64
	// spatial says that the cut is for a nonlinear term, not for a fractional value.
	spatial bool
	// reach is how much of the solution's error each half should remove.
	reach        [2]float64
	score        float64
	least        float64 // the lesser of the gains that the score rests on
	prefersAbove bool
}

// slot returns the place of the candidate's pseudocost.
func (c *candidate) slot() int {
	if c.spatial {
		return 3 + 2*c.term
	}
	return 2 + 2*c.term
}

// choose returns the best way to cut the present box, or nil if there is none.
func (w *worker) choose() *candidate {
	if c := w.atPole(); c != nil {
		return c
	}
	if objective := w.model.Objective; w.solved && w.domain.Box[objective] == interval.Entire() {
		// The upper half has a bound at once, and the lower one a cutoff to find ranges with.
		return &candidate{term: objective, at: w.relaxed() + 10*w.costSize(w.relaxed()), spatial: true}
	}
	if w.solved {
		candidates := w.fractional(integerTol)
		if len(candidates) == 0 {
			candidates = w.cases()
		}
		if len(candidates) == 0 {
			candidates = w.violated()
		}
		if len(candidates) == 0 {
			candidates = w.fractional(0)
		}
		if len(candidates) > 0 {
			return w.orSpatial(w.reliabilityBranching(candidates))
		}
	}
	if c := w.openCase(); c != nil && !w.solved {
		return c
	}
	return w.widest()
}

// orSpatial returns c, unless it is an integer branch that leaves the bound as it is while a spatial one would not.
// The same spatial branches would otherwise have to be made below every such choice.
func (w *worker) orSpatial(c *candidate) *candidate {
	if c.spatial || !w.isCurved() || c.least > idleGain*w.gap() {
		return c
	}
	if candidates := w.violated(); len(candidates) > 0 {
		if other := w.reliabilityBranching(candidates); other.least > usefulGain*w.gap() {
			return other
		}
	}
	return c
}

// atPole cuts where a term jumps through infinity: no relaxation reaches across.
func (w *worker) atPole() *candidate {
	for _, k := range w.lp.Curved() {
		t := &w.model.Terms[k]
		if t.Binary() != nil {
			if c := w.atJump(k); c != nil {
				return c
			}
		}
		arg := t.Args[len(t.Args)-1]
		r := w.domain.Box[arg]
		at, pole := 0.0, t.Op == cert.TermQuotient
		if t.Op >= cert.TermPower {
			at, pole = curve.Of(t).Pole(r)
		}
		if margin := poleMargin * math.Abs(at); pole && r.Lo < at-margin && at+margin < r.Hi && !w.domain.Box[k].IsBounded() {
			return &candidate{term: arg, at: at, spatial: true}
		}
	}
	return nil
}

func (w *worker) fractional(tol float64) (candidates []candidate) {
	for _, k := range w.integers {
		if x := w.lp.Values[k]; w.isBetween(k, tol) {
			f := x - math.Floor(x)
			candidates = append(candidates, candidate{term: k, at: x, reach: [2]float64{f, 1 - f}, prefersAbove: f > upFraction})
		}
	}
	return candidates
}

// isBetween reports whether the relaxed value of the integer variable k is further than tol from the whole numbers.
func (w *worker) isBetween(k int, tol float64) bool {
	x, r := w.lp.Values[k], w.domain.Box[k]
	return r.Lo < x && x < r.Hi && math.Abs(x-math.Round(x)) > tol && math.Abs(x) < lift.MaxWhole
}

func (w *worker) isFractional() bool {
	return slices.ContainsFunc(w.integers, func(k int) bool { return w.isBetween(k, integerTol) })
}

// violated returns the cuts that would tighten the terms whose definitions the
// solution breaks. Each term's error, weighed by what it costs in the
// objective, is shared among its variables by their widths.
func (w *worker) violated() (candidates []candidate) {
	if w.scores == nil {
		w.scores = make([]float64, len(w.model.Terms))
	}
	clear(w.scores)
	plain, priced := 0.0, 0.0
	errors := make([]float64, len(w.lp.Curved()))
	for i, k := range w.lp.Curved() {
		v := w.violation(k)
		if v > 0 {
			v = curableWeight*v + min(v, w.lp.Incurable(k, w.domain.Box))
		}
		errors[i] = v
		plain, priced = plain+v/w.extent(k), priced+v*w.lp.Prices[k]
	}
	if plain == 0 {
		return nil
	}
	for i, k := range w.lp.Curved() {
		if v := errors[i]; v > 0 {
			w.blame(k, v/w.extent(k)/plain+v*w.lp.Prices[k]/max(priced, minDivisor))
		}
	}
	gap := w.gap()
	for k, score := range w.scores {
		if score <= 0 {
			continue
		}
		at, _ := w.cutPoint(k, w.lp.Values[k])
		candidates = append(candidates, candidate{
			term: k, at: at, spatial: true, reach: [2]float64{score * gap, score * gap}, prefersAbove: w.lp.Values[k] > at,
		})
	}
	return candidates
}

// extent is the size that an error in term k is measured against.
func (w *worker) extent(k int) float64 {
	return max(minExtent*w.lp.Units.Of[k], min(w.setting.root[k].Width(), maxExtent*w.lp.Size(k)))
}

// gap is the gain that would close the box, or failing a point, a typical one.
func (w *worker) gap() float64 {
	return max(minGap*w.costSize(0), min(w.limit-w.relaxed(), w.costSize(w.relaxed())))
}

// blame shares a weight among the terms whose cutting would tighten term k.
func (w *worker) blame(k int, weight float64) {
	var buffer [maxSupport + 2]int
	suspects := append(buffer[:0], w.support[k]...)
	for _, arg := range lift.Arguments(&w.model.Terms[k]) {
		// Cutting a long sum does at once what would take a cut in each of its variables.
		if w.model.Terms[k].Op != cert.TermMax && len(w.support[arg]) > 2 && w.model.Terms[arg].Op == cert.TermSum && w.lp.Has(arg) {
			suspects = append(suspects, arg)
		}
	}
	suspects = slices.DeleteFunc(suspects, func(j int) bool {
		_, ok := w.cutPoint(j, w.lp.Values[j])
		return !ok
	})
	widest := 0.0
	for _, j := range suspects {
		widest = max(widest, w.share(j, w.setting.root))
	}
	for _, j := range suspects {
		w.scores[j] += weight * w.share(j, w.setting.root) / max(widest, minDivisor)
	}
}

// cutPoint returns where to cut term k, between a value and the middle of its
// range. An unbounded or vast range is cut ever further from its near end.
func (w *worker) cutPoint(k int, value float64) (at float64, ok bool) {
	r := w.domain.Box[k]
	value = min(max(value, r.Lo), r.Hi)
	reach := w.units.Size(k, value)
	if r.Hi-r.Lo > vastRange*reach {
		if value-r.Lo > farFromEnd*reach && r.Hi-value > farFromEnd*reach {
			return value, math.Abs(value) < farthest
		}
		reach *= max(10, math.Sqrt(reach/w.units.Of[k]))
		r = r.Intersect(interval.New(value-reach, value+reach))
	}
	at = midpointPull*r.Mid() + (1-midpointPull)*value
	if w.model.Integer[k] {
		return at, r.Lo < r.Hi && math.Abs(at) < lift.MaxWhole
	}
	return at, r.Hi-r.Lo > minRelativeWidth*r.Mag()+minWidth*w.units.Of[k] && math.Abs(at) < farthest
}

// widest is the choice when the relaxation suggests none.
func (w *worker) widest() *candidate {
	matters := slices.Clone(w.model.Integer[:w.model.Vars])
	for _, k := range w.lp.Curved() {
		for _, v := range w.support[k] {
			matters[v] = true
		}
	}
	var best *candidate
	for k, r := range w.domain.Box[:w.model.Vars] {
		value := r.Mid()
		if r.Hi-r.Lo > vastRange*w.units.Size(k, r.Mig()) {
			value = min(max(0, r.Lo), r.Hi)
		}
		at, ok := w.cutPoint(k, value)
		score := w.share(k, w.setting.root)
		if !r.IsBounded() {
			score += 1 / (1 + r.Mig()/w.units.Of[k])
		}
		if ok && (matters[k] || r == interval.Entire()) && (best == nil || score > best.score) {
			best = &candidate{term: k, at: at, spatial: true, score: score, prefersAbove: at < 0}
		}
	}
	return best
}

// share returns the width of term k as a share of that in an earlier box.
func (w *worker) share(k int, earlier []interval.Interval) float64 {
	r, whole := w.domain.Box[k], earlier[k]
	switch width := r.Hi - r.Lo; {
	case math.IsInf(width, 1):
		return 1
	case width <= 0:
		return 0
	default:
		return min(1, width/min(whole.Hi-whole.Lo, vastRange*w.units.Size(k, r.Mig())))
	}
}
