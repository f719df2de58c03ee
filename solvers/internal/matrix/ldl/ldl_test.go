package ldl

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestAgreesWithDenseAlgebra(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		n, density := 1+rng.IntN(150), rng.Float64()*rng.Float64()
		a := mat.NewSymDense(n, nil)
		start, index, values := []int{0}, []int32{}, []float64{}
		for i := range n {
			for j := range i + 1 {
				v := rng.NormFloat64()
				if i == j {
					v = math.Copysign(float64(2*n), v)
				} else if rng.Float64() > density {
					continue
				}
				a.SetSym(i, j, v)
				index, values = append(index, int32(j)), append(values, v)
			}
			start = append(start, len(index))
		}
		f := Analyze(n, start, index)
		inertia := f.Factor(values, nil, 1e-14)

		var eigen mat.EigenSym
		eigen.Factorize(a, false)
		positive := 0
		for _, v := range eigen.Values(nil) {
			if v > 0 {
				positive++
			}
		}
		if want := (Inertia{Positive: positive, Negative: n - positive}); inertia != want {
			t.Fatalf("inertia %v, want %v", inertia, want)
		}
		x, b := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for i := range n {
			x.SetVec(i, rng.NormFloat64())
		}
		b.MulVec(a, x)
		if f.Solve(b.RawVector().Data); !mat.EqualApprox(b, x, 1e-10) {
			t.Fatalf("n = %d: the solution is wrong", n)
		}
	}
}

// In the natural order a grid of side k fills in k³ entries.
func TestOrderReducesFill(t *testing.T) {
	const k = 80
	start, index := []int{0}, []int32{}
	for i := range int32(k * k) {
		if i >= k {
			index = append(index, i-k)
		}
		if i%k > 0 {
			index = append(index, i-1)
		}
		index = append(index, i)
		start = append(start, len(index))
	}
	if size := Analyze(k*k, start, index).Size(); size > k*k*k/3 {
		t.Errorf("the factor has %d entries", size)
	}
}
