package check

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
)

// A Number is an immutable rational, which costs little while it is a float. The zero value
// is 0. It may also be an infinity, which can be compared but not computed with.
type Number struct {
	near  float64
	exact *big.Rat // nil if the number is near itself
}

var one = Float(1)

// Float returns the number v.
func Float(v float64) Number { return Number{near: v} }

// Fraction returns the number r, which the caller must not change afterwards.
func Fraction(r *big.Rat) Number {
	near, isFloat := r.Float64()
	if isFloat && (near != 0 || r.Sign() == 0) { // Float64 can call an underflow to zero exact
		return Float(near)
	}
	need(r.Num().BitLen()+r.Denom().BitLen() <= MaxBits, "a fraction has more than %d bits, which is the limit", MaxBits)
	return Number{near, r}
}

// Float returns the float nearest to a.
func (a Number) Float() float64 { return a.near }

// Rat returns a as a fraction, which the caller must not change.
func (a Number) Rat() *big.Rat {
	if a.exact != nil {
		return a.exact
	}
	need(finite(a.near), "a number is not finite")
	return new(big.Rat).SetFloat64(a.near)
}

// String returns a as a proof writes it.
func (a Number) String() string {
	switch {
	case a.exact != nil:
		return a.exact.String()
	case math.IsInf(a.near, 0):
		return map[bool]string{true: "inf", false: "-inf"}[a.near > 0]
	case a.near == math.Trunc(a.near) && math.Abs(a.near) < largestWhole:
		return strconv.FormatInt(int64(a.near), 10)
	}
	return strconv.FormatFloat(a.near, 'g', -1, 64)
}

// Enclose returns the floats next to a.
func (a Number) Enclose() Interval {
	if a.exact == nil {
		need(finite(a.near), "a number is not finite")
		return point(a.near)
	}
	near := min(max(a.near, -math.MaxFloat64), math.MaxFloat64)
	if a.exact.Cmp(new(big.Rat).SetFloat64(near)) < 0 {
		return Interval{down(near), near}
	}
	return Interval{near, up(near)}
}

// IsZero reports whether a is 0.
func (a Number) IsZero() bool { return a.exact == nil && a.near == 0 }

func (a Number) isInf() bool { return a.exact == nil && math.IsInf(a.near, 0) }

func (a Number) isWhole() bool {
	return a.exact == nil && finite(a.near) && a.near == math.Trunc(a.near) || a.exact != nil && a.exact.IsInt()
}

func (a Number) isEven() bool { return a.Mul(Float(0.5)).isWhole() }

// Sign returns -1, 0 or 1, as a is negative, zero or positive.
func (a Number) Sign() int { return a.Cmp(Number{}) }

// Cmp returns -1, 0 or 1, as a is less than, equal to or greater than b.
func (a Number) Cmp(b Number) int {
	switch {
	case a.near != b.near || a.exact == nil && b.exact == nil:
		return cmp.Compare(a.near, b.near)
	case a.isInf():
		return cmp.Compare(a.near, 0)
	case b.isInf():
		return cmp.Compare(0, b.near)
	}
	return a.Rat().Cmp(b.Rat())
}

func (a Number) equals(b Number) bool { return a.Cmp(b) == 0 }

// Neg returns -a.
func (a Number) Neg() Number {
	if a.exact == nil {
		return Float(0 - a.near)
	}
	return Number{-a.near, new(big.Rat).Neg(a.exact)}
}

// Abs returns |a|.
func (a Number) Abs() Number {
	if a.Sign() < 0 {
		return a.Neg()
	}
	return a
}

// Add returns a + b.
func (a Number) Add(b Number) Number {
	if a.exact == nil && b.exact == nil {
		if sum := a.Enclose().Add(b.Enclose()); sum.isPoint() {
			return Float(sum.Lo)
		}
	}
	return Fraction(new(big.Rat).Add(a.Rat(), b.Rat()))
}

// Sub returns a - b.
func (a Number) Sub(b Number) Number { return a.Add(b.Neg()) }

// Mul returns a·b.
func (a Number) Mul(b Number) Number {
	if a.exact == nil && b.exact == nil {
		if product := a.Enclose().Mul(b.Enclose()); product.isPoint() {
			return Float(product.Lo)
		}
	}
	return Fraction(new(big.Rat).Mul(a.Rat(), b.Rat()))
}

// Inv returns 1/a.
func (a Number) Inv() Number {
	need(!a.IsZero(), "a division by zero")
	return Fraction(new(big.Rat).Inv(a.Rat()))
}

func (Number) of(n Number) Number { return n }

func (a Number) floor() Number {
	if a.exact == nil {
		return Float(math.Floor(a.near))
	}
	return Fraction(new(big.Rat).SetInt(new(big.Int).Div(a.exact.Num(), a.exact.Denom())))
}

// gcd returns the greatest number of which both a and b are whole multiples, or 0 if both are 0.
func gcd(a, b Number) Number {
	if a.exact == nil && b.exact == nil {
		x, y := math.Abs(a.near), math.Abs(b.near)
		for need(finite(x) && finite(y), "a number is not finite"); y != 0; {
			x, y = y, math.Mod(x, y) // which is exact
		}
		return Float(x)
	}
	p, q := a.Rat(), b.Rat()
	left, right := new(big.Int).Mul(p.Num(), q.Denom()), new(big.Int).Mul(q.Num(), p.Denom())
	return Fraction(new(big.Rat).SetFrac(left.GCD(nil, nil, left, right), right.Mul(p.Denom(), q.Denom())))
}

// raise returns x to the power n >= 1, by squaring.
func raise[T any](x T, n int, times func(T, T) T) T {
	if n == 1 {
		return x
	}
	half := raise(x, n/2, times)
	if half = times(half, half); n%2 == 1 {
		return times(half, x)
	}
	return half
}
