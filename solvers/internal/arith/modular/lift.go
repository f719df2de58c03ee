package modular

import "math/big"

// A Lift recovers a vector of fractions from its residues modulo several primes.
// The zero value has seen none.
type Lift struct {
	modulus  big.Int
	residues []big.Int
}

// Add takes in the residues modulo one more prime, by the Chinese remainder theorem.
func (l *Lift) Add(f Field, residues []uint64) {
	if l.residues == nil {
		l.residues = make([]big.Int, len(residues))
		l.modulus.SetInt64(1)
	}
	inverse := f.Inv(f.Int(&l.modulus))
	var step big.Int
	for i, want := range residues {
		known := &l.residues[i]
		step.SetUint64(f.Mul(f.Add(want, f.Neg(f.Int(known))), inverse))
		known.Add(known, step.Mul(&step, &l.modulus))
	}
	l.modulus.Mul(&l.modulus, f.Prime())
}

// Fractions returns the fractions that have the residues, or nil if more primes are
// needed. Too few can also give wrong fractions, with a chance of about 2⁻³².
func (l *Lift) Fractions() []*big.Rat {
	const margin = 16 // bits by which numerators and denominators fall short of √modulus
	limit := l.modulus.BitLen()/2 - margin
	fractions := make([]*big.Rat, len(l.residues))
	// With the denominators so far multiplied in, most later entries are whole numbers.
	common := big.NewInt(1)
	for i := range l.residues {
		scaled := new(big.Int).Mul(&l.residues[i], common)
		numerator, denominator := reconstruct(scaled.Mod(scaled, &l.modulus), &l.modulus, limit)
		if common.Mul(common, denominator).BitLen() > limit {
			return nil
		}
		fractions[i] = new(big.Rat).SetFrac(numerator, common)
	}
	return fractions
}

// reconstruct returns the fraction with the residue whose numerator is the first
// remainder of Euclid's algorithm that has at most limit bits (Wang, 1981).
func reconstruct(residue, modulus *big.Int, limit int) (numerator, denominator *big.Int) {
	r, s := new(big.Int).Set(modulus), residue
	u, v := big.NewInt(0), big.NewInt(1)
	var quotient, product big.Int
	for s.BitLen() > limit {
		quotient.QuoRem(r, s, r)
		u.Sub(u, product.Mul(&quotient, v))
		r, s, u, v = s, r, v, u
	}
	return s, v
}
