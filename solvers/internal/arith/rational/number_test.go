package rational

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestAsWrittenFindsWhatWasTyped(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		decimal := big.NewRat(rng.Int64N(2e9)-1e9, int64(math.Pow10(rng.IntN(18))))
		v, _ := decimal.Float64()
		if got := AsWritten(v); got.Rat().Cmp(decimal) != 0 {
			t.Fatalf("%v is read as %v", v, got.Rat())
		}
		v = math.Ldexp(rng.NormFloat64(), rng.IntN(2000)-1000)
		if got := AsWritten(v); got.Float() != v {
			t.Fatalf("%v is read as %v, which does not round to it", v, got.Rat())
		}
	}
	if got := AsWritten(-22.0 / 7); got.Rat().Cmp(big.NewRat(-22, 7)) != 0 || !AsWritten(math.Inf(1)).IsInf() {
		t.Errorf("-22/7 is read as %v", got.Rat())
	}
}

func TestNumbersBeyondFloatsKeepTheirSigns(t *testing.T) {
	for _, v := range []float64{0x1p-700, -0x1p-700, 0x1p700, -0x1p700} {
		a := Float(v).Mul(Float(math.Abs(v)))
		box, negative := a.Interval(), v < 0
		if a.IsZero() || a.IsInf() || box.IsPoint() || (a.Sign() < 0) != negative || (box.Lo < 0) != negative || (box.Hi > 0) == negative {
			t.Errorf("%v times its size has the sign %d and lies in %v", v, a.Sign(), box)
		}
	}
}
