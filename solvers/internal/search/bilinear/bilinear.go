// Package bilinear is the d.c. global search for disjoint bilinear programs and,
// through Mills's problem, for bimatrix games (Strekalovsky and Orlov, 2007,
// section 5).
package bilinear

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

// A Side is one of the two groups of variables.
type Side struct {
	Set  *simplex.Solver // their polyhedron; its costs are overwritten
	Cost []float64
	// Coupling holds, for each variable, what a unit of it adds to the other side's costs.
	Coupling []sparse.Vector
}

// A Program minimises Offset + c'x + x'Qy + d'y over x in one polyhedron and y
// in another. Its points list x, then y.
type Program struct {
	Sides  [2]Side
	Offset float64
}

// A Searcher is a program as an escape.Problem.
type Searcher struct {
	// Failure is the first verdict of Infeasible or Unbounded on a linear
	// program, after which the search winds up. Until then it is Optimal.
	Failure simplex.Status

	Program
	ctx    context.Context
	rng    *rand.Rand
	first  []float64
	leader int // the side that the next local search holds first: 0 is the X-procedure
	costs  [2][]float64
}

// NewSearcher prepares a search of p. The first start may be nil.
func NewSearcher(ctx context.Context, p Program, first []float64, rng *rand.Rand) *Searcher {
	s := &Searcher{Program: p, ctx: ctx, rng: rng, first: first}
	for k, side := range p.Sides {
		s.costs[k] = make([]float64, len(side.Cost))
	}
	return s
}

func (s *Searcher) size() int { return len(s.costs[0]) + len(s.costs[1]) }

func (s *Searcher) halves(point []float64) [2][]float64 {
	return [2][]float64{point[:len(s.costs[0])], point[len(s.costs[0]):]}
}

// Start returns the first start, and then vertices for random costs.
func (s *Searcher) Start(k int) []float64 {
	if k > 0 && s.Failure != simplex.Optimal {
		return nil
	}
	if s.leader = k % 2; k == 0 && s.first != nil {
		return s.first
	}
	point := make([]float64, s.size())
	if k > 0 {
		side, costs := s.Sides[s.leader], s.costs[s.leader]
		for i := range costs {
			costs[i] = side.Cost[i] + s.rng.NormFloat64()*floats.Norm(side.Coupling[i].Value, math.Inf(1))
		}
		side.Set.SetCosts(costs)
		side.Set.Solve(s.ctx) // any point will do, whatever the verdict
		copy(s.halves(point)[s.leader], side.Set.X())
	}
	return point
}

// Descend is the X- or Y-procedure of section 5.2: each side in turn gives its
// best reply to the other. Only the costs change, so each basis is kept.
func (s *Searcher) Descend(from []float64) escape.Point {
	const leastGain = 1e-11 // relative; a smaller one is rounding, and could make the turns cycle
	point := slices.Clone(from)
	half := s.halves(point)
	z := escape.Point{X: from, Value: math.Inf(1), Violation: math.Inf(1)}
	for turn := 0; ; turn++ {
		held := (s.leader + turn) % 2
		value, ok := s.reply(half[held], half[1-held], held)
		if !ok || turn > 1 && value > z.Value-leastGain*max(1, math.Abs(value)) {
			return z
		}
		if turn > 0 { // until both sides have replied, the point need not be feasible
			z = escape.Point{X: slices.Clone(point), Value: value}
		}
	}
}

// reply stores in free the best reply to the values of the held side, and
// returns the objective there.
func (s *Searcher) reply(values, free []float64, held int) (float64, bool) {
	set, costs := s.Sides[1-held].Set, s.costs[1-held]
	copy(costs, s.Sides[1-held].Cost)
	s.couple(held, values, costs)
	set.SetCosts(costs)
	status := set.Solve(s.ctx)
	if s.Failure == simplex.Optimal && (status == simplex.Infeasible || status == simplex.Unbounded) {
		s.Failure = status
	}
	copy(free, set.X())
	return s.Offset + dense.Dot(s.Sides[held].Cost, values) + dense.Dot(costs, free), status == simplex.Optimal
}

// couple adds to sum what the values of one side add to the other's costs.
func (s *Searcher) couple(side int, values, sum []float64) {
	for i, v := range values {
		if v != 0 {
			s.Sides[side].Coupling[i].AddTo(sum, v)
		}
	}
}

// concave returns H = |x - Qy|²/4, which is (5.3) for a minimum.
func (s *Searcher) concave(point []float64) float64 {
	half := s.halves(point)
	difference := slices.Clone(half[0])
	dense.Scale(-1, difference)
	s.couple(1, half[1], difference)
	return dense.Dot(difference, difference) / 4
}

// levels is the grid for γ - ζ, in multiples of H(z): from half the size of z to four times.
var levels = []float64{1, 4, 0.25, 16}

// Surface takes the direction sets in turn, each at a grid of levels, for both
// procedures. As H is homogeneous, a direction reaches a level by scaling.
func (s *Searcher) Surface(z escape.Point) iter.Seq2[float64, []float64] {
	sets := s.directionSets()
	here := s.concave(z.X)
	return func(yield func(float64, []float64) bool) {
		for trial := 0; s.Failure == simplex.Optimal; trial++ {
			s.leader = s.rng.IntN(2)
			y := slices.Clone(z.X)
			for side, values := range s.halves(y) {
				sets[trial%len(sets)](side, values)
			}
			height := s.concave(y)
			if level := here * levels[trial/len(sets)%len(levels)]; level > 0 && height > 0 {
				dense.Scale(math.Sqrt(level/height), y)
				height = level
			}
			if !yield(z.Value+height, y) {
				return
			}
		}
	}
}

// A directionSet replaces one side's part of a critical point by that of a
// direction, drawn at random from the set.
type directionSet func(side int, values []float64)

// directionSets returns Dir1 to Dir3 of section 5.5, and a random set for
// polyhedra that do not lie in the positive orthant.
func (s *Searcher) directionSets() []directionSet {
	size := func(values []float64) float64 {
		if norm := floats.Norm(values, 2); norm > 0 {
			return norm
		}
		return 1
	}
	dir1 := func(_ int, values []float64) {
		length := size(values)
		clear(values)
		values[s.rng.IntN(len(values))] = length
	}
	dir2 := func(_ int, values []float64) { values[s.rng.IntN(len(values))] += size(values) }
	dir3 := func(side int, values []float64) {
		length, other := size(values), s.Sides[1-side].Coupling
		clear(values)
		other[s.rng.IntN(len(other))].AddTo(values, -1)
		dense.Scale(length/size(values), values)
	}
	random := func(_ int, values []float64) {
		spread := 2 * s.rng.Float64() * size(values) / math.Sqrt(float64(len(values)))
		for i := range values {
			values[i] += spread * s.rng.NormFloat64()
		}
	}
	return []directionSet{dir2, dir1, random, dir3}
}
