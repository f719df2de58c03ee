package deform

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

func TestBothFormsSolveTheWholeSystem(t *testing.T) {
	const n, rows = 4 * short, 6
	rng := rand.New(rand.NewPCG(1, 2))
	vector := func(density float64) (v sparse.Vector, full *mat.VecDense) {
		full = mat.NewVecDense(n+rows, nil)
		for i := range n {
			if rng.Float64() < density {
				full.SetVec(i, rng.NormFloat64())
				v.Append(i, full.AtVec(i))
			}
		}
		return v, full
	}
	for _, inFull := range []bool{false, true} {
		m, err := newMatrix(n, termCount{}, inFull)
		if err != nil {
			t.Fatal(err)
		}
		for range 5 { // each time with another pattern
			m.reset()
			whole := mat.NewSymDense(n+rows, nil)
			for i := range n {
				m.add(n, sparse.Unit(i), sparse.Unit(i))
				whole.SetSym(i, i, n)
			}
			for r := range rows {
				u, fullU := vector(0.05)
				v, fullV := vector(0.05)
				m.add(1, u, v)
				whole.RankTwo(whole, 0.5, fullU, fullV)
				a, _ := vector([]float64{0.05, 1}[r%2])
				m.constrain(a, 4)
				for k, j := range a.Index {
					whole.SetSym(n+r, int(j), a.Value[k])
				}
				whole.SetSym(n+r, n+r, -0.25)
			}
			long, fullLong := vector(1)
			m.add(-0.3, long, long) // as in the Hessian of a norm
			whole.SymRankOne(whole, -0.3, fullLong)

			_, want := vector(1)
			want.SetVec(n, 1)
			want.SetVec(n+1, -2)
			b := mat.NewVecDense(n+rows, nil)
			b.MulVec(whole, want)
			if !m.factor() || (m.used == 0) != inFull {
				t.Fatalf("in full %v: no factors, or %d borders", inFull, m.used)
			}
			if m.solve(b.RawVector().Data[:n], b.RawVector().Data[n:]); !mat.EqualApprox(b, want, 1e-10) {
				t.Fatalf("in full %v: the solution is wrong", inFull)
			}
		}
	}
}
