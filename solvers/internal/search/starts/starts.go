// Package starts chooses where a local method begins.
package starts

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

const (
	// Random starts without bounds cycle through scales sizes, startsPerDecade to a factor of 10: from 1 to 100.
	scales, startsPerDecade = 4, 1.5
	// wide is the width from which bounds are taken for a safeguard, whose middle says nothing of the solution.
	wide = 1e3
)

// Nth returns start number k. The first is the caller's, or else the middle of
// the bounds; the others are random, at several scales where there are no bounds.
func Nth(p *solvers.Problem, options solvers.Options, k int) []float64 {
	if k == 0 && options.Start != nil {
		return slices.Clone(options.Start)
	}
	start, rng := make([]float64, len(p.Vars)), par.Rand(options.Seed, k)
	reach := math.Pow(10, float64(k%scales)/startsPerDecade)
	for i, v := range p.Vars {
		if start[i] = v.Nearest(0); v.Hi-v.Lo < wide {
			start[i] = (v.Lo + v.Hi) / 2
		}
		if k > 0 {
			start[i] = sample(v, reach, rng)
		}
	}
	return start
}

func sample(v solvers.Variable, reach float64, rng *rand.Rand) float64 {
	switch {
	case scalar.Finite(v.Hi - v.Lo):
		return v.Lo + rng.Float64()*(v.Hi-v.Lo)
	case scalar.Finite(v.Lo):
		return v.Lo + reach*rng.ExpFloat64()
	case scalar.Finite(v.Hi):
		return v.Hi - reach*rng.ExpFloat64()
	}
	return reach * rng.NormFloat64()
}
