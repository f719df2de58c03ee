// Package modular is arithmetic modulo a large prime: on residues, on vectors of
// them, and on polynomials in one variable.
package modular

import (
	"iter"
	"math/big"
	"math/bits"
	"math/rand/v2"
)

// A Field is the integers modulo a prime below 2⁶³. Its elements are the uint64s below that prime.
type Field uint64

// Random returns the field of a prime drawn from the 5·10¹⁶ that have 62 bits.
func Random(rng *rand.Rand) Field {
	const least = 1 << PrimeBits
	for {
		// Below 2⁶⁴ the test makes no mistake.
		if p := least + rng.Uint64N(least) | 1; new(big.Int).SetUint64(p).ProbablyPrime(0) {
			return Field(p)
		}
	}
}

// PrimeBits is a lower bound on the binary logarithm of the primes that Random and Primes give.
const PrimeBits = 61

// Primes yields distinct primes for each share of some work, in falling order.
func Primes(share int) iter.Seq[Field] {
	const shareBits = 40 // each share has more primes than there is time for
	return func(yield func(Field) bool) {
		var candidate big.Int
		for p := uint64(1)<<(PrimeBits+1) - uint64(share)<<shareBits - 1; ; p -= 2 {
			if candidate.SetUint64(p).ProbablyPrime(0) && !yield(Field(p)) {
				return
			}
		}
	}
}

// Prime returns the number of elements.
func (f Field) Prime() *big.Int { return new(big.Int).SetUint64(uint64(f)) }

// Int returns the residue of n.
func (f Field) Int(n *big.Int) uint64 { return new(big.Int).Mod(n, f.Prime()).Uint64() }

// Rat returns the residue of q, or 0 if the prime divides its denominator.
func (f Field) Rat(q *big.Rat) uint64 {
	if q.IsInt() {
		return f.Int(q.Num())
	}
	return f.Mul(f.Int(q.Num()), f.Inv(f.Int(q.Denom())))
}

// Rats returns the residue of each fraction.
func (f Field) Rats(fractions []*big.Rat) []uint64 {
	residues := make([]uint64, len(fractions))
	for i, q := range fractions {
		residues[i] = f.Rat(q)
	}
	return residues
}

// reduce takes a number below twice the prime to its residue.
func (f Field) reduce(a uint64) uint64 { return min(a, a-uint64(f)) }

// Add returns a + b.
func (f Field) Add(a, b uint64) uint64 { return f.reduce(a + b) }

// Neg returns -a.
func (f Field) Neg(a uint64) uint64 { return f.reduce(uint64(f) - a) }

// Mul returns a·b.
func (f Field) Mul(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	_, product := bits.Div64(hi, lo, uint64(f))
	return product
}

// Inv returns 1/a, or 0 for 0.
func (f Field) Inv(a uint64) uint64 {
	var u, v int64 = 0, 1
	for r, s := int64(f), int64(a); s != 0; r, s = s, r%s {
		u, v = v, u-r/s*v
	}
	return f.reduce(uint64(u + int64(f)))
}

// A multiplier is a residue with ⌊2⁶⁴·residue/prime⌋, by which it multiplies without a division (Shoup).
type multiplier struct{ residue, quotient uint64 }

func (f Field) multiplier(a uint64) multiplier {
	quotient, _ := bits.Div64(a, 0, uint64(f))
	return multiplier{a, quotient}
}

func (f Field) times(a multiplier, b uint64) uint64 {
	quotient, _ := bits.Mul64(a.quotient, b)
	return f.reduce(a.residue*b - quotient*uint64(f))
}

// Scale multiplies v by a, in place.
func (f Field) Scale(a uint64, v []uint64) {
	factor := f.multiplier(a)
	for i, b := range v {
		v[i] = f.times(factor, b)
	}
}

// AddScaled adds a·v to the first entries of sum.
func (f Field) AddScaled(sum []uint64, a uint64, v []uint64) {
	factor := f.multiplier(a)
	for i, b := range v {
		sum[i] = f.Add(sum[i], f.times(factor, b))
	}
}

// Scatter adds a·v[k] to each sum[index[k]].
func (f Field) Scatter(sum []uint64, a uint64, index []int32, v []uint64) {
	factor, v := f.multiplier(a), v[:len(index)]
	for k, i := range index {
		sum[i] = f.Add(sum[i], f.times(factor, v[k]))
	}
}

// Dot returns the inner product of u and the first entries of v.
func (f Field) Dot(u, v []uint64) uint64 {
	var hi, lo, carry uint64
	for i, a := range u {
		productHi, productLo := bits.Mul64(a, v[i])
		lo, carry = bits.Add64(lo, productLo, 0)
		hi = f.reduce(hi + productHi + carry)
	}
	_, sum := bits.Div64(hi, lo, uint64(f))
	return sum
}

// A Sum is a sum of products of residues whose division by the prime is put off. The zero value is 0.
type Sum struct{ hi, lo uint64 }

// Accumulate adds a·v[k] to each sums[index[k]].
func (f Field) Accumulate(sums []Sum, a uint64, index []int32, v []uint64) {
	v = v[:len(index)]
	for k, i := range index {
		sum := &sums[i]
		hi, lo := bits.Mul64(a, v[k])
		lo, carry := bits.Add64(lo, sum.lo, 0)
		hi, _ = bits.Add64(hi, sum.hi, carry)
		sum.hi, sum.lo = f.reduce(hi), lo
	}
}

// Residue returns the value of a sum.
func (f Field) Residue(s Sum) uint64 {
	_, residue := bits.Div64(s.hi, s.lo, uint64(f))
	return residue
}
