package maxcut

import (
	"context"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/search"
)

// A lattice gives each vertex one of the hypercomplex units ±e₁, ..., ±e_M.
type lattice struct {
	graph *ising.Graph
	axis  []uint8
	sign  []int8
	// fields holds W·x, one vector for each of the M axes. Each move keeps it up to date.
	fields [][]float64
}

func solveDiscrete(s *search.Search, dimension int) error {
	const usualSweeps = 10
	g := s.Graph
	bytes := 8 * g.Len() * dimension
	if bytes > maxBytes {
		needs, limit := bytes/search.Megabyte, maxBytes/search.Megabyte
		return fmt.Errorf("dimension %d on %d vertices needs %d MB, past the limit of %d", dimension, g.Len(), needs, limit)
	}
	return restart(s, method{cost: usualSweeps * float64(dimension) * passCost(g), bytes: bytes, attempt: func(a attempt) []int8 {
		axis := make([]uint8, g.Len())
		if a.start == nil {
			for v := range axis {
				axis[v] = uint8(a.random.IntN(dimension))
			}
		}
		return newLattice(g, dimension, axis, a.side(g.Len())).descend(s.Ctx)
	}})
}

func newLattice(g *ising.Graph, dimension int, axis []uint8, sign []int8) *lattice {
	x := &lattice{graph: g, axis: axis, sign: sign, fields: make([][]float64, dimension)}
	for k := range x.fields {
		x.fields[k] = make([]float64, g.Len())
	}
	for v := range axis {
		g.AddColumn(float64(sign[v]), v, x.fields[axis[v]])
	}
	return x
}

// descend is algorithm 2 (Mori, 5.2.2), and in one dimension algorithm 0.
func (x *lattice) descend(ctx context.Context) []int8 {
	for ctx.Err() == nil {
		if x.sweep() {
			continue
		}
		if len(x.fields) == 1 {
			break
		}
		x.shift()
	}
	return x.sign
}

// sweep moves each vertex to the unit nearest to -W·x, and reports whether any moved.
func (x *lattice) sweep() (moved bool) {
	for v := range x.axis {
		best, strongest := 0, 0.0
		for k, field := range x.fields {
			if size := math.Abs(field[v]); size > strongest {
				best, strongest = k, size
			}
		}
		gain := strongest + float64(x.sign[v])*x.fields[x.axis[v]][v]
		if gain > 0 && gain > 2*x.graph.Noise(v) {
			x.graph.AddColumn(-float64(x.sign[v]), v, x.fields[x.axis[v]])
			x.axis[v], x.sign[v], moved = uint8(best), -ising.Sign(x.fields[best][v]), true
			x.graph.AddColumn(float64(x.sign[v]), v, x.fields[best])
		}
	}
	return moved
}

// shift is Shift (Mori, 4.8): it turns the last axis onto the one before it, whichever way
// round gives the lower energy. The two energies average to the present one (proposition 4.1).
func (x *lattice) shift() {
	last := len(x.fields) - 1
	onto, coupling := x.fields[last-1], 0.0
	for v, k := range x.axis {
		if int(k) == last {
			coupling += float64(x.sign[v]) * onto[v]
		}
	}
	turn := -ising.Sign(coupling)
	for v, k := range x.axis {
		if onto[v] += float64(turn) * x.fields[last][v]; int(k) == last {
			x.axis[v], x.sign[v] = k-1, turn*x.sign[v]
		}
	}
	x.fields = x.fields[:last]
}
