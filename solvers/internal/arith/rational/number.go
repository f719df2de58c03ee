// Package rational is exact arithmetic that costs little while the numbers happen to be floats.
package rational

import (
	"cmp"
	"math"
	"math/big"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// A Number is an immutable rational. The zero value is 0. It may also be an
// infinity, which can be compared but not computed with.
type Number struct {
	nearest float64
	exact   *big.Rat // nil when the number is nearest itself
}

// Float returns the number v.
func Float(v float64) Number { return Number{nearest: v} }

// Floats returns the numbers in v.
func Floats(v []float64) []Number {
	numbers := make([]Number, len(v))
	for i := range v {
		numbers[i].nearest = v[i]
	}
	return numbers
}

// FromRat returns the number r, which the caller must not change afterwards.
func FromRat(r *big.Rat) Number {
	nearest, isFloat := r.Float64()
	// Float64 can call an underflow to zero exact.
	if isFloat && (nearest != 0 || r.Sign() == 0) {
		return Float(nearest)
	}
	return Number{nearest, r}
}

// AsWritten returns the short decimal or small fraction that rounds to v, or v itself if there is none:
// a tenth for 0.1, a third for 1/3.
func AsWritten(v float64) Number {
	const (
		digits             = 15   // every decimal this short survives the trip through a float
		shortWhole         = 1e15 // whole numbers below it are such decimals
		largestDenominator = 1000 // of a fraction that someone would write
		largestFraction    = 1e6  // beyond it floats are so sparse that many equal such a fraction by chance
	)
	if math.IsInf(v, 0) || v == math.Trunc(v) && math.Abs(v) < shortWhole {
		return Float(v)
	}
	text := strconv.FormatFloat(v, 'e', digits-1, 64)
	if back, _ := strconv.ParseFloat(text, 64); back == v {
		decimal, _ := new(big.Rat).SetString(text)
		return FromRat(decimal)
	}
	for q := 2.0; q <= largestDenominator && math.Abs(v) < largestFraction; q++ {
		if p := math.Round(v * q); p/q == v {
			return FromRat(big.NewRat(int64(p), int64(q)))
		}
	}
	return Float(v)
}

// Float returns the float nearest to a.
func (a Number) Float() float64 { return a.nearest }

// Rat returns a as a fraction, which the caller must not change.
func (a Number) Rat() *big.Rat {
	if a.exact != nil {
		return a.exact
	}
	return new(big.Rat).SetFloat64(a.nearest)
}

// Interval returns floats round a that have its sign.
func (a Number) Interval() interval.Interval {
	if a.exact == nil {
		return interval.Point(a.nearest)
	}
	lo, hi := math.Nextafter(a.nearest, math.Inf(-1)), math.Nextafter(a.nearest, math.Inf(1))
	if a.exact.Sign() > 0 {
		return interval.New(max(lo, 0), hi)
	}
	return interval.New(lo, min(hi, 0))
}

// IsZero reports whether a is 0.
func (a Number) IsZero() bool { return a.exact == nil && a.nearest == 0 }

// Sign returns -1, 0 or 1, as a is negative, zero or positive.
func (a Number) Sign() int {
	if a.exact != nil {
		return a.exact.Sign()
	}
	return cmp.Compare(a.nearest, 0)
}

// IsInf reports whether a is an infinity.
func (a Number) IsInf() bool { return a.exact == nil && math.IsInf(a.nearest, 0) }

// Less reports whether a < b.
func (a Number) Less(b Number) bool {
	switch {
	case a.nearest != b.nearest || a.exact == nil && b.exact == nil:
		return a.nearest < b.nearest
	case a.IsInf():
		return a.nearest < 0
	case b.IsInf():
		return b.nearest > 0
	}
	return a.Rat().Cmp(b.Rat()) < 0
}

// Neg returns -a.
func (a Number) Neg() Number {
	if a.exact == nil {
		return Float(-a.nearest)
	}
	return Number{-a.nearest, new(big.Rat).Neg(a.exact)}
}

// Add returns a + b.
func (a Number) Add(b Number) Number {
	switch {
	case a.IsZero():
		return b
	case b.IsZero():
		return a
	}
	if sum := a.Interval().Add(b.Interval()); sum.IsPoint() {
		return Float(sum.Lo)
	}
	return FromRat(new(big.Rat).Add(a.Rat(), b.Rat()))
}

// Sub returns a - b.
func (a Number) Sub(b Number) Number { return a.Add(b.Neg()) }

// Mul returns a·b.
func (a Number) Mul(b Number) Number {
	if product := a.Interval().Mul(b.Interval()); product.IsPoint() {
		return Float(product.Lo)
	}
	return FromRat(new(big.Rat).Mul(a.Rat(), b.Rat()))
}

// Div returns a/b for a b that is not 0.
func (a Number) Div(b Number) Number {
	if quotient := a.Interval().Div(b.Interval()); quotient.IsPoint() {
		return Float(quotient.Lo)
	}
	return FromRat(new(big.Rat).Quo(a.Rat(), b.Rat()))
}

// Words returns the number of machine words that a occupies.
func (a Number) Words() int {
	if a.exact == nil {
		return 0
	}
	return len(a.exact.Num().Bits()) + len(a.exact.Denom().Bits())
}

// Intervals returns an enclosure of each number.
func Intervals(x []Number) []interval.Interval {
	box := make([]interval.Interval, len(x))
	for i, v := range x {
		box[i] = v.Interval()
	}
	return box
}

// Rats returns the numbers as fractions.
func Rats(x []Number) []*big.Rat {
	fractions := make([]*big.Rat, len(x))
	for i, v := range x {
		fractions[i] = v.Rat()
	}
	return fractions
}
