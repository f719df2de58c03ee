package games

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestDividerAgreesWithPackageBig(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	random := func() *big.Int {
		z := big.NewInt(rng.Int64N(5) - 2)
		for range rng.IntN(5) {
			z.Lsh(z, rng.UintN(70)).Add(z, big.NewInt(rng.Int64N(3)*(rng.Int64()>>1-1<<61)))
		}
		return z
	}
	var v divider
	for range 20_000 {
		want, divisor, a, d := random(), random(), random(), big.NewInt(1-2*rng.Int64N(2))
		if divisor.Sign() == 0 {
			continue
		}
		b := random()
		c := new(big.Int).Mul(a, b)
		c.Sub(c, new(big.Int).Mul(want, divisor)).Mul(c, d)
		v.setDivisor(divisor)
		if v.eliminate(a, a, b, c, d); a.Cmp(want) != 0 {
			t.Fatalf("got %v, want %v, with the divisor %v", a, want, divisor)
		}
	}
}
