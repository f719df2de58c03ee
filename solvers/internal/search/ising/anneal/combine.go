package anneal

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// An Outcome is the end of one run.
type Outcome struct {
	Side     []int8
	Sweeps   int
	Overhead time.Duration // what the run took after its last sweep
}

// Run anneals Lanes replicas, and returns the best cut that it can make of them.
func (a *Annealer) Run(ctx context.Context, random *rand.Rand, pace Pace) Outcome {
	const quenchSweeps = 3
	r, sweeps := a.cool(ctx, random, pace)
	cooled := time.Now()
	r.sweep(a.program, 0, quenchSweeps)
	side := mergeAll(ctx, a.graph, r.cuts())
	return Outcome{Side: side, Sweeps: sweeps, Overhead: time.Since(cooled)}
}

// rank returns cuts in order, the largest first. If ctx ends it leaves some out, but never all.
func rank(ctx context.Context, g *ising.Graph, cuts [][]int8) [][]int8 {
	var order []int32
	var values []float64
	for k := 0; k < len(cuts) && (k == 0 || ctx.Err() == nil); k++ {
		order, values = append(order, int32(k)), append(values, g.Cut(cuts[k]))
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(values[b], values[a]) })
	return ising.Pick(cuts, order)
}

// mergeAll improves the best of some cuts with the others. On a large graph it stops when that pays little.
func mergeAll(ctx context.Context, g *ising.Graph, cuts [][]int8) []int8 {
	const large, little = 1 << 20, 1e-4
	cuts = rank(ctx, g, cuts)
	best, least := slices.Clone(cuts[0]), 0.0
	if g.Size() > large && ctx.Err() == nil {
		least = little * g.Cut(best)
	}
	for _, other := range cuts[1:] {
		if ctx.Err() != nil || ising.Merge(g, best, other) < least {
			break
		}
	}
	return best
}

// Recombine looks for a better cut among those that keep all that the best few
// of the given ones share. If they share much, that is a far smaller problem.
func Recombine(ctx context.Context, g *ising.Graph, cuts [][]int8, random *rand.Rand) []int8 {
	const parents, mostSweeps, work = 6, 2000, 1e8
	cuts = rank(ctx, g, cuts)
	if len(cuts) == 1 || ctx.Err() != nil {
		return cuts[0]
	}
	blocks := ising.Contract(g, cuts[:min(len(cuts), parents)])
	reduced := ising.Reduce(ctx, blocks.Graph)
	if small := reduced.Graph; 2*small.Len() < g.Len() && ctx.Err() == nil {
		sweeps := min(int(work/SweepCost(small))+1, 5*small.Len()+1, mostSweeps)
		cuts = append(cuts, blocks.Extend(reduced.Extend(New(ctx, small).Run(ctx, random, Pace{Sweeps: sweeps}).Side)))
	}
	return mergeAll(ctx, g, cuts)
}
