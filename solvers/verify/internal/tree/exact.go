package tree

import (
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// keyBase is the base of the numbers in a key: the largest, for short keys.
const keyBase = 36

// maxWhole is the size below which the neighbours of a whole number are floats too.
const maxWhole = 1 << 52

// powers is a product of terms: the natural exponent of each.
type powers map[int]float64

// key is the same for equal products, and empty for the empty one.
func (p powers) key() string {
	var b []byte
	for _, k := range slices.Sorted(maps.Keys(p)) {
		b = append(strconv.AppendInt(b, int64(k), keyBase), '^')
		b = append(strconv.AppendInt(b, int64(p[k]), keyBase), ' ')
	}
	return string(b)
}

// merged returns a·bⁿ, where a binary variable equals all its powers.
func (t *table) merged(a, b powers, n float64) powers {
	product := powers{}
	maps.Copy(product, a)
	for k, exponent := range b {
		if product[k] += n * exponent; t.binary[k] {
			product[k] = 1
		}
		if product[k] > maxWhole {
			panic("an exponent in the branching tree is too large to check")
		}
	}
	return product
}

func (t *table) powersOf(k int) powers {
	switch term := t.list[k]; {
	case term.Op == cert.TermProduct, term.Op == cert.TermEntropy:
		return t.merged(t.powers[term.Args[0]], t.powers[term.Args[1]], 1)
	case isNaturalPower(term):
		return t.merged(nil, t.powers[term.Args[0]], term.Exponent)
	}
	return powers{k: 1}
}

// exact is a polynomial in the terms with rational coefficients, by the keys of its products.
type exact map[string]entry

type entry struct {
	coef   *big.Rat
	powers powers
}

func rational(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

func number(v float64) exact {
	return exact{}.plus(rational(v), exact{"": {coef: big.NewRat(1, 1)}})
}

// value returns term k as a polynomial.
func (t *table) value(k int) exact {
	return exact{t.powers[k].key(): {big.NewRat(1, 1), t.powers[k]}}
}

// plus adds c·q to p in place, and returns p.
func (p exact) plus(c *big.Rat, q exact) exact {
	for key, e := range q {
		sum := new(big.Rat).Mul(c, e.coef)
		if old, ok := p[key]; ok {
			sum.Add(sum, old.coef)
		}
		if p[key] = (entry{sum, e.powers}); sum.Sign() == 0 {
			delete(p, key)
		}
	}
	return p
}

func (t *table) times(p, q exact) exact {
	product := exact{}
	for _, a := range p {
		for _, b := range q {
			both := t.merged(a.powers, b.powers, 1)
			product.plus(a.coef, exact{both.key(): {b.coef, both}})
		}
	}
	return product
}

func (p exact) coefficient(key string) *big.Rat {
	if e, ok := p[key]; ok {
		return e.coef
	}
	return new(big.Rat)
}

// constant returns the value of a polynomial that has no terms in it.
func (p exact) constant() (*big.Rat, bool) {
	_, has := p[""]
	return p.coefficient(""), len(p) == 0 || len(p) == 1 && has
}

// split writes a polynomial with one entry as its coefficient times a product of terms.
func (p exact) split() (coef *big.Rat, product exact, ok bool) {
	for key, e := range p {
		return e.coef, exact{key: {big.NewRat(1, 1), e.powers}}, len(p) == 1
	}
	return nil, nil, false
}
