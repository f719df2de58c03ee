package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func number(rng *rand.Rand) float64 {
	switch rng.IntN(6) {
	case 0:
		return float64(rng.IntN(7) - 3)
	case 1:
		return math.Ldexp(rng.NormFloat64(), rng.IntN(2090)-1070)
	}
	return rng.NormFloat64() * 5
}

// sample returns an interval, now and then unbounded, and a number in it.
func sample(rng *rand.Rand) (Interval, float64) {
	v := number(rng)
	a := Point(v)
	for range rng.IntN(3) {
		a = a.Hull(Point(number(rng)))
	}
	switch rng.IntN(12) {
	case 0:
		a.Lo = math.Inf(-1)
	case 1:
		a.Hi = math.Inf(1)
	}
	return a, v
}

func holds(a Interval, exact *big.Rat) bool {
	return (math.IsInf(a.Lo, -1) || new(big.Rat).SetFloat64(a.Lo).Cmp(exact) <= 0) &&
		(math.IsInf(a.Hi, 1) || new(big.Rat).SetFloat64(a.Hi).Cmp(exact) >= 0)
}

func TestArithmeticHoldsTheExactResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		a, u := sample(rng)
		b, v := sample(rng)
		x, y := new(big.Rat).SetFloat64(u), new(big.Rat).SetFloat64(v)
		check := func(name string, got Interval, exact *big.Rat) {
			if !holds(got, exact) {
				t.Fatalf("%s of %v ∋ %v and %v ∋ %v is %v", name, a, u, b, v, got)
			}
		}
		check("the sum", a.Add(b), new(big.Rat).Add(x, y))
		check("the difference", a.Sub(b), new(big.Rat).Sub(x, y))
		check("the product", a.Mul(b), new(big.Rat).Mul(x, y))
		check("the multiple", a.Scale(v), new(big.Rat).Mul(x, y))
		check("the cube", a.Pow(3), new(big.Rat).Mul(x, new(big.Rat).Mul(x, x)))
		check("the squared root", a.Abs().Sqrt().Sqr(), new(big.Rat).Abs(x))
		if v != 0 {
			check("the quotient", a.Div(b), new(big.Rat).Quo(x, y))
		}
	}
}

func TestFunctionsHoldTheirValuesAndIdentities(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 20000 {
		a, u := sample(rng)
		check := func(name string, got Interval, want float64) {
			if want-want == 0 && !got.Contains(want) {
				t.Fatalf("%s of %v ∋ %v is %v, without %v", name, a, u, got, want)
			}
		}
		check("exp", a.Exp(), math.Exp(u))
		check("sin", a.Sin(), math.Sin(u))
		check("cos", a.Cos(), math.Cos(u))
		check("tan", a.Tan(), math.Tan(u))
		check("tanh", a.Tanh(), math.Tanh(u))
		check("log of exp", a.Exp().Log(), u)
		check("sin² + cos²", a.Sin().Sqr().Add(a.Cos().Sqr()), 1)
		check("a power and its root", a.Abs().Pow(2.5).Root(2.5), math.Abs(u))
		check("the norm", Norm([]Interval{a.Scale(3), a.Scale(4)}, 2).Div(Point(5)), math.Abs(u))
	}
}

func TestExactResultsAndDomains(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct{ got, want Interval }{
		{Point(0.1).Sub(Point(0.1)), Point(0)},
		{Point(0).Mul(Entire()), Point(0)},
		{New(-2, 3).Pow(4), New(0, 81)},
		{New(-1, 4).Sqrt(), New(0, 2)},
		{New(-2, -1).Sqrt(), Empty()},
		{New(-1, 0).Log(), Empty()},
		{New(-1, 1).Log(), New(-inf, 0)},
		{New(1, 2).Div(New(0, 1)), New(1, inf)},
		{New(1, 2).Div(Point(0)), Empty()},
		{New(1, 2).Tan(), Entire()},
		{New(-inf, 0).Exp(), New(0, 1)},
	} {
		if c.got != c.want {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}
