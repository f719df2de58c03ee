// Package scalar defines the operations of an expression on plain numbers.
// Each gives NaN outside its domain, and passes NaN on.
package scalar

import "math"

// Div returns a/b.
func Div(a, b float64) float64 {
	if b == 0 {
		return math.NaN()
	}
	return a / b
}

// Log returns the natural logarithm of u.
func Log(u float64) float64 {
	if u == 0 {
		return math.NaN()
	}
	return math.Log(u)
}

// Pow returns u to the power p.
func Pow(u, p float64) float64 {
	switch {
	case p == 2:
		return u * u
	case p == 1:
		return u
	case p == 3:
		return u * u * u
	case p == 4:
		return (u * u) * (u * u)
	case p < 0 && u == 0:
		return math.NaN()
	}
	return math.Pow(u, p)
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
