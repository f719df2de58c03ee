package presolve

import (
	"iter"
	"math"
	"math/bits"
)

// A pair is two lines, of which the second is ratio times the first.
type pair struct {
	first, second int
	ratio         float64
}

// parallel yields pairs among the lines from..to. It finds them by a hash of each line divided by its leading entry.
func (r *reducer) parallel(from, to int) iter.Seq[pair] {
	return func(yield func(pair) bool) {
		type slot struct{ check, line uint32 }            // line counts from 1
		table := make([]slot, 2<<bits.Len(uint(to-from))) // open addressing, at most half full
		values, mask := make([]float64, len(r.lines)), uint64(len(table)-1)
		for k := from; k < to && r.work > 0; k++ {
			if r.length[k] == 0 || k < r.n && r.keep[k] || r.lower[k] > r.upper[k] {
				continue
			}
			hash := r.hash(k)
			at, check := hash&mask, uint32(hash>>32)
			for table[at].line != 0 && table[at].check != check {
				at = (at + 1) & mask
			}
			if first := int(table[at].line) - 1; first >= 0 {
				if ratio, ok := r.ratio(first, k, values); ok && !yield(pair{first, k, ratio}) {
					return
				}
			}
			if !r.gone[k] {
				table[at] = slot{check, uint32(k + 1)}
			}
		}
	}
}

func (r *reducer) hash(k int) (hash uint64) {
	const golden, mixer = 0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9 // the multipliers of SplitMix64
	lead := term{Index: math.MaxInt}
	for other, a := range r.line(k) {
		if other < lead.Index {
			lead = term{Index: other, Value: a}
		}
	}
	for other, a := range r.line(k) {
		high, low := bits.Mul64(uint64(other+1)*golden^uint64(math.Float32bits(float32(a/lead.Value))), mixer)
		hash += high ^ low
	}
	return hash
}

// ratio returns the factor that turns one line into another, if there is one. It leaves values, by variable, as zero as it was.
func (r *reducer) ratio(first, second int, values []float64) (ratio float64, ok bool) {
	if r.length[first] != r.length[second] {
		return 0, false
	}
	for other, a := range r.line(first) {
		values[other] = a
	}
	for other, a := range r.line(second) {
		if ratio == 0 {
			ratio = a / values[other]
		}
		if ok = minus(a, ratio*values[other]) == 0; !ok {
			break
		}
	}
	for other := range r.line(first) {
		values[other] = 0
	}
	return ratio, ok
}

// mergeParallelRows gives the sides of a row to an earlier one that is parallel to it.
func (r *reducer) mergeParallelRows() {
	for p := range r.parallel(r.n, len(r.lines)) {
		lower, upper := ordered(r.lower[p.second]/p.ratio, r.upper[p.second]/p.ratio, p.ratio)
		if r.transfer(transfer{source: p.second, target: p.first, slope: p.ratio}, lower, upper) {
			r.remove(p.second)
		}
	}
}

// mergeParallelColumns joins parallel columns whose costs are in the same ratio. Otherwise one is the cheaper, and if it can
// stand in for the other without limit, the other is fixed.
func (r *reducer) mergeParallelColumns() {
	for p := range r.parallel(0, r.n) {
		j, k := p.first, p.second
		excess := minus(r.cost[k], p.ratio*r.cost[j])
		// The cost falls as k goes to this bound and j to that one, while the rows stay as they are.
		forK, forJ := pushedBy(excess), pushedBy(excess).times(-p.ratio)
		switch {
		case excess == 0:
			r.merge(p)
		case !finite(r.bound(j, forJ)) && math.Abs(r.bound(k, forK)) < hugeTerm:
			r.fix(k, forK)
		case !finite(r.bound(k, forK)) && math.Abs(r.bound(j, forJ)) < hugeTerm:
			r.fix(j, forJ)
		}
	}
}

// A merger lets the first column of a pair stand for itself plus ratio times the second.
type merger struct {
	pair
	lower, upper    float64 // of the first
	least, greatest float64 // of ratio times the second
}

func (r *reducer) merge(p pair) {
	m := merger{pair: p, lower: r.lower[p.first], upper: r.upper[p.first]}
	m.least, m.greatest = r.scaled(p.second, p.ratio)
	// A free sum may be nonbasic at 0, which need be no basic solution of the two.
	if lower, upper := m.lower+m.least, m.upper+m.greatest; finite(lower) || finite(upper) {
		r.remove(p.second)
		r.setBounds(p.first, lower, upper)
		r.steps = append(r.steps, m)
	}
}

// undo splits the sum so that at most one of the two columns lies between its bounds.
func (m merger) undo(s *Solution) {
	j, k, sum := m.first, m.second, s.X[m.first]
	state, share := AtLower, m.least
	if s.States[j] == AtUpper || !finite(m.lower+m.least) {
		state, share = AtUpper, m.greatest
	}
	s.States[k], s.Prices[k] = state.times(m.ratio), m.ratio*s.Prices[j]
	if own := sum - share; own > m.upper && state == AtLower || own < m.lower && state == AtUpper {
		share = sum - min(max(own, m.lower), m.upper)
		if s.States[j] == Basic {
			s.States[j], s.States[k] = state.times(-1), Basic
		}
	}
	s.X[j], s.X[k] = sum-share, share/m.ratio
}
