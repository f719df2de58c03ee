package continuation

import (
	"math/cmplx"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
)

// A family is a homotopy in affine coordinates. It writes H, ∂H/∂t and the
// Jacobian with column j multiplied by x[j], which no scaling of x changes.
// Before the end of a generic path no coordinate is zero.
type family interface {
	evaluate(x []complex128, t float64, h, ht, jac []complex128)
}

// projective presents a family to the tracker in homogeneous coordinates, the
// homogenising one last. Each correction and tangent is made orthogonal to the
// point, so a path stays near the unit sphere however far out it runs.
type projective struct {
	family   family
	lu       *track.LU[complex128]
	point, x []complex128
}

func newProjective(n int) *projective {
	return &projective{lu: track.NewLU[complex128](n), point: make([]complex128, n+1), x: make([]complex128, n)}
}

func (p *projective) Linearize(point []complex128, t float64, h, ht []complex128) bool {
	copy(p.point, point)
	dehomogenise(p.x, point)
	p.family.evaluate(p.x, t, h, ht, p.lu.A)
	return p.lu.Factor()
}

func (p *projective) Solve(b []complex128) {
	n := len(p.x)
	p.lu.Solve(b[:n])
	b[n] = 0
	var along complex128
	var length float64
	for j, z := range p.point {
		square := real(z)*real(z) + imag(z)*imag(z)
		along += times(square, b[j])
		length += square
	}
	along = times(1/length, along)
	for j, z := range p.point {
		b[j] = (b[j] - along) * z
	}
}

func dehomogenise(x, point []complex128) {
	inverse := 1 / point[len(x)]
	for j := range x {
		x[j] = point[j] * inverse
	}
}

// relativeNorm holds every coordinate to its own scale.
func relativeNorm(dx, x []complex128) float64 {
	var size float64
	for j, d := range dx {
		size = max(size, taxicab(d)/taxicab(x[j]))
	}
	return size
}

// logarithmic presents a family in the coordinates log(x/base), in which the
// paths of the endgame become straight lines.
type logarithmic struct {
	*track.LU[complex128]
	family  family
	base, x []complex128
}

func (l *logarithmic) Linearize(y []complex128, t float64, h, ht []complex128) bool {
	l.locate(y)
	l.family.evaluate(l.x, t, h, ht, l.A)
	return l.Factor()
}

// locate sets x from the coordinates y.
func (l *logarithmic) locate(y []complex128) {
	for j, z := range l.base {
		l.x[j] = z * cmplx.Exp(y[j])
	}
}

func absoluteNorm(dy, _ []complex128) float64 {
	var size float64
	for _, d := range dy {
		size = max(size, taxicab(d))
	}
	return size
}

// A route is the curve s(t) along which a blend is followed: the real line, or
// exp(origin + t·heading), which is a ray or a circle.
type route struct{ origin, heading complex128 }

func (r route) at(t float64) (s, rate complex128) {
	if r.heading == 0 {
		return complex(t, 0), 1
	}
	s = cmplx.Exp(r.origin + times(t, r.heading))
	return s, s * r.heading
}

// A blend is the family (1 - s)·F + s·G from a start system G at s = 1 to the
// target F at s = 0, where floating-point numbers are dense.
type blend struct {
	target  *target
	start   start
	route   route
	written *machine // evaluates F when not nil

	weighed               [2]complex128 // the s and rate that coefs and rates are for
	coefs, rates, scratch []complex128
	values, jacobian      []complex128
}

func newBlend(f *target) *blend {
	return &blend{
		target: f, scratch: make([]complex128, len(f.monomials)),
		coefs: make([]complex128, len(f.terms)), rates: make([]complex128, len(f.terms)),
		values: make([]complex128, f.n), jacobian: make([]complex128, f.n*f.n),
	}
}

// steer sets the route, and the machine for F if it is to be evaluated as written.
func (b *blend) steer(r route, written *machine) {
	b.route, b.written, b.weighed = r, written, [2]complex128{}
}

func (b *blend) evaluate(x []complex128, t float64, h, ht, jac []complex128) {
	s, rate := b.route.at(t)
	if b.weighed != [2]complex128{s, rate} {
		b.weigh(s, rate)
	}
	b.target.evaluate(x, b.coefs, b.rates, b.scratch, h, ht, jac)
	b.start.addProducts(x, s, rate, h, ht, jac)
	if b.written == nil {
		return
	}
	b.written.run(x, b.values, b.jacobian)
	for i, v := range b.values {
		h[i] += (1 - s) * v
		ht[i] -= rate * v
		for j, z := range x {
			jac[i*len(x)+j] += (1 - s) * z * b.jacobian[i*len(x)+j]
		}
	}
}

func (b *blend) weigh(s, rate complex128) {
	b.weighed = [2]complex128{s, rate}
	start := b.start.coefficients()
	for k := range b.coefs {
		var f, g complex128
		if b.written == nil {
			f = complex(b.target.terms[k].coef, 0)
		}
		if start != nil {
			g = start[k]
		}
		b.coefs[k], b.rates[k] = f+s*(g-f), rate*(g-f)
	}
}
