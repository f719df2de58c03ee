package scalar

import (
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestOutsideADomainIsNaNAndStaysSo(t *testing.T) {
	nan := math.NaN()
	for k, got := range []float64{
		Div(1, 0), Div(0, 0), Ln(-1), Pow(0, -1), Pow(0, -0.5), Pow(-1, 0.5),
		Div(nan, 1), Ln(nan), Pow(nan, 3), Min([]float64{1, nan, 0}), Max([]float64{1, nan, 2}),
		Norm([]float64{0, nan}, 2), Norm([]float64{math.Inf(1), nan}, 2), Elementary([]float64{1, nan}, 1),
	} {
		if !math.IsNaN(got) {
			t.Errorf("case %d gives %v", k, got)
		}
	}
	for _, v := range []float64{nan, math.Inf(1), math.Inf(-1)} {
		if Finite(v) || IsInteger(v) {
			t.Errorf("%v is taken as finite or whole", v)
		}
	}
	if !Finite(math.MaxFloat64) || !IsInteger(-1e300) || IsInteger(1<<51+0.5) {
		t.Error("a large number is misjudged")
	}
}

// power returns |v| to a whole power, without overflow and with 200 bits.
func power(v float64, p int) *big.Float {
	result := new(big.Float).SetPrec(200).SetInt64(1)
	for range p {
		result.Mul(result, big.NewFloat(math.Abs(v)))
	}
	return result
}

func ratio(a, b *big.Float) float64 {
	r, _ := new(big.Float).Quo(a, b).Float64()
	return r
}

func TestPowersAndNormsAtEveryScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		v, k := rng.NormFloat64(), 1+rng.IntN(6)
		if got := Pow(v, float64(k)); math.Abs(ratio(power(got, 1), power(v, k))-1) > 1e-15 || (got < 0) != (v < 0 && k%2 == 1) {
			t.Fatalf("%v to the power %d is %v", v, k, got)
		}
		u, p, scale := make([]float64, 1+rng.IntN(5)), []int{2, 3, 7, 512, 1500}[rng.IntN(5)], rng.IntN(2000)-1000
		want := new(big.Float)
		for i := range u {
			u[i] = math.Ldexp(rng.NormFloat64(), scale)
			want.Add(want, power(u[i], p))
		}
		if got := Norm(u, float64(p)); math.Abs(ratio(power(got, p), want)-1) > 1e-15*float64(p) {
			t.Fatalf("the %d-norm of %v is %v", p, u, got)
		}
	}
}

func TestElementaryAddsUpTheSubsets(t *testing.T) {
	u := []float64{2, -3, 5, 0, 7, 0.5}
	want := make([]float64, len(u)+2)
	for subset := range uint(1) << len(u) {
		product := 1.0
		for i, v := range u {
			if subset>>i&1 == 1 {
				product *= v
			}
		}
		want[bits.OnesCount(subset)] += product
	}
	for k := range want {
		if got := Elementary(u, k); got != want[k] {
			t.Errorf("degree %d: got %v, want %v", k, got, want[k])
		}
	}
}
