// Package anneal searches for a large cut by simulated annealing of many replicas
// at once, and then combines what the replicas found.
package anneal

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// An Annealer holds a graph ready for annealing. It is safe for concurrent use.
type Annealer struct {
	graph   *ising.Graph
	program *program
}

// New prepares to anneal g. If ctx ends meanwhile, some vertices will never move.
func New(ctx context.Context, g *ising.Graph) *Annealer {
	return &Annealer{graph: g, program: compile(ctx, g)}
}

// A Pace says how slowly to cool: over a number of sweeps or, if that is 0, until a moment.
type Pace struct {
	Sweeps int
	Until  time.Time
}

// SweepCost returns about the nanoseconds that a sweep of g takes.
func SweepCost(g *ising.Graph) float64 {
	const (
		callCost       = 20
		cachedVertices = 1 << 17 // 8 MB of spins; more no longer fit in the cache
		missFactor     = 8
	)
	cost := 2*float64(g.Len()) + float64(g.Edges()) + callCost
	if g.Len() > cachedVertices {
		return missFactor * cost
	}
	return cost
}

// The temperature is held, and the clock left alone, for a plateau of some sweeps.
const (
	plateauCost    = 3e4 // nanoseconds, against which reading the clock costs nothing
	longestPlateau = 32  // sweeps
	fewestPlateaus = 64  // in a run, so that the cooling stays smooth
)

// cool anneals Lanes replicas from random cuts.
func (a *Annealer) cool(ctx context.Context, random *rand.Rand, pace Pace) (r *replicas, sweeps int) {
	r = newReplicas(a.graph.Len(), random)
	began := time.Now()
	stride := max(1, min(int(plateauCost/SweepCost(a.graph)), longestPlateau))
	if pace.Sweeps > 0 {
		stride = max(1, min(stride, pace.Sweeps/fewestPlateaus))
	}
	for ; ctx.Err() == nil; sweeps += stride {
		progress := float64(sweeps) / float64(pace.Sweeps)
		if pace.Sweeps == 0 {
			progress = float64(time.Since(began)) / float64(max(pace.Until.Sub(began), 1))
		}
		if progress >= 1 {
			break
		}
		r.sweep(a.program, a.program.temperature(progress), stride)
	}
	return r, sweeps
}

// temperature returns the temperature, in units of the cut, after a share of the run. Most
// of the run is spent where a vertex of typical strength freezes. The first and last
// twentieth serve the strongest and the weakest vertices.
func (p *program) temperature(progress float64) float64 {
	const (
		hot, cold   = 0.4, 0.06 // times a vertex's strength: between these it freezes
		margin      = 0.05      // of the run, at each end
		percentiles = 100       // the strongest and weakest are taken one of these from the ends, past any outliers
	)
	if len(p.strengths) == 0 {
		return 0
	}
	typical := p.strengths[len(p.strengths)/2]
	strong, weak := p.strengths[len(p.strengths)*(percentiles-1)/percentiles], p.strengths[len(p.strengths)/percentiles]
	switch {
	case progress < margin:
		return hot * strong * math.Pow(typical/strong, progress/margin)
	case progress > 1-margin:
		return cold * weak / 4 * math.Pow(4*typical/weak, (1-progress)/margin)
	}
	return typical * hot * math.Pow(cold/hot, (progress-margin)/(1-2*margin))
}

type replicas struct {
	x     []spins
	table *noise
	state uint64
}

func newReplicas(n int, random *rand.Rand) *replicas {
	r := &replicas{x: make([]spins, n), table: new(noise), state: random.Uint64()}
	for v := range r.x {
		bits := random.Uint64()
		for l := range Lanes {
			r.x[v][l] = float32(int(bits>>l&2) - 1)
		}
	}
	for k := range r.table {
		r.table[k] = float32(random.ExpFloat64())
	}
	return r
}

func (r *replicas) sweep(p *program, temperature float64, times int) {
	for range times {
		for _, words := range p.windows {
			r.state = sweep(words, r.x, r.table, float32(temperature), r.state)
		}
	}
}

func (r *replicas) cuts() [][]int8 {
	cuts := make([][]int8, Lanes)
	for l := range cuts {
		cuts[l] = make([]int8, len(r.x))
	}
	for v := range r.x {
		for l, s := range &r.x[v] {
			cuts[l][v] = int8(s)
		}
	}
	return cuts
}
