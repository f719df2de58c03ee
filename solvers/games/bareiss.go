package games

import (
	"math/big"
	"math/bits"
)

// A divider does the step of integer pivoting, (a·b - c·d)/divisor, where the quotient is known to be whole.
// It therefore needs only the low words of the products, and divides from the low end (Jebelean, 1993),
// which is quicker than the long division of package big.
type divider struct {
	odd     big.Int // the divisor without its factors of two
	twos    uint
	inverse uint // of its lowest word
	length  int  // of the divisor, in bits
	sum     []big.Word
}

func (v *divider) setDivisor(divisor *big.Int) {
	v.twos, v.length = divisor.TrailingZeroBits(), divisor.BitLen()
	low := uint(v.odd.Rsh(divisor, v.twos).Bits()[0])
	for v.inverse = low; v.inverse*low != 1; { // Newton's method doubles the correct bits
		v.inverse *= 2 - low*v.inverse
	}
}

// eliminate sets z, which may be an operand, to (a·b - c·d)/divisor.
func (v *divider) eliminate(z, a, b, c, d *big.Int) {
	const spareBits = 3 // for the sum, the division and the sign
	words := max(0, max(a.BitLen()+b.BitLen(), c.BitLen()+d.BitLen())-v.length+spareBits)/bits.UintSize + 1
	skipped, shift := int(v.twos/bits.UintSize), v.twos%bits.UintSize
	v.sum = append(v.sum[:0], make([]big.Word, skipped+words+1)...)
	accumulate(v.sum, a.Bits(), b.Bits(), a.Sign()*b.Sign() != v.odd.Sign())
	accumulate(v.sum, c.Bits(), d.Bits(), c.Sign()*d.Sign() == v.odd.Sign())

	quotient := v.sum[skipped:][:words]
	for i := range quotient {
		quotient[i] = quotient[i]>>shift | v.sum[skipped+i+1]<<(bits.UintSize-shift)
	}
	for i := range quotient {
		digit := uint(quotient[i]) * v.inverse
		subtractMultiple(quotient[i:], v.odd.Bits(), digit)
		quotient[i] = big.Word(digit)
	}
	negative := int(quotient[words-1]) < 0
	if negative {
		negate(quotient)
	}
	if z.SetBits(append(z.Bits()[:0], quotient...)); negative {
		z.Neg(z)
	}
}

// accumulate adds or subtracts u·w, in two's complement of the length of sum.
func accumulate(sum, u, w []big.Word, subtract bool) {
	if !subtract {
		negate(sum)
		defer negate(sum)
	}
	for i, digit := range u[:min(len(u), len(sum))] {
		subtractMultiple(sum[i:], w, uint(digit))
	}
}

// subtractMultiple subtracts digit·w from sum, and drops the last borrow.
func subtractMultiple(sum, w []big.Word, digit uint) {
	var owed uint
	w = w[:min(len(w), len(sum))]
	for i, word := range w {
		hi, lo := bits.Mul(uint(word), digit)
		lo, carry := bits.Add(lo, owed, 0)
		rest, borrow := bits.Sub(uint(sum[i]), lo, 0)
		sum[i], owed = big.Word(rest), hi+carry+borrow
	}
	for i := len(w); i < len(sum); i++ {
		rest, borrow := bits.Sub(uint(sum[i]), owed, 0)
		sum[i], owed = big.Word(rest), borrow
	}
}

func negate(words []big.Word) {
	var borrow uint
	for i, word := range words {
		var rest uint
		rest, borrow = bits.Sub(0, uint(word), borrow)
		words[i] = big.Word(rest)
	}
}
