package branch

// pseudocostMemory is about how many of the latest gains make up a pseudocost.
const pseudocostMemory = 50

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
		if c.count[g.side] < pseudocostMemory {
			c.count[g.side]++
		} else {
			c.sum[g.side] *= (pseudocostMemory - 1.0) / pseudocostMemory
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
