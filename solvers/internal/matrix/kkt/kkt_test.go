package kkt

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

func randomVector(rng *rand.Rand, n int) (v sparse.Vector, full *mat.VecDense) {
	full = mat.NewVecDense(n, nil)
	for i := range n {
		if rng.IntN(4) == 0 {
			full.SetVec(i, rng.NormFloat64())
			v.Append(i, full.AtVec(i))
		}
	}
	return v, full
}

// randomSystem returns a quasi-definite system whose pattern grew in steps, and the same matrix in full.
func randomSystem(rng *rand.Rand, n, m int) (*System, *mat.SymDense) {
	a, full := make([]sparse.Vector, m), mat.NewSymDense(n+m, nil)
	for r := range a {
		a[r], _ = randomVector(rng, n)
	}
	s, h := New(sparse.Identity(n), a), full.SliceSym(0, n).(*mat.SymDense)
	for r, row := range a {
		copy(s.A(r), row.Value)
		for k, j := range row.Index {
			full.SetSym(n+r, int(j), row.Value[k])
		}
	}
	for i, sign := range s.signs {
		*s.OnDiagonal(i) = float64(sign) * float64(n)
		full.SetSym(i, i, *s.OnDiagonal(i))
	}
	for range 3 {
		u, fullU := randomVector(rng, n)
		v, fullV := randomVector(rng, n)
		s.AddOuter(0.25, u, v)
		s.AddOuter(2, u, u)
		s.Grow()
		h.RankTwo(h, 0.125, fullU, fullV)
		h.SymRankOne(h, 2, fullU)
	}
	return s, full
}

func TestAgreesWithDenseAlgebra(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 100 {
		n, m := 2+rng.IntN(30), rng.IntN(20)
		s, full := randomSystem(rng, n, m)
		scales, fixed := make([]float64, n+m), make([]bool, n+m)
		x, b := mat.NewVecDense(n+m, nil), mat.NewVecDense(n+m, nil)
		for i := range scales {
			if scales[i], fixed[i] = 0.5+rng.Float64(), rng.IntN(6) == 0; !fixed[i] {
				x.SetVec(i, rng.NormFloat64())
			}
			for j := range i + 1 {
				if full.SetSym(i, j, full.At(i, j)*scales[i]*scales[j]); fixed[i] || fixed[j] {
					full.SetSym(i, j, 0)
				}
			}
		}
		s.Scale(scales)
		s.Fix(fixed)
		if !s.FactorQuasiDefinite(1e-14) || !s.Factor(1e-14) {
			t.Fatalf("trial %d: a quasi-definite matrix was refused", trial)
		}
		b.MulVec(full, x)
		if s.Solve(b.RawVector().Data); !mat.EqualApprox(b, x, 1e-12) {
			t.Fatalf("trial %d: the solution is %v, want %v", trial, b.RawVector().Data, x.RawVector().Data)
		}
	}
}

// saddle returns the system of H = diag(h0, h1), A = [1 0] and D = d.
func saddle(h0, h1, d float64) *System {
	s := New(sparse.Identity(2), []sparse.Vector{sparse.Unit(0)})
	*s.OnDiagonal(0), *s.OnDiagonal(1), *s.OnDiagonal(2), s.A(0)[0] = h0, h1, -d, 1
	return s
}

func TestInertiaSeesCurvatureAlongTheConstraintOnly(t *testing.T) {
	if across := saddle(-1, 1, 1e-8); !across.Factor(1e-20) {
		t.Error("negative curvature across the constraint was refused")
	}
	if along := saddle(1, -1, 1e-8); along.Factor(1e-20) || along.FactorQuasiDefinite(1e-20) {
		t.Error("negative curvature along the constraint was accepted")
	}
}

func TestRefinementMendsATinyPivot(t *testing.T) {
	const tiny = 1e-11
	s, want := saddle(tiny, 1, tiny), []float64{0.3, 2, 0.7}
	b := []float64{tiny*want[0] + want[2], want[1], want[0] - tiny*want[2]}
	s.Factor(1e-20)
	if s.SolveRefined(b, 5, 0); !mat.EqualApprox(mat.NewVecDense(3, b), mat.NewVecDense(3, want), 1e-15) {
		t.Errorf("got %v, want %v", b, want)
	}
}
