package variety

import (
	"errors"
	"math/big"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/modular"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

func unlimited(int) error { return nil }

// treacherous returns a prime, and its product with the first primes of each share of a proof.
func treacherous() (modular.Field, *big.Rat) {
	var first modular.Field
	product := big.NewInt(1)
	for share := range 16 {
		taken := 0
		for first = range modular.Primes(share) {
			if product.Mul(product, first.Prime()); taken == 2 {
				break
			}
			taken++
		}
	}
	return first, new(big.Rat).SetInt(product)
}

func univariate(coefs ...*big.Rat) []circuit.Polynomial {
	var p circuit.Polynomial
	for k, coef := range coefs {
		p = append(p, circuit.Term{Exponents: []int{k}, Coef: coef})
	}
	return []circuit.Polynomial{p}
}

func TestARootThatManyPrimesLoseIsNotOverlooked(t *testing.T) {
	field, product := treacherous()
	system := univariate(big.NewRat(-1, 1), big.NewRat(1, 1), product)
	census, err := Count(system, field, unlimited)
	if err != nil || census.Roots != 1 {
		t.Fatalf("modulo a prime that divides the leading coefficient: %v, %v", census, err)
	}
	if err := census.AtMost(Height(t.Context(), system)).Run(t.Context(), 1); !errors.Is(err, ErrRefuted) {
		t.Errorf("a quadratic is proved to have one root: %v", err)
	}
}

// x² - 2x + 1 - c has a double root modulo each prime that divides c.
func TestRootsThatManyPrimesMergeAreNotMerged(t *testing.T) {
	one := big.NewRat(1, 1)
	_, product := treacherous()
	double := []cert.Eliminant{{Multiplicity: 2, Minimal: []*big.Rat{big.NewRat(-1, 1), one}, Numerators: [][]*big.Rat{{one}}}}
	for c, want := range map[*big.Rat]error{new(big.Rat): nil, product: ErrRefuted} {
		system := univariate(new(big.Rat).Sub(one, c), big.NewRat(-2, 1), one)
		if err := Described(system, Height(t.Context(), system), []*big.Rat{one}, double, 0).Run(t.Context(), 1); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// The root of x₁ = 2⁴⁰, xₖ₊₁ = xₖ³ has about the greatest height that the bound allows.
func TestHeightCoversAChainOfPowers(t *testing.T) {
	const n = 7
	term := func(coef int64, unknown, exponent int) circuit.Term {
		exponents := make([]int, n)
		exponents[unknown] = exponent
		return circuit.Term{Exponents: exponents, Coef: big.NewRat(coef, 1)}
	}
	system, bits := []circuit.Polynomial{{term(1, 0, 1), term(-1<<40, 0, 0)}}, 40.0
	for k := 1; k < n; k++ {
		system, bits = append(system, circuit.Polynomial{term(1, k, 1), term(-1, k-1, 3)}), 3*bits
	}
	if height := Height(t.Context(), system); height < bits || height > 2*bits {
		t.Errorf("the bound is %v bits, and the root has %v", height, bits)
	}
}
