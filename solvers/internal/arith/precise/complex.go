// Package precise is complex numbers and discs of any precision, with exponents
// that do not overflow.
package precise

import (
	"math"
	"math/big"
	"math/cmplx"
)

// A Complex is a complex number. The zero value is 0. It must not be copied.
type Complex struct{ Re, Im big.Float }

// Ldexp returns mantissa·2^exponent.
func Ldexp(mantissa complex128, exponent int) *Complex {
	z := new(Complex)
	z.Re.SetMantExp(big.NewFloat(real(mantissa)), exponent)
	z.Im.SetMantExp(big.NewFloat(imag(mantissa)), exponent)
	return z
}

// Frexp returns z, rounded, as mantissa·2^exponent. The larger part of the mantissa is 0, or between ½ and 1.
func (z *Complex) Frexp() (mantissa complex128, exponent int) {
	exponent = max(z.Re.MantExp(nil), z.Im.MantExp(nil))
	if z.Re.Sign() == 0 || z.Im.Sign() == 0 {
		exponent = z.Re.MantExp(nil) + z.Im.MantExp(nil)
	}
	var part big.Float
	re, _ := part.SetMantExp(&z.Re, -exponent).Float64()
	im, _ := part.SetMantExp(&z.Im, -exponent).Float64()
	return complex(re, im), exponent
}

// Log2 returns the binary logarithm of |z|, which is -∞ for 0.
func (z *Complex) Log2() float64 {
	mantissa, exponent := z.Frexp()
	return math.Log2(cmplx.Abs(mantissa)) + float64(exponent)
}

// An Arithmetic rounds each real operation to a number of bits. It is for one
// goroutine. The result of an operation may be one of its operands.
type Arithmetic struct {
	Bits uint
	t    [4]big.Float
}

// New returns the arithmetic with that precision.
func New(bits uint) *Arithmetic {
	a := &Arithmetic{Bits: bits}
	for i := range a.t {
		a.t[i].SetPrec(bits)
	}
	return a
}

// Rat returns q, rounded.
func (a *Arithmetic) Rat(q *big.Rat) *Complex {
	z := new(Complex)
	z.Re.SetPrec(a.Bits).SetRat(q)
	return z
}

// MulAdd sets z to u·v + w, and returns it.
func (a *Arithmetic) MulAdd(z, u, v, w *Complex) *Complex {
	re, im, first, second := &a.t[0], &a.t[1], &a.t[2], &a.t[3]
	re.Sub(first.Mul(&u.Re, &v.Re), second.Mul(&u.Im, &v.Im))
	im.Add(first.Mul(&u.Re, &v.Im), second.Mul(&u.Im, &v.Re))
	return a.set(z, first.Add(re, &w.Re), second.Add(im, &w.Im))
}

// Sub sets z to u - v, and returns it.
func (a *Arithmetic) Sub(z, u, v *Complex) *Complex {
	return a.set(z, a.t[0].Sub(&u.Re, &v.Re), a.t[1].Sub(&u.Im, &v.Im))
}

// Quo sets z to u/v, where v is not 0, and returns it.
func (a *Arithmetic) Quo(z, u, v *Complex) *Complex {
	var conjugate, norm, zero Complex
	conjugate.Re.Set(&v.Re)
	conjugate.Im.Neg(&v.Im)
	a.MulAdd(&norm, v, &conjugate, &zero)
	a.MulAdd(z, u, &conjugate, &zero)
	return a.set(z, a.t[0].Quo(&z.Re, &norm.Re), a.t[1].Quo(&z.Im, &norm.Re))
}

func (a *Arithmetic) set(z *Complex, re, im *big.Float) *Complex {
	z.Re.SetPrec(a.Bits).Set(re)
	z.Im.SetPrec(a.Bits).Set(im)
	return z
}
