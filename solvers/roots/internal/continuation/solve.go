// Package continuation looks for the isolated solutions of a square polynomial
// system, by following the roots of a start system as it turns into the target.
//
// Simple roots are certified. When there are as many as paths, there is no other
// solution. What it says of any other end of a path is only a numerical finding.
package continuation

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Settings direct a solve.
type Settings struct {
	Seed     uint64
	Threads  int
	Start    string // a kind of start system, or empty for the one with the fewest paths
	MaxPaths int
	// Earlier, if not nil, has the only roots to start from.
	Earlier *Earlier
	// Followed is told the steps of each path, from any goroutine.
	Followed func(steps int)
}

// A Trail is the way that one path took.
type Trail []Waypoint

// An Outcome is what the homotopies so far have found, with an account of the paths of the best.
type Outcome struct {
	Certified []cert.Root  // distinct simple roots
	Multiple  []cert.Root  // estimates
	Curve     []complex128 // a point that seems to lie on a curve of solutions, or nil

	Start  string
	Bound  int     // on the number of roots, which the start system has; 0 if it is not known
	Groups [][]int // of the unknowns, when Bound is a Bézout number
	Paths  int
	// The paths that seem to diverge, that seem to end on curves, and whose end is unknown.
	Infinite, OnCurves, Lost int
	Trails                   []Trail // of evenly chosen paths

	Rounds int // the homotopies that were followed
	Work   int // their arithmetic operations, roughly
}

// maxTrails is as many paths as a picture can tell apart.
const maxTrails = 100

// A Solver follows one random homotopy after another.
type Solver struct {
	Settings
	target    *target
	followers []*follower
	rng       *rand.Rand
	class     structure
	rounds    []*round
	certified []Root // by any round
}

// New returns a solver of the system. It refuses one with too many paths.
func New(ctx context.Context, system System, settings Settings) (*Solver, error) {
	s := &Solver{
		Settings: settings, target: newTarget(system),
		followers: make([]*follower, par.Threads(settings.Threads)), rng: par.Rand(settings.Seed, 0),
	}
	var err error
	s.class, err = fewestPaths(ctx, s.target, s.Start, s.MaxPaths, s.rng)
	if _, tooMany := errors.AsType[*TooManyPathsError](err); tooMany && s.Earlier != nil {
		return s, nil
	}
	return s, err
}

// Shifts returns the binary logarithm of the size that the coefficients suggest for each unknown.
func (s *Solver) Shifts() []int { return s.target.shifts }

func (s *Solver) follower(worker int) *follower {
	if s.followers[worker] == nil {
		s.followers[worker] = newFollower(s.target)
	}
	return s.followers[worker]
}

// Round follows every path of another homotopy. When the context ends, the rest are lost.
func (s *Solver) Round(ctx context.Context) error {
	play := s.playAfresh
	if s.Earlier != nil {
		play = s.move
	}
	r, err := play(ctx)
	if err == nil {
		s.rounds, s.certified = append(s.rounds, r), distinct(slices.Concat(s.certified, r.regular, r.stray))
	}
	return err
}

func (s *Solver) playAfresh(ctx context.Context) (*round, error) {
	if len(s.rounds) > 0 && s.Start == "" && s.class.name() != Polyhedral {
		// Divergent and singular paths are better conditioned from a start
		// system that has all of the target's monomials.
		class, err := polyhedralInstead(ctx, s.target, s.class, s.MaxPaths, s.rng)
		if err != nil {
			return nil, err
		}
		s.class = class
	}
	return s.play(ctx, s.class, len(s.rounds))
}

// unaccounted returns the paths of a round whose end is unknown, or wrong in
// view of the roots that other rounds certified.
func (s *Solver) unaccounted(r *round) int {
	if len(s.certified) >= r.paths {
		return 0
	}
	return max(r.lost, len(s.certified)-len(r.regular))
}

// Outcome reports the latest of the rounds that leave the fewest paths open, in the user's unknowns.
func (s *Solver) Outcome() *Outcome {
	o := &Outcome{Rounds: len(s.rounds), Certified: s.unscaleRoots(s.certified)}
	if len(s.rounds) == 0 {
		return o
	}
	best := s.rounds[0]
	for _, r := range s.rounds {
		if o.Work += r.steps * s.target.workPerStep(); s.unaccounted(r) <= s.unaccounted(best) {
			best = r
		}
		if o.Curve == nil && len(r.curve) > 0 {
			o.Curve = s.unscale(r.curve[0].Centre)
		}
	}
	if o.Paths, o.Lost = best.paths, s.unaccounted(best); best.class != nil {
		o.Start, o.Bound = best.class.name(), int(best.class.paths())
	}
	if p, ok := best.class.(*partition); ok {
		o.Groups = p.groups
	}
	if len(s.certified) < o.Paths {
		o.Multiple, o.Infinite = s.unscaleRoots(s.multiple(best)), best.infinite
		for _, end := range best.curve {
			o.OnCurves += end.Multiplicity
		}
	}
	for _, trail := range best.trails {
		trail = slices.Clone(trail)
		for k, point := range trail {
			trail[k].X = s.unscale(point.X)
		}
		o.Trails = append(o.Trails, trail)
	}
	return o
}

// multiple returns those multiple roots of a round that every round after the first has. Singular points
// of a curve attract several paths too, but not the same number in every homotopy.
func (s *Solver) multiple(r *round) []Root {
	return slices.DeleteFunc(slices.Clone(r.multiple), func(root Root) bool {
		same := func(other Root) bool { return other.Multiplicity == root.Multiplicity && root.meets(&other) }
		return slices.ContainsFunc(s.rounds[1:], func(other *round) bool { return !slices.ContainsFunc(other.multiple, same) })
	})
}

func (s *Solver) unscale(x []complex128) []complex128 {
	unscaled := make([]complex128, len(x))
	for j, z := range x {
		unscaled[j] = times(math.Ldexp(1, s.target.shifts[j]), z)
	}
	return unscaled
}

func (s *Solver) unscaleRoots(roots []Root) []cert.Root {
	var unscaled []cert.Root
	for _, root := range roots {
		root.Centre, root.Radii = s.unscale(root.Centre), slices.Clone(root.Radii)
		for j, radius := range root.Radii {
			root.Radii[j] = math.Ldexp(radius, s.target.shifts[j]) + math.SmallestNonzeroFloat64
		}
		unscaled = append(unscaled, cert.Root(root))
	}
	return unscaled
}
