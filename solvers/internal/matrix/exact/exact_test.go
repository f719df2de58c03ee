package exact

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const ample = 1e9

func TestCorrect(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var equations []Equation
	for range 8 {
		eq := Equation{Right: rational.Float(rng.Float64())}
		for _, j := range rng.Perm(12)[:5] {
			eq.Terms = append(eq.Terms, Term{Index: j, Value: rational.Float(rng.NormFloat64())})
		}
		equations = append(equations, eq)
	}
	equations = append(equations, equations[2])
	x, unit := make([]rational.Number, 12), slices.Repeat([]float64{1}, 12)
	unit[3] = 0
	if err := Correct(t.Context(), equations, x, unit, 1000); !errors.Is(err, ErrBudget) {
		t.Errorf("a tiny budget gives %v", err)
	}
	if err := Correct(t.Context(), equations, x, unit, ample); err != nil || !x[3].IsZero() {
		t.Fatalf("error %v; the fixed entry is %v", err, x[3].Float())
	}
	for i, eq := range equations {
		if !Dot(eq.Terms, x).Sub(eq.Right).IsZero() {
			t.Errorf("equation %d does not hold", i)
		}
	}
}

// wholeMatrix returns small whole numbers, which floats multiply and add exactly.
func wholeMatrix(rng *rand.Rand, rows, cols int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		for range cols {
			m[i] = append(m[i], float64(rng.IntN(7)-3))
		}
	}
	return m
}

// outer returns a·b'.
func outer(a, b [][]float64) [][]float64 {
	m := make([][]float64, len(a))
	for i := range a {
		m[i] = make([]float64, len(b))
		for j := range b {
			for k := range a[i] {
				m[i][j] += a[i][k] * b[j][k]
			}
		}
	}
	return m
}

func sparseRows(m [][]float64) [][]Term {
	rows := make([][]Term, len(m))
	for i := range m {
		for j, v := range m[i] {
			if v != 0 {
				rows[i] = append(rows[i], Term{Index: j, Value: rational.Float(v)})
			}
		}
	}
	return rows
}

func TestSolveTellsDependenceFromContradiction(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		n, rank := 1+rng.IntN(6), 1+rng.IntN(4)
		planted := make([]rational.Number, n)
		for j := range planted {
			planted[j] = rational.Float(rng.NormFloat64())
		}
		var equations []Equation
		for _, row := range sparseRows(outer(wholeMatrix(rng, 6, rank), wholeMatrix(rng, n, rank))) {
			equations = append(equations, Equation{row, Dot(row, planted)})
		}
		x, err := Solve(t.Context(), equations, n, ample)
		if err != nil || !Holds(equations, x) {
			t.Fatalf("%v: error %v, solution %v", equations, err, x)
		}
		last := equations[0]
		if box := Enclose(last.Terms, rational.Intervals(x)); !box.Contains(last.Right.Float()) {
			t.Fatalf("%v does not hold %v", box, last.Right.Float())
		}
		last.Right = last.Right.Add(rational.Float(1e-300))
		if _, err := Solve(t.Context(), append(equations, last), n, ample); !errors.Is(err, ErrInconsistent) {
			t.Fatalf("a contradiction of 1e-300 gives %v", err)
		}
	}
}

func TestSolvePivotsOnTheFirstLargest(t *testing.T) {
	row := sparseRows([][]float64{{1, -4, 4}})[0]
	slices.Reverse(row)
	x, err := Solve(t.Context(), []Equation{{row, rational.Float(8)}}, 3, ample)
	if want := rational.Floats([]float64{0, -2, 0}); err != nil || !slices.Equal(x, want) {
		t.Errorf("got %v, %v", x, err)
	}
}

func lowerTriangle(m [][]float64) (triangle []sparse.Triplet[rational.Number]) {
	for i, row := range m {
		for j, v := range row[:i+1] {
			triangle = append(triangle, sparse.Triplet[rational.Number]{Row: i, Col: j, Value: rational.Float(v)})
		}
	}
	return triangle
}

// minor returns the determinant of some rows and columns of m, by Laplace's expansion.
func minor(m [][]float64, rows, cols []int) float64 {
	if len(rows) == 0 {
		return 1
	}
	det := 0.0
	for k, j := range cols {
		det += float64(1-k%2*2) * m[rows[0]][j] * minor(m, rows[1:], slices.Delete(slices.Clone(cols), k, k+1))
	}
	return det
}

func TestSemidefiniteAgreesWithPrincipalMinors(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	verdicts := map[bool]int{}
	for range 500 {
		n := 1 + rng.IntN(5)
		factor := wholeMatrix(rng, n, rng.IntN(n+1))
		m := outer(factor, factor)
		i, j := rng.IntN(n), rng.IntN(n)
		m[i][j] += float64(rng.IntN(3) - 1)
		m[j][i] = m[i][j]
		want := true
		for subset := range 1 << n {
			chosen := slices.DeleteFunc([]int{0, 1, 2, 3, 4}, func(k int) bool { return subset>>k&1 == 0 })
			want = want && minor(m, chosen, chosen) >= 0
		}
		if got, err := Semidefinite(t.Context(), n, lowerTriangle(m), ample); got != want || err != nil {
			t.Fatalf("%v: got %v, %v", m, got, err)
		}
		verdicts[want]++
	}
	if min(verdicts[true], verdicts[false]) < 100 {
		t.Errorf("the sample is one-sided: %v", verdicts)
	}
}

func TestAnInterruptedEliminationProvesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if ok, err := Semidefinite(ctx, 2, lowerTriangle([][]float64{{1, 2}, {2, 1}}), ample); ok || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", ok, err)
	}
}
