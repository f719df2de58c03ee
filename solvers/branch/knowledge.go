package branch

import "math"

// knowledge is what the search has learnt. A plunge works on its own copy.
type knowledge struct {
	point []float64 // the best feasible point
	value float64
	// limit is the value that a point must stay below to be worth finding.
	limit float64
	// floor is the least bound of the open boxes.
	floor float64
	nodes int
	costs []pseudocost
	spent efforts
}

// outcome is what a plunge adds to the search.
type outcome struct {
	point        []float64
	value, limit float64
	nodes        int
	open         []*node
	stuck        []float64 // the bounds of boxes that were given up
	slots        int       // how many pseudocosts there are; only the root knows
	gains        []gain
	spent        efforts
	proofBytes   int
	boxes        [][]float64
}

func (k *knowledge) learn(o *outcome) {
	if o.point != nil && o.value < k.value {
		k.point, k.value, k.limit = o.point, o.value, min(k.limit, o.limit)
	}
	k.nodes += o.nodes
	k.costs = append(k.costs, make([]pseudocost, o.slots)...)
	for _, g := range o.gains {
		k.record(g)
	}
	for a, e := range o.spent {
		k.spent[a] = effort{k.spent[a].work + e.work, k.spent[a].tries + e.tries, k.spent[a].wins + e.wins}
	}
}

// pseudocost is the mean gain in the bound from branching on a term, for each
// unit by which the branch moved the solution (Bénichou and others).
type pseudocost struct {
	sum   [2]float64
	count [2]int32
}

// gain is one observation of a pseudocost.
type gain struct {
	slot, side int
	rate       float64
}

// record keeps a running mean that favours recent gains, and the same over all
// slots of the kind in the first two.
func (k *knowledge) record(g gain) {
	for _, slot := range [2]int{g.slot, g.slot % 2} {
		c := &k.costs[slot]
		if c.count[g.side] < 50 {
			c.count[g.side]++
		} else {
			c.sum[g.side] *= 49.0 / 50
		}
		c.sum[g.side] += g.rate
	}
}

// rate returns the expected gain for each unit, or that of the kind if the slot is untried.
func (k *knowledge) rate(slot, side int) float64 {
	for _, s := range [2]int{slot, slot % 2} {
		if c := &k.costs[s]; c.count[side] > 0 {
			return c.sum[side] / float64(c.count[side])
		}
	}
	return 1
}

// activity is a use of time that must earn its share.
type activity int

const (
	everything activity = iota
	trying              // strong branching
	tightening          // bounds by optimisation
	caging              // bounds for unbounded terms
	expanding           // mean-value and Newton tests
	descending          // local solves
	diving
	exploring // searches of a neighbourhood
	activities
)

// effort is counted in arithmetic, not in seconds, so that runs repeat exactly.
type effort struct{ work, tries, wins int }

type efforts [activities]effort

// affords reports whether an activity is within its share of all work: the base
// share while it is new or failing less often, up to twice that while it wins.
func (e *efforts) affords(a activity, share float64) bool {
	luck := (1 + 2*float64(e[a].wins)) / (1 + float64(e[a].tries))
	return float64(e[a].work) <= share*min(2, max(0.2, math.Sqrt(luck)))*float64(e[everything].work)
}
