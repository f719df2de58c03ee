package branch

import (
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// knowledge is what the search has learnt. A plunge works on its own copy.
type knowledge struct {
	point []float64 // the best feasible point
	value float64
	// limit is the value that a point must stay below to be worth finding.
	limit float64
	// floor is the least bound of the open boxes.
	floor         float64
	nodes, pivots int
	release       int // how loose the neighbourhoods are
	costs         []pseudocost
	spent         efforts
}

// outcome is what a plunge adds to the search.
type outcome struct {
	point        []float64
	descent      *run.Descent // that led to it, or nil
	value, limit float64
	nodes        int
	open         []*node
	stuck        []float64 // the bounds of boxes that were given up
	slots        int       // how many pseudocosts there are; only the root knows
	gains        []gain
	conflicts    []*cert.Cut
	pivots       int
	release      int // the change in it
	spent        efforts
	proofBytes   int
	boxes        []series.Box
}

func (k *knowledge) learn(o *outcome) {
	if o.point != nil && o.value < k.value {
		k.point, k.value, k.limit = o.point, o.value, min(k.limit, o.limit)
	}
	k.nodes, k.pivots = k.nodes+o.nodes, k.pivots+o.pivots
	k.release = min(max(k.release+o.release, 0), maxRelease)
	k.costs = append(k.costs, make([]pseudocost, o.slots)...)
	for _, g := range o.gains {
		k.record(g)
	}
	for a, e := range o.spent {
		k.spent[a] = effort{k.spent[a].work + e.work, k.spent[a].tries + e.tries, k.spent[a].wins + e.wins}
	}
}
