package rational

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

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

func TestCorrect(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var equations []Equation
	for range 8 {
		eq := Equation{Right: Float(rng.Float64())}
		for _, j := range rng.Perm(12)[:5] {
			eq.Terms = append(eq.Terms, Term{j, Float(rng.NormFloat64())})
		}
		equations = append(equations, eq)
	}
	equations = append(equations, equations[2])
	x, unit := make([]Number, 12), slices.Repeat([]float64{1}, 12)
	unit[3] = 0
	if err := Correct(t.Context(), equations, x, unit, 1000); !errors.Is(err, ErrBudget) {
		t.Errorf("a tiny budget gives %v", err)
	}
	if err := Correct(t.Context(), equations, x, unit, 1e9); err != nil || !x[3].IsZero() {
		t.Fatalf("error %v; the fixed entry is %v", err, x[3].Float())
	}
	for i, eq := range equations {
		if !Dot(eq.Terms, x).Sub(eq.Right).IsZero() {
			t.Errorf("equation %d does not hold", i)
		}
	}
}
