package rational

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

const (
	// shortBits is the length of a number that was typed, at most: about 11 digits. The result of
	// a computation is that short once in several thousand times.
	shortBits = 36
	// mostDecimals is the farthest that the point of a typed number is looked for.
	mostDecimals = 44
	// A typed fraction has an odd part of its denominator up to largestDenominator, and a numerator of fractionBits.
	largestDenominator, fractionBits = 999, 24
)

// Unrounded reports whether v stands for itself: it is a whole number that floats count
// up to, or it has so few binary digits that it is no rounding of another number.
func Unrounded(v float64) bool {
	return math.Abs(v) <= 1<<53 && v == math.Trunc(v) || significantBits(v) <= shortBits
}

// Unrounding encloses what v stands for: v itself if it is Unrounded, and else every number that rounds to it.
func Unrounding(v float64) interval.Interval {
	if Unrounded(v) {
		return interval.Point(v)
	}
	return interval.New(interval.Down(v), interval.Up(v))
}

func significantBits(v float64) int {
	const precision = 53
	fraction, _ := math.Frexp(math.Abs(v))
	return max(0, precision-bits.TrailingZeros64(uint64(fraction*(1<<precision))))
}

// Typed returns the short decimal or small fraction that rounds to the finite number v, and
// whether there is one: a tenth for 0.1, a third for 1/3. It sees through a factor that is a
// power of two, so a problem reads the same after it has been rescaled.
func Typed(v float64) (Number, bool) {
	if Unrounded(v) {
		return Float(v), true
	}
	for decimals, power := 1, 5.0; decimals <= mostDecimals; decimals, power = decimals+1, 5*power {
		for _, scaled := range [...]float64{v * power, v / power} {
			if top, ok := shortened(scaled, shortBits); ok {
				fives := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(5), big.NewInt(int64(decimals)), nil))
				if math.Abs(scaled) < math.Abs(v) {
					fives.Inv(fives)
				}
				if n := Float(top).Div(FromRat(fives)); n.Float() == v {
					return n, true
				}
			}
		}
	}
	for q := 3.0; q <= largestDenominator; q += 2 {
		if top, ok := shortened(v*q, fractionBits); ok && top/q == v {
			return Float(top).Div(Float(q)), true
		}
	}
	return Float(v), false
}

// AsWritten is Typed for data that are known to be decimals, as those of a file are: it also takes up to
// 15 digits, which a computed number has too often to be told from a typed one. An infinite v stays so.
func AsWritten(v float64) Number {
	const digits = 15 // every decimal this short survives the trip through a float
	if math.IsInf(v, 0) || Unrounded(v) {
		return Float(v)
	}
	text := strconv.FormatFloat(v, 'e', digits-1, 64)
	if back, _ := strconv.ParseFloat(text, 64); back == v {
		decimal, _ := new(big.Rat).SetString(text)
		return FromRat(decimal)
	}
	typed, _ := Typed(v)
	return typed
}

// shortened rounds v to the given number of bits, and reports whether that changed only its last few.
func shortened(v float64, length int) (float64, bool) {
	const precision, lastBits = 53, 0x1p-48
	unit := uint64(1) << (precision - length)
	short := math.Float64frombits((math.Float64bits(v) + unit/2) &^ (unit - 1))
	return short, short != 0 && math.Abs(short-v) <= lastBits*math.Abs(v)
}
