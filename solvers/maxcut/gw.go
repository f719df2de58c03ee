package maxcut

import (
	"math/rand/v2"
	"time"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/search"
)

// solveGW solves the semidefinite relaxation once, and rounds it at each restart.
func solveGW(s *search.Search, rounding Rounding) error {
	const share = 0.6 // of the time, for the relaxation
	g := s.Graph
	effort := func() dual.Effort {
		until := time.Now().Add(time.Duration(share * float64(s.Remaining())))
		return dual.Effort{Accuracy: s.Accuracy(), Work: share * float64(s.Options.Time), Until: until}
	}
	solution := s.BoundWhole(effort())
	if solution == nil {
		solution = dual.Relax(s.Ctx, g, effort(), par.Rand(s.Options.Seed, -1))
	}
	if !solution.Converged {
		s.Notef("The relaxation was not solved to full accuracy; a longer time would tighten it.")
	}
	vectors := solution.Vectors
	cost := 12*passCost(g) + float64(vectors.Rows*vectors.Cols)
	return restart(s, method{cost: cost, bytes: planeBytes * g.Len(), attempt: func(a attempt) []int8 {
		if rounding == Plain {
			return dual.Hyperplane(vectors, a.random)
		}
		x := twoHyperplanes(g, vectors, a.random)
		if x.shift(); rounding == Modified {
			return x.sign
		}
		return x.descend(s.Ctx)
	}})
}

// twoHyperplanes rounds unit vectors to {1, j, -j, -1} (Mori, 4.11). The expected cut is
// that of Goemans and Williamson (proposition 4.2), and Shift can only add to it.
func twoHyperplanes(g *ising.Graph, vectors dense.Matrix, random *rand.Rand) *lattice {
	first, second := dual.Hyperplane(vectors, random), dual.Hyperplane(vectors, random)
	axis := make([]uint8, g.Len())
	for v := range axis {
		if first[v] != second[v] {
			axis[v] = 1
		}
	}
	return newLattice(g, 2, axis, first)
}
