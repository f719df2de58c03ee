package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func rat(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

func add(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) }

func mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

func (a Double) exact() *big.Rat { return add(rat(a.Hi), rat(a.Lo)) }

func randomDouble(rng *rand.Rand) Double {
	hi := math.Ldexp(rng.NormFloat64(), rng.IntN(80)-40)
	return double(hi, hi*Roundoff*rng.NormFloat64())
}

func TestDoublesKeepTheirErrorBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for k := range 2000 {
		a, b := randomDouble(rng), randomDouble(rng)
		if k%4 == 0 {
			b = double(-a.Hi, a.Lo*rng.Float64()) // the heads cancel
		}
		check := func(name string, got Double, want *big.Rat, size float64) {
			err, _ := new(big.Rat).Sub(got.exact(), want).Float64()
			if math.Abs(err) > DoubleRoundoff*math.Abs(size) || got.Hi+got.Lo != got.Hi {
				t.Fatalf("the %s of %v and %v is %v, off by %v", name, a, b, got, err)
			}
		}
		both := math.Abs(a.Hi) + math.Abs(b.Hi)
		check("sum", a.Add(b), add(a.exact(), b.exact()), both)
		check("difference", a.Sub(b), new(big.Rat).Sub(a.exact(), b.exact()), both)
		check("product", a.Mul(b), mul(a.exact(), b.exact()), a.Hi*b.Hi)
		check("reciprocal", Reciprocal(a.Hi), new(big.Rat).Inv(rat(a.Hi)), 1/a.Hi)
	}
}

func TestDot2HoldsTheExactSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 1000 {
		var dot Dot2
		want := new(big.Rat)
		for range rng.IntN(8) {
			a, v := sample(rng)
			if rng.IntN(3) > 0 {
				a = Point(v)
			}
			x := Double{number(rng), number(rng) * Roundoff}
			dot.Add(a, x)
			want.Add(want, mul(rat(v), x.exact()))
		}
		if got := dot.Enclosure(); !holds(got, want) {
			t.Fatalf("%v does not hold %v", got, want.FloatString(40))
		}
	}
}

func TestDot2SurvivesCancellation(t *testing.T) {
	var dot Dot2
	dot.Add(Point(1e8+1), Double{Hi: 1e8 + 1})
	dot.Add(Point(-1e8), Double{Hi: 1e8 + 2})
	if got := dot.Enclosure(); !got.Contains(1) || got.Width() > 1e-13 {
		t.Errorf("(n+1)² - n(n+2) is %v", got)
	}
}

func TestStaggeredHoldsTheExactResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	random := func() (Staggered, *big.Rat) {
		head, tail := number(rng), number(rng)*Roundoff*float64(rng.IntN(2))
		return Staggered{head, Point(tail).Hull(Point(0))}, add(rat(head), rat(tail))
	}
	for range 2000 {
		a, x := random()
		b, y := random()
		check := func(name string, got Staggered, want *big.Rat) {
			overflowed := rat(got.Head) == nil || !got.Tail.IsBounded()
			if !overflowed && !holds(got.Tail, add(want, rat(-got.Head))) {
				t.Fatalf("the %s of %v and %v is %v", name, a, b, got)
			}
		}
		check("sum", a.Add(b), add(x, y))
		check("product", a.Mul(b), mul(x, y))
		check("cube", a.Pow(3), mul(x, mul(x, x)))
		if y.Sign() != 0 {
			check("quotient", a.Div(b), new(big.Rat).Quo(x, y))
		}
	}
}
