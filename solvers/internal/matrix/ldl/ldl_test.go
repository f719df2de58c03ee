package ldl

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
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
		f := New(sparse.Pattern{Start: start, Index: index}, nil)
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
	if size := New(sparse.Pattern{Start: start, Index: index}, nil).Size(); size > k*k*k/3 {
		t.Errorf("the factor has %d entries", size)
	}
}

// A connected graph's Laplacian has the least eigenvalue 0 exactly, so the sign of a shift decides.
func TestDefiniteSeesTheSignOfASmallShift(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 60 {
		n, limit := 2+rng.IntN(200), rng.IntN(40)
		below := make([][]int32, n)
		for i := 1; i < n; i++ {
			for range 1 + rng.IntN(4) {
				below[i] = append(below[i], int32(rng.IntN(i)))
			}
		}
		lower := sparse.Symmetric(below)
		f := New(lower, func(degree, _ int) bool { return degree > limit })
		for _, shift := range []float64{-1e-10, 1e-10, -1, math.NaN(), math.Inf(1), 1} {
			values := make([]float64, len(lower.Index))
			for i := range n {
				values[lower.Diagonal(i)] += shift
				for p := lower.Start[i]; p < lower.Diagonal(i); p++ {
					values[p] = -float64(1 + rng.IntN(9))
					values[lower.Diagonal(i)] -= values[p]
					values[lower.Diagonal(int(lower.Index[p]))] -= values[p]
				}
			}
			if got, want := f.Definite(t.Context(), values), shift > 0 && shift <= 1; got != want {
				t.Fatalf("n = %d with a tail of %d, shift %v: definite is %v", n, f.Tail(), shift, got)
			}
		}
	}
}
