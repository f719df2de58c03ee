package schur

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// The two sides of the problem, which take steps of their own lengths.
const (
	primal = iota
	dual
)

const (
	// lanczosSize is the order of a block from which step lengths are estimated, not computed.
	lanczosSize = 48
	// lanczosSteps limits an estimate; advance makes up for one that falls short.
	lanczosSteps = 45
)

// A cone holds the dense matrices of the iteration for one pattern.
type cone struct {
	*pattern
	x, dx, zInverse dense.Matrix
	factors         [2]dense.Matrix // the Cholesky factors of Z and X
	product, spare  dense.Matrix    // work space

	neighbours [][]neighbour // the slots of each row; nil if the pattern is dense
	lanczos    [2]*dense.Lanczos
	vectors    [2][]float64 // work space for each side
}

type neighbour struct{ col, slot int32 }

// denseShare is the share of nonzeros at which a dense product overtakes a sparse one.
const denseShare = 0.1

func newCone(p *pattern) *cone {
	n := p.size
	c := &cone{pattern: p}
	for _, m := range []*dense.Matrix{&c.x, &c.dx, &c.zInverse, &c.factors[primal], &c.factors[dual], &c.product, &c.spare} {
		*m = dense.New(n, n)
	}
	for side := range c.vectors {
		c.vectors[side] = make([]float64, 3*n)
		if n >= lanczosSize {
			c.lanczos[side] = dense.NewLanczos(n, lanczosSteps)
		}
	}
	if c.isSparse(p.places) {
		c.neighbours = make([][]neighbour, n)
		for slot, at := range p.places {
			c.neighbours[at.row] = append(c.neighbours[at.row], neighbour{at.col, int32(slot)})
			if at.row != at.col {
				c.neighbours[at.col] = append(c.neighbours[at.col], neighbour{at.row, int32(slot)})
			}
		}
	}
	return c
}

func (c *cone) isSparse(places []place) bool {
	return float64(2*len(places)) < denseShare*float64(c.size*c.size)
}

// eachRow shares out a pass over the rows of the cone's matrices.
func (c *cone) eachRow(t dense.Team, pass func(i int)) {
	const band = 32
	t.For(32*float64(c.size*c.size)).Each((c.size+band-1)/band, func(_, k int) {
		if k > 0 && t.Stopped() {
			return
		}
		for i := k * band; i < min(c.size, (k+1)*band); i++ {
			pass(i)
		}
	})
}

// scatter sets m to the symmetric matrix with the values v at the slots.
func (c *cone) scatter(v []float64, m dense.Matrix) {
	clear(m.Data)
	for slot, at := range c.places {
		m.Set(int(at.row), int(at.col), v[slot])
		m.Set(int(at.col), int(at.row), v[slot])
	}
}

// gather stores in v what the inner product of m with a symmetric matrix takes from each place.
func gather(m dense.Matrix, places []place, v []float64) {
	data, stride, v := m.Data, m.Stride, v[:len(places)]
	for slot, at := range places {
		row, col := int(at.row), int(at.col)
		sum := data[row*stride+col]
		if row != col {
			sum += data[col*stride+row]
		}
		v[slot] = sum
	}
}

// multiply adds s m to c.product, or stores it there if not add, for s given by slot.
func (c *cone) multiply(t dense.Team, s []float64, m dense.Matrix, add bool) {
	if c.neighbours == nil {
		beta := 0.0
		if add {
			beta = 1
		}
		c.scatter(s, c.spare)
		t.Gemm(1, c.spare.N(), m.N(), beta, c.product)
		return
	}
	c.eachRow(t, func(i int) {
		row := c.product.Row(i)
		if !add {
			clear(row)
		}
		for _, e := range c.neighbours[i] {
			if v := s[e.slot]; v != 0 {
				dense.Axpy(v, m.Row(int(e.col)), row)
			}
		}
	})
}

// gatherScaled gathers Z⁻¹ c.product into v, at the active places.
func (c *cone) gatherScaled(t dense.Team, v []float64) {
	places := c.active()
	if !c.isSparse(places) {
		t.Gemm(1, c.zInverse.N(), c.product.N(), 0, c.spare)
		gather(c.spare, places, v)
		return
	}
	t.Transpose(c.spare, c.product)
	const batch = 64
	t.For(32*float64(len(places)*c.size)).Each((len(places)+batch-1)/batch, func(_, k int) {
		for slot := k * batch; slot < min(len(places), (k+1)*batch); slot++ {
			row, col := int(places[slot].row), int(places[slot].col)
			v[slot] = dense.Dot(c.zInverse.Row(row), c.spare.Row(col))
			if row != col {
				v[slot] += dense.Dot(c.zInverse.Row(col), c.spare.Row(row))
			}
		}
	})
}

// setStep sets dX to target Z⁻¹ - X less the symmetric part of Z⁻¹ c.product.
func (c *cone) setStep(t dense.Team, target float64) {
	t.Gemm(-0.5, c.zInverse.N(), c.product.N(), 0, c.dx)
	if t.Stopped() {
		return
	}
	t.AddTranspose(c.dx)
	c.eachRow(t, func(i int) {
		if target != 0 {
			dense.Axpy(target, c.zInverse.Row(i), c.dx.Row(i))
		}
		dense.Axpy(-1, c.x.Row(i), c.dx.Row(i))
	})
}

// amendStep takes a multiple of the symmetric part of Z⁻¹ c.product from dX.
func (c *cone) amendStep(t dense.Team, amount float64) {
	t.Gemm(-0.5, c.zInverse.N(), c.product.N(), 0, c.spare)
	if t.Stopped() {
		return
	}
	t.AddTranspose(c.spare)
	c.eachRow(t, func(i int) { dense.Axpy(amount, c.spare.Row(i), c.dx.Row(i)) })
}

// factorAt writes to l the Cholesky factor of one side's matrix after a step of the given
// length, and reports whether that is still definite. z and dz are the cone's own slots.
func (c *cone) factorAt(t dense.Team, side int, length float64, z, dz []float64, l dense.Matrix) bool {
	for i := range c.size {
		if row := l.Row(i)[:i+1]; side == primal {
			clear(row)
		} else {
			copy(row, c.x.Row(i))
			dense.Axpy(length, c.dx.Row(i)[:i+1], row)
		}
	}
	if side == primal {
		for slot, at := range c.places {
			l.Set(int(at.row), int(at.col), z[slot]+length*dz[slot])
		}
	}
	return t.Cholesky(l)
}

// longestStep returns the length, at most limit, at which one side's step leaves the cone:
// -1/λ for the least eigenvalue λ of L⁻¹ step L⁻ᵀ. For a large cone that is an estimate
// of about the given relative accuracy. The two sides may be asked at the same time.
func (c *cone) longestStep(ctx context.Context, side int, limit, accuracy float64, z, dz []float64) float64 {
	l, work := c.factors[side], [2]dense.Matrix{c.spare, c.product}[side]
	var least float64
	if c.lanczos[side] != nil {
		least = c.estimateLeast(ctx, side, limit, accuracy, dz, work)
	} else {
		if c.factorAt(dense.Threads(1).Until(ctx), side, limit, z, dz, work) {
			return limit
		}
		if side == primal {
			c.scatter(dz, work)
		} else {
			work.CopyFrom(c.dx)
		}
		dense.Threads(1).SolveLower(l.N(), work.N())
		dense.Threads(1).SolveLower(l.N(), work.T())
		least = dense.MinEigenvalue(work, c.vectors[side])
	}
	return 1 / math.Max(1/limit, -least)
}

func (c *cone) estimateLeast(ctx context.Context, side int, limit, accuracy float64, dz []float64, work dense.Matrix) float64 {
	l, u, step := c.factors[side], c.vectors[side][:c.size], c.dx
	if side == primal && c.neighbours == nil {
		c.scatter(dz, work)
		step = work
	}
	apply := func(x, y []float64) {
		copy(u, x)
		dense.Backward(l, u)
		if side == primal && c.neighbours != nil {
			c.sparseMulVec(dz, u, y)
		} else {
			dense.SymMulVec(step, u, y)
		}
		dense.Forward(l, y)
	}
	return c.lanczos[side].Min(apply, func(estimate, fall float64) bool {
		return fall <= accuracy*max(-estimate, 1/limit) || ctx.Err() != nil
	})
}

func (c *cone) sparseMulVec(s, x, y []float64) {
	for i, row := range c.neighbours {
		sum := 0.0
		for _, e := range row {
			sum += s[e.slot] * x[e.col]
		}
		y[i] = sum
	}
}
