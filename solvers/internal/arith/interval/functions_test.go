package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// These tests hold the bounds on package math's errors against series in 256 bits.

func long(v float64) *big.Float { return new(big.Float).SetPrec(256).SetFloat64(v) }

// series returns the sum of xᵏ/k! over k = first, first + stride, ..., with signs that alternate if the stride is 2.
func series(x *big.Float, first, stride int) *big.Float {
	sum, term := long(0), long(1)
	for k := range 90 {
		if k >= first && (k-first)%stride == 0 {
			if sum.Add(sum, term); stride == 2 {
				term.Neg(term)
			}
		}
		term.Quo(term.Mul(term, x), long(float64(k+1)))
	}
	return sum
}

func longExp(v float64) *big.Float {
	const squarings = 10
	e := series(long(0).SetMantExp(long(v), -squarings), 0, 1)
	for range squarings {
		e.Mul(e, e)
	}
	return e
}

// longPi iterates x + sin x, which triples the correct digits.
func longPi() *big.Float {
	pi := long(math.Pi)
	for range 2 {
		pi.Add(pi, series(pi, 1, 2))
	}
	return pi
}

func holdsLong(a Interval, v *big.Float) bool {
	return long(a.Lo).Cmp(v) <= 0 && long(a.Hi).Cmp(v) >= 0
}

func TestExponentialsHoldTheTrueValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for k := range 1000 {
		v := []float64{rng.NormFloat64(), math.Ldexp(rng.NormFloat64(), -rng.IntN(70)), 1500*rng.Float64() - 760, 709 + rng.Float64()}[k%4]
		e := longExp(v)
		square := long(0).Mul(e, e)
		tanh := long(0).Quo(long(0).Sub(square, long(1)), long(0).Add(square, long(1)))
		if !holdsLong(Point(v).Exp(), e) || !holdsLong(Point(v).Tanh(), tanh) {
			t.Fatalf("at %v, exp is %v and tanh %v", v, Point(v).Exp(), Point(v).Tanh())
		}
		u := min(max(math.Exp(v), math.SmallestNonzeroFloat64), math.MaxFloat64)
		if log := Point(u).Log(); longExp(log.Lo).Cmp(long(u)) > 0 || longExp(log.Hi).Cmp(long(u)) < 0 {
			t.Fatalf("the logarithm of %v is %v", u, log)
		}
	}
}

func TestWavesHoldTheTrueValuesNearTheirZeros(t *testing.T) {
	rng, pi := rand.New(rand.NewPCG(7, 7)), longPi()
	turn := long(0).Add(pi, pi)
	if !holdsLong(Pi(), pi) {
		t.Errorf("π is not in %v", Pi())
	}
	for k := range 1000 {
		v := math.Ldexp(rng.NormFloat64(), rng.IntN(32)-4)
		if k%2 == 0 {
			v, _ = long(0).Mul(pi, long(math.Round(v)/2)).Float64()
		}
		turns, _ := long(0).Quo(long(v), turn).Int64()
		angle := long(0).Sub(long(v), long(0).Mul(turn, long(float64(turns))))
		sin, cos, a := series(angle, 1, 2), series(angle, 0, 2), Point(v)
		if !holdsLong(a.Sin(), sin) || !holdsLong(a.Cos(), cos) || !holdsLong(a.Tan(), long(0).Quo(sin, cos)) {
			t.Fatalf("at %v, sin is %v, cos %v and tan %v", v, a.Sin(), a.Cos(), a.Tan())
		}
	}
}
