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

func TestArithmeticAgreesWithFractions(t *testing.T) {
	numbers := Floats([]float64{0, 1, -3, 0.1, 0.5, 1e-320, -1e-200, 1e200, math.MaxFloat64})
	for _, a := range numbers {
		numbers = append(numbers, a.Div(Float(3)), a.Mul(a))
	}
	for _, a := range numbers {
		box := a.Interval()
		if a.Less(Float(box.Lo)) || Float(box.Hi).Less(a) || !a.Less(Float(math.Inf(1))) {
			t.Errorf("%v does not enclose %v", box, a.Rat())
		}
		for _, b := range numbers {
			check := func(got Number, op func(z, x, y *big.Rat) *big.Rat) {
				if want := op(new(big.Rat), a.Rat(), b.Rat()); got.Rat().Cmp(want) != 0 {
					t.Errorf("%v and %v give %v", a.Float(), b.Float(), got.Float())
				}
			}
			check(a.Add(b), (*big.Rat).Add)
			check(a.Sub(b), (*big.Rat).Sub)
			check(a.Mul(b), (*big.Rat).Mul)
			if !b.IsZero() {
				check(a.Div(b), (*big.Rat).Quo)
			}
			if a.Less(b) != (a.Rat().Cmp(b.Rat()) < 0) {
				t.Errorf("%v and %v compare wrongly", a.Float(), b.Float())
			}
		}
	}
}
