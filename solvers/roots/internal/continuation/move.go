package continuation

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

// Earlier is a system in the same unknowns as the target, with some of its simple roots.
type Earlier struct {
	Written *circuit.Circuit
	Roots   [][]complex128
}

// move follows the earlier roots along (1 - s)·F + γ·s·G. Where the systems differ in numbers that
// enter linearly, that is a multiple of a system of their family, whose parameters go by a random complex arc and
// so miss the values at which roots meet (Morgan and Sommese, 1989). All rows share γ and their scales for that.
func (s *Solver) move(ctx context.Context) (*round, error) {
	const widestTurn = 0.2 // of γ: at half a turn the arc would pass through infinity
	rng, care := par.Rand(s.Seed, 1+len(s.rounds)), len(s.rounds)
	gamma := phase(widestTurn * (1 + rng.Float64()) / 2)
	earlier := s.Earlier.Written.Differentiate(s.target.rowShifts, s.target.shifts)
	movers, ends := make([]*mover, len(s.followers)), make([]ending, len(s.Earlier.Roots))
	stride := (len(ends) + maxTrails - 1) / maxTrails
	err := par.For(s.Threads, len(ends), func(worker, i int) error {
		if movers[worker] == nil {
			movers[worker] = newMover(s.follower(worker), newMachine(earlier, circuit.Slots(earlier, wideConstant)), gamma)
		}
		ends[i] = movers[worker].move(ctx, s.Earlier.Roots[i], care, i%stride == 0)
		s.Followed(ends[i].steps)
		return nil
	})
	if err != nil {
		return nil, err
	}
	r := &round{class: s.class, paths: len(ends)}
	for i := range ends {
		r.steps += ends[i].steps
	}
	return r, s.tally(ctx, ends, r)
}

// A mover follows paths in affine coordinates, since a coordinate may be 0 all along.
type mover struct {
	*follower
	affine *track.Tracker[complex128]
}

func newMover(w *follower, earlier *machine, gamma complex128) *mover {
	n := w.target.n
	values, jacobian := make([]complex128, n), make([]complex128, n*n)
	system := track.Dense(n, func(x []complex128, s float64, h, ht, jac []complex128) bool {
		w.certifier.run(x, h, jac)
		earlier.run(x, values, jacobian)
		for i, g := range values {
			h[i], ht[i] = times(1-s, h[i])+times(s, gamma*g), gamma*g-h[i]
		}
		for k, g := range jacobian {
			jac[k] = times(1-s, jac[k]) + times(s, gamma*g)
		}
		return true
	})
	return &mover{w, track.New(system, n, track.Options[complex128]{})}
}

// move takes one earlier root, in the user's units, to its end. Each level of care shortens the steps.
func (m *mover) move(ctx context.Context, root []complex128, care int, draw bool) ending {
	m.end, m.drawing = ending{}, draw
	x := slices.Clone(root)
	for j, shift := range m.target.shifts {
		x[j] = times(math.Ldexp(1, -shift), x[j])
	}
	m.affine.Options = track.Options[complex128]{Drift: firstDrift * math.Pow10(-1-care), FirstStep: firstStep}
	if m.mark(1, x); draw {
		m.affine.Options.MaxStep = maxTrailStep
		m.affine.Options.Visit = func(x []complex128, s float64) bool {
			m.mark(s, x)
			return true
		}
	}
	end := m.affine.Follow(ctx, x, 1, 0)
	if m.end.steps = end.Steps + end.Rejected; end.Reason != track.Reached {
		return m.end
	}
	for j, z := range x {
		if cmplx.Abs(z) < roundoff {
			x[j] = roundoff // the certifier measures each coordinate against itself
		}
	}
	if found, ok := m.certifier.rootNear(x, math.MaxFloat64); ok {
		m.end.fate, m.end.root = regular, found
	}
	return m.end
}
