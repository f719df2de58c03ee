package schur

import (
	"cmp"
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A solver is the state of the iteration.
type solver struct {
	*layout
	ctx    context.Context
	system system
	cones  []*cone
	groups [][]*cone // the cones, in runs that are each worth a task

	threads     dense.Threads
	coneFlops   float64       // about the operations in one direction, for all cones
	coneThreads dense.Threads // as many as the cones can keep busy

	y, dy        []float64
	dualResidual []float64 // cᵢ - <Fᵢ, X>
	scales       []float64 // make the Newton equations' residuals relative to the data

	// By slot. For the cones, x and dx are gathered from the matrices.
	z, dz, x, dx []float64
	residual     []float64 // F(y) - Z
	slotScales   []float64 // 1 in a cone, and the inverse of its length for a row
	blockScales  []float64 // make each block's residual relative to its own constant
	work         []float64

	costSize, constantSize float64 // the norms of the scaled c and F₀

	feasible bool // the cones' residual is down to rounding errors, and is taken as zero
	inexact  bool // the last step needed refinement
}

// residualRounding is the relative residual that rounding alone leaves.
const residualRounding = 1e-15

// Cones are grouped by the sum of the cubes of their orders. One that fills a group alone
// shares out its own work; smaller ones run side by side.
const groupWork = 100 * 100 * 100

func newSolver(ctx context.Context, p *Problem, threads dense.Threads) (*solver, error) {
	l := newLayout(p)
	m := len(l.cost)
	s := &solver{layout: l, ctx: ctx, threads: threads, y: make([]float64, m), dualResidual: make([]float64, m)}
	s.cones = make([]*cone, len(l.patterns))
	var err error
	if s.system, err = newSystem(newComplement(l, s.cones, threads), threads); err != nil {
		return nil, err
	}
	s.dy = make([]float64, m)
	for _, v := range []*[]float64{&s.z, &s.dz, &s.x, &s.dx, &s.residual, &s.slotScales, &s.blockScales, &s.work} {
		*v = make([]float64, l.slots)
	}
	filled, total := groupWork, 0
	for k, pattern := range l.patterns {
		if s.cones[k] = newCone(pattern); ctx.Err() != nil && triangle(pattern.size) > mostAfterTime {
			return nil, ctx.Err()
		}
		padded := pattern.size + 16 // calls cost something, however small the cone
		work := padded * padded * padded
		if filled+work > groupWork {
			s.groups, filled = append(s.groups, nil), 0
		}
		last := &s.groups[len(s.groups)-1]
		*last, filled, total = append(*last, s.cones[k]), filled+work, total+work
	}
	s.coneFlops = 8 * float64(total)
	s.coneThreads = threads.For(s.coneFlops)
	s.setScales()
	return s, nil
}

// eachCone runs a task on every cone, with the threads that it may use.
func (s *solver) eachCone(task func(dense.Team, *cone)) {
	outer, within := s.coneThreads, dense.Threads(1)
	if len(s.groups) < 4*int(s.threads) && len(s.cones) < 16 {
		outer, within = 1, s.threads
	}
	outer.Each(len(s.groups), func(_, k int) {
		for _, c := range s.groups[k] {
			if s.ctx.Err() == nil {
				task(within.Until(s.ctx), c)
			}
		}
	})
}

func (s *solver) setScales() {
	for _, c := range s.cones {
		scale := 1 / (1 + dense.Norm(c.of(s.constant)))
		for k := c.offset; k < c.offset+len(c.places); k++ {
			s.slotScales[k], s.blockScales[k] = 1, scale
		}
	}
	for k := s.firstRow; k < s.slots; k++ {
		length := cmp.Or(dense.Norm(s.rows.Row(k-s.firstRow).Value), 1)
		s.slotScales[k], s.blockScales[k] = 1/length, 1/(length+math.Abs(s.constant[k]))
	}
	s.constantSize = scaledNorm(s.constant, s.slotScales)
	for _, n := range s.norms {
		s.scales = append(s.scales, 1/n)
	}
	s.costSize = scaledNorm(s.cost, s.scales)
	dense.Scale(1/cmp.Or(s.costSize, 1), s.scales)
	s.scales = append(s.scales, s.blockScales[s.firstEquality:]...)
}

// start puts X and Z at multiples of the identity, large enough to dominate a solution of the
// size that the data suggest: an infeasible method is slow to grow them.
func (s *solver) start(slackScale float64) {
	const slackMargin = 50 // too large a slack costs an iteration or two; too small a one, many
	largest := 0.0
	for i, c := range s.cost {
		largest = max(largest, math.Abs(c)/s.norms[i])
	}
	order := float64(max(s.order, 1))
	x, z := math.Sqrt(order)*cmp.Or(largest, 1), slackMargin*slackScale*(1+s.constantSize)
	for _, c := range s.cones {
		// The first touch of a large matrix takes long, since its pages must be found.
		c.eachRow(s.threads.Until(s.ctx), func(i int) {
			c.x.Set(i, i, x)
			c.factors[dual].Set(i, i, math.Sqrt(x))
			c.factors[primal].Set(i, i, math.Sqrt(z))
		})
		for slot, at := range c.places {
			if at.row == at.col {
				c.of(s.z)[slot] = z
			}
		}
	}
	for k := s.firstRow; k < s.firstEquality; k++ {
		s.x[k], s.z[k] = x*s.slotScales[k], z/s.slotScales[k]
	}
}

// assess computes the residuals of the current iterate.
func (s *solver) assess(number int, offset float64) Iteration {
	for _, c := range s.cones {
		gather(c.x, c.places, c.of(s.x))
	}
	s.adjoint(s.x, s.dualResidual)
	for i, c := range s.cost {
		s.dualResidual[i] = c - s.dualResidual[i]
	}
	s.combine(s.y, s.residual)
	for k, constant := range s.constant {
		s.residual[k] += constant - s.z[k]
	}
	now := Iteration{
		Number: number, Y: s.y, Primal: dense.Dot(s.cost, s.y), Dual: -dense.Dot(s.constant, s.x),
		PrimalResidual: scaledNorm(s.residual, s.blockScales),
		DualResidual:   s.size(s.dualResidual),
		Violation:      dense.Norm(s.residual),
	}
	gap := max(s.gapAfter([2]float64{}), math.Abs(now.Primal-now.Dual))
	now.Gap = gap / max(1, (math.Abs(now.Primal+offset)+math.Abs(now.Dual+offset))/2)
	if s.feasible = scaledNorm(s.residual[:s.firstRow], s.blockScales) < residualRounding; s.feasible {
		clear(s.residual[:s.firstRow])
	}
	return now
}

// inner is the inner product in which residuals of the Newton equations are measured.
func (s *solver) inner(u, v []float64) float64 {
	sum := 0.0
	for i := range u {
		sum += (u[i] * s.scales[i]) * (v[i] * s.scales[i])
	}
	return sum
}

func (s *solver) size(v []float64) float64 { return scaledNorm(v, s.scales) }

func scaledNorm(v, scales []float64) float64 {
	sum := 0.0
	for i := range v {
		sum += (v[i] * scales[i]) * (v[i] * scales[i])
	}
	return math.Sqrt(sum)
}

// packDual copies X into packed, which it allocates if that is nil.
func (s *solver) packDual(n numbering, packed []float64) []float64 {
	if packed == nil {
		packed = make([]float64, n.total)
	}
	for _, c := range s.cones {
		for i := range c.size {
			copy(packed[n.of(c.block, i, 0):], c.x.Row(i)[:i+1])
		}
	}
	for k, b := range s.rowBlock {
		packed[n.first[b]] = s.x[s.firstRow+k]
	}
	return packed
}
