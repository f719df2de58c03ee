package continuation

import (
	"math"
	"math/cmplx"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// wideRoundoff bounds, with room to spare, the error of a complex a·b + c in
// double-doubles relative to |a||b| + |c|.
const wideRoundoff = 16 * interval.DoubleRoundoff

// A wideBall is a ball with a centre of twice the precision.
type wideBall struct {
	re, im interval.Double
	radius float64
}

func (b wideBall) rounded() ball {
	result := exactly(complex(b.re.Hi, b.im.Hi))
	result.radius = (b.radius + 2*roundoff*result.modulus) * roundUp
	return result
}

// reciprocal encloses 1/d.
func reciprocal(d float64) wideBall {
	return wideBall{re: interval.Reciprocal(d), radius: wideRoundoff/math.Abs(d) + underflow}
}

// enclosePrecisely replaces the balls of the values by ones computed at x in
// twice the precision, so that cancellation among the terms costs nothing.
func (m *machine) enclosePrecisely(x []complex128) {
	if m.wides == nil {
		m.wides = append(m.wides, m.initial...)
	}
	v := m.wides
	for j, z := range x {
		v[int(firstUnknown)+j] = wideBall{re: interval.Double{Hi: real(z)}, im: interval.Double{Hi: imag(z)}}
	}
	size := func(b wideBall) float64 { return cmplx.Abs(complex(b.re.Hi, b.im.Hi)) }
	for _, in := range m.code {
		a, b, c := v[in.a], v[in.b], v[in.c]
		sizeA, sizeB := size(a), size(b)
		spread := sizeA*b.radius + a.radius*(sizeB+b.radius) + c.radius
		v[in.result] = wideBall{
			re:     a.re.Mul(b.re).Sub(a.im.Mul(b.im)).Add(c.re),
			im:     a.re.Mul(b.im).Add(a.im.Mul(b.re)).Add(c.im),
			radius: (spread+wideRoundoff*(sizeA*sizeB+size(c)))*roundUp + underflow,
		}
	}
	for _, s := range m.values {
		m.balls[s] = v[s].rounded()
	}
}
