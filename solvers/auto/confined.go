package auto

import (
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/confine"
)

// confinedTree branches in a box, if it can prove that nothing better lies outside.
func confinedTree(f *portfolio, share float64) {
	region := confine.New(f.Problem)
	if region == nil {
		return
	}
	radius := f.sufficientRadius(region)
	if math.IsInf(radius, 1) && !region.Periodic {
		return
	}
	outside, began := region.Outside(f.Ctx, radius), f.Elapsed().Seconds()
	inside, err := tree(ownLimit)(f.Ctx, region.Inside(radius), f.optionsFor(share))
	if err != nil {
		return
	}
	whole := *inside
	if bound := f.inCost(inside.Bound); outside < bound {
		whole.Status, whole.Bound = solvers.Unknown, f.inCost(outside)
	}
	if region.Periodic {
		whole.Proof.Summary += " One period of each angle stands for all."
	}
	if !math.IsInf(outside, 1) || !region.Periodic {
		whole.Proof.Summary += fmt.Sprintf(" Beyond ±%g, the growth of the terms leaves nothing better.", radius)
	}
	f.absorb(&whole, began, &cert.Borrowed{Result: inside, Radius: radius})
	f.confined = true
}

// sufficientRadius returns a radius outside which no point beats the best one, or +∞.
func (f *portfolio) sufficientRadius(region *confine.Confinement) float64 {
	const doublings = 14 // a box larger than that is no help to the tree
	best, needed := f.Best()
	if f.Problem.Goal == solvers.Satisfy {
		best, needed = nil, math.Inf(1)
	}
	radius := 2.0
	for i, x := range best {
		for v := f.Problem.Vars[i]; radius < math.Abs(x) && !scalar.Finite(v.Hi-v.Lo); {
			radius *= 2
		}
	}
	for range doublings {
		if region.Outside(f.Ctx, radius) >= needed-f.Options.Tol/2 {
			return radius
		}
		radius *= 2
	}
	return math.Inf(1)
}
