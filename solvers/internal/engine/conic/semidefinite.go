package conic

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// serial runs the products of one cone.
const serial = dense.Threads(1)

// semidefinite is the cone of semidefinite matrices, with the scaling of Nesterov and Todd: H takes Z to G·Z·G,
// where G = R·R' and R'·Z·R = R⁻¹·S·R⁻ᵀ is the diagonal matrix Λ (Todd, Toh and Tütüncü, 1998).
type semidefinite struct {
	r, inverse, g dense.Matrix
	lambda        []float64
	a, b, spare   dense.Matrix // work space
	work          []float64
}

// Order returns that of the matrix which a semidefinite cone of so many rows holds.
func Order(rows int) int { return int(math.Sqrt(float64(2 * rows))) }

func newSemidefinite(rows int) *semidefinite {
	n := Order(rows)
	c := &semidefinite{lambda: make([]float64, n), work: make([]float64, 3*n)}
	for _, m := range []*dense.Matrix{&c.r, &c.inverse, &c.g, &c.a, &c.b, &c.spare} {
		*m = dense.New(n, n)
	}
	return c
}

func (c *semidefinite) degree() int  { return len(c.lambda) }
func (c *semidefinite) shape() shape { return full }

// stretch returns the factor of entry (i, j) in a vector.
func stretch(i, j int) float64 {
	if i == j {
		return 1
	}
	return math.Sqrt2
}

func unpack(v []float64, m dense.Matrix) dense.Matrix {
	for i := range m.Rows {
		for j := range i + 1 {
			m.Set(i, j, v[j]/stretch(i, j))
		}
		v = v[i+1:]
	}
	m.Mirror()
	return m
}

func pack(m dense.Matrix, v []float64) {
	for i := range m.Rows {
		for j := range i + 1 {
			v[j] = m.At(i, j) * stretch(i, j)
		}
		v = v[i+1:]
	}
}

// transform replaces m by left·m·right.
func (c *semidefinite) transform(left dense.Operand, m dense.Matrix, right dense.Operand) dense.Matrix {
	serial.Gemm(1, left, m.N(), 0, c.spare)
	serial.Gemm(1, c.spare.N(), right, 0, m)
	return m
}

func (c *semidefinite) centre(e []float64) { pack(dense.Identity(len(c.lambda)), e) }

func (c *semidefinite) depth(v []float64) float64 { return dense.MinEigenvalue(unpack(v, c.a), c.work) }

func (c *semidefinite) scale(s, z []float64, h block) bool {
	if !serial.Cholesky(unpack(s, c.a)) || !serial.Cholesky(unpack(z, c.b)) {
		return false
	}
	for i := range c.lambda {
		clear(c.a.Row(i)[i+1:])
		clear(c.b.Row(i)[i+1:])
	}
	var svd mat.SVD
	if serial.Gemm(1, c.b.T(), c.a.N(), 0, c.spare); !svd.Factorize(c.spare.Dense(), mat.SVDFull) {
		return false
	}
	svd.Values(c.lambda)
	svd.VTo(c.spare.Dense())
	serial.Gemm(1, c.a.N(), c.spare.N(), 0, c.r)
	svd.UTo(c.spare.Dense())
	serial.Gemm(1, c.spare.T(), c.b.T(), 0, c.inverse)
	for i, value := range c.lambda {
		dense.Scale(1/math.Sqrt(value), c.inverse.Row(i))
		for j := range c.lambda {
			c.r.Set(j, i, c.r.At(j, i)/math.Sqrt(value))
		}
	}
	serial.Gemm(1, c.r.N(), c.r.T(), 0, c.g)
	c.write(h)
	return true
}

// write forms H, the symmetric Kronecker product of G with itself.
func (c *semidefinite) write(h block) {
	row := 0
	for i := range c.lambda {
		for j := range i + 1 {
			gi, gj, below := c.g.Row(i), c.g.Row(j), h.below(row)
			entry := func(k, l int) float64 { return stretch(i, j) * stretch(k, l) * (gi[k]*gj[l] + gi[l]*gj[k]) / 2 }
			for column, k, l := 0, 0, 0; column < row; column++ {
				if below[column], l = entry(k, l), l+1; l > k {
					k, l = k+1, 0
				}
			}
			h.diagonal[row] = entry(i, j)
			row++
		}
	}
}

func (c *semidefinite) weigh(dz, out []float64) {
	scaled := c.transform(c.r.T(), unpack(dz, c.a), c.r.N())
	pack(c.transform(c.r.N(), scaled, c.r.T()), out)
}

// scaled returns a step in the coordinates in which both S and Z are Λ.
func (c *semidefinite) scaled(step pair) (ds, dz dense.Matrix) {
	return c.transform(c.inverse.N(), unpack(step.s, c.a), c.inverse.T()), c.transform(c.r.T(), unpack(step.z, c.b), c.r.N())
}

func (c *semidefinite) aim(at, predictor pair, target float64, out []float64) {
	ds, dz := c.scaled(predictor)
	serial.Gemm(-1, ds.N(), dz.N(), 0, c.spare)
	c.spare.AddDiagonal(target)
	for i, li := range c.lambda {
		for j, lj := range c.lambda {
			c.a.Set(i, j, (c.spare.At(i, j)+c.spare.At(j, i))/(li+lj))
		}
	}
	pack(c.transform(c.r.N(), c.a, c.r.T()), out)
	dense.Axpy(-1, at.s, out)
}

func (c *semidefinite) longest(_, step pair, limit float64) float64 {
	ds, dz := c.scaled(step)
	for _, m := range []dense.Matrix{ds, dz} {
		for i, li := range c.lambda {
			for j, lj := range c.lambda[:i+1] {
				m.Set(i, j, m.At(i, j)/math.Sqrt(li*lj))
			}
		}
		limit = 1 / max(1/limit, -dense.MinEigenvalue(m, c.work))
	}
	return limit
}
