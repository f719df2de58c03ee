package conic

import "math"

// A vector belongs to a cone in three dimensions.
type vector [3]float64

func (u vector) dot(v vector) float64 { return u[0]*v[0] + u[1]*v[1] + u[2]*v[2] }

// plus returns u + a·v.
func (u vector) plus(a float64, v vector) vector {
	return vector{u[0] + a*v[0], u[1] + a*v[1], u[2] + a*v[2]}
}

func (u vector) times(a float64) vector { return vector{a * u[0], a * u[1], a * u[2]} }

func (u vector) cross(v vector) vector {
	return vector{u[1]*v[2] - u[2]*v[1], u[2]*v[0] - u[0]*v[2], u[0]*v[1] - u[1]*v[0]}
}

// A square is a symmetric matrix of order 3.
type square [3]vector

func (m *square) apply(v vector) vector { return vector{m[0].dot(v), m[1].dot(v), m[2].dot(v)} }

func (m *square) addOuter(a float64, v vector) {
	for i := range m {
		m[i] = m[i].plus(a*v[i], v)
	}
}

// solve returns m⁻¹·v by symmetric elimination.
func (m square) solve(v vector) vector {
	for k := range 2 {
		for i := k + 1; i < 3; i++ {
			factor := m[i][k] / m[k][k]
			m[i], v[i] = m[i].plus(-factor, m[k]), v[i]-factor*v[k]
		}
	}
	v[2] /= m[2][2]
	v[1] = (v[1] - m[1][2]*v[2]) / m[1][1]
	v[0] = (v[0] - m[0][1]*v[1] - m[0][2]*v[2]) / m[0][0]
	return v
}

// A barrier describes a cone in three dimensions by the barrier F(z) = -log ψ(z) - Σ weightᵢ·log|zᵢ| of its dual.
type barrier interface {
	weights() vector
	centre() vector
	// inside reports whether s is inside the cone, and z inside its dual.
	inside(s, z vector) bool
	// psi returns ψ with its first two derivatives.
	psi(z vector) (value float64, gradient vector, hessian square)
	// third returns the third derivative of ψ, applied to u and v.
	third(z, u, v vector) vector
	// shadow returns the z at which -F' is s.
	shadow(s vector) vector
}

// nonsymmetric is a cone with the primal-dual scaling and the corrector of Dahl and Andersen (2022).
type nonsymmetric struct {
	barrier
	z, shadowS vector // the shadow is -F'(z)

	value           float64 // ψ and its derivatives at z
	gradient        vector
	bend            square
	hessian, weight square // F'' and H
}

func (c *nonsymmetric) degree() int  { return 3 }
func (c *nonsymmetric) shape() shape { return full }

func (c *nonsymmetric) centre(e []float64) { *(*vector)(e) = c.barrier.centre() }

func (c *nonsymmetric) differentiate(z vector) {
	c.z = z
	c.value, c.gradient, c.bend = c.psi(z)
	c.shadowS = c.gradient.times(1 / c.value)
	for i := range c.hessian {
		c.hessian[i] = c.shadowS.times(c.shadowS[i]).plus(-1/c.value, c.bend[i])
	}
	for i, weight := range c.weights() {
		if weight != 0 {
			c.shadowS[i] += weight / z[i]
			c.hessian[i][i] += weight / (z[i] * z[i])
		}
	}
}

// scale changes μF” as BFGS would, so that it takes z to s and the shadow of s to that of z.
func (c *nonsymmetric) scale(slack, multiplier []float64, h block) bool {
	const central = 1e-3 // nearer to the central path, μF'' nearly meets the second condition, and imposing it costs digits
	s, z := vector(slack), vector(multiplier)
	if !c.inside(s, z) {
		return false
	}
	c.differentiate(z)
	mu, shadowZ := s.dot(z)/3, c.shadow(s)
	offS, offZ, normal := s.plus(-mu, c.shadowS), z.plus(-mu, shadowZ), z.cross(shadowZ)
	c.weight = square{}
	c.weight.addOuter(1/(3*mu), s)
	if off, compliance := offS.dot(offZ), normal.dot(c.hessian.solve(normal)); off > central*mu && compliance > 0 {
		c.weight.addOuter(1/off, offS)
		c.weight.addOuter(mu/compliance, normal)
	} else {
		for i, row := range c.hessian {
			c.weight[i] = c.weight[i].plus(mu, row.plus(-c.shadowS[i]/3, c.shadowS))
		}
	}
	for i, row := range c.weight {
		copy(h.below(i), row[:i])
		h.diagonal[i] = row[i]
	}
	return true
}

func (c *nonsymmetric) weigh(dz, out []float64) { *(*vector)(out) = c.weight.apply(vector(dz)) }

func (c *nonsymmetric) aim(at, predictor pair, target float64, out []float64) {
	aim := c.shadowS.times(target).plus(-1, vector(at.s))
	correction := c.thirdOfBarrier(vector(predictor.z), c.hessian.solve(vector(predictor.s)))
	if size := correction.dot(correction); size <= math.MaxFloat64 { // F'' may be singular to the last place
		aim = aim.plus(0.5, correction)
	}
	*(*vector)(out) = aim
}

// thirdOfBarrier returns the third derivative of F, applied to u and v.
func (c *nonsymmetric) thirdOfBarrier(u, v vector) vector {
	slopeU, slopeV := c.gradient.dot(u)/c.value, c.gradient.dot(v)/c.value
	bendU, bendV := c.bend.apply(u), c.bend.apply(v)
	sum := c.gradient.times(bendU.dot(v)/c.value-2*slopeU*slopeV).plus(slopeV, bendU).plus(slopeU, bendV)
	sum = sum.plus(-1, c.third(c.z, u, v)).times(1 / c.value)
	for i, weight := range c.weights() {
		if weight != 0 {
			sum[i] -= 2 * weight * u[i] * v[i] / (c.z[i] * c.z[i] * c.z[i])
		}
	}
	return sum
}

// longest finds the boundary by bisection, to a share of the length that the step rule would give up anyway.
func (c *nonsymmetric) longest(at, step pair, limit float64) float64 {
	const resolution, halvings = 2e-3, 60
	holds := func(length float64) bool {
		return c.inside(vector(at.s).plus(length, vector(step.s)), vector(at.z).plus(length, vector(step.z)))
	}
	if holds(limit) {
		return limit
	}
	inside := 0.0
	for k := 0; k < halvings && limit-inside > resolution*limit; k++ {
		if middle := (inside + limit) / 2; holds(middle) {
			inside = middle
		} else {
			limit = middle
		}
	}
	return inside
}

// proximity returns the μ of a point as its shadows measure it. It is s'z/3 on the central path, and less elsewhere.
func (c *nonsymmetric) proximity(s, z vector) float64 {
	if !c.inside(s, z) {
		return 0
	}
	value, gradient, _ := c.psi(z)
	shadowZ := c.shadow(s)
	product := gradient.dot(shadowZ) / value
	for i, weight := range c.weights() {
		if weight != 0 {
			product += weight * shadowZ[i] / z[i]
		}
	}
	return 3 / product
}

// rise returns the root of a concave, rising function that is 0 at 0, less level, by Newton's method from below.
func rise(level float64, f func(t float64) (value, slope float64)) float64 {
	const steps, settled = 100, 1e-9 // a step this small leaves an error of its square
	t := 0.0
	for range steps {
		value, slope := f(t)
		step := (level - value) / slope
		if t += step; !(step > settled*t) {
			break
		}
	}
	return t
}

// exponential has ψ = z₁ - z₀ - z₀·log(-z₂/z₀), for z₀ < 0 < z₂.
type exponential struct{}

func (exponential) weights() vector { return vector{1, 0, 1} }

// centre solves e = -F'(e).
func (exponential) centre() vector {
	return vector{-1.051383945322714, 0.556409619469370, 1.258967884768947}
}

func (exponential) inside(s, z vector) bool {
	return s[1] > 0 && s[2] > 0 && z[0] < 0 && z[2] > 0 && s[1]*math.Log(s[2]/s[1]) > s[0] && z[1]-z[0]-z[0]*math.Log(-z[2]/z[0]) > 0
}

func (exponential) psi(z vector) (float64, vector, square) {
	log := math.Log(-z[2] / z[0])
	return z[1] - z[0] - z[0]*log, vector{-log, 1, -z[0] / z[2]}, square{{1 / z[0], 0, -1 / z[2]}, {}, {-1 / z[2], 0, z[0] / (z[2] * z[2])}}
}

func (exponential) third(z, u, v vector) vector {
	u0, v0, u2, v2 := u[0]/z[0], v[0]/z[0], u[2]/z[2], v[2]/z[2]
	return vector{u2*v2 - u0*v0, 0, z[0] / z[2] * (u0*v2 + u2*v0 - 2*u2*v2)}
}

func (exponential) shadow(s vector) vector {
	omega := rise(math.Log(s[2]/s[1])-s[0]/s[1], func(t float64) (float64, float64) { return t + math.Log1p(t), 1 + 1/(1+t) })
	p := 1 / (omega * s[1])
	last := (1 + 1/omega) / s[2]
	return vector{-p, 1/s[1] - p - p*math.Log(last/p), last}
}

// power has ψ = φ - z₂², where φ = (z₀/α)^2α·(z₁/β)^2β and α + β = 1.
type power struct{ alpha, beta float64 }

func (c power) weights() vector { return vector{c.beta, c.alpha, 0} }
func (c power) centre() vector  { return vector{math.Sqrt(1 + c.alpha), math.Sqrt(1 + c.beta), 0} }

func (c power) mean(a, b float64) float64 { return b * math.Exp(c.alpha*math.Log(a/b)) }

func (c power) inside(s, z vector) bool {
	return min(s[0], s[1], z[0], z[1]) > 0 && c.mean(s[0], s[1]) > math.Abs(s[2]) && c.mean(z[0]/c.alpha, z[1]/c.beta) > math.Abs(z[2])
}

func (c power) psi(z vector) (float64, vector, square) {
	mean := c.mean(z[0]/c.alpha, z[1]/c.beta)
	phi, g0, g1 := mean*mean, 2*c.alpha/z[0], 2*c.beta/z[1]
	hessian := square{{phi * g0 * (g0 - 1/z[0]), phi * g0 * g1}, {phi * g0 * g1, phi * g1 * (g1 - 1/z[1])}, {2: -2}}
	return (mean - z[2]) * (mean + z[2]), vector{phi * g0, phi * g1, -2 * z[2]}, hessian
}

func (c power) third(z, u, v vector) (out vector) {
	mean, powers := c.mean(z[0]/c.alpha, z[1]/c.beta), vector{2 * c.alpha, 2 * c.beta}
	u, v = vector{u[0] / z[0], u[1] / z[1]}, vector{v[0] / z[0], v[1] / z[1]}
	slopeU, slopeV := powers.dot(u), powers.dot(v)
	bend := slopeU*slopeV - powers[0]*u[0]*v[0] - powers[1]*u[1]*v[1]
	for i := range 2 {
		out[i] = mean * mean * powers[i] / z[i] * (bend - u[i]*slopeV - v[i]*slopeU + 2*u[i]*v[i])
	}
	return out
}

// shadow solves for t = ψ/z₂², which is infinite on the cone's axis.
func (c power) shadow(s vector) vector {
	const axis = 1e-9 // a relative s₂ whose square is below the last place
	a, b, ratio := (1+c.alpha)/(2*c.alpha), (1+c.beta)/(2*c.beta), math.Abs(s[2])/c.mean(s[0], s[1])
	if ratio < axis {
		z := vector{(1 + c.alpha) / s[0], (1 + c.beta) / s[1]}
		mean := c.mean(z[0]/c.alpha, z[1]/c.beta)
		return vector{z[0], z[1], -s[2] * mean * mean / 2}
	}
	t := rise(-2*math.Log(ratio), func(t float64) (float64, float64) {
		value := 2*c.alpha*math.Log1p(a*t) + 2*c.beta*math.Log1p(b*t) - math.Log1p(t)
		return value, (1+c.alpha)/(1+a*t) + (1+c.beta)/(1+b*t) - 1/(1+t)
	})
	return vector{(2*c.alpha/t + 1 + c.alpha) / s[0], (2*c.beta/t + 1 + c.beta) / s[1], -2 / (t * s[2])}
}
