package spha

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/search/shor"
)

// The shortcuts are not in the paper. They go on where a path breaks off, which the paper holds to be impossible.

const (
	// maxMaximinRows is the size of game up to which redundant rows are added for solveMaximin.
	maxMaximinRows = 1000
	// maxPaired is the most variables with two values for which pairs of them are flipped.
	maxPaired = 32
	// roundings is how many random roundings of a point are then tried too. They cost about as much as its path.
	roundings = 32
)

// searchFrom searches locally from a homogeneous point, which may be nil.
func (it *iteration) searchFrom(x []float64) {
	if it.options.NoShortcuts || !withinHorizon(x) {
		return
	}
	if polished := it.polish.Polish(it.Ctx, it.round(it.Point(x))); !polished.Diverged {
		if value, ok := it.OfferPolished(polished.X); ok {
			it.remember(polished.X, value)
		}
	}
	it.log.creditPoint()
}

// round gives the variables with two values one of them, by descents from the nearest values and from random
// ones, which are the likelier the nearer they are.
func (it *iteration) round(z []float64) []float64 {
	var places []int
	best := slices.Clone(z)
	for i, v := range it.Problem.Vars {
		if v.Kind != solvers.Real {
			best[i], places = v.Nearest(z[i]), append(places, i)
		}
	}
	if places == nil {
		return z
	}
	least := it.flip(best, places)
	for k := 0; k < roundings && len(places) <= maxPaired && !it.Closed() && !it.Stopped(); k++ {
		trial := slices.Clone(z)
		for _, i := range places {
			v := it.Problem.Vars[i]
			trial[i] = v.Nearest(z[i] + (v.Hi-v.Lo)*(it.rng.Float64()-0.5))
		}
		if merit := it.flip(trial, places); merit < least {
			best, least = trial, merit
		}
	}
	return best
}

// flip changes one or two of the variables at the places for as long as that gains. It returns the cost, or the residual, where it ends.
func (it *iteration) flip(z []float64, places []int) float64 {
	toggle := func(indices []int) {
		for _, i := range indices {
			z[i] = it.Problem.Vars[i].Lo + it.Problem.Vars[i].Hi - z[i]
		}
	}
	merit, moved := math.Inf(1), false
	try := func(indices ...int) {
		toggle(indices)
		if value, ok := it.Offer(z); value < merit && (ok || it.Problem.Goal == solvers.Satisfy) {
			merit, moved = value, true
		} else {
			toggle(indices)
		}
	}
	for try(); ; moved = false {
		for k := 0; k < len(places) && !it.Stopped(); k++ {
			if try(places[k]); len(places) <= maxPaired {
				for _, j := range places[:k] {
					try(places[k], j)
				}
			}
		}
		if !moved {
			return merit
		}
	}
}

// solveMaximin finds the maximiser's best weights, J′ of section III, as a semidefinite program. They
// give Shor's bound, which a path reaches only if there is a saddle point. It affords more redundant rows than a path.
func (it *iteration) solveMaximin() {
	if it.options.NoShortcuts || it.maximinKnown || it.Problem.Goal == solvers.Satisfy || it.Closed() || it.Stopped() {
		return
	}
	it.maximinKnown = true
	b := shor.NewBounder(it.Tightened(maxMaximinRows), it.Cost.LessConstant(0))
	multipliers, mean := b.Maximin(it.Ctx, it.Options.Threads)
	if multipliers == nil {
		return
	}
	it.searchFrom(mean)
	if it.prove(b, byProgram, multipliers); it.tied != nil {
		it.prove(b, byProgram, it.aligned(b, multipliers))
	}
}
