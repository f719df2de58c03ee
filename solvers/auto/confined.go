package auto

import (
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/confine"
)

// tryConfined branches in a box, if it can prove that nothing better lies outside.
// It reports whether there was such a box.
func (f *portfolio) tryConfined() bool {
	if !f.class.free || f.over() {
		return false
	}
	fence := confine.New(f.Problem)
	if fence == nil {
		return false
	}
	radius := f.sufficientRadius(fence)
	if math.IsInf(radius, 1) && !fence.Periodic {
		return false
	}
	outside, began := fence.Outside(f.Ctx, radius), f.Elapsed().Seconds()
	inside, err := tree(0)(f.Ctx, fence.Inside(radius), f.optionsFor(1))
	if err != nil {
		return false
	}
	whole := *inside
	if bound := f.inCost(inside.Bound); outside < bound {
		whole.Status, whole.Bound = solvers.Unknown, f.inCost(outside)
	}
	if fence.Periodic {
		whole.Proof.Summary += " One period of each angle stands for all."
	}
	if !math.IsInf(outside, 1) || !fence.Periodic {
		whole.Proof.Summary += fmt.Sprintf(" Beyond ±%g, the growth of the terms leaves nothing better.", radius)
	}
	f.absorb(&whole, began, &cert.Borrowed{Result: inside, Radius: radius})
	return true
}

// sufficientRadius returns a radius outside which no point beats the best one, or +∞.
func (f *portfolio) sufficientRadius(fence *confine.Fence) float64 {
	const doublings = 14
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
		if fence.Outside(f.Ctx, radius) >= needed-f.Options.Tol/2 {
			return radius
		}
		radius *= 2
	}
	return math.Inf(1)
}
