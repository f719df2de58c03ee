package ldl

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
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

// cube returns the Laplacian of a grid of side k in three dimensions, plus the identity.
func cube(k int) (sparse.Pattern, []float64) {
	var a sparse.Matrix
	for i := range k * k * k {
		for _, step := range []int{k * k, k, 1} {
			if i/step%k > 0 {
				a.Append(i-step, -1)
			}
		}
		a.Append(i, 7)
		a.EndRow()
	}
	return a.Pattern, a.Value
}

func TestThreadsChangeNoDigit(t *testing.T) {
	lower, values := cube(14)
	n := lower.Rows()
	var solutions [2][]float64
	for k, threads := range []dense.Threads{1, 3} {
		f := New(lower, nil)
		f.Within(t.Context(), threads)
		if inertia := f.Factor(values, nil, 0); inertia.Positive != n || k > 0 && len(f.tasks) < 10 {
			t.Fatalf("inertia %v from %d tasks", inertia, len(f.tasks))
		}
		solutions[k] = make([]float64, n)
		for i := range n { // the right side that has the solution 1
			for slot := lower.Start[i]; slot < lower.Diagonal(i); slot++ {
				solutions[k][i]--
				solutions[k][lower.Index[slot]]--
			}
			solutions[k][i] += 7
		}
		f.Solve(solutions[k])
	}
	if x := solutions[0]; !slices.Equal(x, solutions[1]) || slices.Max(x) > 1+1e-12 || slices.Min(x) < 1-1e-12 {
		t.Errorf("the solutions differ, or lie between %v and %v", slices.Min(x), slices.Max(x))
	}
}

func TestGivesUpWithItsContext(t *testing.T) {
	lower, values := cube(12)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	f := New(lower, nil)
	if f.Within(ctx, 2); f.Factor(values, nil, 0).Replaced != lower.Rows() || f.Definite(ctx, values) {
		t.Error("a factorisation went on after its context had ended")
	}
}

func TestColumnsMultiplyBack(t *testing.T) {
	lower, values := cube(5)
	f := New(lower, nil)
	f.Factor(values, nil, 0)
	product := dense.New(lower.Rows(), lower.Rows())
	for pivot, column := range f.Columns {
		for a, i := range column.Index {
			for b, j := range column.Index {
				product.Add(int(i), int(j), pivot*column.Value[a]*column.Value[b])
			}
		}
	}
	for i := range product.Rows {
		for j := range i + 1 {
			want := 0.0
			if slot, ok := lower.Slot(i, j); ok {
				want = values[slot]
			}
			if math.Abs(product.At(i, j)-want) > 1e-13 {
				t.Fatalf("entry (%d, %d) is %v, want %v", i, j, product.At(i, j), want)
			}
		}
	}
}

// BenchmarkFactor shows how the time grows with the size of the factor, and what a second thread gains.
func BenchmarkFactor(b *testing.B) {
	for _, side := range []int{20, 43} { // ten times the rows
		lower, values := cube(side)
		for _, threads := range []dense.Threads{1, 2} {
			b.Run(fmt.Sprintf("rows=%d/threads=%d", lower.Rows(), threads), func(b *testing.B) {
				f := New(lower, nil)
				f.Within(b.Context(), threads)
				for b.Loop() {
					f.Factor(values, nil, 0)
				}
				b.ReportMetric(f.Flops()*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
				b.ReportMetric(float64(f.Size()), "entries")
			})
		}
	}
}
