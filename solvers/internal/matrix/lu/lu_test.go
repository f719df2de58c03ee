package lu

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomColumn(rng *rand.Rand, m int) []Entry {
	var col []Entry
	for _, i := range rng.Perm(m)[:1+rng.IntN(min(m, 5))] {
		col = append(col, Entry{Index: i, Value: float64(1+rng.IntN(4)) * float64(1-2*rng.IntN(2))})
	}
	return col
}

// checkSolves multiplies the solutions of both kinds back.
func checkSolves(t *testing.T, rng *rand.Rand, f *Factors, matrix [][]Entry) {
	t.Helper()
	b := make([]float64, len(matrix))
	for i := range b {
		b[i] = rng.NormFloat64()
	}
	x, y, residual := slices.Clone(b), slices.Clone(b), slices.Clone(b)
	f.Solve(x)
	f.SolveTransposed(y)
	size, worst := 1.0, 0.0
	for p, col := range matrix {
		subtract(residual, x[p], col)
		size, worst = max(size, math.Abs(x[p]), math.Abs(y[p])), max(worst, math.Abs(Dot(col, y)-b[p]))
	}
	if worst = max(worst, slices.Max(residual), -slices.Min(residual)); !(worst < 1e-9*size) {
		t.Fatalf("residual %g for a solution of size %g", worst, size)
	}
}

// The matrices are rectangular and often of deficient rank.
func TestSolvesBeforeAndAfterUpdates(t *testing.T) {
	var f Factors
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m := 1 + rng.IntN(60)
		columns, columnOf := make([][]Entry, rng.IntN(2*m)), make([]int, m)
		for j := range columns {
			columns[j] = randomColumn(rng, m)
		}
		f.Factorize(columns, columnOf)
		matrix := make([][]Entry, m)
		for i, j := range columnOf {
			if matrix[i] = []Entry{{Index: i, Value: -1}}; j >= 0 {
				matrix[i] = columns[j]
			}
		}
		for good := true; good; {
			checkSolves(t, rng, &f, matrix)
			col, x := randomColumn(rng, m), make([]float64, m)
			subtract(x, -1, col)
			f.SolveEntering(x, Pack(nil, x))
			p := slices.Index(x, slices.MaxFunc(x, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a)-math.Abs(b))) }))
			f.SolveLeaving(p, make([]float64, m), nil)
			matrix[p], good = col, f.Update(p, x[p])
		}
	}
}

func TestDependentColumnIsLeftOut(t *testing.T) {
	var f Factors
	columnOf := make([]int, 3)
	f.Factorize([][]Entry{
		{{Index: 0, Value: 1}, {Index: 1, Value: 2}},
		{{Index: 1, Value: 1}, {Index: 2, Value: 3}},
		{{Index: 0, Value: 1}, {Index: 1, Value: 3}, {Index: 2, Value: 3}},
	}, columnOf)
	if slices.Sort(columnOf); columnOf[0] != -1 || columnOf[1] < 0 {
		t.Errorf("pivoted columns %v, want exactly two", columnOf)
	}
}
