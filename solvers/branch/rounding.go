package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/jump"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

const (
	// The feasibility jump may take jumpBudget, and jumpPerColumn for each column.
	jumpBudget, jumpPerColumn = 50_000, 1500
	// The pump makes at most maxPumps rounds, in each of which the weight of the objective decays by pumpDecay.
	maxPumps, pumpDecay = 60, 0.8
	// pumpFlips is about how many roundings are turned over when the pump stands still.
	pumpFlips = 10
)

// roundByLocks offers the relaxed solution with each fractional variable rounded the way that no row minds, if all have one.
func (w *worker) roundByLocks() {
	isLocked := func(k int) bool { return w.locks[k][0] > 0 && w.locks[k][1] > 0 && w.isBetween(k, integerTol) }
	if slices.ContainsFunc(w.integers, isLocked) || w.nodes > 1 && !w.spent.affords(rounding, 2*roundingShare) {
		return
	}
	w.spend(rounding, func() bool {
		values := slices.Clone(w.lp.Values[:w.model.Vars])
		for _, c := range w.fractional(integerTol) {
			if values[c.term] = math.Floor(c.at); w.locks[c.term][0] > 0 {
				values[c.term]++
			}
		}
		return w.offer(w.model.Point(values), cleanTol)
	})
}

// roundSolution is fix-and-propagate from the relaxed solution. All tries but the first round at random.
func (w *worker) roundSolution() bool {
	target := slices.Clone(w.lp.Values)
	for _, c := range w.fractional(integerTol) {
		if w.spent[rounding].tries%2 == 1 {
			target[c.term] += w.random.Float64() - 0.5
		}
	}
	return w.aside(func() { w.complete(target) })
}

// complete fixes the integer variables near the target, and optimises the others. It is for use within aside.
func (w *worker) complete(target []float64) {
	if !w.fixAndPropagate(target) {
		return
	}
	if w.bound(nodeRounds); w.solved && w.isCurved() {
		w.descend(w.model.Point(w.lp.Values), w.natural, cold)
	}
}

// fixAndPropagate rounds the integer variables one by one, the surest first, each within what the earlier ones leave and
// the other way if that fails. It writes the values into the target, and reports whether it got through them all.
func (w *worker) fixAndPropagate(target []float64) bool {
	d, order := w.domain, slices.Clone(w.integers)
	// A variable at its lower end comes last: it mostly just fills what the others leave.
	doubt := func(k int) float64 {
		if target[k] < d.Box[k].Lo+integerTol {
			return 1
		}
		return math.Ceil(target[k]-integerTol) - target[k]
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(doubt(a), doubt(b)) })
	w.otherWork += 20 * len(order)
	fix := func(k int, r interval.Interval) bool {
		if mark := d.Suppose(k, r); d.Empty {
			d.Undo(mark)
			return false
		}
		d.Keep()
		return true
	}
	complete := true
	for _, k := range order {
		r := d.Box[k]
		value := min(max(math.Round(target[k]), r.Lo), r.Hi)
		if complete && !r.IsPoint() && !fix(k, interval.Point(value)) {
			if value == r.Lo || value < r.Hi && target[k] > value {
				value++
			} else {
				value--
			}
			complete = fix(k, interval.Point(value))
		}
		target[k] = value
	}
	return complete
}

// jump looks for a first point of a linear problem, and needs no relaxed solution for that.
func (w *worker) jump() bool {
	isCost := func(r cuts.Row) bool { return r.Source.Cut == nil && r.Source.Sum == w.model.Objective }
	rows, budget := slices.DeleteFunc(slices.Clone(w.lp.Rows()), isCost), jumpBudget+jumpPerColumn*len(w.lp.Columns())
	values, work := jump.Search(w.ctx, rows, w.domain.Box, w.model.Integer, w.random, min(budget, rootBudget))
	w.otherWork += work
	return values != nil && w.offer(w.model.Point(values), looseTol)
}

func (w *worker) needsJump() bool { return w.point == nil && !w.isCurved() && len(w.integers) > 0 }

// pump is the objective feasibility pump (Fischetti, Glover and Lodi; Achterberg and Berthold): it
// alternates between rounding the solution and finding the nearest relaxed solution to that.
func (w *worker) pump() bool {
	return w.aside(func() {
		limit, weight := w.work()+2*w.allowance(), 1.0
		costs, last := make([]float64, len(w.model.Terms)), []float64(nil)
		scale := math.Sqrt(float64(len(w.integers))) / w.costNorm()
		for round := 0; round < maxPumps && w.point == nil && w.work() < limit; round++ {
			target := slices.Clone(w.lp.Values)
			mark, cuts := w.domain.Mark(), w.lp.Save()
			solution := slices.Clone(target)
			w.complete(target)
			w.domain.Undo(mark)
			w.lp.Restore(cuts)
			if last != nil && !slices.ContainsFunc(w.integers, func(k int) bool { return target[k] != last[k] }) {
				w.flipSome(target, solution)
			}
			weight, last = weight*pumpDecay, target
			for _, k := range w.integers {
				r := w.domain.Box[k]
				costs[k] = (1 - weight) * (indicator(target[k] <= r.Lo) - indicator(target[k] >= r.Hi))
			}
			costs[w.model.Objective] = weight * scale
			if w.lp.Fit(w.domain.Box); w.point != nil || !w.lp.Approach(w.ctx, costs, 0) {
				return
			}
		}
	})
}

// costNorm returns the length of the objective's coefficients.
func (w *worker) costNorm() float64 {
	norm := 0.0
	for _, c := range w.model.Terms[w.model.Objective].Coefs {
		norm = math.Hypot(norm, c.Hi)
	}
	return max(norm, w.lp.Units.Of[w.model.Objective])
}

// flipSome turns over the roundings that are furthest from the solution, with some chance for all.
func (w *worker) flipSome(target, solution []float64) {
	distance := make([]float64, len(target))
	for _, k := range w.integers {
		distance[k] = math.Abs(target[k]-solution[k]) + diveNoise*w.random.Float64()
	}
	order := slices.SortedFunc(slices.Values(w.integers), func(a, b int) int { return cmp.Compare(distance[b], distance[a]) })
	for _, k := range order[:min(len(order), pumpFlips/2+w.random.IntN(pumpFlips))] {
		if target[k] <= w.domain.Box[k].Lo || target[k] < solution[k] {
			target[k]++
		} else {
			target[k]--
		}
	}
}
