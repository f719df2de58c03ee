package continuation

import (
	"math"
	"math/big"
	"math/cmplx"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

const (
	roundoff  = interval.Roundoff
	roundUp   = 1 + 16*roundoff // covers the rounding of a radius's own few operations
	underflow = 0x1p-960        // covers what subnormal numbers lose in one operation
	// wideRoundoff bounds, with room to spare, the error of a complex a·b + c in
	// double-doubles relative to |a||b| + |c|.
	wideRoundoff = 16 * interval.DoubleRoundoff
)

// A ball is a disc in the complex plane. Unlike a rectangle it does not grow
// when a product turns it.
type ball struct {
	centre  complex128
	modulus float64 // of the centre, to a few units in the last place
	radius  float64
}

func exactly(z complex128) ball { return ball{centre: z, modulus: cmplx.Abs(z)} }

func (b ball) upper() float64 { return (b.modulus + b.radius) * roundUp }

// mulAdd encloses a·b + c. A complex product is off by at most √5 roundoffs
// (Brent, Percival and Zimmermann, 2007).
func mulAdd(a, b, c ball) ball {
	const sqrt5 = 2.25 // rounded up
	result := exactly(a.centre*b.centre + c.centre)
	spread := a.modulus*b.radius + a.radius*(b.modulus+b.radius) + c.radius
	result.radius = (spread+roundoff*(sqrt5*a.modulus*b.modulus+result.modulus))*roundUp + underflow
	return result
}

// A wideBall is a ball with a centre of twice the precision.
type wideBall struct {
	re, im interval.Double
	radius float64
}

// wideConstant encloses q. Beyond the range of floats its radius is infinite.
func wideConstant(q *big.Rat) wideBall {
	hi, exact := q.Float64()
	switch {
	case !scalar.Finite(hi):
		return wideBall{re: interval.Double{Hi: hi}, radius: math.Inf(1)}
	case exact && (hi != 0 || q.Sign() == 0):
		return wideBall{re: interval.Double{Hi: hi}}
	}
	lo, _ := new(big.Rat).Sub(q, new(big.Rat).SetFloat64(hi)).Float64()
	return wideBall{re: interval.Double{Hi: hi, Lo: lo}, radius: wideRoundoff*math.Abs(hi) + underflow}
}

func (b wideBall) rounded() ball {
	result := exactly(complex(b.re.Hi, b.im.Hi))
	result.radius = (b.radius + math.Abs(b.re.Lo) + math.Abs(b.im.Lo)) * roundUp
	return result
}

func wideMulAdd(a, b, c wideBall) wideBall {
	size := func(b wideBall) float64 { return cmplx.Abs(complex(b.re.Hi, b.im.Hi)) }
	sizeA, sizeB := size(a), size(b)
	spread := sizeA*b.radius + a.radius*(sizeB+b.radius) + c.radius
	return wideBall{
		re:     a.re.Mul(b.re).Sub(a.im.Mul(b.im)).Add(c.re),
		im:     a.re.Mul(b.im).Add(a.im.Mul(b.re)).Add(c.im),
		radius: (spread+wideRoundoff*(sizeA*sizeB+size(c)))*roundUp + underflow,
	}
}
