package continuation

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

// A round is the outcome of following every path of one random homotopy.
type round struct {
	class    structure
	paths    int
	steps    int
	regular  []Root // distinct
	stray    []Root
	multiple []Root
	curve    []Root // ends on curves, each with the paths that lead to it as its multiplicity
	infinite int
	lost     int // including paths that share an end which they cannot share
	trails   []Trail
}

// retries is how often suspect paths are followed again within a round.
const retries = 2

// play follows all paths of a random start system of the structure. The first
// round leaves singular ends alone, since elimination mostly settles them sooner.
func (s *Solver) play(ctx context.Context, class structure, number int) (*round, error) {
	g := class.draw(par.Rand(s.Seed, 1+number))
	ends := make([]ending, int(class.paths()))
	pending := make([]int, len(ends))
	for i := range pending {
		pending[i] = i
	}
	r := &round{class: class, paths: len(ends)}
	stride := (len(ends) + maxTrails - 1) / maxTrails
	for attempt := 0; attempt <= retries && len(pending) > 0 && ctx.Err() == nil; attempt++ {
		err := par.For(s.Threads, len(pending), func(worker, k int) error {
			if i := pending[k]; ctx.Err() == nil {
				w := s.follower(worker)
				w.circles = number > 0
				ends[i] = w.follow(ctx, g, i, attempt+min(1, number/2), i%stride == 0)
				s.Followed(ends[i].steps)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		for _, i := range pending {
			r.steps += ends[i].steps
		}
		pending = suspects(ends)
	}
	return r, s.tally(ctx, ends, r)
}

// suspects returns the paths that were lost or may have jumped: those that
// meet another at the endgame's boundary or at a regular root.
func suspects(ends []ending) []int {
	var found []int
	for _, group := range slices.Concat(clusterEnds(ends, atBoundary), clusterEnds(ends, withFate(regular))) {
		if len(group) > 1 {
			found = append(found, group...)
		}
	}
	for i, e := range ends {
		if e.fate == lost {
			found = append(found, i)
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func atBoundary(e *ending) (Root, bool) {
	const together = 1e-6 // relative: a few times the tolerance of the tracker
	place := Root{Centre: e.via}
	for _, z := range e.via {
		place.Radii = append(place.Radii, together*taxicab(z))
	}
	return place, e.via != nil
}

func withFate(f fate) func(*ending) (Root, bool) {
	return func(e *ending) (Root, bool) { return e.root, e.fate == f }
}

// clusterEnds groups the paths that have a place, by that place.
func clusterEnds(ends []ending, place func(*ending) (Root, bool)) [][]int {
	var places []Root
	var paths []int
	for i := range ends {
		if p, ok := place(&ends[i]); ok {
			places, paths = append(places, p), append(paths, i)
		}
	}
	groups := clusters(places)
	for _, group := range groups {
		for k, i := range group {
			group[k] = paths[i]
		}
	}
	return groups
}

// tally accounts for every path.
func (s *Solver) tally(ctx context.Context, ends []ending, r *round) error {
	for _, group := range clusterEnds(ends, atBoundary) {
		for _, i := range group[1:] {
			ends[i].fate = lost
		}
	}
	for _, group := range clusterEnds(ends, withFate(regular)) {
		r.regular = append(r.regular, ends[group[0]].root)
		r.lost += len(group) - 1
	}
	for i := range ends {
		switch ends[i].fate {
		case lost, unexamined:
			r.lost++
		case infinite:
			r.infinite++
		}
		r.stray = append(r.stray, ends[i].stray...)
		if ends[i].trail != nil {
			r.trails = append(r.trails, ends[i].drawn())
		}
	}
	return s.tallySingular(ctx, ends, r)
}

// tallySingular sorts the singular ends into points of curves and isolated
// roots, whose multiplicity is the number of paths that reach them.
func (s *Solver) tallySingular(ctx context.Context, ends []ending, r *round) error {
	groups := clusterEnds(ends, withFate(singular))
	roots, onCurve := make([]Root, len(groups)), make([]bool, len(groups))
	err := par.For(s.Threads, len(groups), func(worker, k int) error {
		best := slices.MinFunc(groups[k], func(i, j int) int {
			return slices.Compare(ends[i].root.Radii, ends[j].root.Radii)
		})
		roots[k] = ends[best].root
		roots[k].Multiplicity = len(groups[k])
		roots[k].tidy()
		onCurve[k] = s.follower(worker).onCurve(ctx, roots[k].Centre, par.Rand(s.Seed, -1-k))
		return nil
	})
	for k, group := range groups {
		missing := slices.ContainsFunc(group, func(i int) bool { return ends[i].winding > len(group) })
		switch {
		case onCurve[k]:
			r.curve = append(r.curve, roots[k])
		case len(group) == 1 || missing || ctx.Err() != nil:
			r.lost += len(group)
		default:
			r.multiple = append(r.multiple, roots[k])
		}
	}
	return err
}

// drawn returns the trail of the path, up to its end if that is finite.
func (e *ending) drawn() Trail {
	if (e.fate == regular || e.fate == singular) && e.trail[len(e.trail)-1].T < 1 {
		return append(e.trail, Waypoint{1, slices.Clone(e.root.Centre)})
	}
	return e.trail
}
