package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/mat"
)

func randomMatrix(r *rand.Rand, rows, cols int) Matrix {
	m := New(rows, cols)
	for i := range m.Data {
		m.Data[i] = r.NormFloat64()
	}
	return m
}

func randomDefinite(r *rand.Rand, n int) Matrix {
	g, a := randomMatrix(r, n, n), Identity(n)
	Threads(1).Gemm(1/float64(n), g.N(), g.T(), 1, a)
	return a
}

// distance compares padding too, which no operation may touch.
func distance(a, b []float64) float64 {
	worst := 0.0
	for i := range a {
		worst = max(worst, math.Abs(a[i]-b[i]))
	}
	return worst
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func randomSize(r *rand.Rand) int { return 1 + r.IntN(pick(r, 4, 30, 30, 110, 300)) }

func randomOperand(r *rand.Rand, rows, cols int) (blas.Transpose, Matrix) {
	if r.IntN(2) == 0 {
		return blas.NoTrans, randomMatrix(r, rows, cols)
	}
	return blas.Trans, randomMatrix(r, cols, rows)
}

// againstReference runs a random operation on c by every kernel and by gonum's own BLAS.
func againstReference(t *testing.T, draw func(r *rand.Rand) (c Matrix, run func(blas.Float64, []float64))) {
	for k := portable; k <= fastest; k++ {
		t.Run(k.String(), func(t *testing.T) {
			for seed := range uint64(120) {
				c, run := draw(rand.New(rand.NewPCG(seed, 0)))
				got, want := slices.Clone(c.Data), slices.Clone(c.Data)
				run(routed{kernel: k}, got)
				run(gonum.Implementation{}, want)
				if d := distance(got, want); !(d < 1e-11) {
					t.Fatalf("seed %d: off by %g", seed, d)
				}
			}
		})
	}
}

func TestGemm(t *testing.T) {
	againstReference(t, func(r *rand.Rand) (Matrix, func(blas.Float64, []float64)) {
		m, n, k := randomSize(r), randomSize(r), randomSize(r)
		opA, a := randomOperand(r, m, k)
		opB, b := randomOperand(r, k, n)
		c, alpha, beta := randomMatrix(r, m, n), pick(r, 1, -0.5, 0), pick(r, 0, 1, 0.3)
		return c, func(impl blas.Float64, out []float64) {
			impl.Dgemm(opA, opB, m, n, k, alpha, a.Data, a.Stride, b.Data, b.Stride, beta, out, c.Stride)
		}
	})
}

func TestSyrk(t *testing.T) {
	againstReference(t, func(r *rand.Rand) (Matrix, func(blas.Float64, []float64)) {
		n, k := randomSize(r), randomSize(r)
		op, a := randomOperand(r, n, k)
		c, half, beta := randomMatrix(r, n, n), pick(r, blas.Lower, blas.Upper), pick(r, 0, 1, 0.3)
		return c, func(impl blas.Float64, out []float64) {
			impl.Dsyrk(half, op, n, k, -0.7, a.Data, a.Stride, beta, out, c.Stride)
		}
	})
}

func TestTrsm(t *testing.T) {
	againstReference(t, func(r *rand.Rand) (Matrix, func(blas.Float64, []float64)) {
		m, n, side := randomSize(r), randomSize(r), pick(r, blas.Left, blas.Right)
		order := m
		if side == blas.Right {
			order = n
		}
		a, b := randomMatrix(r, order, order), randomMatrix(r, m, n)
		Scale(0.3/float64(order), a.Data)
		a.AddDiagonal(2)
		half, op := pick(r, blas.Lower, blas.Upper), pick(r, blas.NoTrans, blas.Trans)
		diagonal, alpha := pick(r, blas.Unit, blas.NonUnit), pick(r, 1.0, -2)
		return b, func(impl blas.Float64, out []float64) {
			impl.Dtrsm(side, half, op, diagonal, m, n, alpha, a.Data, a.Stride, out, b.Stride)
		}
	})
}

func TestVectorsAndTransposes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for n := 1; n < 80; n++ {
		a := randomMatrix(r, n, n)
		x, y := a.Row(0), a.Row(n-1)
		if got, want := Dot(x, y), dotPortable(x, y); math.Abs(got-want) > 1e-12 {
			t.Errorf("Dot of length %d = %g, want %g", n, got, want)
		}
		sum, mirrored := a.Clone(), a.Clone()
		Threads(2).AddTranspose(sum)
		mirrored.Mirror()
		for i := range n {
			for j := range n {
				if sum.At(i, j) != a.At(i, j)+a.At(j, i) || mirrored.At(i, j) != a.At(max(i, j), min(i, j)) {
					t.Fatalf("order %d: wrong entry (%d, %d)", n, i, j)
				}
			}
		}
	}
}

func TestCholeskyInverse(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for _, n := range []int{1, 2, 7, 24, 25, 49, 100, 333} {
		a := randomDefinite(r, n)
		l, inverse, residual := a.Clone(), New(n, n), Identity(n)
		if !Threads(2).Cholesky(l) {
			t.Fatalf("order %d: not factored", n)
		}
		Threads(2).Until(t.Context()).CholeskyInverse(l, inverse)
		Threads(1).Gemm(1, a.N(), inverse.N(), -1, residual)
		column := slices.Clone(a.Row(0))
		CholeskySolve(l, column)
		column[0]--
		if e := residual.Inner(residual) + Dot(column, column); !(e < 1e-22) {
			t.Errorf("order %d: squared residual %g", n, e)
		}
		a.Set(n-1, n-1, -1)
		if Threads(1).Cholesky(a) {
			t.Errorf("order %d: factored an indefinite matrix", n)
		}
	}
}

func TestSemidefiniteFactorDropsDependentRows(t *testing.T) {
	const n, rank = 60, 35
	g, a := randomMatrix(rand.New(rand.NewPCG(3, 0)), n, rank), New(n, n)
	Threads(1).Syrk(1, g.N(), 0, a)
	Threads(1).CholeskySemidefinite(a, slices.Repeat([]float64{1e-7}, n))
	for i := range n {
		if (a.At(i, i) == Dropped) != (i >= rank) {
			t.Errorf("pivot %d is %g", i, a.At(i, i))
		}
	}
}

func TestThreadsDoNotChangeResults(t *testing.T) {
	a := randomDefinite(rand.New(rand.NewPCG(4, 0)), 531)
	compute := func(threads Threads) []float64 {
		l, inverse := a.Clone(), New(a.Rows, a.Rows)
		threads.Cholesky(l)
		threads.Until(t.Context()).CholeskyInverse(l, inverse)
		threads.Gemm(1, a.T(), inverse.N(), 0.5, l)
		return l.Data
	}
	want := compute(1)
	for _, threads := range []Threads{2, 3, 16} {
		if !slices.Equal(compute(threads), want) {
			t.Errorf("%d threads give another result than one", threads)
		}
	}
}

func TestPanicOnAWorkerReachesTheCaller(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Threads(4).Each(100, func(_, i int) { _ = []int{}[i] })
}

func TestGonumRunsOnTheKernels(t *testing.T) {
	a := randomDefinite(rand.New(rand.NewPCG(5, 0)), 150)
	var inverse, identity mat.Dense
	if err := inverse.Inverse(a.Dense()); err != nil {
		t.Fatal(err)
	}
	identity.Mul(a.Dense(), &inverse)
	if !mat.EqualApprox(&identity, Identity(150).Dense(), 1e-12) {
		t.Error("a times its inverse is not the identity")
	}
}

func BenchmarkDense(b *testing.B) {
	for _, n := range []int{10, 30, 100, 512, 800} {
		a, c, l := randomDefinite(rand.New(rand.NewPCG(6, 0)), n), New(n, n), New(n, n)
		report := func(name string, flops float64, run func()) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					run()
				}
				b.ReportMetric(flops*math.Pow(float64(n), 3)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
			})
		}
		for k := portable; k <= fastest; k++ {
			report("gemm/"+k.String(), 2, func() { product{k, whole, 1, a.N(), a.N(), 0, c}.run(1) })
		}
		report("cholesky", 1.0/3, func() { l.CopyLower(a); Threads(1).Cholesky(l) })
		report("inverse", 2.0/3, func() { Threads(1).Until(b.Context()).CholeskyInverse(l, c) })
	}
}
