package modular

import "slices"

// A Poly lists the coefficients of a polynomial, lowest first. The last is not 0.
// Operations leave their operands unchanged.
type Poly []uint64

// Trim returns the polynomial with these coefficients, which may end in zeros.
func Trim(coefs []uint64) Poly {
	for len(coefs) > 0 && coefs[len(coefs)-1] == 0 {
		coefs = coefs[:len(coefs)-1]
	}
	return coefs
}

// Degree returns the degree of p, which is -1 for the zero polynomial.
func (p Poly) Degree() int { return len(p) - 1 }

// MulAdd returns a·b + c.
func (f Field) MulAdd(a, b, c Poly) Poly {
	sum := make([]uint64, max(len(a)+len(b), len(c)))
	copy(sum, c)
	for i, coef := range a {
		f.AddScaled(sum[i:], coef, b)
	}
	return Trim(sum)
}

// DivMod returns the quotient and the remainder of a by b, which is not zero.
func (f Field) DivMod(a, b Poly) (quotient, remainder Poly) {
	quotient, remainder = make(Poly, max(0, len(a)-b.Degree())), slices.Clone(a)
	inverse := f.Inv(b[b.Degree()])
	for i := range slices.Backward(quotient) {
		quotient[i] = f.Mul(remainder[i+b.Degree()], inverse)
		f.AddScaled(remainder[i:], f.Neg(quotient[i]), b)
	}
	return quotient, Trim(remainder)
}

// Mod returns the remainder of a by b.
func (f Field) Mod(a, b Poly) Poly {
	_, remainder := f.DivMod(a, b)
	return remainder
}

// Derivative returns p′.
func (f Field) Derivative(p Poly) Poly {
	var derivative Poly
	for i := 1; i < len(p); i++ {
		derivative = append(derivative, f.Mul(uint64(i), p[i]))
	}
	return derivative
}

// GCD returns the monic greatest common divisor of a, which is not zero, and b,
// and the cofactor whose product with b equals it modulo a.
func (f Field) GCD(a, b Poly) (divisor, cofactor Poly) {
	u, v := Poly(nil), Poly{1}
	for len(b) > 0 {
		quotient, remainder := f.DivMod(a, b)
		f.Scale(f.Neg(1), quotient)
		a, b, u, v = b, remainder, v, f.MulAdd(quotient, v, u)
	}
	inverse := Poly{f.Inv(a[a.Degree()])}
	return f.MulAdd(inverse, a, nil), f.MulAdd(inverse, u, nil)
}

// Recurrence returns the monic polynomial q of least degree with Σ q[k]·s[i+k] = 0
// for all i, which is unique if s has twice as many terms (Berlekamp and Massey).
func (f Field) Recurrence(s []uint64) Poly {
	reversed := slices.Clone(s)
	slices.Reverse(reversed)
	connection, before := make([]uint64, len(s)+1), []uint64{1}
	connection[0] = 1
	length, shift, inverse := 0, 1, uint64(1)
	for i := range s {
		discrepancy := f.Dot(connection[:length+1], reversed[len(s)-1-i:])
		longer := discrepancy != 0 && 2*length <= i
		old := slices.Clone(connection[:length+1])
		if discrepancy != 0 {
			f.AddScaled(connection[shift:], f.Neg(f.Mul(discrepancy, inverse)), before)
		}
		if shift++; longer {
			before, length, shift, inverse = old, i+1-length, 1, f.Inv(discrepancy)
		}
	}
	slices.Reverse(connection[:length+1])
	return connection[:length+1]
}
