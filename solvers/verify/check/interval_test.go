package check

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// anyFloat draws from all magnitudes, with many small whole numbers.
func anyFloat(rng *rand.Rand) float64 {
	switch rng.IntN(4) {
	case 0:
		return float64(rng.IntN(9) - 4)
	case 1:
		return math.Ldexp(2*rng.Float64()-1, rng.IntN(2097)-1073)
	}
	return rng.NormFloat64() * math.Pow10(rng.IntN(5)-2)
}

func TestRoundingIsOutwardAndTight(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		a, b := anyFloat(rng), anyFloat(rng)
		x, y := Float(a).Rat(), Float(b).Rat()
		cases := map[*big.Rat]Interval{new(big.Rat).Add(x, y): point(a).shift(b), new(big.Rat).Mul(x, y): point(a).scale(b)}
		if b != 0 {
			cases[new(big.Rat).Quo(x, y)] = point(a).div(point(b))
		}
		for exact, got := range cases {
			if want := Fraction(exact).Enclose(); !want.Within(got) || !got.Within(Interval{down(want.Lo), up(want.Hi)}) {
				t.Fatalf("%v and %v give %v, not %v", a, b, got, want)
			}
		}
	}
}

// The constants are compared with series in fractions: log 2 = 2·atanh(1/3), and π/2 = 8·atan(1/5) - 2·atan(1/239).
func TestConstantsHaveTheirDigits(t *testing.T) {
	sum := func(weight, n, sign int64) *big.Rat {
		total, power := new(big.Rat), big.NewRat(weight, n)
		for k := int64(1); k < 120; k += 2 {
			total.Add(total, new(big.Rat).Quo(power, big.NewRat(k, 1)))
			power.Mul(power, big.NewRat(sign, n*n))
		}
		return total
	}
	for c, exact := range map[constant]*big.Rat{logTwo: sum(2, 3, 1), halfPi: new(big.Rat).Sub(sum(8, 5, -1), sum(2, 239, -1))} {
		if tail := Fraction(exact).Sub(Float(c.head)).Enclose(); !tail.Within(c.tail) {
			t.Errorf("%v lacks %v", c, tail)
		}
	}
}

// Package math is right to a few units in the last place, so each enclosure must come that near it, and be narrow.
func TestFunctionsAgreeWithPackageMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for op, f := range map[Op]func(float64) float64{
		Exp: math.Exp, Log: math.Log, "sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "tanh": math.Tanh, "asin": math.Asin,
		"acos": math.Acos, "atan": math.Atan, "asinh": math.Asinh, "erf": math.Erf, XLogX: func(v float64) float64 { return v * math.Log(v) },
	} {
		own := functions[op]
		for range 1000 {
			v, width := rng.NormFloat64()*math.Pow10(rng.IntN(5)-3), math.Pow10(rng.IntN(8)-6)
			want, x := f(v), Interval{v - width*rng.Float64(), v + width*rng.Float64()}
			if !finite(want) {
				continue
			}
			near, got := ball(1e-13*math.Abs(want)+2e-16*math.Abs(v)).shift(want), own.image(point(v))
			if !got.Within(near) || !got.Within(own.image(x).Add(ball(1e-14*math.Abs(want)))) {
				t.Fatalf("%s(%v) is %v in %v, and %v on %v", op, v, want, got, own.image(x), x)
			}
			// The mean value theorem ties each derivative to the one before.
			for _, pair := range [][2]func(Interval) Interval{{own.image, own.slope}, {own.slope, own.bend}} {
				if own.isContinuous(x) && pair[0](point(x.Hi)).sub(pair[0](point(x.Lo))).meet(pair[1](x).Mul(point(x.Hi).shift(-x.Lo))).IsEmpty() {
					t.Fatalf("a derivative of %s is wrong on %v", op, x)
				}
			}
		}
	}
}

func TestOnlySemidefiniteMatricesPass(t *testing.T) {
	rng, c := rand.New(rand.NewPCG(3, 3)), New(t.Context())
	for range 300 {
		// R·R′ is singular, so it is semidefinite, and is not once a little is taken from its diagonal.
		n := 2 + rng.IntN(7)
		root := make([][]float64, n)
		for i := range root {
			for range n - 1 {
				root[i] = append(root[i], float64(rng.IntN(2)*(rng.IntN(9)-4)))
			}
		}
		for shift, want := range map[float64]bool{0: true, 0x1p-20: true, -0x1p-60: false} {
			var exact []element[Number]
			var rough []element[Interval]
			for i := range n {
				for j := range i + 1 {
					value := c.exact.plain.dot(root[i], root[j])
					if i == j {
						value = value.Add(Float(shift))
					}
					exact, rough = append(exact, element[Number]{i, j, value}), append(rough, element[Interval]{i, j, value.Enclose()})
				}
			}
			if isSemidefinite(c, n, exact) != want || shift != 0 && isSemidefinite(c, n, rough) != want {
				t.Fatalf("%v with the shift %v is misjudged", root, shift)
			}
		}
	}
}
