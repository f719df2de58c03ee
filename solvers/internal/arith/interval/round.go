package interval

import "math"

// Go has no rounding modes. Each function here rounds to nearest, recovers the
// sign of the error exactly, and steps to the next number only when it must,
// so exact results stay exact. The float64 conversions forbid fused operations.

// nearUnderflow is the size below which the error of a product may itself underflow.
const nearUnderflow = 0x1p-960

// Up returns the next number above v.
func Up(v float64) float64 {
	switch {
	case v == 0:
		return math.SmallestNonzeroFloat64
	case v < 0:
		return math.Float64frombits(math.Float64bits(v) - 1)
	case v <= math.MaxFloat64:
		return math.Float64frombits(math.Float64bits(v) + 1)
	}
	return v
}

// Down returns the next number below v.
func Down(v float64) float64 { return -Up(-v) }

// AddUp returns a + b rounded up. The sum of opposite infinities is +∞.
func AddUp(a, b float64) float64 {
	s, lost := TwoSum(a, b)
	switch {
	case lost <= 0:
		return s
	case s != s:
		return math.Inf(1)
	case math.IsInf(a, -1) || math.IsInf(b, -1):
		return s
	}
	return Up(s)
}

// AddDown returns a + b rounded down. The sum of opposite infinities is -∞.
func AddDown(a, b float64) float64 { return 0 - AddUp(-a, -b) }

// MulUp returns a·b rounded up. Zero times infinity is 0.
func MulUp(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	p := float64(a * b)
	if math.Abs(p) < nearUnderflow {
		if p == 0 && (a < 0) != (b < 0) {
			return 0
		}
		return Up(p)
	}
	if math.FMA(a, b, -p) > 0 {
		return Up(p)
	}
	return p
}

// MulDown returns a·b rounded down. Zero times infinity is 0.
func MulDown(a, b float64) float64 { return 0 - MulUp(-a, b) }

// DivUp returns a/b rounded up, for b other than 0.
func DivUp(a, b float64) float64 {
	q := float64(a / b)
	switch {
	case q != q:
		return math.Inf(1)
	case a == 0 || math.IsInf(a, 0) || math.IsInf(b, 0):
		return q
	case q == 0 && (a < 0) != (b < 0):
		return 0
	case math.Abs(a) < nearUnderflow || math.Abs(q) < nearUnderflow:
		return Up(q)
	}
	if r := math.FMA(-q, b, a); r != 0 && (r > 0) == (b > 0) {
		return Up(q)
	}
	return q
}

// DivDown returns a/b rounded down, for b other than 0.
func DivDown(a, b float64) float64 { return 0 - DivUp(-a, b) }

const (
	// libraryError bounds the relative error of package math's elementary
	// functions: eight units in the last place, where their sources state two.
	libraryError = 0x1p-49
	// libraryUnderflow bounds their absolute error where the result is subnormal, even if that is flushed to zero.
	libraryUnderflow = 0x1p-1020
)

// around returns an interval that holds the true value of an elementary
// function for which package math returned v.
func around(v float64) Interval {
	if math.IsInf(v, 1) {
		return Interval{math.MaxFloat64 / 2, v}
	}
	if math.IsInf(v, -1) {
		return Interval{v, -math.MaxFloat64 / 2}
	}
	slack := float64(math.Abs(v)*libraryError) + libraryUnderflow
	return Interval{v - slack, v + slack}
}
