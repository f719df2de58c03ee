// Package continuation finds every isolated solution of a square polynomial
// system, by following the roots of a start system as it turns into the target.
//
// When as many distinct roots are certified as there are paths, the list is
// proved complete. Otherwise some paths diverge or share a singular end, which
// is decided numerically, and a second, independent homotopy must confirm it.
package continuation

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

// Settings direct a solve.
type Settings struct {
	Seed     uint64
	Threads  int
	Start    string // a kind of start system, or empty for the one with the fewest paths
	MaxPaths int
	// Followed is told the steps of each path, from any goroutine.
	Followed func(steps int)
}

// A Trail is the way that one path took.
type Trail []Waypoint

// An Outcome is the roots, and an account of the paths of one homotopy.
type Outcome struct {
	Roots    []Root
	Complete bool // every path is accounted for, and no curve was seen

	Start    string
	Paths    int
	Infinite int
	OnCurves int
	Lost     int
	Rounds   int          // independent homotopies that were followed
	Curve    []complex128 // a point on a curve of solutions, or nil
	Trails   []Trail      // of evenly chosen paths
}

const (
	maxRounds = 5
	maxTrails = 100
)

type solver struct {
	Settings
	target    *target
	followers []*follower
}

func (s *solver) follower(worker int) *follower {
	if s.followers[worker] == nil {
		s.followers[worker] = newFollower(s.target)
	}
	return s.followers[worker]
}

// Solve returns the roots of the system. When the context ends it returns
// those found so far, as an outcome that is not complete.
func Solve(ctx context.Context, system System, settings Settings) (*Outcome, error) {
	s := &solver{Settings: settings, target: newTarget(system), followers: make([]*follower, par.Threads(settings.Threads))}
	rng := par.Rand(s.Seed, 0)
	class, err := fewestPaths(ctx, s.target, s.Start, s.MaxPaths, rng)
	var book ledger
	for number := 0; err == nil && number < maxRounds && ctx.Err() == nil && !book.settled(); number++ {
		if number > 0 && s.Start == "" && class.name() != Polyhedral {
			// Divergent and singular paths are better conditioned from a start
			// system that has all of the target's monomials.
			if class, err = polyhedralInstead(ctx, s.target, class, s.MaxPaths, rng); err != nil {
				break
			}
		}
		var r *round
		if r, err = s.play(ctx, class, number); err == nil {
			book.enter(r, class)
		}
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	outcome := book.outcome()
	if outcome.Curve == nil && ctx.Err() == nil {
		outcome.Curve = s.hiddenCurve(ctx, outcome)
	}
	outcome.Complete = outcome.Complete && outcome.Curve == nil && ctx.Err() == nil
	s.unscale(outcome)
	return outcome, nil
}

// hiddenCurve searches where a curve of solutions could lie that no path ends on.
func (s *solver) hiddenCurve(ctx context.Context, o *Outcome) []complex128 {
	places, attempts := s.target.underdetermined(), 3
	if o.Paths == 0 {
		places, attempts = append(places, nil), 16
	}
	for k, zeros := range places {
		if x := s.follower(0).hiddenCurve(ctx, zeros, attempts, par.Rand(s.Seed, 1+maxRounds+k)); x != nil {
			return x
		}
	}
	return nil
}

// unscale returns to the user's unknowns.
func (s *solver) unscale(o *Outcome) {
	restore := func(x []complex128) {
		for j, z := range x {
			x[j] = times(s.target.scale[j], z)
		}
	}
	restore(o.Curve)
	for _, root := range o.Roots {
		restore(root.Centre)
		for j := range root.Radii {
			root.Radii[j] *= s.target.scale[j]
		}
	}
	for _, trail := range o.Trails {
		for _, point := range trail {
			restore(point.X)
		}
	}
}

// A ledger gathers the evidence of the rounds.
type ledger struct {
	rounds    []*round
	classes   []structure
	certified []Root // by any round
}

func (l *ledger) enter(r *round, class structure) {
	l.rounds, l.classes = append(l.rounds, r), append(l.classes, class)
	l.certified = distinct(slices.Concat(l.certified, r.regular, r.stray))
}

// unaccounted returns the paths of a round whose end is unknown, or wrong in
// view of the roots that other rounds certified.
func (l *ledger) unaccounted(k int) int {
	if len(l.certified) == int(l.classes[k].paths()) {
		return 0
	}
	return max(l.rounds[k].lost, len(l.certified)-len(l.rounds[k].regular))
}

// confirmed reports whether round k accounts for every path, beyond doubt.
func (l *ledger) confirmed(k int) bool {
	r := l.rounds[k]
	if len(l.certified) == int(l.classes[k].paths()) {
		return true
	}
	return l.unaccounted(k) == 0 && slices.ContainsFunc(l.rounds, func(other *round) bool { return other != r && r.agrees(other) })
}

// best returns the round to report: a confirmed one, or else the latest of
// those that leave the fewest paths open.
func (l *ledger) best() int {
	best := 0
	for k := range l.rounds {
		if l.confirmed(k) {
			return k
		}
		if l.unaccounted(k) <= l.unaccounted(best) {
			best = k
		}
	}
	return best
}

// curve returns a point on a curve of solutions, if any round met one.
func (l *ledger) curve() []complex128 {
	for _, r := range l.rounds {
		if len(r.curve) > 0 {
			return r.curve[0].Centre
		}
	}
	return nil
}

// multiple returns the multiple roots of a round. Singular points of a curve
// attract several paths too, but not the same number in every homotopy.
func (l *ledger) multiple(r *round) []Root {
	if l.curve() == nil {
		return r.multiple
	}
	return slices.DeleteFunc(slices.Clone(r.multiple), func(root Root) bool {
		same := func(other Root) bool { return other.Multiplicity == root.Multiplicity && root.meets(&other) }
		return slices.ContainsFunc(l.rounds, func(other *round) bool { return !slices.ContainsFunc(other.multiple, same) })
	})
}

// settled reports whether another round could not change the status.
func (l *ledger) settled() bool {
	return len(l.rounds) > 0 && l.confirmed(l.best()) || len(l.rounds) > 1 && l.curve() != nil
}

func (l *ledger) outcome() *Outcome {
	if len(l.rounds) == 0 {
		return &Outcome{}
	}
	k := l.best()
	r := l.rounds[k]
	o := &Outcome{
		Roots: l.certified, Complete: l.confirmed(k), Curve: l.curve(), Trails: r.trails,
		Start: l.classes[k].name(), Paths: int(l.classes[k].paths()), Lost: l.unaccounted(k), Rounds: len(l.rounds),
	}
	if len(l.certified) < o.Paths {
		o.Roots, o.Infinite = append(o.Roots, l.multiple(r)...), r.infinite
		for _, end := range r.curve {
			o.OnCurves += end.Multiplicity
		}
	}
	return o
}
