// Package scalar defines the operations of an expression on plain numbers.
// Each gives NaN outside its domain, and passes NaN on.
package scalar

import (
	"math"
	"slices"
)

// Div returns a/b.
func Div(a, b float64) float64 {
	if b == 0 {
		return math.NaN()
	}
	return a / b
}

// Exp returns the exponential of u. On amd64, math.Exp overflows from about 709.4, which is too early.
func Exp(u float64) float64 {
	const nearOverflow = 709
	if u > nearOverflow {
		root := math.Exp(u / 2)
		return root * root
	}
	return math.Exp(u)
}

// leastNormal is the least positive float with all its digits. Below it, math.Log is wrong on amd64.
const leastNormal = 0x1p-1022

// Ln returns the natural logarithm of u, and -∞ at 0.
func Ln(u float64) float64 {
	const shift = 64 // binary places, enough to make every float normal
	if u < leastNormal {
		return math.Log(u*(1<<shift)) - shift*math.Ln2
	}
	return math.Log(u)
}

// Pow returns u to the power p.
func Pow(u, p float64) float64 {
	if p < 0 && u == 0 {
		return math.NaN()
	}
	return Raise(u, p)
}

// Raise is Pow, but infinite at a pole.
func Raise(u, p float64) float64 {
	// Beyond this exponent no power is a float, save those of 1, and the repeated squaring of math.Pow only loses digits.
	const exactPowers = 1074
	switch {
	case p == 2:
		return u * u
	case p == 1:
		return u
	case p == 3:
		return u * u * u
	case p == 4:
		return (u * u) * (u * u)
	case 0 < u && u < leastNormal && !IsInteger(2*p), u > 0 && u != 1 && math.Abs(p) > exactPowers:
		return Exp(p * Ln(u))
	}
	return math.Pow(u, p)
}

// Asin returns the inverse sine of u. Near ±1, math.Asin loses half its digits.
func Asin(u float64) float64 { return Atan2(u, math.Sqrt((1-u)*(1+u))) }

// Acos returns the inverse cosine of u, with all its digits as for Asin.
func Acos(u float64) float64 { return Atan2(math.Sqrt((1-u)*(1+u)), u) }

// Atan2 returns the angle of the point (x, y), above -π and up to π, and 0 at the origin. A zero has no sign here,
// and the angle has that of y even where y/x underflows.
func Atan2(y, x float64) float64 { return math.Copysign(math.Atan2(math.Abs(y), x+0), y+0) }

// Sign returns -1, 0 or 1.
func Sign(u float64) float64 {
	if u == 0 || u != u {
		return u + 0
	}
	return math.Copysign(1, u)
}

// Min returns the least of u.
func Min(u []float64) float64 {
	least := math.Inf(1)
	for _, v := range u {
		least = min(least, v)
	}
	return least
}

// Max returns the greatest of u.
func Max(u []float64) float64 {
	greatest := math.Inf(-1)
	for _, v := range u {
		greatest = max(greatest, v)
	}
	return greatest
}

// Norm returns the p-norm of u, without overflow in the powers.
func Norm(u []float64, p float64) float64 {
	largest := 0.0
	for _, v := range u {
		largest = max(largest, math.Abs(v))
	}
	if largest == 0 || !Finite(largest) {
		return largest
	}
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(1, exponent-1) // a power of two, so that dividing is exact
	const largestPower = 512           // of a number below 2, which leaves room to add up many without overflow
	if p > largestPower {
		scale = largest
	}
	sum := 0.0
	for _, v := range u {
		sum += Pow(math.Abs(v)/scale, p)
	}
	return scale * math.Pow(sum, 1/p)
}

// Elementary returns the elementary symmetric polynomial of degree k in u.
func Elementary(u []float64, k int) float64 {
	e := make([]float64, k+1)
	e[0] = 1
	for i, v := range u {
		for j := min(k, i+1); j > 0; j-- {
			e[j] += v * e[j-1]
		}
	}
	return e[k]
}

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return v-v == 0 }

// IsInteger reports whether v is a finite whole number.
func IsInteger(v float64) bool { return v == math.Trunc(v) && Finite(v) }

// CommonDenominator returns the least small whole number that makes the values nearly whole, or 0.
func CommonDenominator(values []float64) float64 {
	const largest, accuracy = 1000, 1e-5 // by chance, about one value in fifty would pass
	for d := 1.0; d <= largest; d++ {
		if !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(d*v-math.Round(d*v)) > accuracy }) {
			return d
		}
	}
	return 0
}
