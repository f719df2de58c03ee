package branch

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxSupport is the most variables that are listed for one term.
	maxSupport = 24
	// rootBudget is the work that each way of narrowing the root may take.
	rootBudget = 20_000_000
	// maxRootPasses is how often the heuristics and OBBT take turns at the root.
	maxRootPasses = 8
	// Rounding cuts end after maxRoundingRounds, or once maxRoundingStalls rounds have gained less than stalledRounding of the gap.
	maxRoundingRounds, maxRoundingStalls, stalledRounding = 30, 3, 0.003
)

// root works on the first box much harder than on any other, since what is won
// there holds everywhere.
func (w *worker) root(proof *cert.Node) *outcome {
	w.proof = proof
	w.nodes, w.out.nodes = 1, 1
	d := w.domain
	w.sketch(0)
	if !d.Propagate() || w.ctx.Err() != nil {
		w.leave(0)
		return w.finish()
	}
	w.prepare()
	w.firstPoints()
	if w.cutOff(); d.Propagate() && w.ctx.Err() == nil {
		w.derivatives = newDerivativeFacts(w.setting, d.Box)
		w.lp.Measure(d.Box)
		w.lp.Fit(d.Box)
		w.lp.Seed(d.Box)
		w.boundRoot()
		w.derivatives = newDerivativeFacts(w.setting, d.Box) // the box may be bounded only now
		w.improveRoot()
	}
	w.setting.root = slices.Clone(d.Box)
	w.out.open = w.leave(0)
	if len(w.out.open) > 0 {
		w.relaxation = w.lp.Clone()
	}
	return w.finish()
}

// prepare completes the model on the propagated box, and all that depends on its size.
func (w *worker) prepare() {
	w.model.Strengthen(w.ctx, w.domain.Box)
	w.domain.Grow()
	w.domain.Propagate()
	w.natural = slices.Clone(w.domain.Box)
	w.setting.root = w.natural
	w.support = supports(w.model)
	w.lp, w.trial = relax.New(w.model, w.natural), w.domain.Fork()
	w.units = w.lp.Units.Clone()
	w.costs = make([]pseudocost, 2+2*len(w.model.Terms))
	w.out.slots = len(w.costs)
}

func supports(m *lift.Model) [][]int {
	support := make([][]int, len(m.Terms))
	for k := range m.Terms {
		if k < m.Vars {
			support[k] = []int{k}
			continue
		}
		var all []int
		for _, arg := range m.Terms[k].Args {
			all = append(all, support[arg]...)
		}
		slices.Sort(all)
		all = slices.Compact(all)
		support[k] = slices.Clone(all[:min(len(all), maxSupport)])
	}
	return support
}

// boundRoot is bound with many rounds, and with ranges for unbounded terms
// where the relaxation has them.
func (w *worker) boundRoot() {
	w.bound(rootRounds)
	if !w.isTight() || w.hasOpenArgument() || w.hasOpenInteger() {
		w.boundOpenTerms(rootRounds)
	}
}

// hasOpenArgument reports whether a violated term has an argument without bounds.
func (w *worker) hasOpenArgument() bool {
	return slices.ContainsFunc(w.arguments(), func(k int) bool { return !w.domain.Box[k].IsBounded() })
}

// hasOpenInteger reports whether a fractional variable has no bounds, so that branching on it may never end.
func (w *worker) hasOpenInteger() bool {
	return slices.ContainsFunc(w.fractional(integerTol), func(c candidate) bool { return !w.domain.Box[c.term].IsBounded() })
}

// isTight reports whether the proved bound is that of the relaxation.
func (w *worker) isTight() bool {
	return w.solved && w.relaxed()-w.domain.Box[w.model.Objective].Lo < 0.5*w.tolerance(w.relaxed())
}

// improveRoot alternates between looking for points and narrowing by what they cut off.
func (w *worker) improveRoot() {
	d := w.domain
	for pass := 0; pass < maxRootPasses && !d.Empty && w.ctx.Err() == nil; pass++ {
		limit := w.limit
		if pass < 2 {
			w.rootHeuristics(pass)
		}
		if pass == 0 {
			w.probe()
		}
		if pass == 0 || w.limit < limit {
			w.boundRoot()
		}
		if pass == 0 {
			w.separateRounding()
		}
		if !w.solved || w.spent[tightening].work > rootBudget {
			return
		}
		gained := false
		w.spend(tightening, func() bool {
			gained = w.obbt(rootOBBTGain)
			return gained
		})
		if !gained && pass > 0 {
			return
		}
	}
}

// separateRounding adds rounds of Gomory and mixed-integer rounding cuts.
func (w *worker) separateRounding() {
	stalls, limit := 0, w.work()+rootBudget
	for round := 0; round < maxRoundingRounds && stalls < maxRoundingStalls && w.solved && w.work() < limit; round++ {
		before := w.relaxed()
		if w.lp.SeparateRounding(w.ctx, w.domain) == 0 {
			return
		}
		w.bound(nodeRounds)
		if w.solved {
			w.lp.Prune(1)
			if gain := w.relaxed() - before; gain < stalledRounding*min(w.limit-before, w.costSize(before)) {
				stalls++
			}
		}
	}
}

// probe is probing (Savelsbergh): it tries both values of each binary variable.
// Where propagation refutes one, the proof gets a branch that closes at once.
func (w *worker) probe() {
	d, limit := w.domain, w.work()+rootBudget/8
	w.cutOff()
	for k := 0; k < w.model.Vars && d.Propagate() && w.work() < limit && w.ctx.Err() == nil; k++ {
		if !w.model.Integer[k] || d.Box[k].Width() != 1 {
			continue
		}
		at := d.Box[k].Lo
		halves := d.Halves(k, at)
		for side, half := range halves {
			if !w.refutes(k, half) {
				continue
			}
			w.writeSteps()
			cases := [2]*cert.Node{{}, {}}
			cases[side].Steps = w.trial.TakeSteps()
			w.proof.Term, w.proof.At, w.proof.Below, w.proof.Above = k, at, cases[0], cases[1]
			w.proof = cases[1-side]
			d.Assume(k, halves[1-side])
			break
		}
	}
	w.trial.Record = false
}

func (w *worker) refutes(k int, half interval.Interval) bool {
	w.trial.Record = true
	w.trial.Load(w.domain.Box)
	w.trial.Assume(k, half)
	w.trial.Work += len(w.domain.Box) / 8
	return !w.trial.Propagate()
}
