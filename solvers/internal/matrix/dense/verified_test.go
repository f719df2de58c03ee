package dense

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// exactlyDefinite decides in rational arithmetic whether a - shift I is positive definite.
func exactlyDefinite(a Matrix, shift float64) bool {
	n := a.Rows
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	rows := make([][]*big.Rat, n)
	for i := range rows {
		for _, v := range a.Row(i)[:i+1] {
			rows[i] = append(rows[i], exact(v))
		}
		rows[i][i].Sub(rows[i][i], exact(shift))
	}
	for k := range n {
		if rows[k][k].Sign() <= 0 {
			return false
		}
		for i := k + 1; i < n; i++ {
			factor := new(big.Rat).Quo(rows[i][k], rows[k][k])
			for j := k + 1; j <= i; j++ {
				rows[i][j].Sub(rows[i][j], new(big.Rat).Mul(factor, rows[j][k]))
			}
		}
	}
	return true
}

func TestProofsAgreeWithExactArithmeticNearSingularity(t *testing.T) {
	r, proved := rand.New(rand.NewPCG(7, 0)), 0
	for range 400 {
		n := 2 + r.IntN(6)
		g, a := randomMatrix(r, n, n-1), New(n, n)
		Threads(1).Syrk(1, g.N(), 0, a)
		a.AddDiagonal(pick(r, -1.0, 1) * math.Pow(10, -11-6*r.Float64()))
		if Threads(1).ProvePSD(a, Error{}) {
			proved++
			if !exactlyDefinite(a, 0) {
				t.Fatalf("proved an indefinite matrix: %v", a)
			}
		}
		bound := Threads(1).MinEigenvalueBound(a, Error{})
		if !exactlyDefinite(a, bound) || exactlyDefinite(a, bound+1e-11) {
			t.Fatalf("bound %g is false or weak for %v", bound, a)
		}
	}
	if proved < 40 {
		t.Errorf("only %d proofs", proved)
	}
}

func TestBoundOnThePathLaplacian(t *testing.T) {
	for _, n := range []int{1, 2, 3, 40, 520} {
		a := New(n, n)
		a.AddDiagonal(2)
		for i := 1; i < n; i++ {
			a.Set(i, i-1, -1)
		}
		want := 2 - 2*math.Cos(math.Pi/float64(n+1))
		if got := Threads(1).MinEigenvalueBound(a, Error{Norm: 0.5}) + 0.5; got > want || got < want-1e-4 {
			t.Errorf("order %d: bound %g, eigenvalue %g", n, got, want)
		}
		if values, _, ok := EigenSym(a.View(0, 0, min(n, 40), min(n, 40))); !ok || n <= 40 && math.Abs(values[0]-want) > 1e-13 {
			t.Errorf("order %d: EigenSym gives %g, want %g", n, values[0], want)
		}
	}
}

func TestProvePSDWithErrors(t *testing.T) {
	square := func(p, q, r float64) Matrix { return Matrix{Rows: 2, Cols: 2, Stride: 2, Data: []float64{p, q, q, r}} }
	for name, c := range map[string]struct {
		a    Matrix
		e    Error
		want bool
	}{
		"badly scaled":         {square(1e20, 0.5, 1e-20), Error{}, true},
		"zero row":             {square(1, 0, 0), Error{}, true},
		"zero row with error":  {square(1, 0, 0), Error{Entries: square(0, 1e-30, 0)}, false},
		"zero diagonal":        {square(1, 1e-200, 0), Error{}, false},
		"small norm error":     {square(2, 1, 2), Error{Norm: 0.99}, true},
		"large norm error":     {square(2, 1, 2), Error{Norm: 1.01}, false},
		"small entry error":    {square(2, 1, 2), Error{Entries: square(0, 0.9, 0)}, true},
		"large entry error":    {square(2, 1, 2), Error{Entries: square(0, 1.1, 0)}, false},
		"not a number":         {square(1, math.NaN(), 1), Error{}, false},
		"error not a number":   {square(1, 0, 1), Error{Entries: square(0, math.NaN(), 0)}, false},
		"infinite on diagonal": {square(math.Inf(1), 0, 1), Error{}, false},
	} {
		if got := Threads(1).ProvePSD(c.a, c.e); got != c.want {
			t.Errorf("%s: proved = %v", name, got)
		}
	}
}
