// Package maxcut finds a maximum cut of a weighted graph: by the hypercomplex
// relaxations of Mori's thesis, by its baselines, by annealing, or with proof.
//
// A loop is never cut, repeated edges add up, and weights may have any sign. Every
// method returns a proved bound, if only the sum of the positive weights.
package maxcut

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/search"
)

// A Method is a way to find a cut.
type Method string

// The methods.
const (
	Auto       Method = "auto"       // annealing, the semidefinite bound, and branching on a small graph
	RealAxis   Method = "realaxis"   // Mori's algorithm 1
	Discrete   Method = "discrete"   // Mori's algorithm 2
	Coordinate Method = "coordinate" // Mori's algorithm 0
	GW         Method = "gw"         // Goemans and Williamson's rounding of the semidefinite relaxation
	Tabu       Method = "tabu"       // tabu search
	Branch     Method = "branch"     // branch-and-bound
)

// MaxDimension is the largest Options.Dimension.
const MaxDimension = 64

// Options are the settings of Solve. Start is a first cut, read by its signs.
type Options struct {
	solvers.Options
	// Method is Auto if empty.
	Method Method
	// Dimension is that of the hypercomplex numbers with which Discrete begins; the default is 3.
	Dimension int
	// Gamma is the movement in a sweep below which RealAxis lowers ε. The default is 0.001·√n.
	Gamma float64
	// Rounding is how GW gets cuts from the relaxation; the default is Polished.
	Rounding Rounding
}

// A Rounding turns the vectors of the semidefinite relaxation into a cut.
type Rounding string

// The roundings.
const (
	Plain    Rounding = "plain"    // one hyperplane, as Goemans and Williamson have it (Mori, 4.2.1)
	Modified Rounding = "modified" // two hyperplanes and Shift (Mori, 4.2.2)
	Polished Rounding = "polished" // Modified, and then single moves until none gains
)

// A Result is a cut, whose weight is its Value.
type Result struct {
	solvers.Result
	Graph *solvers.Graph
	// Side holds +1 or -1 for each vertex. The first is on the side that Start gives it, or else +1.
	Side []int8
}

// Solve looks for a maximum cut of g.
func Solve(ctx context.Context, g *solvers.Graph, o Options) (*Result, error) {
	o.Method, o.Rounding = cmp.Or(o.Method, Auto), cmp.Or(o.Rounding, Polished)
	if err := validate(g, o); err != nil {
		return nil, err
	}
	r, err := run.Start(ctx, string(o.Method), solvers.Maximize, o.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	weights := standardise(g)
	s := search.New(r, ising.New(g.Vertices, weights.edges))
	s.Scale = weights.scale
	if o.Start != nil {
		s.Start = ising.Signs(o.Start)
	}
	if err := dispatch(s, o); err != nil {
		return nil, err
	}
	return conclude(s, g, weights), nil
}

func validate(g *solvers.Graph, o Options) error {
	if err := g.Validate(); err != nil {
		return err
	}
	total := 0.0
	for _, e := range g.Edges {
		total += math.Abs(e.Weight)
	}
	switch {
	case total > ising.MaxWeight:
		return fmt.Errorf("the absolute weights add up to %.3g, past the limit of %g", total, ising.MaxWeight)
	case o.Start != nil && len(o.Start) != g.Vertices:
		return fmt.Errorf("start has %d entries, but the graph has %d vertices", len(o.Start), g.Vertices)
	case o.Dimension < 0 || o.Dimension > MaxDimension:
		return fmt.Errorf("dimension must be from 1 to %d, not %d", MaxDimension, o.Dimension)
	case !(o.Gamma >= 0):
		return fmt.Errorf("gamma must be positive, not %v", o.Gamma)
	case o.Rounding != Plain && o.Rounding != Modified && o.Rounding != Polished:
		return fmt.Errorf("rounding must be %q, %q or %q, not %q", Plain, Modified, Polished, o.Rounding)
	}
	return nil
}

func dispatch(s *search.Search, o Options) error {
	switch o.Method {
	case Auto:
		return s.Auto()
	case Branch:
		return s.Branch()
	case RealAxis:
		return restart(s, realAxisMethod(s, o.Gamma))
	case Discrete:
		return solveDiscrete(s, cmp.Or(o.Dimension, 3))
	case Coordinate:
		return solveDiscrete(s, 1)
	case GW:
		return solveGW(s, o.Rounding)
	case Tabu:
		return restart(s, tabuMethod(s))
	}
	return fmt.Errorf("maxcut has no method %q", o.Method)
}

func conclude(s *search.Search, g *solvers.Graph, weights standard) *Result {
	best, _ := s.Best()
	side := make([]int8, len(best))
	for v := range side {
		if side[v] = best[v] * best[0]; s.Start != nil {
			side[v] *= s.Start[0]
		}
	}
	bound, parts := s.Bound()
	c := &cert.CutBound{Graph: g, Side: side, Parts: parts}
	if !weights.asGiven {
		c.Standard = &cert.StandardCut{Edges: weights.edges, Scale: weights.scale, Excess: weights.excess}
		bound = weights.bound(bound)
	}
	result := s.Conclude(run.Evidence{
		Checked: true, Value: weigh(g, side), Scale: weights.scale, Bounded: true, Bound: bound, Proof: s.Proof(c),
	})
	s.ExplainStop(result)
	return &Result{Result: *result, Graph: g, Side: side}
}

// weigh returns the weight of a cut on the edges as they were given, by Neumaier's summation.
func weigh(g *solvers.Graph, side []int8) float64 {
	var sum, lost float64
	for _, e := range g.Edges {
		if side[e.From] == side[e.To] {
			continue
		}
		large, small := sum, e.Weight
		if math.Abs(large) < math.Abs(small) {
			large, small = small, large
		}
		sum = large + small
		lost += large - sum + small
	}
	return sum + lost
}
