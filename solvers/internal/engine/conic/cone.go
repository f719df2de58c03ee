package conic

import "math"

// A cone is what the method needs to know of one. Each vector is the cone's own part.
//
// Near the central path, a step must keep ds + H·dz = aim, where the scaling H is definite and H·z = s.
type cone interface {
	// degree returns the parameter of the barrier, which is s'z/μ on the central path.
	degree() int
	// shape says how H enters the Newton equations.
	shape() shape
	// centre sets e to the point for which s = z = e is on the central path, with μ = 1.
	centre(e []float64)
	// scale computes H at an interior point, writes it to the block, and reports whether it could.
	scale(s, z []float64, h block) bool
	// weigh sets out to H·dz.
	weigh(dz, out []float64)
	// aim sets out for a step to the central path at μ = target. It allows for the second-order term of the predictor.
	aim(at, predictor pair, target float64, out []float64)
	// longest returns the length, at most limit, to which a step stays inside the cone and its dual.
	longest(at, step pair, limit float64) float64
}

// A symmetric cone is its own dual, and has eigenvalues.
type symmetric interface {
	cone
	// depth returns the least eigenvalue of v.
	depth(v []float64) float64
}

// A pair is slacks with their multipliers, or a step in them.
type pair struct{ s, z []float64 }

// A shape is the structure of a scaling.
type shape uint8

const (
	diagonal shape = iota
	full
	rankTwo // a diagonal plus uu' - vv', whose vectors get a row each
)

// A part is a cone with its place among the rows.
type part struct {
	cone
	from, to int
	extra    int // the first of the rows that its shape adds to the Newton equations
}

func (p part) of(v []float64) []float64 { return v[p.from:p.to] }
func (p part) in(v pair) pair           { return pair{p.of(v.s), p.of(v.z)} }

func newCone(c Cone) cone {
	switch c.Kind {
	case Zero:
		return origin{}
	case Nonnegative:
		return &orthant{ratios: make([]float64, c.Rows)}
	case SecondOrder:
		return newLorentz(c.Rows)
	case Exponential:
		return &nonsymmetric{barrier: exponential{}}
	case Power:
		return &nonsymmetric{barrier: power{c.Exponent, 1 - c.Exponent}}
	}
	return newSemidefinite(c.Rows)
}

// origin is the cone {0}, of equations. Its dual is the whole space.
type origin struct{}

func (origin) degree() int                              { return 0 }
func (origin) shape() shape                             { return diagonal }
func (origin) centre(e []float64)                       { clear(e) }
func (origin) depth([]float64) float64                  { return math.Inf(1) }
func (origin) scale(_, _ []float64, _ block) bool       { return true }
func (origin) weigh(_, out []float64)                   { clear(out) }
func (origin) aim(_, _ pair, _ float64, out []float64)  { clear(out) }
func (origin) longest(_, _ pair, limit float64) float64 { return limit }

// orthant is the cone of inequalities.
type orthant struct {
	ratios []float64 // s/z
}

func (o *orthant) degree() int  { return len(o.ratios) }
func (o *orthant) shape() shape { return diagonal }

func (o *orthant) centre(e []float64) { fill(e, 1) }

func (o *orthant) depth(v []float64) float64 {
	least := math.Inf(1)
	for _, x := range v {
		least = min(least, x)
	}
	return least
}

func (o *orthant) scale(s, z []float64, h block) bool {
	for i := range o.ratios {
		o.ratios[i] = s[i] / z[i]
	}
	copy(h.diagonal, o.ratios)
	return true
}

func (o *orthant) weigh(dz, out []float64) {
	for i, ratio := range o.ratios {
		out[i] = ratio * dz[i]
	}
}

func (o *orthant) aim(at, predictor pair, target float64, out []float64) {
	for i, s := range at.s {
		out[i] = (target-predictor.s[i]*predictor.z[i])/at.z[i] - s
	}
}

func (o *orthant) longest(at, step pair, limit float64) float64 {
	for i, s := range at.s {
		if s+limit*step.s[i] < 0 {
			limit = -s / step.s[i]
		}
		if at.z[i]+limit*step.z[i] < 0 {
			limit = -at.z[i] / step.z[i]
		}
	}
	return limit
}
