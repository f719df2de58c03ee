package groebner

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/modular"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

func unlimited(int) error { return nil }

// generic returns a polynomial in three unknowns with random coefficients on the monomials that are wanted.
func generic(rng *rand.Rand, wanted func(a, b, c int) bool) circuit.Polynomial {
	var p circuit.Polynomial
	for k := range 64 {
		if a, b, c := k%4, k/4%4, k/16; wanted(a, b, c) {
			p = append(p, circuit.Term{Exponents: []int{a, b, c}, Coef: big.NewRat(1+rng.Int64N(1<<30), 1)})
		}
	}
	return p
}

func TestGenericSystemsHaveTheirBezoutNumbers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for want, wanted := range map[int]func(a, b, c int) bool{
		27: func(a, b, c int) bool { return a+b+c <= 3 },
		6:  func(a, b, c int) bool { return max(a, b, c) <= 1 },
		12: func(a, b, c int) bool { return a+b <= 2 && c <= 1 },
	} {
		basis, err := New(modular.Random(rng), 3, []circuit.Polynomial{generic(rng, wanted), generic(rng, wanted), generic(rng, wanted)}, unlimited)
		if err != nil || !basis.Finite() {
			t.Fatalf("no finite basis for %d roots: %v", want, err)
		}
		if q, _ := basis.Quotient(unlimited); q.Dimension() != want {
			t.Errorf("%d roots, want %d", q.Dimension(), want)
		}
		for replay, k := basis.Trace().Replay(), 0; k < 3; k++ {
			if !replay.Holds(modular.Random(rng)) {
				t.Errorf("the trace for %d roots fails modulo another prime", want)
			}
		}
	}
}

// Two lines that are parallel only modulo one prime have no common point there, and one elsewhere.
func TestATraceFromAnUnluckyPrimeDoesNotHold(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	field, one := modular.Random(rng), big.NewRat(1, 1)
	line := func(slope *big.Rat, offset int64) circuit.Polynomial {
		return circuit.Polynomial{
			{Exponents: []int{1, 0}, Coef: one}, {Exponents: []int{0, 1}, Coef: slope}, {Exponents: []int{0, 0}, Coef: big.NewRat(offset, 1)},
		}
	}
	basis, err := New(field, 2, []circuit.Polynomial{line(one, 1), line(big.NewRat(int64(field)+1, 1), 2)}, unlimited)
	if err != nil {
		t.Fatal(err)
	}
	if replay := basis.Trace().Replay(); !replay.Holds(field) || replay.Holds(modular.Random(rng)) {
		t.Error("the trace must hold modulo its own prime alone")
	}
}
