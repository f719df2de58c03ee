// Package rational is exact arithmetic that costs little while the numbers happen to be floats.
package rational

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"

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

// Pow returns a to the whole power p. It fails at a pole, and if the result would have more than about mostWords.
func (a Number) Pow(p float64, mostWords int) (Number, bool) {
	r := a.Rat()
	length := float64(r.Num().BitLen()+r.Denom().BitLen()-2) * math.Abs(p)
	if length > float64(mostWords*bits.UintSize) || math.Abs(p) > math.MaxInt32 || p < 0 && a.IsZero() {
		return Number{}, false
	}
	k := big.NewInt(int64(math.Abs(p)))
	power := new(big.Rat).SetFrac(new(big.Int).Exp(r.Num(), k, nil), new(big.Int).Exp(r.Denom(), k, nil))
	if p < 0 {
		power.Inv(power)
	}
	return FromRat(power), true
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
