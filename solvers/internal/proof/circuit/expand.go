package circuit

import (
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// A Term is one monomial of an expanded polynomial, with its coefficient, which is not 0.
type Term struct {
	Exponents []int
	Coef      *big.Rat
}

// Degree returns the sum of the exponents.
func (t Term) Degree() int {
	degree := 0
	for _, e := range t.Exponents {
		degree += e
	}
	return degree
}

// A Polynomial is a sum of terms with distinct monomials.
type Polynomial []Term

// The limits of an expansion, beside poly.MaxDegree and poly.MaxProducts.
const (
	MaxTerms = 50_000  // of all polynomials together
	maxBits  = 1 << 18 // of a coefficient: enough for 10¹² to the highest degree
)

// ErrTooLarge says that an expansion would pass its limits.
var ErrTooLarge = fmt.Errorf("the expanded system would pass the limit of %d terms, of degree %d, or of %d bits in a coefficient",
	MaxTerms, poly.MaxDegree, maxBits)

// An expansion maps monomials to coefficients. A monomial is its total degree and
// then its exponents, in two bytes each.
type expansion map[string]*big.Rat

// Expand multiplies the polynomials out, exactly.
func (c *Circuit) Expand(ctx context.Context) ([]Polynomial, error) {
	one := make([]byte, 2+2*c.Unknowns)
	slots := Slots(c, func(q *big.Rat) expansion { return expansion{string(one): q} })
	slots[Zero] = expansion{}
	for j := range c.Unknowns {
		unknown := slices.Clone(one)
		unknown[1], unknown[2*j+3] = 1, 1
		slots[int(FirstUnknown)+j] = expansion{string(unknown): c.Constants[One]}
	}
	uses := make([]int, len(slots))
	for _, g := range c.Gates {
		uses[g.A]++
		uses[g.B]++
		uses[g.C]++
	}
	for _, s := range c.Values {
		uses[s]++
	}
	for _, g := range c.Gates {
		// A long sum is built in place, or it would cost the square of its length.
		if slots[g.Result] = slots[g.C]; uses[g.C] > 1 {
			slots[g.Result] = maps.Clone(slots[g.C])
		}
		if err := slots[g.Result].addProduct(ctx, slots[g.A], slots[g.B]); err != nil {
			return nil, err
		}
	}
	polynomials, count := make([]Polynomial, len(c.Values)), 0
	for i, s := range c.Values {
		if count += len(slots[s]); count > MaxTerms {
			return nil, ErrTooLarge
		}
		polynomials[i] = slots[s].terms()
	}
	return polynomials, nil
}

// addProduct adds a·b to sum. It changes no coefficient, since expansions share them.
func (sum expansion) addProduct(ctx context.Context, a, b expansion) error {
	if len(a)*len(b) > poly.MaxProducts {
		return ErrTooLarge
	}
	var monomial []byte
	for m, u := range a {
		for n, v := range b {
			monomial = monomial[:0]
			for k := range len(m) / 2 {
				monomial = binary.BigEndian.AppendUint16(monomial, entry(m, k)+entry(n, k))
			}
			coef := new(big.Rat).Mul(u, v)
			if before := sum[string(monomial)]; before != nil {
				coef.Add(coef, before)
			}
			if sum[string(monomial)] = coef; coef.Sign() == 0 {
				delete(sum, string(monomial))
			}
			if entry(m, 0)+entry(n, 0) > poly.MaxDegree || bitLength(coef) > maxBits || len(sum) > poly.MaxTerms {
				return ErrTooLarge
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func entry(monomial string, k int) uint16 { return uint16(monomial[2*k])<<8 | uint16(monomial[2*k+1]) }

// terms lists the terms by rising degree.
func (e expansion) terms() Polynomial {
	var p Polynomial
	for _, monomial := range slices.Sorted(maps.Keys(e)) {
		term := Term{Coef: e[monomial]}
		for k := 1; 2*k < len(monomial); k++ {
			term.Exponents = append(term.Exponents, int(entry(monomial, k)))
		}
		p = append(p, term)
	}
	return p
}
