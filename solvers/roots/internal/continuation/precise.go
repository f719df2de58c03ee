package continuation

import (
	"math"
	"math/cmplx"
)

// A wide is a real number held as the unevaluated sum of two floats (Dekker, 1971).
type wide struct{ hi, lo float64 }

func twoSum(a, b float64) wide {
	sum := a + b
	part := sum - a
	return wide{sum, (a - (sum - part)) + (b - part)}
}

func (a wide) add(b wide) wide {
	sum := twoSum(a.hi, b.hi)
	return twoSum(sum.hi, sum.lo+(a.lo+b.lo))
}

func (a wide) mul(b wide) wide {
	product := float64(a.hi * b.hi) // the conversion forbids fusing
	return twoSum(product, math.FMA(a.hi, b.hi, -product)+(a.hi*b.lo+a.lo*b.hi))
}

// wideRoundoff bounds, with room to spare, the error of a complex a·b + c in
// wide numbers relative to |a||b| + |c|.
const wideRoundoff = 0x1p-98

// A wideBall is a ball with a centre of twice the precision.
type wideBall struct {
	re, im wide
	radius float64
}

func (b wideBall) rounded() ball {
	result := exactly(complex(b.re.hi, b.im.hi))
	result.radius = (b.radius + 2*roundoff*result.modulus) * roundUp
	return result
}

// reciprocal encloses 1/d.
func reciprocal(d float64) wideBall {
	hi := 1 / d
	return wideBall{re: twoSum(hi, math.FMA(-hi, d, 1)/d), radius: wideRoundoff*math.Abs(hi) + underflow}
}

// enclosePrecisely replaces the balls of the values by ones computed at x in
// twice the precision, so that cancellation among the terms costs nothing.
func (m *machine) enclosePrecisely(x []complex128) {
	if m.wides == nil {
		m.wides = append(m.wides, m.initial...)
	}
	v := m.wides
	for j, z := range x {
		v[int(firstUnknown)+j] = wideBall{re: wide{hi: real(z)}, im: wide{hi: imag(z)}}
	}
	size := func(b wideBall) float64 { return cmplx.Abs(complex(b.re.hi, b.im.hi)) }
	for _, in := range m.code {
		a, b, c := v[in.a], v[in.b], v[in.c]
		sizeA, sizeB := size(a), size(b)
		spread := sizeA*b.radius + a.radius*(sizeB+b.radius) + c.radius
		v[in.result] = wideBall{
			re:     a.re.mul(b.re).add(a.im.mul(wide{-b.im.hi, -b.im.lo})).add(c.re),
			im:     a.re.mul(b.im).add(a.im.mul(b.re)).add(c.im),
			radius: (spread+wideRoundoff*(sizeA*sizeB+size(c)))*roundUp + underflow,
		}
	}
	for _, s := range m.values {
		m.balls[s] = v[s].rounded()
	}
}
