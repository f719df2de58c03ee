package precise

import (
	"math"
	"math/big"
	"math/cmplx"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// A Size is a bound on a modulus, with an exponent that does not overflow. Its operations round up.
type Size struct {
	mantissa float64 // 0, or from ½ to 1
	exponent int
}

// slack covers the rounding of one operation on sizes, and of a modulus.
const slack = 0x1p-49

func size(mantissa float64, exponent int) Size {
	mantissa, shift := math.Frexp(mantissa)
	return Size{mantissa, exponent + shift}
}

// Abs returns a bound on |z| from above.
func (z *Complex) Abs() Size {
	mantissa, exponent := z.Frexp()
	return size(cmplx.Abs(mantissa)*(1+slack), exponent)
}

// Add returns s + t.
func (s Size) Add(t Size) Size {
	if s.Less(t) {
		s, t = t, s
	}
	return size((s.mantissa+math.Ldexp(t.mantissa, t.exponent-s.exponent))*(1+slack), s.exponent)
}

// Scale returns c·s, for c ≥ 0.
func (s Size) Scale(c float64) Size { return s.mul(size(c, 0)) }

func (s Size) mul(t Size) Size { return size(s.mantissa*t.mantissa*(1+slack), s.exponent+t.exponent) }

// Less reports whether s < t.
func (s Size) Less(t Size) bool {
	if s.mantissa == 0 || t.mantissa == 0 || s.exponent == t.exponent {
		return s.mantissa < t.mantissa
	}
	return s.exponent < t.exponent
}

// Below reports whether s < |x|.
func (s Size) Below(x *big.Float) bool {
	bound := big.NewFloat(s.mantissa)
	return bound.SetMantExp(bound, s.exponent).Cmp(new(big.Float).Abs(x)) < 0
}

// A Disc is the complex numbers within a radius of a centre, which must not be changed.
type Disc struct {
	Centre *Complex
	Radius Size
}

// NewDisc returns the disc with a centre and a radius that are floats.
func NewDisc(centre complex128, radius float64) Disc { return Disc{Ldexp(centre, 0), size(radius, 0)} }

// Abs returns a bound on the moduli in d.
func (d Disc) Abs() Size { return d.Centre.Abs().Add(d.Radius) }

// ClearsZero reports whether the moduli in d are all above half that of its centre, which is not 0.
func (d Disc) ClearsZero() bool { return d.Radius.Scale(3).Less(d.Centre.Abs()) }

// Over returns a bound on s/|z| for z in d, which clears zero.
func (s Size) Over(d Disc) Size {
	modulus := d.Centre.Abs()
	return size(2*s.mantissa/modulus.mantissa, s.exponent-modulus.exponent)
}

// roundoff bounds the error of one complex operation on operands of the given size:
// each part suffers at most three roundings.
func (a *Arithmetic) roundoff(operands Size) Size {
	return size(8*operands.mantissa, operands.exponent-int(a.Bits))
}

// Enclose returns a disc that holds q.
func (a *Arithmetic) Enclose(q *big.Rat) Disc {
	z := a.Rat(q)
	return Disc{z, a.roundoff(z.Abs())}
}

// MulAddDiscs encloses u·v + w.
func (a *Arithmetic) MulAddDiscs(u, v, w Disc) Disc {
	sizeU, sizeV := u.Centre.Abs(), v.Centre.Abs()
	spread := sizeU.mul(v.Radius).Add(u.Radius.mul(sizeV.Add(v.Radius))).Add(w.Radius)
	rounding := a.roundoff(sizeU.mul(sizeV).Add(w.Centre.Abs()))
	return Disc{a.MulAdd(new(Complex), u.Centre, v.Centre, w.Centre), spread.Add(rounding)}
}

// QuoDiscs encloses u/v, where v clears zero. For any z, u/v - z is (u - z·v)/v.
func (a *Arithmetic) QuoDiscs(u, v Disc) Disc {
	z := a.Quo(new(Complex), u.Centre, v.Centre)
	minusZ := Disc{Centre: a.Sub(new(Complex), new(Complex), z)}
	return Disc{z, a.MulAddDiscs(minusZ, v, u).Abs().Over(v)}
}

// Apart reports whether two discs are certain to have no point in common.
func (a *Arithmetic) Apart(u, v Disc) bool {
	return Disc{a.Sub(new(Complex), u.Centre, v.Centre), u.Radius.Add(v.Radius)}.ClearsZero()
}

// Horner encloses the polynomial with the coefficients, lowest first, over z.
func (a *Arithmetic) Horner(coefs []Disc, z Disc) Disc {
	value := Disc{Centre: new(Complex)}
	for i := len(coefs) - 1; i >= 0; i-- {
		value = a.MulAddDiscs(value, z, coefs[i])
	}
	return value
}

// Round returns a disc in floats that holds d. Beyond their range its radius is infinite.
func (d Disc) Round() (centre complex128, radius float64) {
	re, reAccuracy := d.Centre.Re.Float64()
	im, imAccuracy := d.Centre.Im.Float64()
	radius = math.Ldexp(d.Radius.mantissa, d.Radius.exponent)
	if centre = complex(re, im); reAccuracy != big.Exact || imAccuracy != big.Exact {
		radius += interval.Roundoff * cmplx.Abs(centre)
	}
	return centre, radius*(1+slack) + 2*math.SmallestNonzeroFloat64
}
