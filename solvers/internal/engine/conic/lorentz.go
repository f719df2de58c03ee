package conic

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// fullLorentz is the most rows for which a full scaling has fewer entries than one of rank two.
const fullLorentz = 5

// lorentz is the second-order cone, with the scaling of Nesterov and Todd (1997): H = W², where W is η times the
// hyperbolic rotation that takes (1, 0, …) to w. Then λ = W·z = W⁻¹·s.
type lorentz struct {
	eta       float64
	w, lambda []float64
	u, v      []float64 // work space
}

func newLorentz(n int) *lorentz {
	all := make([]float64, 4*n)
	return &lorentz{w: all[:n], lambda: all[n : 2*n], u: all[2*n : 3*n], v: all[3*n:]}
}

func (c *lorentz) degree() int { return 1 }

func (c *lorentz) shape() shape {
	if len(c.w) <= fullLorentz {
		return full
	}
	return rankTwo
}

func (c *lorentz) centre(e []float64) {
	clear(e)
	e[0] = 1
}

func (c *lorentz) depth(v []float64) float64 { return v[0] - dense.Norm(v[1:]) }

// determinant returns the product of the two eigenvalues of v.
func determinant(v []float64) float64 {
	radius := dense.Norm(v[1:])
	return (v[0] - radius) * (v[0] + radius)
}

func (c *lorentz) scale(s, z []float64, h block) bool {
	sizeS, sizeZ := math.Sqrt(determinant(s)), math.Sqrt(determinant(z))
	if !(sizeS > 0 && sizeZ > 0) {
		return false
	}
	gamma := math.Sqrt((1 + max(1, dense.Dot(s, z)/(sizeS*sizeZ))) / 2)
	s0, z0, size := s[0]/sizeS, z[0]/sizeZ, math.Sqrt(sizeS*sizeZ)
	for i := 1; i < len(s); i++ {
		si, zi := s[i]/sizeS, z[i]/sizeZ
		c.w[i], c.lambda[i] = (si-zi)/(2*gamma), size*((gamma+z0)*si+(gamma+s0)*zi)/(s0+z0+2*gamma)
	}
	radius := dense.Norm(c.w[1:])
	c.eta, c.w[0], c.lambda[0] = math.Sqrt(sizeS/sizeZ), math.Hypot(1, radius), size*gamma
	c.write(h, radius)
	return true
}

// write uses that H/η² is the identity but for two eigenvalues, (w₀ ± radius)², along (1, ±w₁/radius).
func (c *lorentz) write(h block, radius float64) {
	square := c.eta * c.eta
	if c.shape() == full {
		for i, wi := range c.w {
			for j, wj := range c.w[:i] {
				h.below(i)[j] = 2 * square * wi * wj
			}
			h.diagonal[i] = square * (2*wi*wi + 1)
		}
		h.diagonal[0] = square * (1 + 2*radius*radius)
		return
	}
	u, v := h.vectors()
	stretch := c.w[0] + radius
	u[0], v[0] = c.eta*math.Sqrt(radius*stretch), c.eta*math.Sqrt(radius/stretch)
	h.diagonal[0] = square
	for i := 1; i < len(u); i++ {
		along := c.w[i] / max(radius, tiny)
		h.diagonal[i], u[i], v[i] = square, u[0]*along, -v[0]*along
	}
}

// rotate sets out, which may be x, to W·x or, with the sign -1, to W⁻¹·x.
func (c *lorentz) rotate(sign float64, x, out []float64) {
	factor, overlap := c.eta, dense.Dot(c.w[1:], x[1:])
	if sign < 0 {
		factor = 1 / c.eta
	}
	along := sign*x[0] + overlap/(1+c.w[0])
	out[0] = factor * (c.w[0]*x[0] + sign*overlap)
	for i := 1; i < len(x); i++ {
		out[i] = factor * (x[i] + along*c.w[i])
	}
}

func (c *lorentz) weigh(dz, out []float64) {
	c.rotate(1, dz, out)
	c.rotate(1, out, out)
}

// aim solves λ∘x = target·e - (W⁻¹ds)∘(W·dz) in the Jordan product, and returns W·x - s.
func (c *lorentz) aim(at, predictor pair, target float64, out []float64) {
	c.rotate(-1, predictor.s, c.u)
	c.rotate(1, predictor.z, c.v)
	out[0] = target - dense.Dot(c.u, c.v)
	for i := 1; i < len(out); i++ {
		out[i] = -c.u[0]*c.v[i] - c.v[0]*c.u[i]
	}
	out[0] = (c.lambda[0]*out[0] - dense.Dot(c.lambda[1:], out[1:])) / determinant(c.lambda)
	for i := 1; i < len(out); i++ {
		out[i] = (out[i] - out[0]*c.lambda[i]) / c.lambda[0]
	}
	c.rotate(1, out, out)
	dense.Axpy(-1, at.s, out)
}

func (c *lorentz) longest(at, step pair, limit float64) float64 {
	return 1 / max(1/limit, c.descent(at.s, step.s), c.descent(at.z, step.z))
}

// descent returns minus the least eigenvalue of the step, in the coordinates in which x is the centre.
func (c *lorentz) descent(x, step []float64) float64 {
	size := math.Sqrt(determinant(x))
	head := (x[0]*step[0] - dense.Dot(x[1:], step[1:])) / size
	along := (head + step[0]) / (x[0] + size)
	for i := 1; i < len(x); i++ {
		c.u[i] = step[i] - along*x[i]
	}
	return (dense.Norm(c.u[1:]) - head) / size
}
