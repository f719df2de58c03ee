package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/curve"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
)

const (
	// integerTol is how far from a whole number a value still counts as one.
	integerTol = 1e-6
	// reliable is how many gains make a pseudocost trusted.
	reliable = 3
	// maxTrials is the most candidates whose halves are solved in one box.
	maxTrials = 8
	// farthest is where the march towards infinity ends.
	farthest = 1e100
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
		return &candidate{term: objective, at: w.relaxed() + 10*max(1, math.Abs(w.relaxed())), spatial: true}
	}
	if w.solved {
		candidates := w.fractional(integerTol)
		if len(candidates) == 0 {
			candidates = w.violated()
		}
		if len(candidates) == 0 {
			candidates = w.fractional(0)
		}
		if len(candidates) > 0 {
			return w.best(candidates)
		}
	}
	return w.widest()
}

// atPole cuts where a term jumps through infinity: no relaxation reaches across.
func (w *worker) atPole() *candidate {
	for _, k := range w.lp.Curved() {
		t := &w.model.Terms[k]
		arg := t.Args[len(t.Args)-1]
		r := w.domain.Box[arg]
		at, pole := 0.0, t.Op == cert.TermQuotient
		if t.Op >= cert.TermPower {
			at, pole = curve.Of(t).Pole(r)
		}
		if margin := 1e-9 * math.Abs(at); pole && r.Lo < at-margin && at+margin < r.Hi && !w.domain.Box[k].IsBounded() {
			return &candidate{term: arg, at: at, spatial: true}
		}
	}
	return nil
}

func (w *worker) fractional(tol float64) (candidates []candidate) {
	for k, x := range w.lp.Values[:w.model.Vars] {
		f := x - math.Floor(x)
		if r := w.domain.Box[k]; w.model.Integer[k] && min(f, 1-f) > tol && r.Lo < x && x < r.Hi && math.Abs(x) < 1e15 {
			candidates = append(candidates, candidate{term: k, at: x, reach: [2]float64{f, 1 - f}, prefersAbove: f > 0.3})
		}
	}
	return candidates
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
	for _, k := range w.lp.Curved() {
		v := w.violation(k)
		plain, priced = plain+v/w.extent(k), priced+v*w.lp.Prices[k]
	}
	if plain == 0 {
		return nil
	}
	for _, k := range w.lp.Curved() {
		if v := w.violation(k); v > 0 {
			w.blame(k, 0.1*v/w.extent(k)/plain+v*w.lp.Prices[k]/max(priced, 1e-300))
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
	return max(1e-9, min(w.setting.root[k].Width(), 100*max(1, math.Abs(w.lp.Values[k]))))
}

// gap is the gain that would close the box, or failing a point, a typical one.
func (w *worker) gap() float64 {
	return max(1e-12, min(w.limit-w.relaxed(), max(1, math.Abs(w.relaxed()))))
}

// blame shares a weight among the terms whose cutting would tighten term k.
func (w *worker) blame(k int, weight float64) {
	var buffer [maxSupport + 2]int
	suspects := append(buffer[:0], w.support[k]...)
	for _, arg := range lift.Arguments(&w.model.Terms[k]) {
		if w.model.Terms[k].Op != cert.TermMax && len(w.support[arg]) > 1 && w.model.Terms[arg].Op == cert.TermSum && w.lp.Has(arg) {
			suspects = append(suspects, arg)
		}
	}
	suspects = slices.DeleteFunc(suspects, func(j int) bool {
		_, ok := w.cutPoint(j, w.lp.Values[j])
		return !ok
	})
	widest := 0.0
	for _, j := range suspects {
		widest = max(widest, share(w.domain.Box[j], w.setting.root[j]))
	}
	for _, j := range suspects {
		w.scores[j] += weight * share(w.domain.Box[j], w.setting.root[j]) / max(widest, 1e-300)
	}
}

// cutPoint returns where to cut term k, between a value and the middle of its
// range. An unbounded or vast range is cut ever further from its near end.
func (w *worker) cutPoint(k int, value float64) (at float64, ok bool) {
	r := w.domain.Box[k]
	value = min(max(value, r.Lo), r.Hi)
	reach := max(1, math.Abs(value))
	if r.Hi-r.Lo > 1e4*reach {
		if value-r.Lo > 1e3*reach && r.Hi-value > 1e3*reach {
			return value, math.Abs(value) < farthest
		}
		reach *= max(10, math.Sqrt(reach))
		r = r.Intersect(interval.New(value-reach, value+reach))
	}
	at = 0.6*r.Mid() + 0.4*value
	if w.model.Integer[k] {
		return at, r.Lo < r.Hi && math.Abs(at) < 1e15
	}
	return at, r.Hi-r.Lo > 1e-13*r.Mag()+1e-15 && math.Abs(at) < farthest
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
		if r.Hi-r.Lo > 1e4*max(1, r.Mig()) {
			value = min(max(0, r.Lo), r.Hi)
		}
		at, ok := w.cutPoint(k, value)
		score := share(r, w.setting.root[k])
		if !r.IsBounded() {
			score += 1 / (1 + r.Mig())
		}
		if ok && (matters[k] || r == interval.Entire()) && (best == nil || score > best.score) {
			best = &candidate{term: k, at: at, spatial: true, score: score, prefersAbove: at < 0}
		}
	}
	return best
}

// best is reliability branching (Achterberg, Koch and Martin): candidates are
// ranked by pseudocosts, and those with too little history are tried out.
func (w *worker) best(candidates []candidate) *candidate {
	if first := w.ranked(candidates); len(candidates) == 1 || w.nodes > 10 && !w.spent.affords(trying, 0.3) {
		return first
	}
	saved, trials := w.lp.Save(), 0
	for i := range candidates {
		c := &candidates[i]
		if counts := w.costs[c.slot()].count; min(counts[0], counts[1]) >= reliable {
			continue
		}
		closes := false
		w.spend(trying, func() bool {
			down := w.try(c, 0)
			w.lp.Restore(saved)
			up := w.try(c, 1)
			w.lp.Restore(saved)
			c.score, closes = w.merit(c, down, up), math.IsInf(max(down, up), 1)
			return true
		})
		if closes && !c.spatial {
			return c
		}
		if trials++; trials == maxTrials || c.spatial && trials == maxTrials/2 || w.ctx.Err() != nil {
			candidates = candidates[:i+1]
			break
		}
	}
	slices.SortStableFunc(candidates, byScore)
	return &candidates[0]
}

// ranked sorts the candidates by their pseudocosts and returns the first.
func (w *worker) ranked(candidates []candidate) *candidate {
	for i := range candidates {
		c := &candidates[i]
		c.score = w.merit(c, w.rate(c.slot(), 0)*c.reach[0], w.rate(c.slot(), 1)*c.reach[1])
	}
	slices.SortStableFunc(candidates, byScore)
	return &candidates[0]
}

func byScore(a, b candidate) int { return cmp.Compare(b.score, a.score) }

// merit rates a candidate by the gains of its halves. Its reach breaks ties.
func (w *worker) merit(c *candidate, down, up float64) float64 {
	gap := w.gap()
	if c.spatial {
		least := 0.05 * c.reach[0]
		return (min(down, gap) + least) * (min(up, gap) + least)
	}
	return max(min(down, gap), 1e-6*gap*c.reach[0]) * max(min(up, gap), 1e-6*gap*c.reach[1])
}

// try returns the gain of one half after a few pivots, infinite if it would close.
func (w *worker) try(c *candidate, side int) float64 {
	w.trial.Load(w.domain.Box)
	w.trial.Assume(c.term, w.trial.Halves(c.term, c.at)[side])
	gained := math.Inf(1)
	if w.trial.Propagate() {
		w.lp.Fit(w.trial.Box)
		value := max(w.lp.Estimate(w.ctx, w.ceiling(), 30), w.trial.Box[w.model.Objective].Lo)
		gained = max(0, value-max(w.relaxed(), w.domain.Box[w.model.Objective].Lo))
	}
	w.note(c.slot(), side, min(gained, w.gap()), c.reach[side])
	return gained
}

// observe notes what the branch that made n has gained.
func (w *worker) observe(n *node) {
	gap := min(w.limit-n.parent.value, max(1, math.Abs(n.parent.value)))
	gained := gap
	if !w.domain.Empty {
		gained = min(gap, w.relaxed()-n.parent.value)
	}
	w.note(n.slot, n.side, gained, n.reach)
}

func (w *worker) note(slot, side int, gained, reach float64) {
	if reach < 1e-300 || math.IsNaN(gained) || slot%2 == 0 && reach < integerTol {
		return
	}
	g := gain{slot, side, max(gained, 0) / reach}
	if slot%2 == 1 {
		g.rate = min(g.rate, 4)
	}
	w.record(g)
	w.out.gains = append(w.out.gains, g)
}
